"""Whole runs of the surface-code memory, against stim's sampler with PyMatching on packed bits."""

import tempfile
from pathlib import Path
from time import perf_counter

import pymatching
import stim

import framework
from framework.formats.stim_text import exact_text

from .harness import Row, Timing, peak_megabytes, race, sigmas_apart

TURNS = 3
BATCHES = (1024, 8192, 65536)
# Distance, noise, shots, and the target. SI1000's strengths give the density of events of the line above.
PLAIN = [
    (5, "circuit-noise:p=0.001", 8_000_000, 8),
    (5, "si1000:p=0.00058", 8_000_000, 8),
    (7, "circuit-noise:p=0.001", 4_000_000, 8),
    (7, "si1000:p=0.00058", 4_000_000, 8),
    (11, "circuit-noise:p=0.001", 1_000_000, 8),
    (11, "si1000:p=0.00058", 1_000_000, 8),
    (17, "circuit-noise:p=0.001", 500_000, 5),
    (25, "circuit-noise:p=0.001", 200_000, 5),
    (11, "circuit-noise:p=0.003", 300_000, 3),
    (7, "circuit-noise:p=0.006", 400_000, 3),
]
CORRELATED = [(5, 4_000_000), (7, 2_000_000), (11, 500_000)]
LONG = [(3, 3000), (3, 30_000), (7, 250), (7, 2500), (25, 25), (25, 250)]


def rows():
    with tempfile.TemporaryDirectory() as folder:
        for distance, noise, shots, target in PLAIN:
            yield compare(written(folder, distance, noise), "matching", shots, target)
        for decoder, target in (("matching:correlated=true", 4), ("auto", 1)):
            for distance, shots in CORRELATED:
                yield compare(written(folder, distance, "circuit-noise:p=0.001"), decoder, shots, target)
    for distance, rounds in LONG:
        yield from long_memory(distance, rounds)


def written(folder, distance, noise):
    path = Path(folder, f"d={distance} {noise.replace(':', ' ')}.stim")
    model = framework.make_code(f"surface-memory:d={distance}").error_model(framework.make_channel(noise))
    path.write_text(exact_text(model.source))
    return path


def compare(path, decoder, shots, target):
    """Both sides start from the file. They take turns, and each gets its fastest."""
    is_correlated = decoder != "matching"
    with_ours(path, decoder, 1000, 0)
    batch = max(BATCHES, key=lambda size: with_peers(path, is_correlated, max(shots // 40, size), size, 0)[1])
    mine = []
    theirs = []
    for seed in range(TURNS):
        mine.append(with_ours(path, decoder, shots, seed))
        theirs.append(with_peers(path, is_correlated, shots // 4, batch, seed))
    ours, peer = pooled(mine), pooled(theirs)
    note = f"error rates {ours.error_rate:.2e} and {peer.error_rate:.2e}"
    if ours.error_rate > peer.error_rate and sigmas_apart(ours, peer) > 4:
        raise AssertionError(f"{path.stem}: {note}; ours is worse")
    against = "correlated" if is_correlated else "plain"
    return race(f"{path.stem}, `{decoder}`", ours, against, peer, target, same_errors=False, note=note)


def pooled(turns):
    shots = sum(timing.shots for timing, _ in turns)
    return Timing(shots, sum(timing.errors for timing, _ in turns), shots / max(rate for _, rate in turns))


def with_ours(path, decoder, shots, seed):
    began = perf_counter()
    options = {"code": f'circuit:file="{path}"', "decoder": decoder, "shots": shots, "seed": seed}
    (point,) = framework.run(**options, workers=1, progress=False)
    timing = Timing(point.shots, point.errors, perf_counter() - began)
    return timing, timing.rate


def with_peers(path, is_correlated, shots, batch, seed):
    """Their set-up is left out, since they run fewer shots."""
    circuit = stim.Circuit.from_file(path)
    model = circuit.detector_error_model(decompose_errors=True)
    matching = pymatching.Matching.from_detector_error_model(model, enable_correlations=is_correlated)
    options = {"bit_packed_shots": True, "bit_packed_predictions": True, "enable_correlations": is_correlated}
    sampler = circuit.compile_detector_sampler(seed=seed)
    matching.decode_batch(sampler.sample(1, bit_packed=True), **options)
    began = perf_counter()
    errors = 0
    batches = -(-shots // batch)
    for _ in range(batches):
        events, flips = sampler.sample(batch, separate_observables=True, bit_packed=True)
        errors += int((matching.decode_batch(events, **options) != flips).any(axis=1).sum())
    timing = Timing(batches * batch, errors, perf_counter() - began)
    return timing, timing.rate


def long_memory(distance, rounds):
    options = {"code": f"surface-memory:d={distance},rounds={rounds}", "p": 0.001, "shots": 16}
    seconds = []
    megabytes = []
    for decoder in ("auto", "matching"):
        began = perf_counter()
        megabytes.append(peak_megabytes(**options, decoder=decoder))
        seconds.append(perf_counter() - began)
    case = f"d={distance}, {rounds:,} rounds, `auto`, a whole program of 16 shots"
    yield Row(case, f"{seconds[0]:.1f} s", f"`matching`, {seconds[1]:.1f} s", seconds[0] / seconds[1], at_most=3)
    against = f"{megabytes[1]:.0f} MB"
    yield Row("The same, peak memory", f"{megabytes[0]:.0f} MB", against, megabytes[0] / megabytes[1], at_most=3)
