"""The standards' codes, against the reference curves of AFF3CT and Sionna's polar tutorial."""

from functools import partial
from typing import NamedTuple

from framework import Lab, Study, plugin

from .measuring import sampling_factor

_SC = "successive-cancellation"


class _Row(NamedTuple):
    name: str
    code: str
    decoder: str
    ebn0: float
    rate: float
    errors: int
    step: float  # between the points that are drawn, in dB


_ROWS = (
    _Row("Polar (1024,512), SC", "polar:construction=5g", _SC, 2.5, 1.57e-2, 501, 0.4),
    _Row("5G polar (128,64), list 8", "nr-polar:k=64,n=128", f"{_SC}:list=8", 2.5, 3.28e-2, 328, 0.5),
    _Row("5G polar (128,64), SC", "nr-polar:k=64,n=128", _SC, 4.0, 3.29e-2, 329, 0.5),
    _Row("Polar (128,96), SC", "polar:n=128,k=96,design=4", _SC, 4.0, 1.82e-2, 502, 0.5),
    _Row(
        "Polar (2048,1024), list 8", "polar:n=2048,k=1024,crc=crc32,design=1.6", f"{_SC}:list=8", 1.6, 1.83e-2, 209, 0.2
    ),
    _Row("5G LDPC (1024,512)", "nr-ldpc:k=512,n=1024", "bp:iterations=10", 1.75, 2.02e-2, 102, 0.25),
    _Row("LTE turbo, k=6144", "lte-turbo:k=6144", "turbo:method=max-log,iterations=6", 0.6, 3.84e-2, 507, 0.1),
    _Row(
        "DVB-S2 (16200,11880)", "dvb-s2:rate=3/4", "bp:method=min-sum,scale=0.75,iterations=10", 2.7, 5.36e-2, 102, 0.1
    ),
    _Row("RS(255,239)", "reed-solomon", "bounded-distance", 6.6, 8.85e-3, 1001, 0.3),
)


@plugin
class Standards(Study):
    """The frame error rates of 5G, LTE, DVB-S2, polar and Reed-Solomon codes, against published simulations."""

    def run(self, lab: Lab) -> None:
        curves = {}
        for row in _ROWS:
            simulate = partial(lab.run, code=row.code, decoder=row.decoder, metric="message_error")
            (point,) = simulate(ebn0=row.ebn0, shots=4 * row.errors / row.rate, growth=10)
            beside = [round(row.ebn0 + steps * row.step, 2) for steps in (-2, -1, 1)]
            curves[row.name] = [point, *simulate(ebn0=beside, shots=20 / row.rate, max_errors=50, growth=10)]
            claim, ours = f"{row.name}: the frame error rate at {row.ebn0} dB", point.metrics["message_error"]
            lab.compare(claim, row.rate, ours, factor=sampling_factor(row.errors))
        lab.draw("BPSK on AWGN", curves, metric="message_error", x="ebn0")
        lab.mark([row.ebn0 for row in _ROWS], [row.rate for row in _ROWS])
