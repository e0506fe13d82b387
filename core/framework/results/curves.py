"""Sort points into curves: what goes on the horizontal axis, and what the legend must tell apart."""

from collections.abc import Sequence
from typing import Any

import attrs

from ..errors import InputError, suggestion
from ..protocols import Json
from ..registry.specs import format_value, spec_name
from .labels import part_labels
from .point import Point

_KINDS = ("code", "channel", "decoder")


@attrs.frozen(kw_only=True)
class Curve:
    """Points in the order of their positions. `parts` labels each part that differs between curves."""

    parts: dict[str, str]
    positions: Sequence[Any]
    points: Sequence[Point]
    name: str = ""  # the user's, in place of the parts' labels

    @classmethod
    def along(cls, axis: str, points: Sequence[Point], parts: dict[str, str]) -> "Curve":
        members = [(coordinates(point)[axis], point) for point in points]
        if all(is_number(position) for position, _ in members):
            members.sort(key=lambda member: member[0])
        positions, ordered = zip(*members, strict=True)
        return cls(parts=parts, positions=positions, points=ordered)

    @property
    def label(self) -> str:
        return self.name or ", ".join(self.parts.values())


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
    noise = {str(point.noise_axis) for point in points}
    along = noise.pop() if len(noise) == 1 and noise <= set(shared) else None
    if along and counts[along] > 1:
        return along
    numbers = [name for name in reversed(shared) if counts[name] > 1 and all(is_number(row[name]) for row in table)]
    if numbers:
        return max(numbers, key=lambda name: counts[name])
    varying = max(_KINDS, key=lambda kind: counts[kind])
    return along if along and counts[varying] == 1 else varying


def is_number(value: Json) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def is_split(point: Point) -> bool:
    """Such a point continues the direct ones of its curve."""
    return spec_name(point.method) == "splitting"


def split_curves(points: Sequence[Point], axis: str) -> tuple[list[Curve], list[str]]:
    """The curves, and the labels of the parts that they all share."""
    labels, shared = {}, []
    for kind in (kind for kind in _KINDS if kind != axis):
        along = axis.removeprefix(f"{kind}.") if axis.startswith(f"{kind}.") else None
        labels[kind], common = part_labels([getattr(one, kind) for one in points], along, is_code=kind == "code")
        shared += [common] * bool(common)
    mismatched = {point.method for point in points if point.prior not in (None, point.channel.spec)}
    labels["method"] = [
        f"{point.method} for {point.prior}"
        if point.method in mismatched
        else "direct"
        if is_split(point)
        else point.method
        for point in points
    ]
    if any(map(is_split, points)):
        labels["method"] = ["sampled" if label == "direct" else label for label in labels["method"]]
    varying = [kind for kind, found in labels.items() if len(set(found)) > 1]
    groups: dict[tuple[str, ...], list[Point]] = {}
    for index, point in enumerate(points):
        groups.setdefault(tuple(labels[kind][index] for kind in varying), []).append(point)
    curves = [Curve.along(axis, members, dict(zip(varying, key, strict=True))) for key, members in groups.items()]
    return curves, shared
