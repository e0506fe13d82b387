"""Make parts from specs or instances, and refuse those that do not fit."""

import glob
import inspect
import os
import re
import typing
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import attrs

from ..errors import FrameworkError, InputError, PluginError, one_line, suggestion
from ..parameters import REQUIRED, Parameter, parameters_of, part_readers
from ..protocols import PLUGIN_KINDS, Channel, Code, Decoder, Part
from .discovery import registry
from .foreign import wrapper_of
from .identity import PartInfo, declared_values, describe, describe_on
from .specs import parse_spec, spec_name

_GIVEN = "_given_by_name"


@attrs.frozen
class Built:
    """A part, with the record that results keep of it."""

    part: Any
    info: PartInfo


@attrs.frozen(kw_only=True)
class Recipe:
    """A class with the values given so far. Sweeps fill in or replace some of them."""

    name: str
    cls: type[Part]
    values: Mapping[str, Any] = attrs.field(factory=dict)
    instance: Part | None = None
    folder: Path = Path()

    @property
    def parameters(self) -> dict[str, Parameter]:
        return parameters_of(self.cls)

    @property
    def sweepable(self) -> set[str]:
        """Its parameters, and by names such as `code.d` those of the parts among them."""
        inner = {name: self._inner(name, self.values) for name in self.parameters}
        return {*self.parameters, *(f"{name}.{key}" for name, own in inner.items() if own for key in own.sweepable)}

    def wants_another_number(self, key: str, values: Mapping[str, Any]) -> bool:
        """Whether this parameter, which may be an inner part's, takes numbers and cannot take its value as it is."""
        owner: Recipe | None = self
        *path, name = key.split(".")
        for depth, step in enumerate(path):
            owner = (
                owner._inner(step, values if not depth else owner.values)
                if owner and step in owner.parameters
                else None
            )
        if owner is None or name not in owner.parameters:
            return False
        parameter = owner.parameters[name]
        with suppress(InputError):
            parameter.convert(values[key])
            return False
        return not {int, float}.isdisjoint([parameter.type, *typing.get_args(parameter.type)])

    def _inner(self, name: str, values: Mapping[str, Any]) -> "Recipe | None":
        parameter = self.parameters[name]
        kept = parameter.default if self.instance is None else getattr(self.instance, parameter.attribute)
        given = values.get(name, kept)
        if not parameter.part_class or given in (None, "none", REQUIRED):
            return None
        return recipe(parameter.part_class.kind, given, folder=self.folder)

    def _with_inner_parts(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The values, with those such as `code.d` taken into the part that they are for."""
        own = {key: value for key, value in values.items() if "." not in key}
        nested: dict[str, dict[str, Any]] = {name: {} for name in own if name in self.parameters}
        for key in values.keys() - own.keys():
            name, _, rest = key.partition(".")
            if name not in self.parameters or not self._inner(name, values):
                raise InputError(f"unknown parameter {key!r}; {suggestion(key, self.sweepable)}")
            nested.setdefault(name, {})[rest] = values[key]
        for name, changes in nested.items():
            if (changes or isinstance(own[name], str)) and (inner := self._inner(name, values)):
                own[name] = inner.build_alone(changes)
        return own

    @property
    def missing(self) -> list[str]:
        if self.instance is not None:
            return []
        missing = [name for name, item in self.parameters.items() if item.required and name not in self.values]
        return missing + (list(self.cls.alternatives) if self.values.keys().isdisjoint(self.cls.alternatives) else [])

    def defaults_from(self, sweep: Mapping[str, Any], given: Collection[str] = ()) -> dict[str, Any]:
        """The entries of a code's default sweep that this channel still lacks."""
        found: dict[str, Any] = {}
        for name in self.missing:
            rivals = self.cls.alternatives if name in self.cls.alternatives else [name]
            if name in sweep and not any(rival in given or rival in found for rival in rivals):
                found[name] = sweep[name]
        return found

    def patterns(self) -> dict[str, list[str]]:
        """For each file parameter that is given as a pattern such as *.stim, the files that match, in natural order."""
        found = {}
        for key, text in self.values.items():
            if key in self.parameters and isinstance(text, str | Path) and re.search(r"[*?]", str(text)):
                with suppress(InputError):
                    path = self.parameters[key].convert(text)
                    if isinstance(path, Path) and not os.path.isfile(self.folder / path):
                        found[key] = _matches(path, self.folder)
                if found.get(key) == []:
                    raise InputError(f"{self.cls.kind} {self.name}: no file matches {self.folder / text}")
        return found

    def build(self, changes: Mapping[str, Any] | None = None) -> Built:
        values = {**self.values, **(changes or {})}
        with blame(f"{self.cls.kind} {self.name}"):
            part = self.instance if self.instance is not None and not values else self._construct(values)
            return Built(part, describe(part, given=values))

    def taking(self, keys: Collection[str]) -> "Recipe":
        """Where families share the name, one whose class has the parameters given so far and these."""
        wanted = {key.partition(".")[0] for key in (*self.values, *keys)}
        if self.instance is not None or wanted <= self.parameters.keys():
            return self
        able = (cls for _, cls in registry().named(self.cls.kind, self.name) if wanted <= parameters_of(cls).keys())
        return attrs.evolve(self, cls=next(able, self.cls))

    def build_alone(self, changes: Mapping[str, Any]) -> Any:
        """With no code to fit. If families share the name, the part keeps what it was given, for `_namesake`."""
        part = self.taking(changes).build(changes).part
        if self.instance is not None:
            given = vars(self.instance).get(_GIVEN)
        else:
            given = self.values if len(registry().named(self.cls.kind, self.name)) > 1 else None
        if given is not None:
            vars(part)[_GIVEN] = {**given, **changes}
        return part

    def _construct(self, values: Mapping[str, Any]) -> Part:
        declared = self.parameters
        values = self._with_inner_parts(values)
        for key in values:
            if key not in declared:
                hint = suggestion(key, declared) if declared else "it takes none"
                raise InputError(f"unknown parameter {key!r}; {hint}")
        if missing := [name for name in self.missing if name not in values and name not in self.cls.alternatives]:
            raise InputError(f"{missing[0]} is required, as {self.name}:{missing[0]}=...")
        kept = {} if self.instance is None else declared_values(self.instance)
        converted = {key: _anchored(declared[key].convert(value), self.folder) for key, value in values.items()}
        try:
            return self._class_for({**kept, **converted})(**{**kept, **converted})
        except ValueError as error:  # also from a plugin's own attrs validators
            raise InputError(" ".join(str(error.args[0] if error.args else error).split())) from None

    def _class_for(self, values: Mapping[str, Any]) -> type[Part]:
        """Where families share the name, the first whose parameters take these parts."""
        parts = {key: value for key, value in values.items() if isinstance(value, Part)}
        namesakes = [cls for _, cls in registry().named(self.cls.kind, self.name)] if parts else []
        if self.cls not in namesakes:
            return self.cls
        alike = (cls for cls in namesakes if cls.needs == self.cls.needs and values.keys() <= parameters_of(cls).keys())
        for cls in alike:
            declared = parameters_of(cls)
            if all(isinstance(part, declared[key].part_class or ()) for key, part in parts.items()):
                return cls
        return self.cls


def _matches(pattern: Path, folder: Path) -> list[str]:
    names = glob.glob(str(pattern).replace("[", "[[]"), root_dir=folder, recursive=True)
    files = (name for name in names if os.path.isfile(folder / name))
    return sorted(files, key=lambda name: re.sub(r"(?<![.\d])\d+", lambda digits: digits[0].zfill(20), name))


def _names_a_file(parameters: Mapping[str, Parameter], folder: Path, key: str, text: str) -> bool:
    try:
        path = None if parameters[key].part_class else parameters[key].convert(text)
    except (KeyError, InputError, RuntimeError):
        return False
    if not isinstance(path, Path):
        return False
    # A missing file is better named whole, unless its name takes in another parameter.
    keys = {piece.partition("=")[0].strip().replace("-", "_") for piece in text.split(",")[1:]}
    has_one_suffix = re.fullmatch(r"(?:(?!\.[a-zA-Z]).)*(?:\.[a-zA-Z]\w*)+", path.name)
    if re.search(r"[*?]", text) and _matches(path, folder):
        return True
    return os.path.isfile(folder / path) or bool(has_one_suffix and keys.isdisjoint(parameters))


def _anchored(value: Any, folder: Path) -> Any:
    if isinstance(value, tuple):
        return tuple(_anchored(entry, folder) for entry in value)
    return folder / value if isinstance(value, Path) else value


@contextmanager
def blame(who: str) -> Iterator[None]:
    """Put a part's name on whatever its code raises."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{who}: {error}") from None
    except FrameworkError:
        raise
    except Exception as error:
        raise PluginError(f"{who} raised {one_line(error)}") from error


def recipe(kind: str, given: Any, beside: Sequence[Built] | None = None, folder: Path = Path()) -> Recipe:
    """Read a spec, or wrap an instance. With `beside`, the parts before it, it must fit them."""
    offers = frozenset(trait for built in beside or () for trait in built.part.offers)
    wrapper = wrapper_of(kind, given)
    if isinstance(given, str) and not wrapper:
        cls = registry().pick(kind, spec_name(given), offers)
        spec = parse_spec(given, partial(_names_a_file, parameters_of(cls), folder))
        found = Recipe(name=spec.name, cls=cls, values=spec.values, folder=folder)
    elif isinstance(given, PLUGIN_KINDS[kind]):
        entry = registry().entry_of(type(given))
        name = entry.name if entry else type(given).__name__
        found = _namesake(given, offers) or Recipe(name=name, cls=type(given), instance=given, folder=folder)
    elif wrapper:
        name, values = wrapper
        found = Recipe(name=name, cls=registry().pick(kind, name, offers), values=values, folder=folder)
    else:
        what = f"the class {given.__name__}" if inspect.isclass(given) else type(given).__name__
        base = PLUGIN_KINDS[kind].__name__
        raise InputError(f"a {kind} must be a spec or an instance of a framework.{base} subclass, not {what}")
    if beside and not found.cls._needs_vary() and (lacking := found.cls.needs - offers):
        others = " with ".join(f"{built.part.kind} {built.info.name}" for built in beside)
        fitting = ", ".join(registry().fitting(kind, offers)) or "none"
        raise InputError(
            f"{kind} {found.name} does not fit {others}: it needs {', '.join(sorted(lacking))}; "
            f"{kind}s that fit: {fitting}"
        )
    if kind == "decoder" and beside:
        _check_demands(found, beside[-1], offers)
    return found


def _namesake(part: Part, offers: frozenset[str]) -> Recipe | None:
    """For a part that was made by a shared name and does not fit: the same spec in the family that does."""
    given = vars(part).get(_GIVEN)
    entry = registry().entry_of(type(part))
    if given is None or entry is None or part.needs <= offers:
        return None
    cls = registry().pick(part.kind, entry.name, offers)
    return Recipe(name=entry.name, cls=cls, values=given) if cls.needs <= offers else None


def fitted(decoder: Decoder, code: Code, channel: Channel) -> Decoder:
    """The decoder that runs for one inside another: that of the code's family, or the one that `auto` chooses."""
    namesake = _namesake(decoder, frozenset(code.offers | channel.offers))
    own: Decoder = namesake.build().part if namesake else decoder
    return own.resolved(code, channel) if own.needs <= code.offers | channel.offers else own


def resolve(decoder: Built, code: Built, channel: Built, wanted: Iterable[str] = ()) -> Built:
    """The decoder that runs in the place of one such as `auto`. It offers the `wanted` traits, if it can be made to."""
    with blame(f"decoder {decoder.info.name} on code {code.info.name}"):
        asked = decoder.part
        if not hasattr(asked, "served"):  # a `Wrapper` knows better which code each inner decoder meets
            asked = _with_namesakes(asked, frozenset(code.part.offers | channel.part.offers))
        chosen = supplied(asked.resolved(code.part, channel.part), wanted, code.part, channel.part)
    if chosen is decoder.part:
        return decoder
    given = [key for key in decoder.info.params if "." in key and type(chosen) is type(decoder.part)]
    built = recipe("decoder", chosen, [code, channel]).build()
    return Built(built.part, describe(built.part, given)) if given else built


def supplied(decoder: Decoder, wanted: Iterable[str], code: Code, channel: Channel) -> Decoder:
    """A decoder that lacks a trait may have a form that offers it, or fit into a wrapper that `supplies` it."""
    for trait in sorted(set(wanted)):
        if trait not in decoder.offers:
            decoder = decoder.with_trait(trait, code, channel)
        if trait not in decoder.offers:
            for _, cls in registry().usable("decoder"):
                if issubclass(cls, Decoder) and trait in cls.supplies and cls.needs <= code.offers | channel.offers:
                    with suppress(InputError):
                        wrapper = cls(decoder=decoder)  # type: ignore[call-arg]
                        wrapper.check(code, channel)
                        decoder = wrapper
                        break
    return decoder


def _with_namesakes(decoder: Decoder, offers: frozenset[str]) -> Decoder:
    """For one that holds other decoders, and does not resolve them itself."""
    inner = {name: value for name, value in declared_values(decoder).items() if isinstance(value, Decoder)}
    others = {name: other.build().part for name, value in inner.items() if (other := _namesake(value, offers))}
    return recipe("decoder", decoder).build(others).part if others else decoder


def fit_channel(channel: Built, code: Built) -> Built:
    """The channel that runs on this code, once it has been checked."""
    with blame(f"channel {channel.info.name}"):
        chosen = channel.part.resolved(code.part)
        chosen.check(chosen.exposed(code.part))
        info = channel.info if chosen is channel.part else describe(chosen, given=channel.info.params)
        return Built(chosen, attrs.evolve(describe_on(chosen, info, code.part), tied=channel.info.tied))


def exposed(code: Built, channel: Built) -> Built:
    """The code as this channel meets it. Results still name the one that was given."""
    with blame(f"channel {channel.info.name}"):
        part = channel.part.exposed(code.part)
    return code if part is code.part else Built(part, code.info)


def _check_demands(decoder: Recipe, channel: Built, offers: frozenset[str]) -> None:
    demands: frozenset[str] = getattr(channel.part, "demands", frozenset())
    if lacking := demands - decoder.cls.offers:
        able = [one.name for one, cls in registry().usable("decoder") if cls.needs <= offers and demands <= cls.offers]
        raise InputError(
            f"decoder {decoder.name} does not fit channel {channel.info.name}: it cannot use "
            f"{', '.join(sorted(lacking))}; decoders that fit: {', '.join(able) or 'none'}"
        )


part_readers.append(
    lambda kind, given: given if isinstance(given, PLUGIN_KINDS[kind]) else recipe(kind, given).build_alone({})
)
