"""Picking points out of a study's results."""

from collections.abc import Sequence

from framework import Interval, Point


def curve(points: Sequence[Point], *specs: str, **noise: float) -> list[Point]:
    """The points that have these specs among their parts', and these channel parameters."""
    return [
        point
        for point in points
        if set(specs) <= {point.code.spec, point.decoder.spec} and noise.items() <= point.channel.settings.items()
    ]


def figure(points: Sequence[Point], *specs: str, metric: str = "block_error", **noise: float) -> Interval:
    (point,) = curve(points, *specs, **noise)
    return point.metrics[metric]
