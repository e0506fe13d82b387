"""Whole classical chains, against the program that $AFF3CT names. It gets its fastest setting of those tried."""

import os
import shlex
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import framework
from framework.formats import write_matrix
from framework_plugins.codes.standards.tabulated import lifted, table

from .harness import Timing, race, sigmas_apart, timed

# IEEE 802.16e at rate 1/2, lifted by 24.
WIMAX_COLUMNS = [[1, 2, 8, 9, 12, 13], [1, 5, 6, 7, 11, 13, 14], [3, 4, 5, 7, 11, 14, 15], [0, 2, 8, 9, 15, 16],
    [2, 6, 9, 10, 16, 17], [4, 5, 7, 11, 12, 17, 18], [2, 3, 9, 10, 18, 19], [1, 2, 6, 9, 19, 20],
    [0, 4, 5, 7, 11, 20, 21], [5, 7, 10, 11, 21, 22], [2, 3, 8, 9, 22, 23], [0, 5, 7, 11, 12, 23]]  # fmt: skip
WIMAX_SHIFTS = [[1, 6, 11, 4, 23, 0], [18, 19, 5, 22, 21, 0, 0], [18, 19, 4, 16, 0, 0, 0], [9, 13, 8, 18, 0, 0],
    [15, 3, 14, 6, 0, 0], [13, 14, 4, 5, 0, 0, 0], [1, 11, 21, 20, 0, 0], [22, 6, 0, 13, 0, 0],
    [21, 4, 18, 14, 12, 0, 0], [1, 10, 7, 6, 0, 0], [23, 8, 15, 12, 0, 0], [14, 8, 14, 18, 23, 0]]  # fmt: skip
COMMON = "-t 1 --chn-implem FAST --mdm-implem FAST --ter-freq 0 -e 1000000000"
RANDOM, ZEROS = "--src-implem FAST", "--src-type AZCW --enc-type AZCW"
MIN_SUM = "bp:method=min-sum,scale=0.75,iterations="
LAYERED = "-C LDPC --dec-implem NMS --dec-norm 0.75"
IN_LANES = tuple(
    f"--dec-type BP_HORIZONTAL_LAYERED{kind}"
    for kind in (" --dec-simd INTER", "_LEGACY --dec-simd INTER", "_LEGACY --dec-simd INTER --dec-synd-depth 2", "")
)
POLAR = "-C POLAR -K 512 -N 1024 --enc-fb-gen-method FILE --enc-fb-awgn-path {folder}/sequence.pc --dec-implem FAST"
TURBO = "-C TURBO --itl-type LTE --enc-sub-std LTE -i 6 --dec-sf-type LTE --dec-implem FAST --dec-sub-max MAX"
TURBO_LANES = tuple(
    f"--dec-sub-simd {kind}"
    for kind in ("INTER --dec-sub-implem VERY_FAST", "INTER --dec-sub-implem FAST", "INTRA --dec-sub-implem FAST")
)
# For its narrow builds, the ways to round an LLR that are tried: so many bits in all, and so many after the point.
ROUNDINGS = {16: [(6, 3), (9, 4)], 8: [(6, 2), (7, 2), (5, 1)]}
SECONDS, TURNS, AT_LEAST = 1, 3, 2
TOLERANCE = 1.05  # on the error rate, beyond which one side is less accurate than the other


@dataclass
class Case:
    name: str
    code: str
    decoder: str
    ebn0: float
    theirs: str
    settings: tuple[str, ...]
    source: str = RANDOM


def ldpc_cases(name, code, iterations, ebn0, theirs, encoder):
    parts = code, f"{MIN_SUM}{iterations}", ebn0, f"{LAYERED} -i {iterations} {theirs}", IN_LANES
    return [Case(name, *parts, f"{RANDOM} {encoder}"), Case("The same, against its all-zero word", *parts, ZEROS)]


