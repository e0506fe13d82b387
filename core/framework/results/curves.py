"""Sort points into curves: what goes on the horizontal axis, and what the legend must tell apart."""

from collections.abc import Sequence
from typing import Any

import attrs

from ..errors import InputError, suggestion
from ..protocols import Json
from ..registry.identity import PartInfo, flat_settings
from ..registry.specs import format_value, spec_name
from .labels import part_labels, value_in_words
from .point import Point

_KINDS = ("code", "channel", "decoder")
_AS_LONG_AS_WIDE = ("surface-memory", "memory-circuit")  # their rounds are by default their distance


@attrs.frozen(kw_only=True)
class Curve:
    """Points in the order of their positions. `parts` labels each part that differs between curves."""

    parts: dict[str, str]
    positions: Sequence[Any]
    points: Sequence[Point]
    name: str = ""  # the user's, in place of the parts' labels

    @classmethod
    def along(cls, axis: str, points: Sequence[Point], parts: dict[str, str]) -> "Curve":
        members: list[tuple[Any, Point]] = [(coordinates(point).get(axis), point) for point in points]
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
    specs = {kind: getattr(point, kind).spec for kind in _KINDS}
    return {"code.n": point.code.n, "code.k": point.code.k, **found, **_sizes(point.code), **specs}


def _sizes(code: PartInfo) -> dict[str, Json]:
    """The distance and the rounds, under whichever names a code has them. Older stores have no `sizes`."""
    settings = {key.rpartition(".")[2]: value for key, value in flat_settings(code.settings).items()}
    sizes: dict[str, Json] = dict(code.sizes)
    for name, words in (("d", ("d", "distance")), ("rounds", ("rounds", *({"r"} & set(code.described))))):
        for word in filter(lambda word: is_number(settings.get(word)), words):
            sizes.setdefault(name, settings[word])
    if code.name in _AS_LONG_AS_WIDE and "d" in sizes:
        sizes.setdefault("rounds", sizes["d"])
    return {f"code.{name}": value for name, value in sizes.items()}


def measured_curves(
    points: Sequence[Point], metric: str, x: str | None, group: Sequence[str]
) -> tuple[list[Curve], str, list[str]]:
    """The curves of one metric, their axis, and the labels of what they share."""
    measured = [point for point in points if metric in point.metrics]
    if not measured:
        known = {name for point in points for name in point.metrics}
        raise InputError(f"no point has the metric {metric!r}; {suggestion(metric, known)}")
    axis = choose_axis(measured, x)
    curves, shared = split_curves(measured, axis)
    return _grouped(measured, axis, group) if group else curves, axis, shared


def cut_curves(points: Sequence[Point]) -> tuple[list[Curve], str, list[str]]:
    """The same for each point's error rate against the share that post-selection discards."""
    singles, shared = split_curves(points, "discarded")
    curves = []
    for single in singles:
        cuts = [pair for pair in single.points[0].cuts.values() if pair[0].value < 1]
        own = [attrs.evolve(single.points[0], metrics={"block_error": rate}) for _, rate in cuts]
        curves.append(attrs.evolve(single, positions=[share.value for share, _ in cuts], points=own))
    return curves, "discarded", shared


def _grouped(points: Sequence[Point], axis: str, group: Sequence[str]) -> list[Curve]:
    names = [choose_axis(points, name) for name in group]
    groups: dict[tuple[str, ...], dict[str, Point]] = {}
    for point in points:
        own = coordinates(point)
        members = groups.setdefault(tuple(value_in_words(name, own[name]) for name in names), {})
        other = coordinates(members.setdefault(f"{own[axis]} {is_split(point)}", point))
        if differing := [name for name in own if own[name] != other.get(name)]:
            raise InputError(f"two points of one curve have the same {axis}; group by {differing[0]} too")
    return [Curve.along(axis, list(own.values()), dict(zip(names, key, strict=True))) for key, own in groups.items()]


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
    numbers = [name for name in numbers if not any(_follows(point, name) for point in points)] or numbers
    if numbers:
        name = max(numbers, key=lambda name: counts[name])
        return "code.rounds" if name == "code.r" and "code.rounds" in shared else name  # a file's name for them
    varying = max(_KINDS, key=lambda kind: counts[kind])
    return along if along and counts[varying] == 1 else varying


def _follows(point: Point, name: str) -> bool:
    """Whether a coordinate was not chosen, but comes of others."""
    kind, _, key = name.partition(".")
    info: PartInfo = getattr(point, kind)
    return key in info.tied or (key in info.sizes and info.settings.get(key) is None)


def is_number(value: Json) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def is_split(point: Point) -> bool:
    """Such a point continues the direct ones of its curve."""
    return spec_name(point.method) == "splitting"


def _without_followers(codes: Sequence[PartInfo], positions: Sequence[Json]) -> list[PartInfo]:
    """Less the numbers that change with the position and with nothing else, such as r=3 in a file with d=3."""
    flat = [flat_settings(code.settings) for code in codes]
    values: dict[tuple[str, str], dict[str, set[Json]]] = {}
    for code, settings, position in zip(codes, flat, positions, strict=True):
        for key in (key for key in settings if is_number(settings[key]) and key not in code.tied):
            values.setdefault((code.name, key), {}).setdefault(format_value(position), set()).add(settings[key])
    followers = {
        name for name, own in values.items() if max(map(len, own.values())) == 1 < len(set().union(*own.values()))
    }
    versions: dict[str, list[str]] = {}
    found = []
    for code, settings in zip(codes, flat, strict=True):
        own = {key: value for key, value in settings.items() if (code.name, key) not in followers}
        params = {key: value for key, value in own.items() if key.partition(".")[0] in code.params}
        # Two digests mean two versions only if all the settings are the same.
        known = versions.setdefault(code.spec, [])
        known += [code.digest] * (code.digest not in known)
        found.append(attrs.evolve(code, params=params, defaults=own, digest=str(known.index(code.digest))))
    return found


def split_curves(points: Sequence[Point], axis: str) -> tuple[list[Curve], list[str]]:
    """The curves, and the labels of the parts that they all share."""
    labels, shared = {}, []
    for kind in (kind for kind in _KINDS if kind != axis):
        along = axis.removeprefix(f"{kind}.") if axis.startswith(f"{kind}.") else None
        infos = [getattr(one, kind) for one in points]
        if kind == "code" and along:
            infos = _without_followers(infos, [coordinates(one)[axis] for one in points])
        labels[kind], common = part_labels(infos, along, is_code=kind == "code")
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
