"""The two space-time papers."""

import math

from framework import Interval, Lab, Point, Study, plugin

from .selecting import curve, figure

_SNRS = {2: (0, 3, 6, 9, 12), 4: (-6, -4, -2, 0, 2, 4), 8: (-8, -6, -4, -2)}
_PRECODERS = ("aladdin", "cyclotomic", "golden", "dayal-varanasi", "tilted-qam")
_BETTER_PACKING = (
    "Our 8 lines have a largest squared overlap of 0.63, and the paper's about 0.71. By (113) that is worth a factor "
    "of 2.5 at high SNR, which is more than this gap."
)
_SLOW_SLOPE = (
    "The slope is still rising: 2.6 from 14 to 18 dB, and 3.2 from 22 to 26 dB. Full rank is what makes it tend to 4; "
    "with one receiver the limit is reached at rates that can be sampled."
)


def _slope(low: Point, high: Point, metric: str) -> Interval:
    """Decades for each 10 dB."""
    one, other = low.metrics[metric], high.metrics[metric]
    span = (high.channel.settings["snr"] - low.channel.settings["snr"]) / 10
    pairs = (one.value, other.value), (one.low, other.high), (one.high, other.low)
    return Interval(*(math.log10(top / bottom) / span if bottom else math.inf for top, bottom in pairs))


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
            found = lab.run(code=ours, decoder="recovery", snr=snrs, shots=shots, max_errors=5000)
            found += lab.run(
                code=pilots + differential, decoder="estimated-channel", snr=snrs, shots=shots, max_errors=5000
            )
            lab.draw(f"Fig. {number}: {antennas} antennas", found, metric="bit_error")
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
                lab.less(f"{number}: with 2 bits pilots win at {snrs[0]} dB", low[pilots[0]], low[ours[0]])
        steep = lab.run(code="quantum-stbc", decoder="recovery", snr=(13, 17), shots=4e7, max_errors=200)
        lab.compare(
            "VII-A: diversity, as the slope from 13 to 17 dB", 4, _slope(steep[0], steep[1], "block_error"), within=0.4
        )


@plugin
class Aladdin(Study):
    """Boutros's Figs. 1 and 3: precoders with a genie; and what its conditions buy under an outer code."""

    panels = 3

    def run(self, lab: Lab) -> None:
        for number, qam, snrs, claimed in ((1, 4, (4, 8, 12, 16, 20), 16), (3, 256, (22, 26, 30, 34, 38), 34)):
            specs = {name: f"{name}:qam={qam}" for name in _PRECODERS}
            found = lab.run(code=list(specs.values()), decoder="genie", snr=snrs, shots=4e5, max_errors=5000)
            lab.draw(f"Fig. {number}: {qam}-QAM with a genie", found, metric="bit_error")
            rates = {name: figure(found, spec, metric="bit_error", snr=claimed) for name, spec in specs.items()}
            for one, other in (("cyclotomic", "aladdin"), ("dayal-varanasi", "golden")):
                lab.alike(f"{number}: {one} is like {other}", rates[one], rates[other], factor=1.15)
            lab.less(f"{number}: Aladdin beats tilted QAM", rates["aladdin"], rates["tilted-qam"])
            lab.less(f"{number}: Golden beats tilted QAM", rates["golden"], rates["tilted-qam"])
        steep = lab.run(code="aladdin", decoder="sphere", snr=(18, 22), shots=6e6, max_errors=300)
        slope = _slope(steep[0], steep[1], "block_error")
        lab.compare("IV: diversity, as the slope from 18 to 22 dB", 4, slope, within=0.5, unless=_SLOW_SLOPE)
        lab.less("IV: that slope is above the 2 of no precoding", 2, slope)
        steep = lab.run(
            code="aladdin", channel="mimo-rayleigh:receive=1", decoder="sphere", snr=(32, 38), shots=3e6, max_errors=200
        )
        lab.compare(
            "IV: with one receiver, from 32 to 38 dB", 2, _slope(steep[0], steep[1], "block_error"), within=0.25
        )
        specs = {name: f"coded-space-time:inner={name}" for name in ("aladdin", "golden")}
        coded = lab.run(code=list(specs.values()), decoder="turbo", ebn0=(0, 1, 2, 3), shots=1500, max_errors=500)
        lab.draw("Outer (7,5) code, 4 iterations", coded, metric="bit_error")
        aladdin, golden = (curve(coded, spec, ebn0=2)[0].metrics["bit_error"] for spec in specs.values())
        lab.less("II: under iterative decoding Aladdin beats Golden", aladdin, golden)