CASES = [
    Case("Uncoded BPSK, 1,200 bits", "uncoded", "hard-decision", 9, "-C UNCODED -K 1200", ("", "-F 8")),
    *ldpc_cases(
        "WiMAX (576,288), min-sum, 20 iterations",
        "linear:h={folder}/wimax.alist",
        20,
        2.5,
        "--dec-h-path {folder}/wimax.alist",
        "--enc-type LDPC_H",
    ),
    *ldpc_cases(
        "DVB-S2 (16200,11880), min-sum, 10 iterations",
        "dvb-s2:rate=3/4",
        10,
        2.7,
        "-K 11880 -N 16200",
        "--enc-type LDPC_DVBS2",
    )[:1],
    Case(
        "The same, against its all-zero word",
        "dvb-s2:rate=3/4",
        f"{MIN_SUM}10",
        2.7,
        f"{LAYERED} -i 10 --dec-h-path {{folder}}/dvb.alist",
        IN_LANES,
        ZEROS,
    ),
    Case(
        "8 states, 1,024 bits, max-log BCJR",
        "convolutional:generators=[13,15],feedback=13,length=1024",
        "bcjr:method=max-log",
        5,
        "-C RSC -K 1024 --enc-poly {{013,015}} --dec-max MAX",
        tuple(setting.replace("-sub", "") for setting in TURBO_LANES),
    ),
    *(
        Case(
            f"LTE turbo, k={k}, max-log, 6 iterations",
            f"lte-turbo:k={k}",
            "turbo:method=max-log,iterations=6",
            ebn0,
            f"{TURBO} -K {k}",
            TURBO_LANES,
        )
        for k, ebn0 in ((1024, 0.8), (6144, 0.6))
    ),
    Case(
        "Polar (1024,512), list 1",
        "polar:construction=5g",
        "successive-cancellation",
        2.5,
        f"{POLAR} -D SC",
        ("--dec-simd INTER", "--dec-simd INTRA", "--dec-simd INTRA --enc-no-sys"),
    ),
    Case(
        "The same, of which 32 are a CRC, adaptive list 8",
        "polar:k=480,construction=5g,crc=crc32",
        "successive-cancellation:list=8",
        2,
        f"{POLAR} -L 8 --crc-poly 32-GZIP --crc-implem FAST --dec-simd INTRA",
        ("-D ASCL", "-D ASCL --dec-partial-adaptive", "-D ASCL_MEM"),
    ),
    Case("RS(255,239)", "reed-solomon", "bounded-distance", 6.6, "-C RS -N 255 -K 239 -T 8", ("--dec-implem STD",)),
    Case(
        "BCH(127,106)",
        "bch",
        "bounded-distance",
        6,
        "-C BCH -N 127 -K 106 -T 3",
        ("--dec-implem STD", "--dec-implem FAST"),
    ),
]


def rows(wanted=""):
    if not os.environ.get("AFF3CT"):
        print("skipped the cases against AFF3CT, since $AFF3CT names no program", file=sys.stderr)
        return
    with tempfile.TemporaryDirectory() as folder:
        write_matrix(Path(folder, "wimax.alist"), lifted(WIMAX_COLUMNS, WIMAX_SHIFTS, 24))
        framework.make_code("dvb-s2:rate=3/4").write(Path(folder, "dvb.alist"))
        order = " ".join(map(str, table("nr-polar")["most reliable first"]))
        Path(folder, "sequence.pc").write_text(f"1024\nawgn\n0\n{order}\n")
        yield from (row for case in CASES if wanted in case.code for row in compare(case, folder))


