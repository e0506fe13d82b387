"""Single parts: make one from its spec, describe it, verify it."""

import logging
from collections.abc import Iterable, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, TypedDict

from ..errors import InputError, suggestion, warn
from ..parameters import parameters_of
from ..protocols import LISTED_KINDS, Channel, Check, Code, CompiledDecoder, Decoder, Part
from ..registry.building import Built, Recipe, blame, exposed, fit_channel, recipe, resolve
from ..registry.discovery import registry
from ..registry.foreign import is_stim_file
from ..registry.identity import describe, plain_value
from ..registry.specs import spec_name
from ..traits import declared_traits, has_trait

if TYPE_CHECKING:
    import stim

_log = logging.getLogger("framework")


def make_code(spec: str | Code, /, **params: Any) -> Any:
    """A code from its spec. Keywords set further parameters, and may be arrays.

    Examples:
        >>> import framework
        >>> code = framework.make_code("surface", d=3)
        >>> code.n, code.k, code.check_matrix.shape
        (9, 1, (8, 18))
    """
    return recipe("code", spec).build(params).part


def make_channel(spec: str | Channel, /, **params: Any) -> Any:
    """A channel from its spec. Keywords set further parameters.

    Where families share a name, it is the first that has those parameters: `erasure:p=0.1` is classical, and
    `erasure:p=0.1,depolarizing=0` quantum. Given to `run` or `compile_decoder`, it becomes the code's own.

    Examples:
        >>> import framework
        >>> framework.make_channel("depolarizing", p=0.3).priors(1).round(2).tolist()
        [[0.7, 0.1, 0.1, 0.1]]
    """
    return recipe("channel", spec).build_alone(params)


def make_decoder(spec: str | Decoder, /, **params: Any) -> Any:
    """A decoder's settings from its spec. Keywords set further parameters.

    Where families share a name, the parameters decide, as they do in `make_channel`.
    """
    return recipe("decoder", spec).build_alone(params)


def fitting_decoders(code: Code, channel: Channel) -> dict[str, type[Decoder]]:
    """By name, the registered decoders whose traits suit a code and a channel. One may still be past its limits.

    Examples:
        >>> import framework
        >>> code, channel = framework.make_code("binary-chirp"), framework.make_channel("uniform-lines")
        >>> list(framework.fitting_decoders(code, channel))
        ['auto', 'chirp-list', 'demapper', 'exhaustive', 'howard', 'mismatched']
    """
    offers, usable = code.offers | channel.offers, registry().usable("decoder")
    return {
        entry.name: cls
        for entry, cls in usable
        if issubclass(cls, Decoder) and cls.needs <= offers and channel.demands <= cls.offers
    }


def compile_decoder(
    decoder: str | Decoder = "auto", *, code: str | Code, channel: str | Channel | None = None
) -> CompiledDecoder:
    """A decoder ready for the user's own syndromes or samples.

    The channel gives the priors. Without one, the middle of the code's default sweep is assumed.

    Examples:
        Syndromes of shape (shots, checks) become corrections (x|z) of shape (shots, 2n).

        >>> import numpy as np, framework
        >>> code = framework.make_code("steane")
        >>> error = np.eye(14, dtype=np.uint8)[[2]]
        >>> estimate = framework.compile_decoder("grand", code=code).decode(code.syndromes_of(error))
        >>> np.asarray(estimate.value).tolist() == error.tolist()
        True
    """
    return prepared(decoder, code, channel)[3]


