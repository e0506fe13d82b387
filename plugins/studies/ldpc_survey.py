"""Babar's Fig. 7.4, with every family of quantum LDPC codes that we have."""

import math
from collections.abc import Sequence
from functools import partial

import attrs
import numpy as np

from framework import Code, Interval, Lab, Point, Study, make_code, plugin

from .measuring import converted, decibels, hashing_limit, passing

_READING = 0.25  # dB; the thesis says "within about", to one decimal
_MOST_STEPS = 14
_POINTS_PER_UNIT = 270  # of the rate in the figure, and half as many for a decade of p
_LABEL_DISTANCE = 9  # points
_KASAI = "nonbinary-qldpc:field=1024,size=257"
_APART = "nonbinary-bp:joint=false"
_BICYCLE = "bicycle:n=19014,k=4754,weight=26"

_Place = tuple[float, float]  # p, and the rate


@attrs.frozen
class _Entry:
    """The search starts at the noise `start`, where the code fails often, and goes down by the factor `step`."""

    name: str
    code: str
    decoder: str
    start: float
    step: float = 1.12
    short: str = ""  # a smaller code for the quick size
    growth: float = 20  # of the full size over the 200 frames of the quick one


_ENTRIES = (
    _Entry("bicycle", _BICYCLE, "bp", 0.046, 1.06, short="bicycle:n=2000,k=500,weight=20"),
    _Entry("unicycle", "unicycle:s=5", "two-pass-bp", 0.0326),
    _Entry("Euclidean geometry", "euclidean-geometry:s=4", "bp4", 0.04, 1.25),
    _Entry("Cayley graph", "cayley:m=7", "bp-osd", 0.05, 1.25),
    _Entry("row-circulant", "row-circulant:m=14", "bp4", 0.007),
    _Entry("Hagiwara-Imai", "hagiwara-imai:size=937,sigma=333,tau=2,rows=6", "bp", 0.038, 1.05, short="hagiwara-imai"),
    _Entry(
        "coupled Hagiwara-Imai",
        "hagiwara-imai:size=61,sigma=14,tau=2,rows=6,copies=30,shift=3",
        "bp:iterations=300",
        0.045,
        1.15,
        short="hagiwara-imai:copies=4",
    ),
    _Entry("non-CSS quasi-cyclic", "quasi-cyclic-stabilizer:size=2003", "bp4", 0.052, 1.06, "quasi-cyclic-stabilizer"),
    _Entry("LDGM", "ldgm:qubits=19014", "two-layer-bp", 0.062, 1.15, short="ldgm"),
    _Entry("non-binary, apart", _KASAI, _APART, 0.049, 1.045, short="nonbinary-qldpc:field=64", growth=5),
    _Entry("non-binary, joint", _KASAI, "nonbinary-bp", 0.066, 1.05, short="nonbinary-qldpc:field=64"),
    _Entry(
        "coupled non-binary",
        "nonbinary-qldpc:size=29,copies=10",
        "nonbinary-bp",
        0.06,
        1.25,
        "nonbinary-qldpc:field=64,size=13,copies=6",
    ),
    _Entry("hypergraph product", "hypergraph-product:length=32", "bp4", 0.08, 1.15),
    _Entry("bivariate bicycle", "bivariate-bicycle:n=288", "bp4", 0.11),
    _Entry("assisted", "assisted-ldpc", "bp4:supernode=true", 0.125, 1.06),
)
# The rate, and the dB from the hashing limit.
_PUBLISHED = {"bicycle": (0.25, 5.5), "coupled Hagiwara-Imai": (0.49, 3.8), "non-binary, apart": (0.5, 1.9)}
_COMPARED = ("bicycle", "non-binary, apart")  # the coupled code of the thesis is beyond our limit


