"""Whole links and ordered statistics, against Sionna on one thread at its best batch size."""

import numpy as np
import torch
from sionna.phy import channel, config, mapping, mimo, nr
from sionna.phy.fec import ldpc, linear

import framework

from .harness import Row, ours, per_second, race, timed

torch.set_num_threads(1)
SIONNA_BP = "bp:schedule=flooding,iterations=20"
SUBCARRIERS, SYMBOLS, SPACING = 144, 12, 30e3


def best_batch(link, shots, batches):
    """`link(batch)` returns which frames are wrong."""

    def run(batch, count):
        with torch.inference_mode():
            return count * batch, sum(int(link(batch).sum()) for _ in range(count))

    config.seed = 1
    run(1, 1)
    batch = max(batches, key=lambda batch: timed(lambda: run(batch, max(batches) // batch), 1).rate)
    return timed(lambda: run(batch, shots // batch), 1)


def transport_block(snr):
    noise = torch.tensor(10 ** (-snr / 10))
    size = framework.make_code("nr-transport", mcs=14, resources=SUBCARRIERS * SYMBOLS).k
    encoder = nr.TBEncoder(size, 4 * SUBCARRIERS * SYMBOLS, 553 / 1024, 4, channel_type="PDSCH")
    decoder = nr.TBDecoder(encoder)
    source, mapper, demapper = mapping.BinarySource(), mapping.Mapper("qam", 4), mapping.Demapper("app", "qam", 4)
    speed = 100 * 299_792_458 / 3.5e9
    taps = channel.tr38901.TDL("A", 300e-9, 3.5e9, min_speed=speed, max_speed=speed)
    frequencies = channel.subcarrier_frequencies(SUBCARRIERS, SPACING)
    awgn = channel.AWGN()

    def link(batch):
        bits = source([batch, size])
        gains = channel.cir_to_ofdm_channel(frequencies, *taps(batch, SYMBOLS, SPACING * 14 / 15)).reshape(batch, -1)
        samples = awgn(gains * mapper(encoder(bits)), noise)
        return (decoder(demapper(samples / gains, noise / gains.abs() ** 2))[0] != bits).any(dim=1)

    return link


def two_by_two(snr):
    """Each of its antennas has energy 1, so the noise is twice as large."""
    noise = torch.tensor(2 * 10 ** (-snr / 10))
    encoder = ldpc.LDPC5GEncoder(1024, 2048, num_bits_per_symbol=4)
    decoder = ldpc.LDPC5GDecoder(encoder)
    source, mapper = mapping.BinarySource(), mapping.Mapper("qam", 4)
    fading = channel.FlatFadingChannel(2, 2, return_channel=True)
    detector = mimo.LinearDetector("lmmse", "bit", "app", "qam", 4)

    def link(batch):
        bits = source([batch, 1024])
        samples, gains = fading(mapper(encoder(bits)).reshape(-1, 2), noise)
        llrs = detector(samples, gains, noise * torch.eye(2, dtype=samples.dtype))
        return (decoder(llrs.reshape(batch, -1)) != bits).any(dim=1)

    return link


def ordered_statistics(code, order, ebn0):
    generator = torch.tensor(code.encode(np.eye(code.k, dtype=np.uint8)), dtype=torch.float32)
    decoder = linear.OSDecoder(generator.numpy(), t=order)
    mean = 4 * code.k / code.n * 10 ** (ebn0 / 10)

    def link(batch):
        words = torch.randint(2, (batch, code.k)).float() @ generator % 2
        return (decoder(mean * (2 * words - 1) + (2 * mean) ** 0.5 * torch.randn(words.shape)) != words).any(dim=1)

    return link


def frame_errors(shots, **options):
    """As Sionna counts them: some message bit is wrong."""
    timing = ours(shots, **options)
    (point,) = framework.run(**options, metric="message_error", shots=shots, seed=1, workers=1, progress=False)
    timing.errors = round(point.metrics["message_error"].value * shots)
    return timing


def rows():
    code = f"nr-transport:mcs=14,resources={SUBCARRIERS * SYMBOLS}"
    tdl = f"tdl:delay=300e-9,doppler=100,subcarriers={SUBCARRIERS}"
    mine = frame_errors(4000, code=code, channel=tdl, decoder=SIONNA_BP, snr=14)
    yield race(
        "A transport block on TDL-A, 14 dB", mine, "Sionna", best_batch(transport_block(14), 1024, (8, 32, 128)), 10
    )
    code = "concatenated:outer='nr-ldpc:k=1024,n=2048,symbol_bits=4',inner='spatial-multiplexing:qam=16,labels=5g'"
    decoder = f"concatenated:inner=soft-mmse,outer='{SIONNA_BP}',iterations=1"
    mine = frame_errors(8000, code=f"{code},interleaver=none", decoder=decoder, snr=10.5)
    yield race(
        "2 x 2 16QAM with LDPC, MMSE, 10.5 dB", mine, "Sionna", best_batch(two_by_two(10.5), 3072, (16, 64, 256)), 10
    )
    code = framework.make_code("bch:m=7,t=10")
    for order, shots, batches in ((2, 1024, (4, 16, 64)), (3, 128, (1, 4))):
        mine = ours(20_000, code=code, decoder=f"osd:order={order}", ebn0=2.5)
        peer = best_batch(ordered_statistics(code, order, 2.5), shots, batches)
        yield race(f"BCH(127,64), `osd:order={order}`, 2.5 dB", mine, "Sionna", peer, 0)
    yield near_maximum_likelihood(code, "osd:order=4", 1)
    yield near_maximum_likelihood(code, "auto", 0)


def near_maximum_likelihood(code, decoder, at_least, shots=200_000):
    options = {"code": code, "decoder": decoder, "ebn0": 2.5, "metric": "ml_lower_bound"}
    framework.run(**options, shots=64, workers=1, progress=False)  # to load the kernels
    (point,) = framework.run(**options, shots=shots, seed=1, workers=1, progress=False)
    proved = round(point.metrics["ml_lower_bound"].value * shots)
    assert proved >= 0.85 * point.errors
    rate = shots / point.seconds
    note = f"{point.errors} errors, of which maximum likelihood makes {proved} too"
    return Row(f"The same, `{point.decoder.spec}`", per_second(rate), "2 k/s", rate / 2000, at_least, note=note)
