"""Timing, and the rows of the table."""

import math
import statistics
import subprocess
import sys
from dataclasses import dataclass
from time import perf_counter

import numpy as np

import framework


@dataclass
class Row:
    case: str
    ours: str
    against: str
    ratio: float
    at_least: float = 0.0
    at_most: float = math.inf
    note: str = ""

    @property
    def met(self):
        return self.at_least <= self.ratio <= self.at_most

    def __str__(self):
        limits = [f"≥ {self.at_least:g}"] * (self.at_least > 0) + [f"≤ {self.at_most:g}"] * (self.at_most < math.inf)
        target = ", ".join(limits) + ("" if self.met else " MISSED")
        ratio = f"{self.ratio:,.0f}" if 100 <= self.ratio < 1e6 else f"{self.ratio:.3g}"
        return f"| {self.case} | {self.ours} | {self.against} | {ratio} | {target} | {self.note} |"


@dataclass
class Timing:
    shots: int
    errors: int
    seconds: float

    @property
    def rate(self):
        return self.shots / self.seconds

    @property
    def error_rate(self):
        return self.errors / self.shots


def timed(work, repeats=3):
    """The median wall time of `work`, which returns its shots and errors."""
    seconds = []
    for _ in range(repeats):
        began = perf_counter()
        shots, errors = work()
        seconds.append(perf_counter() - began)
    return Timing(int(shots), int(errors), statistics.median(seconds))


def ours(shots, repeats=3, **options):
    """A whole `framework.run` in one process, set-up included, once its kernels are loaded."""

    def work(shots=shots):
        (point,) = framework.run(**options, shots=shots, seed=1, workers=1, progress=False)
        return point.shots, point.errors

    work(min(shots, 64))
    return timed(work, repeats)


def per_second(rate):
    for scale, prefix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if rate >= 0.9995 * scale:  # it would be rounded to 1e+03 of the next smaller unit
            return f"{rate / scale:.3g} {prefix}/s"
    return f"{rate:.3g} /s"


def sigmas_apart(one, other):
    pooled = (one.errors + other.errors) / (one.shots + other.shots)
    sigma = math.sqrt(pooled * (1 - pooled) * (1 / one.shots + 1 / other.shots))
    return abs(one.error_rate - other.error_rate) / sigma if sigma else 0.0


def decoding(decoder, seen, rows):
    """The decoder alone."""
    decoder.decode(seen)
    return timed(lambda: (rows, decoder.decode(seen) and 0), 5)


def transmit(code, channel, shots):
    """The code, what was sent, and what the decoder is shown."""
    code, rng = framework.make_code(code), np.random.default_rng(2)
    sent = code.emit(shots, rng)
    return code, sent, code.observe(sent, framework.make_channel(channel).apply(sent, rng))


def race(case, mine, peer_name, peer, at_least, *, same_errors=True, note=""):
    """Compare speeds. With `same_errors`, the error rates must agree within four standard deviations."""
    if same_errors:
        note = f"error rates {mine.error_rate:.2e} and {peer.error_rate:.2e}" + f"; {note}" * bool(note)
        if sigmas_apart(mine, peer) > 4:
            raise AssertionError(f"{case}: {note} disagree")
    return Row(
        case, per_second(mine.rate), f"{peer_name}, {per_second(peer.rate)}", mine.rate / peer.rate, at_least, note=note
    )


def peak_megabytes(**options):
    """The most memory that a fresh process uses for one run."""
    program = (
        f"import framework; framework.run(**{options!r}, seed=1, workers=1, progress=False)\n"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    return int(subprocess.run([sys.executable, "-c", program], capture_output=True, check=True).stdout) / 1024