def with_channel(code: str | Code, channel: str | Channel | None, *, assume_noise: bool) -> tuple[Built, Built]:
    """With `assume_noise`, a channel that is not given is at the middle of the code's default sweep."""
    built_code = recipe("code", code).build()
    if channel is None and built_code.part.default_channel is None:
        raise InputError(f"code {built_code.info.name} has no default channel; give one")
    channel_recipe = recipe("channel", channel or built_code.part.default_channel, [built_code])
    sweep = built_code.part.default_sweep() if channel is None and assume_noise else {}
    middle = {name: values[len(values) // 2] for name, values in channel_recipe.defaults_from(sweep).items()}
    built_channel = fit_channel(channel_recipe.build(middle), built_code)
    built_code = exposed(built_code, built_channel)
    if channel is not None:
        with blame(f"channel {built_channel.info.name}"):
            for warning in built_channel.part.warnings(built_code.part):
                warn(warning)
    return built_code, built_channel


def prepared(
    decoder: str | Decoder, code: str | Code, channel: str | Channel | None
) -> tuple[Built, Built, Built, CompiledDecoder]:
    """The code, the channel, the decoder, and the decoder compiled to stand alone."""
    built_code, built_channel = with_channel(code, channel, assume_noise=True)
    built = decoder_for(decoder, built_code, built_channel)
    with blame(f"decoder {built.info.name} on code {built_code.info.name}"):
        compiled: CompiledDecoder = built.part.standalone().compile(built_code.part, built_channel.part)
    return built_code, built_channel, built, compiled


def decoder_for(decoder: str | Decoder, code: Built, channel: Built, wanted: Iterable[str] = ()) -> Built:
    """Resolved and checked, and made to offer the `wanted` traits where it can be."""
    asked = recipe("decoder", decoder, [code, channel]).build()
    built = resolve(asked, code, channel, wanted)
    if built is not asked:
        _log.info("%s chose %s", asked.info.spec, built.info.spec)
    with blame(f"decoder {built.info.name} on code {code.info.name}"):
        built.part.check(code.part, channel.part)
        for warning in built.part.warnings(code.part, channel.part):
            warn(warning)
    return built


def info(spec: str | Part, *, kind: str | None = None) -> dict[str, Any]:
    """What `framework info` prints. A bare name that lacks required parameters is described without facts.

    Examples:
        >>> import framework
        >>> facts = framework.info("steane")
        >>> facts["n"], facts["k"], facts["d"]
        (7, 1, 3)
    """
    found = recipe_of_any_kind(spec, kind).taking(())
    head = {"name": found.name, "kind": found.cls.kind, "summary": summary_of(found.cls)}
    tail = {
        "needs": sorted(found.cls.needs),
        "offers": sorted(found.cls.offers),
        "parameters": parameter_table(found.cls),
    }
    if found.missing and not found.values:
        return head | tail
    built: Built = found.build()
    with blame(f"{found.cls.kind} {found.name}"):
        return head | {"params": built.info.settings} | dict(built.part.facts()) | tail


def verify(code: str | Code, *, circuit: "str | PathLike[str] | stim.Circuit | None" = None) -> Sequence[Check]:
    """Prove a code's encoder with stim, or with `circuit` (a `stim.Circuit` or its text), the user's own.

    Examples:
        >>> import framework
        >>> all(check.passed for check in framework.verify("steane"))
        True
    """
    part = make_code(code)
    with blame(f"code {describe(part).name}"):
        return list(part.verify(None if circuit is None else str(circuit)))


def summary_of(cls: type) -> str:
    return " ".join((cls.__doc__ or "").split("\n\n")[0].split())


def parameter_table(cls: type) -> list[dict[str, Any]]:
    return [
        {
            "name": item.name,
            "type": item.expected,
            "required": item.required,
            "default": None if item.required else plain_value(item.default),
            "help": item.help,
        }
        for item in parameters_of(cls).values()
    ]


class TraitRow(TypedDict):
    name: str
    of: str
    summary: str
    members: list[str]
    offered_by: list[str]
    needed_by: list[str]


def trait_table() -> list[TraitRow]:
    """Every trait that is declared, or that an installed part uses."""
    parts = [(entry.name, cls) for kind in LISTED_KINDS for entry, cls in registry().usable(kind)]
    declared = declared_traits()
    rows = []
    for name in sorted({*declared, *(name for _, cls in parts for name in cls.offers | cls.needs)}):
        trait = declared.get(name)
        offering = (part for part, cls in parts if name in cls.offers or (trait and has_trait(cls, trait.protocol)))
        rows.append(
            TraitRow(
                name=name,
                of=trait.of if trait else "part",
                summary=trait.summary if trait else "Its package does not define it.",
                members=trait.members if trait else [],
                offered_by=sorted(set(offering)),
                needed_by=sorted({part for part, cls in parts if name in cls.needs}),
            )
        )
    return rows


def recipe_of_any_kind(spec: str | Part, kind: str | None) -> Recipe:
    if kind is not None and kind not in LISTED_KINDS:
        raise InputError(f"unknown kind {kind!r}; {suggestion(kind, LISTED_KINDS)}")
    if not isinstance(spec, str) or is_stim_file(spec):
        return recipe(getattr(spec, "kind", "code"), spec)
    name = spec_name(spec)
    kinds = [kind] if kind else [each for each in LISTED_KINDS if name in registry().names(each)]
    if not kinds:
        known = (known for each in LISTED_KINDS for known in registry().names(each))
        raise InputError(f"unknown name {name!r}; {suggestion(name, known)}")
    return recipe(kinds[0], spec)
