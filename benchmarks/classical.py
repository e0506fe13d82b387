"""Classical decoders against komm, and what block syndrome decoding saves."""

import komm
import numpy as np

import framework

from .harness import Row, decoding, ours, peak_megabytes, race, timed, transmit


def rows():
    yield bcjr(4096)
    yield berlekamp(4096)
    skipping, full, vectorised = (
        ours(32, 1, code="ttcm", decoder=decoder, ebn0=3.6)
        for decoder in ("block-syndrome", "block-syndrome:l_min=1e6", "turbo:iterations=6,stop=never")
    )
    yield race("TTCM, `block-syndrome`, 3.6 dB", skipping, "the same without skipping", full, 0)
    yield race("The same", skipping, "`turbo`, 6 full iterations", vectorised, 0)
    peak = peak_megabytes(code="ldpc:n=64800", decoder="bp", ebn0=1.5, shots=64)
    yield Row("LDPC of 64,800 bits, `bp`, peak memory", f"{peak:.0f} MB", "1000 MB", peak / 1000, at_most=1)


def llrs_of(words, rate, ebn0):
    mean = 4 * rate * 10 ** (ebn0 / 10)
    return np.random.default_rng(1).normal(mean * (1 - 2.0 * words), np.sqrt(2 * mean))


def bcjr(frames):
    spec = "convolutional:generators=[15,17],length=500"
    peer = max((komm_bcjr(batch) for batch in (16, 128, 1024, 4096)), key=lambda timing: timing.rate)
    code, sent, observed = transmit(spec, "awgn:ebn0=3", frames)
    decoder = framework.compile_decoder("bcjr:posteriors=false", code=code)
    mine = decoding(decoder, observed.seen, frames)
    mine.errors = int((decoder.decode(observed.seen).value != sent.message).any(axis=1).sum())
    note = f"our whole chain has a ratio of {ours(20_000, code=spec, decoder='bcjr', ebn0=3).rate / peer.rate:.3g}"
    return race("8 states, 500 bits, `bcjr` alone, 3 dB", mine, "komm at its best batch", peer, 20, note=note)


def komm_bcjr(batch):
    """Its decoder alone. Its polynomials have the present input in the lowest bit."""
    code = komm.TerminatedConvolutionalCode(komm.ConvolutionalCode([[0o13, 0o17]]), 500, "zero-termination")
    llrs, decoder = llrs_of(np.zeros((batch, code.length)), code.rate, 3), komm.BCJRDecoder(code, output_type="hard")
    return timed(lambda: (batch, decoder.decode(llrs).any(axis=1).sum()), 1)


def berlekamp(words):
    """Both decoders alone, on the same noise."""
    code = komm.BCHCode(7, 7)
    llrs = llrs_of(np.zeros((words, 127)), code.rate, 6).astype(np.float32)
    hard, theirs = (llrs < 0).astype(int), komm.BerlekampDecoder(code)
    peer = timed(lambda: (words, theirs.decode(hard).any(axis=1).sum()), 1)
    decoder = framework.compile_decoder("bounded-distance", code="bch:m=7,t=3")
    mine, estimate = decoding(decoder, llrs, words), decoder.decode(llrs)
    mine.errors = int((estimate.value.any(axis=1) | estimate.gave_up).sum())
    return race("BCH(127,106), `bounded-distance` alone, 6 dB", mine, "komm's Berlekamp", peer, 100)
