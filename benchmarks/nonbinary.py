"""Sum-product over GF(2^e), against the plain compiled version that the tests hold."""

import numpy as np

import framework
from tests.decoders.plain_nonbinary import Plain

from .harness import race, timed, transmit

ITERATIONS = 50
CASES = [("field=64,size=61", 0.03, 100), ("field=256,size=37", 0.035, 40), ("field=1024,size=257", 0.044, 4)]


def rows():
    for spec, p, shots in CASES:
        yield compare(f"nonbinary-qldpc:{spec}", f"depolarizing:p={p}", shots)


def compare(spec, channel, shots):
    code, _, observed = transmit(spec, channel, shots)
    decoder = framework.compile_decoder(f"nonbinary-bp:joint=false,iterations={ITERATIONS}", code=code, channel=channel)
    plains = [(block, Plain(block.matrix, code.bits_per_symbol)) for block in code.blocks]
    priors = plains[0][1].priors(decoder.model.llrs[: code.n])

    def with_lanes():
        return shots, decoder.decode(observed.seen).gave_up.sum()

    def plainly():
        counts = [
            [plain.decode(row[block.checks], priors, ITERATIONS)[1] for block, plain in plains]
            for row in np.asarray(observed.seen)
        ]
        return shots, (np.array(counts) < 0).any(axis=1).sum()

    mine, peer = timed(with_lanes), timed(plainly)
    return race(f"{code.size_in_words} over GF({code.field}), `nonbinary-bp` alone", mine, "plain numba", peer, 5)
