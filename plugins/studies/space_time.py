"""The two space-time papers."""

from framework import Explanation, Interval, Lab, Point, Study, plugin

from .measuring import decibels
from .selecting import curve, figure

_SNRS = {2: (0, 2, 4, 6, 8, 10, 12), 4: (-6, -4, -2, 0, 2, 4), 8: (-8, -7, -6, -5, -4, -3, -2)}
_PRECODERS = ("aladdin", "cyclotomic", "golden", "dayal-varanasi", "tilted-qam")
_BETTER_PACKING = Explanation(
    "Our 8 lines have a largest squared overlap of 0.63, and the paper's about 0.71. By (113) that is worth up to 2.5.",
    1,
    2.5,
)
_SLOW_SLOPE = Explanation(
    "The slope is still rising: 2.6 from 14 to 18 dB, and 3.2 from 22 to 26 dB. With one receiver it gets there.",
    2.6,
    3.2,
)


def _slope(low: Point, high: Point, metric: str) -> Interval:
    """Decades for each 10 dB."""
    one, other = low.metrics[metric], high.metrics[metric]
    span = (high.channel.settings["snr"] - low.channel.settings["snr"]) / 10
    pairs = (one.value, other.value), (one.low, other.high), (one.high, other.low)
    return Interval(*(decibels(top, bottom) / 10 / span for top, bottom in pairs))


@plugin
class QuantumStbc(Study):
    """Cuvelier's Figs. 3 to 5: the quantum-inspired code against pilots and differential codes."""

    panels = 3

    def run(self, lab: Lab) -> None:
        for number, (antennas, snrs) in enumerate(_SNRS.items(), 3):
            ours = [f"quantum-stbc:antennas={antennas},points={points}" for points in (4, 8)]
            pilots = [f"pilot-orthogonal:antennas={antennas},bits={bits}" for bits in (2, 3)]
            differential = ["differential:rate=0.5", "differential:rate=1"] * (antennas == 2)
            shots = 12e6 / antennas**2
            found = lab.run(code=ours, decoder="recovery", snr=snrs, shots=shots, max_errors=5000, growth=8)
            found += lab.run(
                code=pilots + differential,
                decoder="estimated-channel",
                snr=snrs,
                shots=shots,
                max_errors=5000,
                growth=8,
            )
            names = [f"qSTBC, {bits} bits" for bits in (2, 3)] + [f"pilots, {bits} bits" for bits in (2, 3)]
            labels = names + ["differential, rate 1/2", "differential, rate 1"] * bool(differential)
            title = f"Fig. {number}: {antennas} antennas (the text gives no values)"
            lab.draw(title, found, metric="bit_error", labels=labels)
            low, high = (
                {spec: figure(found, spec, metric="bit_error", snr=snr) for spec in ours + pilots + differential}
                for snr in (snrs[0], snrs[-1])
            )
            lab.less(f"{number}: with 2 bits it beats pilots at {snrs[-1]} dB", high[ours[0]], high[pilots[0]])
            if differential:
                lab.less("3: at rate 1/2 it beats the differential code", high[ours[0]], high[differential[0]])
                lab.less(
                    "3: at rate 3/4 it beats the differential code of rate 1", high[ours[1]], high[differential[1]]
                )
                lab.less("3: at rate 3/4 Alamouti beats it", high[pilots[1]], high[ours[1]], unless=_BETTER_PACKING)
            else:
                lab.less(f"{number}: with 3 bits it beats pilots at {snrs[-1]} dB", high[ours[1]], high[pilots[1]])
                for index in (0, 1):
                    claim = f"{number}: with {2 + index} bits pilots win at {snrs[0]} dB"
                    lab.less(claim, low[pilots[index]], low[ours[index]])
        steep = lab.run(code="quantum-stbc", decoder="recovery", snr=(13, 17), shots=4e7, max_errors=200, growth=12)
        lab.compare(
            "VII-A: diversity, as the slope from 13 to 17 dB", 4, _slope(steep[0], steep[1], "block_error"), within=0.5
        )


@plugin
class Aladdin(Study):
    """Boutros's Figs. 1 to 4: precoders with a genie; and what its conditions buy under an outer code."""

    panels = 5

    def run(self, lab: Lab) -> None:
        for number, qam, snrs, claimed in ((1, 4, (4, 8, 12, 16, 20), 16), (3, 256, (22, 26, 30, 34, 38), 34)):
            specs = {name: f"{name}:qam={qam}" for name in _PRECODERS}
            found = lab.run(code=list(specs.values()), decoder="genie", snr=snrs, shots=4e5, max_errors=1000, growth=12)
            lab.draw(f"Fig. {number}: {qam}-QAM with a genie (the text gives no values)", found, metric="bit_error")
            around = (claimed - 1, claimed, claimed + 1)
            found = lab.run(
                code=list(specs.values()), decoder="genie", snr=around, shots=4e5, max_errors=1000, growth=12
            )
            lab.draw(f"Fig. {number + 1}: a closer look at Fig. {number}", found, metric="bit_error")
            rates = {name: figure(found, spec, metric="bit_error", snr=claimed) for name, spec in specs.items()}
            for one, other in (("cyclotomic", "aladdin"), ("dayal-varanasi", "golden")):
                lab.alike(f"{number}: {one} is like {other}", rates[one], rates[other], factor=1.15)
            lab.less(f"{number}: Aladdin beats tilted QAM", rates["aladdin"], rates["tilted-qam"])
            lab.less(f"{number}: Golden beats tilted QAM", rates["golden"], rates["tilted-qam"])
        steep = lab.run(code="aladdin", decoder="sphere", snr=(18, 22), shots=6e6, max_errors=300, growth=6)
        slope = _slope(steep[0], steep[1], "block_error")
        lab.compare("IV: diversity, as the slope from 18 to 22 dB", 4, slope, within=0.5, unless=_SLOW_SLOPE)
        lab.less("IV: that slope is above the 2 of no precoding", 2, slope, kind="own")
        steep = lab.run(
            code="aladdin",
            channel="mimo-rayleigh:receive=1",
            decoder="sphere",
            snr=(32, 38),
            shots=3e6,
            max_errors=200,
            growth=8,
        )
        lab.compare(
            "IV: with one receiver, from 32 to 38 dB",
            2,
            _slope(steep[0], steep[1], "block_error"),
            within=0.25,
            kind="own",
        )
        specs = {name: f"coded-space-time:inner={name}" for name in ("aladdin", "golden")}
        coded = lab.run(
            code=list(specs.values()), decoder="turbo", ebn0=(0, 1, 2, 3), shots=1000, max_errors=300, growth=8
        )
        lab.draw(
            "Ours: under an outer (7,5) code, with 4 iterations",
            coded,
            metric="bit_error",
            labels=["Aladdin-Pythagoras", "Golden"],
        )
        aladdin, golden = (curve(coded, spec, ebn0=2)[0].metrics["bit_error"] for spec in specs.values())
        lab.less("II: under iterative decoding Aladdin beats Golden", aladdin, golden, kind="own")
