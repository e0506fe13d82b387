"""A conformance kit for plugin authors: `framework.testing.assert_conforms("my-decoder")`."""

import itertools
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from typing import Any

import attrs
import cloudpickle
import numpy as np

from .api.parts import recipe_of_any_kind
from .engine import batches
from .engine.chain import Chain
from .engine.drawing import Source, draws_in_chunks
from .engine.planning.jobs import ERRORS, SECONDS, SHOTS, Job, Task
from .engine.planning.planner import Planner
from .engine.scoring import as_estimate
from .errors import InputError, PluginError, one_line
from .protocols import Check, Part
from .registry.building import Built, recipe
from .registry.discovery import registry
from .registry.identity import describe
from .traits import declared_traits

__all__ = ["assert_conforms", "conformance"]

_SHOTS = 24
_FIRST_CHOICES = ("steane", "hamming", "surface", "grand", "bp-osd")
_QUIET_DECIBELS = 100


def assert_conforms(part: str | Part, **partners: Any) -> None:
    """Raise `AssertionError`, naming each check of `conformance` that fails."""
    if failures := [f"{check.name}: {check.detail}" for check in conformance(part, **partners) if not check.passed]:
        raise AssertionError("\n".join(failures))


def conformance(
    part: str | Part, *, kind: str | None = None, code: Any = None, channel: Any = None, decoder: Any = None
) -> list[Check]:
    """Check a code, channel, decoder or metric in a chain. Partners that are not given come from the registry."""
    own = recipe_of_any_kind(part, kind).cls.kind
    if own == "method":
        raise InputError("the kit checks the parts of a chain; compare a method's points with those of direct")
    job = _job_for({"code": code, "channel": channel, "decoder": decoder, "metric": None} | {own: part})
    checks: dict[str, Callable[[Job], bool]] = {
        "shapes": _runs,
        "traits": _has_what_it_offers,
        "determinism": lambda job: np.array_equal(_table(job), _table(job)),
        "batch-size independence": _rows_are_independent,
        "picklability": _survives_pickling,
        "noiseless round trip": _is_right_without_noise,
    }
    if draws_in_chunks(job):
        checks["chunks drawn together"] = _chunks_are_drawn_alike
    found = []
    for name, check in checks.items():
        try:
            found.append(Check(name=name, passed=check(job), detail=f"with {job.setting.label}"))
        except Exception as error:
            found.append(Check(name=name, passed=False, detail=one_line(error)))
    return found


def _job_for(given: Mapping[str, Any]) -> Job:
    cause = "no part fits"
    for code in [given["code"]] if given["code"] else _by_preference(registry().names("code")):
        try:
            built = recipe("code", code).build()
            channel = recipe("channel", given["channel"] or built.part.default_channel, [built])
        except InputError as error:
            cause = str(error)
            continue
        defaults = channel.defaults_from(built.part.default_sweep())
        sweeps = {("channel", name): [values[len(values) // 2]] for name, values in defaults.items()}
        fitting = registry().fitting("decoder", built.part.offers | channel.cls.offers)
        for decoder in [given["decoder"]] if given["decoder"] else _by_preference(fitting):
            parts = {
                "code": [built.part],
                "channel": [given["channel"]] if given["channel"] else [],
                "decoder": [decoder],
            }
            try:
                return Planner(parts | {"metric": [given["metric"]] if given["metric"] else []}, sweeps).jobs()[0]
            except InputError as error:
                cause = str(error)
    raise InputError(f"found no chain to test in; give code=, channel= or decoder=. The last refusal: {cause}")


def _by_preference(names: list[str]) -> Iterator[str]:
    return itertools.chain((name for name in _FIRST_CHOICES if name in names), names)


def _table(job: Job) -> Any:
    report = Chain(job).run(
        Task(seed=1, first=0, end=job.chunks.covering(_SHOTS), shots=_SHOTS, errors=np.inf, seconds=np.inf)
    )
    if report.failure:
        raise InputError(report.failure)
    return np.delete(report.table, SECONDS, axis=1)


def _runs(job: Job) -> bool:
    return bool(_table(job)[:, SHOTS].sum() == _SHOTS)


def _has_what_it_offers(job: Job) -> bool:
    code, channel, decoder = job.code.part, job.channel.part, job.decoder.part
    rng = np.random.default_rng(1)
    sent = code.emit(_SHOTS, rng)
    observed = code.observe(sent, channel.apply(sent, rng))
    compiled = decoder.standalone().compile(code, channel)
    shown = (observed.seen, observed.truth) if decoder.sees_truth else observed.seen
    details = as_estimate(compiled.decode(shown), batches.row_count(shown)).details
    declared = declared_traits()
    for built in (job.code, job.channel, job.decoder):
        for trait in (declared[name] for name in sorted(built.part.offers) if name in declared):
            holder = compiled if trait.of == "decoder" else built.part
            present = details if trait.of == "estimate" else dir(holder)
            if lacking := [member for member in trait.members if member not in present]:
                raise PluginError(f"{built.part.kind} {built.info.name} offers {trait.name}, but lacks {lacking[0]}")
    return True


def _rows_are_independent(job: Job) -> bool:
    code, rng = job.code.part, np.random.default_rng(1)
    sent = code.emit(round(_SHOTS / max(job.channel.part.activity(code), 1e-9)), rng)
    observed = code.observe(sent, job.channel.part.apply(sent, rng))
    shown = (observed.seen, observed.truth) if job.decoder.part.sees_truth else observed.seen
    rows, decoder = batches.row_count(shown), job.decoder.part.compile(code, job.channel.part)

    def answer(start: int, end: int) -> Any:
        estimate = as_estimate(decoder.decode(batches.cut(shown, slice(start, end))), end - start)
        return estimate.value, np.zeros(end - start, bool) if estimate.gave_up is None else estimate.gave_up

    edges = sorted({0, 1, rows // 2, rows})
    whole, pieces = answer(0, rows), [answer(*ends) for ends in reversed(list(itertools.pairwise(edges)))]
    return all(map(np.array_equal, batches.arrays_of(whole), batches.arrays_of(batches.join(pieces[::-1]))))


def _chunks_are_drawn_alike(job: Job) -> bool:
    source = Source(job, lambda _: None)
    singly = [source.draw(1, chunk, _SHOTS).observation for chunk in range(2)]
    together = source.draw(1, 0, _SHOTS, 2).observation
    expected = batches.arrays_of(batches.join(singly))
    return all(map(np.array_equal, batches.arrays_of(together), expected))


def _survives_pickling(job: Job) -> bool:
    copy = cloudpickle.loads(cloudpickle.dumps(job))
    pairs = zip((job.code, job.channel, job.decoder), (copy.code, copy.channel, copy.decoder), strict=True)
    return all(describe(two.part).digest == describe(one.part).digest for one, two in pairs) and np.array_equal(
        _table(job), _table(copy)
    )


def _is_right_without_noise(job: Job) -> bool:
    """A channel with no noise parameter cannot be silenced, and passes."""
    channel = job.channel.part
    quiet: Built | None = None
    with suppress(InputError):
        if channel.noise_parameter:
            quiet = recipe("channel", channel).build(
                {channel.noise_parameter: 0 if channel.larger_is_noisier else _QUIET_DECIBELS}
            )
    return quiet is None or not _table(attrs.evolve(job, channel=quiet))[:, ERRORS].any()
