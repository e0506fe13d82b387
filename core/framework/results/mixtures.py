"""Points that a method estimates from a family of samples."""

from collections.abc import Sequence
from typing import Any

import attrs

from ..errors import warn
from ..protocols import Interval, Method, Statistic
from ..protocols.work import DECODED, Figure, Sample
from ..registry.building import blame
from ..registry.discovery import registry
from ..registry.specs import spec_name
from .intervals import interval, rescaled, shown
from .point import Point, make_point
from .totals import Setting, Totals

_COUNTS = ("shots", "errors", "abandoned", "seconds")
Family = Sequence[tuple[Setting, Totals]]


def as_sample(setting: Setting, totals: Totals, stopped_by: str = "") -> Sample:
    figures = {
        name: Figure(
            statistic=tally.statistic,
            shots=tally.shots,
            total=sums[0],
            interval=interval(Statistic(kind=tally.statistic.kind), tally.shots, *sums),
        )
        for tally in totals.tallies.values()
        for name, sums in tally.sums.items()
    }
    decoded = figures.pop(DECODED, None)
    return Sample(
        notes={name: value for name, value in setting.mixture.items() if name != "family"},
        shots=totals.shots,
        errors=totals.errors,
        seconds=totals.seconds,
        stopped_by=stopped_by,
        figures=figures,
        decoded=None if decoded is None else round(decoded.total),
    )


def mixed_points(
    method: type[Method], settings: Sequence[Setting], seeds: Sequence[int], family: Family, stopped_by: str
) -> list[Point]:
    """The points of one mixture. Their counts are those of all the samples that the method counts."""
    totals = {as_sample(*member): member[1] for member in family}
    with blame(f"method {settings[0].method}"):
        counted = method.counted(list(totals))
        estimates = [method.estimate(setting.mixture, counted) for setting in settings]
        doubts = [method.doubts(setting.mixture, counted) for setting in settings]
    counts: dict[str, Any] = {name: sum(getattr(totals[one], name) for one in counted) for name in _COUNTS}
    counts["shots"] = sum(one.shots if one.decoded is None else one.decoded for one in counted)
    rates = {name: one.statistic for sample in counted for name, one in sample.figures.items()}
    rates = {name: statistic for name, statistic in rates.items() if statistic.kind == "rate" or statistic.root > 1}
    return [
        attrs.evolve(
            make_point(setting, seeds, Totals(**counts), stopped_by),
            metrics=shown(rates, {name: rescaled(rates.get(name, Statistic()), one) for name, one in found.items()}),
            warnings=(*setting.warnings, *doubted),
        )
        for setting, found, doubted in zip(settings, estimates, doubts, strict=True)
    ]


def with_conclusion(setting: Setting, point: Point) -> Setting:
    metrics = {name: [float(end) for end in attrs.astuple(found)] for name, found in point.metrics.items()}
    counts = {name: getattr(point, name) for name in _COUNTS}
    return attrs.evolve(setting, concluded={"seeds": list(point.seeds), "counts": counts, "metrics": metrics})


def stored_points(settings: Sequence[Setting], seeds: Sequence[int], family: Family) -> dict[str, Point]:
    """By key: estimated afresh from all seeds if their method is installed, and otherwise as last concluded."""
    if method := _installed(settings[0]):
        points = mixed_points(method, settings, seeds, family, "pooled")
        return {setting.key: point for setting, point in zip(settings, points, strict=True)}
    warn(f"method {settings[0].method} is not installed as it was, so its points are those of their longest run alone")
    return {setting.key: _as_concluded(setting, setting.concluded) for setting in settings if setting.concluded}


def _installed(setting: Setting) -> type[Method] | None:
    name, revision = spec_name(setting.method), setting.mixture.get("revision", 1)
    found = (cls for entry, cls in registry().usable("method") if entry.name == name and cls.revision == revision)
    return next((cls for cls in found if issubclass(cls, Method)), None)


def _as_concluded(setting: Setting, concluded: Any) -> Point:
    point = make_point(setting, concluded["seeds"], Totals(**concluded["counts"]), "pooled")
    return attrs.evolve(point, metrics={name: Interval(*ends) for name, ends in concluded["metrics"].items()})
