"""Belief propagation against the ldpc package, and matching against bare PyMatching."""

import ldpc
import numpy as np
import pymatching
from scipy.sparse import csc_matrix

import framework
from framework.algebra import Bits

from .harness import Row, Timing, ours, peak_megabytes, race, timed, transmit

GROSS = "bivariate-bicycle:n=144"
SUM_PRODUCT = {"bp_method": "product_sum", "schedule": "parallel"}
MIN_SUM = {"bp_method": "minimum_sum", "ms_scaling_factor": 0.625, "schedule": "parallel"}
OSD = {"osd_method": "osd_cs", "osd_order": 7}


def rows():
    flooding, min_sum = "schedule=flooding", "schedule=flooding,method=min-sum,scale=0.625"
    for p, shots in ((0.03, 20_000), (0.06, 5000)):
        for name, decoder, settings, target in (
            ("min-sum", f"bp:{min_sum}", MIN_SUM, 10),
            ("`bp-osd`", f"bp-osd:{min_sum}", MIN_SUM | OSD, 6),
        ):
            mine = ours(20 * shots, code=GROSS, decoder=decoder, p=p)
            yield race(f"[[144,12,12]], {name}, p={p}", mine, "ldpc", with_ldpc(GROSS, p, shots, settings)[0], target)
        yield sum_product(f"[[144,12,12]], sum-product, p={p}", GROSS, f"bp:{flooding}", p, shots, 100)[0]
    row, peer = sum_product(
        "[[800,400]], sum-product, p=0.016", "bicycle", f"bp:{flooding},iterations=90", 0.016, 1500, 90
    )
    yield row
    mine = ours(20_000, code="bicycle", decoder=f"bp4:{flooding},iterations=90,supernode=true", p=0.016)
    yield race(
        "The same, `bp4:supernode=true`", mine, "ldpc's binary", peer, 5, same_errors=False, note=rates(mine, peer)
    )
    yield best_decoder()
    yield race(
        "Surface d=9, `matching`, p=0.05",
        ours(10**6, code="surface:d=9", decoder="matching", p=0.05),
        "bare PyMatching",
        bare_matching(10**6),
        0.9,
    )
    yield from large_code()


def rates(mine, peer):
    return f"error rates {mine.error_rate:.2e} and {peer.error_rate:.2e}"


def with_ldpc(spec, p, shots, settings, iterations=100):
    """The time of its decode calls alone; and its errors in the shots where no message became infinite."""
    code, _, observed = transmit(spec, f"depolarizing:p={p}", shots)
    syndromes, kind = np.asarray(observed.seen), ldpc.BpOsdDecoder if "osd_order" in settings else ldpc.BpDecoder
    halves = [
        (
            kind(block.matrix.to_scipy().astype(np.uint8), error_rate=2 * p / 3, max_iter=iterations, **settings),
            syndromes[:, block.checks].copy(),
        )
        for block in code.blocks
    ]
    found, overflowed = [[], []], np.zeros(len(syndromes), bool)

    def work():
        for answers, (decoder, rows) in zip(found, halves, strict=True):
            for index, row in enumerate(rows):
                answers.append(decoder.decode(row))
                if not decoder.converge:
                    overflowed[index] |= not np.isfinite(decoder.log_prob_ratios).all()
        return shots, 0

    seconds = timed(work, 1).seconds
    failed = code.judge(observed.truth, framework.Estimate(value=Bits.of(np.hstack(found)))).failed
    return Timing(shots, int(observed.weights @ failed), seconds), observed, failed, overflowed


def sum_product(case, spec, decoder, p, shots, iterations):
    """ldpc's messages overflow on some shots, which it then loses. On all other shots the two must agree."""
    peer, observed, theirs, overflowed = with_ldpc(spec, p, shots, SUM_PRODUCT, iterations)
    code = framework.make_code(spec)
    compiled = framework.compile_decoder(decoder, code=code, channel=f"depolarizing:p={p}")
    failed = code.judge(observed.truth, compiled.decode(observed.seen)).failed
    only_ours, only_theirs = (
        int((one & ~other & ~overflowed).sum()) for one, other in ((failed, theirs), (theirs, failed))
    )
    assert abs(only_ours - only_theirs) <= 4 * np.sqrt(only_ours + only_theirs), (case, only_ours, only_theirs)
    mine = ours(10 * shots, code=spec, decoder=decoder, p=p)
    note = f"{rates(mine, peer)}; ldpc overflowed in {overflowed.sum()} of its {peer.errors} failures"
    return race(case, mine, "ldpc", peer, 10, same_errors=False, note=note), peer


def best_decoder():
    """Against the fastest of ldpc's settings with OSD, so also against its most accurate one."""
    options = [
        MIN_SUM | OSD,
        SUM_PRODUCT | OSD,
        MIN_SUM | OSD | {"schedule": "serial"},
        MIN_SUM | OSD | {"ms_scaling_factor": 0.9},
    ]
    peer = max((with_ldpc(GROSS, 0.03, 5000, settings)[0] for settings in options), key=lambda timing: timing.rate)
    mine = ours(2 * 10**6, 1, code=GROSS, decoder="bp4", p=0.03)
    assert mine.errors + 2 * np.sqrt(mine.errors) < 1e-4 * mine.shots
    return race(
        "[[144,12,12]], `bp4`, p=0.03",
        mine,
        "ldpc's fastest BP-OSD",
        peer,
        1,
        same_errors=False,
        note=f"our error rate {mine.error_rate:.1e}",
    )


def bare_matching(shots):
    """Only its decode_batch calls, on packed syndromes."""
    code, _, observed = transmit("surface:d=9", "depolarizing:p=0.05", shots)
    logicals, syndromes = np.asarray(code.stabilizers.logicals), np.asarray(observed.seen)
    halves = [
        (
            pymatching.Matching(csc_matrix(np.asarray(block.matrix)), faults_matrix=csc_matrix(partner[None])),
            np.packbits(syndromes[:, block.checks], axis=1, bitorder="little"),
        )
        for block, partner in zip(code.blocks, (logicals[1, code.n :], logicals[0, : code.n]), strict=True)
    ]
    flips = np.asarray(code.logical_flips_of(observed.truth))

    def work():
        found = [graph.decode_batch(rows, bit_packed_shots=True, bit_packed_predictions=True) for graph, rows in halves]
        return shots, np.count_nonzero((found[0][:, 0] ^ flips[:, 0]) | (found[1][:, 0] ^ flips[:, 1]))

    return timed(work)


def large_code():
    peak = peak_megabytes(code="hypergraph-product:length=116", decoder="bp", p=0.02, shots=256)
    yield Row("21,025 qubits, `bp`, peak memory", f"{peak:.0f} MB", "2000 MB", peak / 2000, at_most=1)
    costs = []
    for length in (40, 116):
        code = framework.make_code("hypergraph-product", length=length)
        (point,) = framework.run(
            code=code, decoder="bp:iterations=30", p=0.3, shots=128, seed=1, workers=1, progress=False
        )
        costs.append(1e9 * point.seconds / (128 * 30 * len(code.check_matrix.indices)))
    yield Row(
        "The same, time for an edge and iteration",
        f"{costs[1]:.2f} ns",
        f"2,500 qubits, {costs[0]:.2f} ns",
        costs[1] / costs[0],
        at_most=1.5,
    )
