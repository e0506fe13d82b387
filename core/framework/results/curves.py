"""Sort points into curves: what goes on the horizontal axis, and what the legend must tell apart."""

from collections.abc import Sequence
from typing import Any

import attrs

from ..errors import InputError, suggestion
from ..registry.specs import format_spec, format_value
from .points import Point

_KINDS = ("code", "channel", "decoder")


@attrs.frozen(kw_only=True)
class Curve:
    """Points in the order of their positions. `parts` labels each part that differs between curves."""

    parts: dict[str, str]
    positions: Sequence[Any]
    points: Sequence[Point]

    @property
    def label(self) -> str:
        return ", ".join(self.parts.values())


def coordinates(point: Point) -> dict[str, Any]:
    """Everything that can go on an axis, by names such as `channel.p`."""
    found = {f"{kind}.{name}": value for kind in _KINDS for name, value in getattr(point, kind).settings.items()}
    return {"code.n": point.code.n, "code.k": point.code.k, **found} | {
        kind: getattr(point, kind).spec for kind in _KINDS
    }


def choose_axis(points: Sequence[Point], wanted: str | None = None) -> str:
    """The axis asked for, else the noise if it varies, else the number that varies most, else a part."""
    table = [coordinates(point) for point in points]
    shared = [name for name in table[0] if all(name in row for row in table)]
    if wanted is not None:
        for name in (wanted, *(f"{kind}.{wanted}" for kind in ("channel", "code", "decoder"))):
            if name in shared:
                return name
        raise InputError(f"not every point has {wanted!r} to plot along; {suggestion(wanted, shared)}")
    counts = {name: len({format_value(row[name]) for row in table}) for name in shared}
    noise = {f"channel.{point.noise_parameter}" for point in points}
    along = noise.pop() if len(noise) == 1 and noise <= set(shared) else None
    if along and counts[along] > 1:
        return along
    numbers = [name for name in reversed(shared) if counts[name] > 1 and all(is_number(row[name]) for row in table)]
    if numbers:
        return max(numbers, key=lambda name: counts[name])
    varying = max(_KINDS, key=lambda kind: counts[kind])
    return along if along and counts[varying] == 1 else varying


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def split_curves(points: Sequence[Point], axis: str) -> tuple[list[Curve], list[str]]:
    """The curves, and the labels of the parts that they all share."""
    labels = {kind: _labels(points, kind, axis) for kind in _KINDS if kind != axis}
    if len({(point.method, point.prior if point.method == "stratified" else None) for point in points}) > 1:
        labels["method"] = [point.method + f" for {point.prior}" * (point.method == "stratified") for point in points]
    varying = [kind for kind, found in labels.items() if len(set(found)) > 1]
    groups: dict[tuple[str, ...], list[tuple[Any, Point]]] = {}
    for index, point in enumerate(points):
        key = tuple(labels[kind][index] for kind in varying)
        groups.setdefault(key, []).append((coordinates(point)[axis], point))
    curves = []
    for key, members in groups.items():
        if all(is_number(position) for position, _ in members):
            members.sort(key=lambda member: member[0])
        positions, ordered = zip(*members, strict=True)
        curves.append(Curve(parts=dict(zip(varying, key, strict=True)), positions=positions, points=ordered))
    return curves, [found[0] for kind, found in labels.items() if kind not in varying]


def _labels(points: Sequence[Point], kind: str, axis: str) -> list[str]:
    """Each point's label for a part: its given parameters and those that vary, but not the axis."""
    infos = [getattr(point, kind) for point in points]
    seen: dict[tuple[str, str], set[str]] = {}
    given = {(info.name, key) for info in infos for key in info.params}
    for info in infos:
        for key, value in info.settings.items():
            seen.setdefault((info.name, key), set()).add(format_value(value))
    # Along the size of a code, the parameters that set the size are the axis.
    sized = kind == "code" and axis in ("code.n", "code.k") and not any(axis[5:] in info.settings for info in infos)

    def shown(name: str, key: str) -> bool:
        varies = len(seen[name, key]) > 1
        return f"{kind}.{key}" != axis and (not sized if varies else (name, key) in given)

    labels = [format_spec(info.name, {k: v for k, v in info.settings.items() if shown(info.name, k)}) for info in infos]
    # The same words may still name two things: an edited file, or a new revision.
    versions: dict[tuple[str, str], list[str]] = {}
    for label, info in zip(labels, infos, strict=True):
        digests = versions.setdefault((label, str(sorted(info.settings.items()))), [])
        digests += [info.digest] * (info.digest not in digests)
    ranks = [
        versions[label, str(sorted(info.settings.items()))].index(info.digest)
        for label, info in zip(labels, infos, strict=True)
    ]
    return [f"{label} (version {rank + 1})" if rank else label for label, rank in zip(labels, ranks, strict=True)]
