"""Babar's chapter 5. Its claims are judged on its own rule, which skips on zero syndromes alone."""

from collections.abc import Callable, Mapping, Sequence

import attrs

from framework import Explanation, Interval, Lab, Point, Study, plugin

from .measuring import as_metric, converted
from .selecting import figure

_CONVENTIONAL, _EARLY, _OURS = "turbo:stop=never", "turbo:stop=decisions", "block-syndrome"
_LENGTHS = (51, 81, 111, 151, 201, 301, 401, 701, 1201, 3001, 5001)
_SAME_BER = 1.25  # what tuning accepts
_ALIKE = 2  # curves that are "similar" on a plot of six decades
_SKIPS_LESS = (
    "With the printed L_min we skip more than the thesis and lose BER, and with L_min tuned to keep the BER within 25% "
    "we skip less. The thesis does not say what loss its tuning accepted."
)
_SKIPS_MORE = "Our tuned L_min of 81 skips more than the thesis does, at a BER 14% above the conventional one."
# The ranges are those of our own interval at the full size, rounded outwards.
_WHY = {
    "5.14: equivalent iterations at 3.5 dB": Explanation(_SKIPS_LESS, 5.55, 5.7),
    "Table 5.5, AWGN: iteration 5 always skips 20%": Explanation(_SKIPS_LESS, 5, 16),
    "Table 5.5, AWGN: iteration 6 always skips 45%": Explanation(_SKIPS_LESS, 1.1, 1.45),
    "Table 5.5, AWGN: never above 5.0 equivalent iterations": Explanation(_SKIPS_LESS, 1.11, 1.14),
    **{
        f"Table 5.5, AWGN: half an iteration ahead of early termination at {ebn0} dB": Explanation(_SKIPS_LESS, *ends)
        for ebn0, ends in ((3.5, (1, 1.04)), (3.7, (1.03, 1.08)), (3.8, (1.05, 1.11)))
    },
    "5.17: equivalent iterations at 6.2 dB": Explanation(_SKIPS_MORE, 5, 5.07),
    "Table 5.5, Rayleigh: iteration 5 always skips 20%": Explanation(_SKIPS_LESS, 1.04, 1.31),
    "Table 5.5, Rayleigh: never above 5.3 equivalent iterations": Explanation(_SKIPS_LESS, 1, 1.03),
}


def _why(claim: str, *, is_met_with_printed: bool) -> Explanation | str:
    """The choice of L_min explains a claim only if the printed L_min skips enough for it, in this very run."""
    return _WHY.get(claim, "") if is_met_with_printed else ""


def _thesis(l_min: int) -> str:
    return f"block-syndrome:l_min={l_min},doubt=1"


@attrs.frozen(kw_only=True)
class _Link:
    """`steep` is an Eb/N0 with errors enough to compare rates. `l_min` has the printed value for each Eb/N0.

    A quick run has too few frames to tune on, and takes the lengths that a full one `tuned`.
    """

    name: str
    figures: Sequence[str]
    channel: str
    length: int
    l_min: Mapping[float, int]
    tuned: Sequence[int]
    steep: float
    high: float


_LINKS = (
    _Link(
        name="AWGN",
        figures=("5.12", "5.13", "5.14"),
        channel="awgn",
        length=12_000,
        l_min={3.0: 51, 3.2: 51, 3.3: 51, 3.4: 51, 3.5: 51, 3.6: 111, 3.7: 401, 3.8: 3001},
        tuned=(51, 111, 151, 301, 3001, 3001, 12_000, 12_000),
        steep=3.2,
        high=3.5,
    ),
    _Link(
        name="Rayleigh",
        figures=("5.15", "5.16", "5.17"),
        channel="rayleigh",
        length=12_000,
        l_min={5.0: 61, 5.4: 61, 5.8: 61, 6.2: 61, 6.6: 101, 7.0: 301},
        tuned=(51, 51, 51, 81, 201, 701),
        steep=6.2,
        high=6.2,
    ),
    _Link(
        name="Rayleigh, 500 symbols",
        figures=("5.18", "5.19", "5.20"),
        channel="rayleigh",
        length=500,
        l_min={5.4: 61, 6.0: 61, 6.6: 61, 7.0: 201, 7.4: 281, 7.8: 321},
        tuned=(51, 51, 51, 81, 111, 151),
        steep=6.6,
        high=7.0,
    ),
)