def compare(case, folder):
    """A row for each build. The target is for those that are as accurate as its 32-bit one."""
    code = case.code.format(folder=folder)
    bits = framework.make_code(code).k
    common = f"{case.theirs.format(folder=folder)} {case.source}"
    setting, trial = fastest([f"{common} {setting}" for setting in case.settings], case, bits)
    if not trial:
        sys.exit(f"{case.name}: AFF3CT refused every setting")
    lines = {32: setting} | {width: best_line(common, case, bits, width) for width in (16, 8)}
    lines = {width: line for width, line in lines.items() if line}
    # The machine's speed drifts, so all take turns, and each gets its fastest one.
    ours = []
    theirs = {width: [] for width in lines}
    for seed in range(TURNS):
        ours.append(with_ours(code, case, round(3 * trial.rate * SECONDS), seed))
        for width, line in lines.items():
            theirs[width].append(take_turn(f"{line} -S {seed}", case, bits))
    mine = pooled(ours)
    for width, turns in theirs.items():
        peer = pooled(turns)
        note = f"frame error rates {mine.error_rate:.2e} and {peer.error_rate:.2e}"
        # With the all-zero word, whether a wrong parity bit counts depends on where it takes the message to lie.
        if width == 32 and is_worse(mine, peer) and case.source != ZEROS:
            raise AssertionError(f"{case.name}: {note}; ours is worse")
        target = 0 if width < 32 and is_worse(peer, pooled(theirs[32])) else AT_LEAST
        name = f"{case.name}, {case.ebn0} dB" if width == 32 else ""
        yield race(name, mine, f"{width} bits", peer, target, same_errors=False, note=note)


def take_turn(line, case, bits):
    """With a setting that it has accepted before. Even so, it now and then ends without a result."""
    for _ in range(TURNS):
        if timing := with_aff3ct(line, case.ebn0, bits, SECONDS):
            return timing
        print(f"{case.name}: AFF3CT gave no result for {line}", file=sys.stderr)
    sys.exit(1)


def is_worse(one, other):
    return one.error_rate > TOLERANCE * other.error_rate and sigmas_apart(one, other) > 4


def tried(lines, case, bits):
    found = {line: with_aff3ct(line, case.ebn0, bits, 1) for line in lines}
    return {line: timing for line, timing in found.items() if timing}


def fastest(lines, case, bits):
    return max(tried(lines, case, bits).items(), key=lambda entry: entry[1].rate, default=(None, None))


def best_line(common, case, bits, width):
    """Of a narrow build: its fastest setting, with the rounding that makes the fewest errors."""
    line, _ = fastest([f"{common} {setting} -p {width} --qnt-implem FAST" for setting in case.settings], case, bits)
    if not line:
        return None
    lines = [f"{line} --qnt-bits {total} --qnt-dec {fraction}" for total, fraction in ROUNDINGS[width]]
    return min(tried(lines, case, bits).items(), key=lambda entry: entry[1].error_rate)[0]


def pooled(timings):
    shots = sum(one.shots for one in timings)
    return Timing(shots, sum(one.errors for one in timings), shots / max(one.rate for one in timings))


def with_ours(code, case, shots, seed):
    def work(shots=shots):
        options = {"code": code, "decoder": case.decoder, "ebn0": case.ebn0, "metric": "message_error"}
        (point,) = framework.run(**options, shots=shots, seed=seed, workers=1, progress=False)
        return point.shots, np.rint(point.metrics["message_error"].value * point.shots)

    work(64)
    return timed(work, 1)


def with_aff3ct(arguments, ebn0, bits, seconds):
    """By its own clock, which leaves out its set-up. None if it refuses."""
    line = f"{arguments} {COMMON} -m {ebn0} -M {ebn0} --sim-stop-time {seconds}"
    done = subprocess.run([os.environ["AFF3CT"], *shlex.split(line)], capture_output=True, text=True)
    found = [row.replace("||", "|").split("|") for row in done.stdout.splitlines() if "||" in row and row[0] != "#"]
    if done.returncode or not found:
        return None
    frames, errors, megabits = int(found[-1][2]), int(found[-1][4]), float(found[-1][7])
    return Timing(frames, errors, frames * bits / (1e6 * megabits))
