"""The time that splitting takes to an interval of 30%, against what direct sampling would need."""

from time import perf_counter

import framework

from .harness import Row, ours

ERRORS = 55  # for which both limits of a direct run's interval are within 30%
CASES = {
    "Toric d=9, `matching`, p=1e-5": ("toric:d=9", "bit-flip:p=1e-5", "matching", 10**9),
    "BCH(127,106), `bounded-distance`, 11 dB": ("bch:m=7,t=3", "awgn:ebn0=11", "bounded-distance", 10**6),
    "Surface memory d=7, `matching`, p=1e-5": ("surface-memory:d=7", "circuit-noise:p=1e-5", "matching", 10**6),
}


def rows():
    for name, (code, channel, decoder, shots) in CASES.items():
        options = {"code": code, "channel": channel, "decoder": decoder}
        direct, began = ours(shots, 1, **options), perf_counter()
        (point,) = framework.run(**options, method="splitting", precision=0.3, seed=1, workers=1, progress=False)
        seconds, rate = perf_counter() - began, point.metrics["block_error"]
        needed = ERRORS / rate.value / direct.rate
        against = f"direct sampling at its measured speed, {needed:.1e} s"
        note = f"{rate.value:.2e} [{rate.low:.2e}, {rate.high:.2e}]"
        yield Row(f"{name}: splitting to 30%", f"{seconds:.0f} s", against, needed / seconds, at_least=1, note=note)