@plugin
class BlockSyndrome(Study):
    """Babar's Figs. 5.11 to 5.20 and Table 5.5: block syndrome decoding of TTCM."""

    panels = 10

    def run(self, lab: Lab) -> None:
        self._precorrection(lab)
        for link, table in zip(_LINKS, ((0.2, 0.45, 5.0, 4.8), (0.2, 0.3, 5.3, 5.27), None), strict=True):
            tuned, printed, early = self._link(lab, link)
            if table:
                self._savings(lab, link, (tuned, printed), early, table)
                continue
            for point in tuned:
                ebn0 = point.channel.settings["ebn0"]
                claim = f"5.20: less work than early termination at {ebn0} dB"
                rival = figure(early, metric="equivalent_iterations", ebn0=ebn0)
                lab.less(claim, point.metrics["equivalent_iterations"], rival)

    def _precorrection(self, lab: Lab) -> None:
        names = {"precorrection_errors": "wrong symbols", "syndrome_weight": "syndrome weight"}
        (point,) = lab.run(code="ttcm", decoder=_thesis(3001), ebn0=3.8, metric=list(names), shots=20, growth=50)
        found = {
            (metric, side): [point.metrics[f"{metric}[{count}.{side}]"] for count in range(1, 7)]
            for metric in names
            for side in (1, 2)
        }
        lines = {
            f"{names[metric]}, decoder {side}": (range(1, 7), [one.value for one in figures])
            for (metric, side), figures in found.items()
        }
        lab.lines(
            "Fig. 5.11: pre-correction at 3.8 dB", lines, xlabel="iteration", ylabel="in a frame", yscale="symlog"
        )
        lab.mark(6, 0)
        for side in (1, 2):
            wrong = found["precorrection_errors", side]
            lab.less(
                f"5.11: decoder {side} has less than one wrong symbol left in iteration 6", wrong[5], 1, kind="value"
            )
            lab.less(f"5.11: decoder {side}'s syndrome weight falls with them", *found["syndrome_weight", side][5:1:-3])

    def _tuned(self, lab: Lab, link: _Link, ebn0: float, least: int) -> int:
        """Section 5.5: the shortest L_min, never falling with Eb/N0, that keeps the conventional BER.

        It is tuned on another interleaver, and so on other noise, than it is judged on.
        """

        def rate(decoder: str) -> float:
            found = lab.run(
                code=f"ttcm:length={link.length},seed=1",
                channel=link.channel,
                ebn0=ebn0,
                decoder=decoder,
                shots=10**5 // link.length,
                growth=30,
            )
            return figure(found, metric="bit_error").value

        lengths, conventional = (
            [one for one in _LENGTHS if least <= one < link.length] + [link.length],
            rate(_CONVENTIONAL),
        )
        return next((one for one in lengths[:-1] if rate(_thesis(one)) <= _SAME_BER * conventional), lengths[-1])

    def _link(self, lab: Lab, link: _Link) -> tuple[list[Point], list[Point], list[Point]]:
        def run(decoder: str, ebn0: float, growth: float = 20) -> Point:
            metrics = ["equivalent_iterations", *["not_decoded"] * decoder.startswith(_OURS)]
            frames = 10**5 // link.length * (4 if ebn0 == link.steep else 1)
            return lab.run(
                code=f"ttcm:length={link.length}",
                channel=link.channel,
                decoder=decoder,
                ebn0=ebn0,
                metric=metrics,
                shots=frames,
                growth=growth,
            )[0]

        lengths, least = dict(zip(link.l_min, link.tuned, strict=True)), 0
        for ebn0 in link.l_min if lab.full else ():
            lengths[ebn0] = least = self._tuned(lab, link, ebn0, least)
        curves = {
            "conventional": [run(_CONVENTIONAL, ebn0) for ebn0 in lengths],
            "early termination": [run(_EARLY, ebn0) for ebn0 in lengths],
            "BSD, tuned L_min": [run(_thesis(length), ebn0) for ebn0, length in lengths.items()],
            "BSD, printed L_min": [run(_thesis(length), ebn0) for ebn0, length in link.l_min.items()],
            "BSD with our confidence test": [run(_OURS, ebn0) for ebn0 in lengths],
        }
        conventional, early, tuned, printed, ours = curves.values()
        rates, skipped, work = link.figures
        lab.draw(
            f"Fig. {rates}: {link.name}",
            {key: one for key, one in curves.items() if one is not early},
            metric="bit_error",
        )
        for words, points, kind in (
            ("tuned L_min", tuned, "ordering"),
            ("printed L_min", printed, "ordering"),
            ("our confidence test", ours, "own"),
        ):
            claim = f"{rates}: the conventional BER at {link.steep} dB, with {words}"
            pair = (figure(one, metric="bit_error", ebn0=link.steep) for one in (points, conventional))
            lab.alike(claim, next(pair), next(pair), factor=_ALIKE, kind=kind)  # type: ignore[arg-type]
        shares = {
            f"iteration {count}": as_metric(tuned, f"not_decoded[{count}]", "not_decoded") for count in range(2, 7)
        }
        title = f"Fig. {skipped}: {link.name}, with L_min = {', '.join(map(str, lengths.values()))}"
        lab.draw(title, shares, metric="not_decoded").set(yscale="linear", ylim=(0, 1), ylabel="share not decoded")
        if link.length > 500:
            lab.mark(link.high, 0.45 if link.channel == "awgn" else 0.3)
        del curves["conventional"]
        lab.draw(f"Fig. {work}: {link.name}", curves, metric="equivalent_iterations")
        if link.length > 500:
            lab.mark(*(([3.5, 3.6], [4.8, 5]) if link.channel == "awgn" else (6.2, 5.27)))
        return tuned, printed, early

    def _savings(
        self, lab: Lab, link: _Link, curves: tuple[list[Point], list[Point]], early: list[Point], table: Sequence[float]
    ) -> None:
        """The `curves` are with the tuned and with the printed L_min."""
        fifth, sixth, most, published = table
        tuned, printed = ([point for point in one if point.channel.settings["ebn0"] >= link.high] for one in curves)

        def work(points: list[Point], ebn0: float) -> Interval:
            return figure(points, metric="equivalent_iterations", ebn0=ebn0)

        def extreme(points: list[Point], metric: str, pick: Callable[..., Interval]) -> Interval:
            return pick((point.metrics[metric] for point in points), key=lambda one: one.value)

        claim = f"{link.figures[2]}: equivalent iterations at {link.high} dB"
        why = _why(claim, is_met_with_printed=work(printed, link.high).value < published)
        lab.compare(claim, published, work(tuned, link.high), within=0.2, unless=why)  # the step from 4.8 to 5
        for count, share in ((5, fifth), (6, sixth)):
            claim = f"Table 5.5, {link.name}: iteration {count} always skips {share:.0%}"
            least, other = (extreme(points, f"not_decoded[{count}]", min) for points in (tuned, printed))
            lab.less(claim, share, least, kind="value", unless=_why(claim, is_met_with_printed=share < other.value))
        claim = f"Table 5.5, {link.name}: never above {most} equivalent iterations"
        largest, other = (extreme(points, "equivalent_iterations", max) for points in (tuned, printed))
        lab.less(claim, largest, most, kind="value", unless=_why(claim, is_met_with_printed=other.value < most))
        for ebn0 in (point.channel.settings["ebn0"] for point in tuned):
            claim = f"Table 5.5, {link.name}: half an iteration ahead of early termination at {ebn0} dB"
            why = _why(claim, is_met_with_printed=work(printed, ebn0).value + 0.5 < work(early, ebn0).value)
            slower = converted(work(tuned, ebn0), lambda count: count + 0.5)
            lab.less(claim, slower, work(early, ebn0), kind="value", unless=why)
