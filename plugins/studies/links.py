"""Whole links: the space-time codes under an LDPC code, and the standards against published figures."""

from collections.abc import Sequence
from functools import partial

from framework import Lab, Point, Study, plugin

from .measuring import sampling_factor

_OUTER = "nr-ldpc:k=512,n=1024"
_COHERENT = {"Aladdin": "aladdin", "Golden": "golden", "spatial multiplexing": "spatial-multiplexing:uses=2"}
_BLIND = {"quantum": "quantum-stbc", "pilots": "pilot-orthogonal", "differential": "differential:rate=0.5"}
# The Es/N0 in dB at which ETSI EN 302 307-1 has a long frame all but free of errors.
_DVB_S2 = {
    ("qpsk", "1/2"): 1.0,
    ("8psk", "3/5"): 5.5,
    ("8psk", "2/3"): 6.62,
    ("16apsk", "2/3"): 8.97,
    ("16apsk", "3/4"): 10.21,
    ("32apsk", "3/4"): 12.73,
}
# From Sionna's tables: k, n, the SNR, and the frame error rate.
_64QAM = ((1000, 1806, 11.07, 0.81), (1000, 1128, 18.21, 0.31), (500, 666, 16.43, 0.016))
_FRAMES_IN_THE_TABLES = 1000  # we assume


@plugin
class CodedAntennas(Study):
    """The Aladdin, Golden and quantum space-time codes under 5G's LDPC code, which their papers leave open."""

    panels = 3

    def run(self, lab: Lab) -> None:
        fast = self._curves(lab, _COHERENT, "rayleigh", (2, 2.5, 3, 3.5, 4))
        lab.draw("2 x 2 QPSK, a new gain for each codeword", fast)
        slow = self._curves(lab, _COHERENT, "rayleigh:block=frame", (4, 6, 8, 10, 12))
        points = [point for curve in slow.values() for point in curve]
        lab.draw("The same, with one gain for the frame", points, labels=list(slow), bounds="outage")
        blind = self._curves(lab, _BLIND, "rayleigh", (-0.5, 0, 0.5, 1, 1.5, 2))
        lab.draw("2 x 2 with unknown gains, at 1/4 bit for each use", blind)
        for name, curves in (("fast", fast), ("slow", slow)):
            aladdin, golden, _ = (curve[2].metrics["block_error"] for curve in curves.values())
            lab.alike(f"in {name} fading, Aladdin and Golden are alike", aladdin, golden, factor=1.5, kind="own")
        aladdin, _, plain = (curve[-1].metrics["block_error"] for curve in slow.values())
        lab.alike("in slow fading, so is spatial multiplexing at 12 dB", aladdin, plain, factor=1.5, kind="own")
        quantum, pilots, _ = (curve[2].metrics["block_error"] for curve in blind.values())
        lab.less("pilots beat the quantum code at 0.5 dB", pilots, quantum, kind="own")

    def _curves(self, lab: Lab, inner: dict[str, str], channel: str, snrs: Sequence[float]) -> dict[str, list[Point]]:
        codes = {name: f"concatenated:outer='{_OUTER}',inner={spec}" for name, spec in inner.items()}
        return {
            name: list(lab.run(code=code, channel=channel, snr=snrs, shots=5000, max_errors=40, growth=8))
            for name, code in codes.items()
        }


@plugin
class WholeLinks(Study):
    """DVB-S2 from its BCH code to its constellation, and 5G's LDPC code with 64QAM, against published figures."""

    panels = 2

    def run(self, lab: Lab) -> None:
        curves = {}
        for (modulation, rate), snr in _DVB_S2.items():
            code = f"dvb-s2-frame:rate={rate},modulation={modulation}"
            run = partial(lab.run, code=code, decoder="concatenated:inner=bp:iterations=50")
            below = run(snr=[round(snr - gap, 2) for gap in (0.4, 0.3, 0.2)], shots=32, growth=3)
            (above,) = run(snr=round(snr + 0.2, 2), shots=200, growth=1)
            curves[f"{modulation} {rate}"] = [*below, above]
            lab.less(
                f"DVB-S2 {modulation} {rate}: no error in 200 frames, 0.2 dB above {snr} dB",
                above.errors,
                1,
                kind="value",
            )
        lab.draw("DVB-S2, long frames", curves, x="snr")
        curves = {}
        for k, n, snr, published in _64QAM:
            points = lab.run(
                code=f"nr-ldpc:k={k},n={n},symbol_bits=6",
                channel="awgn:modulation=64qam",
                decoder="bp:schedule=flooding,iterations=20",
                snr=[round(snr + step, 2) for step in (-0.5, 0, 0.5)],
                metric="message_error",
                shots=3000,
                growth=10,
            )
            curves[f"({n},{k})"] = list(points)
            factor = sampling_factor(round(published * _FRAMES_IN_THE_TABLES))
            lab.compare(
                f"5G ({n},{k}) with 64QAM at {snr} dB", published, points[1].metrics["message_error"], factor=factor
            )
        lab.draw("5G's LDPC code with 64QAM", curves, metric="message_error", x="snr")
        lab.mark([row[2] for row in _64QAM], [row[3] for row in _64QAM])
