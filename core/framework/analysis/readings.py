"""Points as the fits see them: a rate, where it lies on each axis, and what else sets it apart."""

import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import PurePath

import attrs

from ..errors import InputError, suggestion, warn
from ..protocols import Json
from ..registry.identity import PartInfo, flat_settings
from ..registry.specs import format_spec, format_value
from ..results.curves import coordinates, is_number
from ..results.point import Point
from .counts import Count

DECIBELS = ("snr", "ebn0")
_KINDS = ("code", "channel", "decoder")
# The names under which a code may state what is an axis here.
_AXIS_OF = {"d": "d", "distance": "d", "rounds": "rounds", "r": "rounds", "basis": "basis", "b": "basis"}
_BASES = ("x", "z")


@attrs.frozen(kw_only=True)
class Reading:
    """`axes` may have `noise`, `d`, `rounds` and `basis`. `rest` has all other settings, of which some are `shown`."""

    count: Count
    axes: Mapping[str, Json]
    rest: Mapping[str, Json]
    shown: frozenset[str]
    noise_name: str
    logicals: int
    qubits: int | None
    unit: str
    is_per_round: bool = False
    notes: frozenset[str] = frozenset()

    def position(self, axis: str) -> float:
        return float(str(self.axes[axis]))

    def without(self, axis: str, **changes: object) -> "Reading":
        axes = {name: value for name, value in self.axes.items() if name != axis}
        return attrs.evolve(self, axes=axes, **changes)  # type: ignore[arg-type]


def loudness(level: float, parameter: str) -> float:
    """The logarithm of the noise, against which a curve's own logarithm is nearly straight."""
    return -level * math.log(10) / 10 if parameter in DECIBELS else math.log(level)


def level_of(loud: float, parameter: str) -> float:
    return -loud * 10 / math.log(10) if parameter in DECIBELS else math.exp(min(loud, 700))


def readings_of(points: Sequence[Point], metric: str) -> list[Reading]:
    measured = [point for point in points if metric in point.metrics]
    if not measured:
        known = {name for point in points for name in point.metrics}
        raise InputError(f"no point has the metric {metric!r}; {suggestion(metric, known)}")
    usable = [one for one in measured if metric not in one.unsupported and one.shots > one.discards]
    if len(usable) < len(measured):
        warn(f"{len(measured) - len(usable)} points are left out, since their intervals do not support their values")
    versions: dict[str, list[str]] = {}
    return [_reading(point, metric, versions) for point in usable]


def _reading(point: Point, metric: str, versions: dict[str, list[str]]) -> Reading:
    places = coordinates(point)
    axes: dict[str, Json] = {name: places[f"code.{name}"] for name in ("d", "rounds") if places.get(f"code.{name}")}
    rest: dict[str, Json] = {}
    shown = set(_KINDS)
    for kind in _KINDS:
        info: PartInfo = getattr(point, kind)
        rest[kind] = info.name
        for key, value in _settings_of(info).items():
            name = f"{kind}.{key}"
            axis = _AXIS_OF.get(key.rpartition(".")[2]) if kind == "code" else None
            if name == point.noise_axis:
                axes["noise"] = value
            elif axis == "basis" and str(value).lower() in _BASES:
                axes["basis"] = str(value).lower()
            elif axis not in axes:
                rest[name] = info.tied.get(key, value)
                shown.update([name] if key.partition(".")[0] in info.params or key in info.params else [])
        # The same words may name two things: an edited file, or a new revision.
        owner = point.code.digest if kind == "decoder" else ""  # each experiment has its own files of priors
        known = versions.setdefault(owner + format_spec(info.name, dict(sorted(info.settings.items()))), [])
        known += [] if info.digest in known else [info.digest]
        rest[f"{kind}.version"] = str(known.index(info.digest) + 1)
        shown.update([f"{kind}.version"] if info.digest != known[0] else [])
    return Reading(
        count=Count.of(point, metric),
        axes=axes,
        rest=rest,
        shown=frozenset(shown),
        noise_name=str(point.noise_axis).partition(".")[2],
        logicals=point.code.k or 1,
        qubits=point.code.sizes.get("qubits", None if "rounds" in axes else point.code.n),
        unit=metric.replace("_", " "),
        notes=frozenset(point.warnings),
    )


def _settings_of(info: PartInfo) -> dict[str, Json]:
    """What a file's name says of a circuit stands in for the file."""
    settings = flat_settings(info.settings)
    if not info.described:
        return settings
    stem = {"name": PurePath(str(settings["file"])).stem} if "=" not in str(settings.get("file") or "=") else {}
    return stem | {key: value for key, value in settings.items() if key not in ("file", "source")}


def along(readings: Iterable[Reading], axis: str) -> list[list[Reading]]:
    """The groups that differ in one axis alone, each in its order. A code's other numbers may follow its distance."""
    groups: dict[str, list[Reading]] = {}
    for one in (one for one in readings if axis in one.axes):
        fixed = {name: value for name, value in one.rest.items() if axis != "d" or not _may_follow_size(name, value)}
        key = one.unit, sorted(one.without(axis).axes.items()), sorted(fixed.items())
        groups.setdefault(repr(key), []).append(one)
    ordered = (sorted(group, key=lambda one: _sortable(one.axes[axis])) for group in groups.values())
    return [family for group in ordered for family in (_by_numbers(group) if axis == "d" else [group])]


def _sortable(value: Json) -> tuple[float, str]:
    return (float(str(value)), "") if is_number(value) else (math.inf, str(value))


def _may_follow_size(name: str, value: Json) -> bool:
    return name.startswith("code.") and is_number(value)


def _by_numbers(group: list[Reading]) -> list[list[Reading]]:
    """Split by the numbers that take several values at one distance."""
    values: dict[tuple[str, Json], set[str]] = {}
    for one in group:
        for name, value in one.rest.items():
            values.setdefault((name, one.axes["d"]), set()).add(format_value(value))
    splitting = sorted({name for (name, _), found in values.items() if len(found) > 1})
    families: dict[str, list[Reading]] = {}
    for one in group:
        families.setdefault(repr([one.rest.get(name) for name in splitting]), []).append(one)
    return list(families.values())


def label_of(group: Sequence[Reading], without: str = "") -> str:
    """What all the readings share, as three specs."""
    first = group[0]
    specs: dict[str, dict[str, Json]] = {kind: {} for kind in _KINDS}
    for name, value in first.rest.items():
        kind, _, key = name.partition(".")
        if key and name in first.shown and all(one.rest.get(name) == value for one in group):
            specs[kind][key] = value
    for axis, value in sorted(first.axes.items()):
        if axis != without and all(one.axes.get(axis) == value for one in group):
            specs["channel" if axis == "noise" else "code"][first.noise_name if axis == "noise" else axis] = value
    return ", ".join(format_spec(str(first.rest[kind]), specs[kind]) for kind in _KINDS)


def with_bases_added(readings: Sequence[Reading]) -> list[Reading]:
    """The sum of each X memory and its Z memory."""
    added = []
    for group in along(readings, "basis"):
        best = {one.axes["basis"]: one for one in sorted(group, key=lambda one: one.count.exposure)}
        if len(best) == len(_BASES):
            x, z = (best[basis] for basis in _BASES)
            axes = {**x.axes, "basis": "x+z"}
            added.append(attrs.evolve(x, axes=axes, count=x.count + z.count, notes=x.notes | z.notes))
        else:
            warn(f"{label_of(group)} is left out, since the other basis is missing")
    if not added:
        raise InputError("no two points differ in their basis alone; run with --sweep code.basis=x,z")
    return added