@plugin
class LdpcSurvey(Study):
    """Babar's Fig. 7.4: each family's rate, and its distance from the hashing limit at a word error rate of 1e-3."""

    panels = 2

    def run(self, lab: Lab) -> None:
        rate = lab.size(0.03, 1e-3)
        places = {}
        gaps = {}
        for entry in _ENTRIES:
            code = make_code(lab.size(entry.short or entry.code, entry.code))
            points = self._descend(lab, entry, code, rate)
            limit = hashing_limit((code.k - code.ebits) / code.n)
            if lab.full and entry.name in _COMPARED:
                points += self._edges(lab, entry, limit, rate)
            if found := lab.noise_at(points, rate):
                places[entry.name] = found.value, code.k / code.n
                gaps[entry.name] = converted(found, partial(decibels, limit))
        self._draw(lab, rate, places, gaps)
        for name in _COMPARED:
            claim = f"7.4: dB from the hashing limit, {name}"
            ours = gaps.get(name) if lab.full else None
            lab.compare(claim, _PUBLISHED[name][1], ours, within=_READING)
        for better, worse, kind in (
            ("non-binary, apart", "Hagiwara-Imai", "ordering"),
            ("non-binary, joint", "non-binary, apart", "own"),
        ):
            if better in gaps and worse in gaps:
                lab.less(f"7.4: {better} is nearer its limit than {worse}", gaps[better], gaps[worse], kind=kind)  # type: ignore[arg-type]

    def _descend(self, lab: Lab, entry: _Entry, code: Code, rate: float) -> list[Point]:
        """Lower the noise until the whole interval is below the rate."""
        points: list[Point] = []
        for step in range(_MOST_STEPS):
            p = float(f"{entry.start / lab.size(1.2, entry.step) ** step * lab.size(1.2, 1):.3g}")
            points += lab.run(code=code, decoder=entry.decoder, p=p, shots=200, max_errors=2, growth=entry.growth)
            if points[-1].metrics["block_error"].high < rate or not points[-1].errors:
                break
        return points

    def _edges(self, lab: Lab, entry: _Entry, limit: float, rate: float) -> list[Point]:
        """The points at the two ends of the allowance, which settle the verdict."""
        quiet, noisy = (limit / 10 ** ((_PUBLISHED[entry.name][1] + sign * _READING) / 10) for sign in (1, -1))
        parts = {"code": entry.code, "decoder": entry.decoder}
        return passing(lab, rate, (quiet + noisy) / 2, (noisy - quiet) / 2, errors=1, growth=entry.growth / 2, **parts)[
            1
        ]

    def _draw(self, lab: Lab, rate: float, places: dict[str, _Place], gaps: dict[str, Interval]) -> None:
        rates = np.linspace(0.01, 0.95, 60)
        limit = {"hashing limit": ([hashing_limit(one) for one in rates], rates)}
        axes = lab.lines(
            f"Fig. 7.4: noise at a word error rate of {rate:g}", limit, xscale="log", xlabel="p", ylabel="rate"
        )
        axes.lines[0].set_marker("")
        ranked = sorted(gaps, key=lambda name: gaps[name].value)
        ours = [places[name] for name in ranked]
        published = [(hashing_limit(own) / 10 ** (gap / 10), own) for own, gap in _PUBLISHED.values()]
        for number, (place, offset) in enumerate(zip(ours, _label_offsets(ours, published), strict=True), 1):
            axes.plot(*place, "C1o", markersize=4)
            axes.annotate(str(number), place, offset, textcoords="offset points", ha="center", va="center", fontsize=8)
        lab.mark(*zip(*published, strict=True))
        labels = [f"{number}. {name}, rate {places[name][1]:.2f}" for number, name in enumerate(ranked, 1)]
        _draw_gaps(lab, labels, [gaps[name] for name in ranked])


def _label_offsets(places: Sequence[_Place], others: Sequence[_Place]) -> list[tuple[float, float]]:
    """Each label in turn goes to the side of its place that is farthest from all places and earlier labels."""
    taken = [complex(_POINTS_PER_UNIT * math.log10(p) / 2, _POINTS_PER_UNIT * rate) for p, rate in (*places, *others)]
    sides = _LABEL_DISTANCE * 1j ** np.arange(1, 5, 0.5)
    offsets = []
    for centre in taken[: len(places)]:
        room = np.abs(centre + sides[:, None] - np.array(taken)).min(axis=1)
        side = sides[room.round(1).argmax()]
        taken.append(centre + side)
        offsets.append((side.real, side.imag))
    return offsets


def _draw_gaps(lab: Lab, labels: Sequence[str], gaps: Sequence[Interval]) -> None:
    """An interval that has no upper end runs to the edge."""
    axes = lab.panel("Distance from the hashing limit, with its 95% interval")
    widest = 1.3 * max((gap.value for gap in gaps if math.isfinite(gap.value)), default=1)
    bars = axes.barh(labels, [min(gap.value, widest) for gap in gaps], color="lightsteelblue")
    axes.hlines(labels, [max(gap.low, 0) for gap in gaps], [min(gap.high, widest) for gap in gaps], "black", lw=1)
    for bar, gap in zip(bars, gaps, strict=True):
        axes.text(widest / 100, bar.get_center()[1], f"{gap.value:.1f}", va="center", fontsize=7)
    axes.set(xlabel="dB", xlim=(0, widest))
    axes.invert_yaxis()
    axes.tick_params(axis="y", labelsize=8)
