"""No public function lets a wrong shape or range reach a kernel: it answers rightly, or raises `InputError`."""

import attrs
import numpy as np
import pytest

import framework
from framework.algebra import BinaryMatrix, Bits, LinearMap
from framework.engine import batches
from framework.families import chirps
from framework.families.signals import Transmission
from framework.families.space_time import Detector
from framework.families.trellis import Machine, Workspace
from tests.catalogue import built_in, channels_for, small_code

CODES = [name for name, _ in built_in("code")]


def misshapen(rows):
    yield from (
        rows[..., :-1],
        np.concatenate([rows, rows[..., :1]], axis=-1),
        rows[None, None, None],
        rows.astype(str),
    )


@pytest.mark.parametrize("name", [name for name, cls in built_in("code") if hasattr(cls, "encode")])
def test_encode(name, tmp_path):
    code = small_code(name, tmp_path)
    messages = np.random.default_rng(0).integers(2, size=(3, code.k))
    words = code.encode(messages.astype(np.uint8))
    for same in (messages, messages.astype(float), messages > 0, messages.tolist(), np.asfortranarray(messages)):
        assert np.array_equal(code.encode(same), words)
    assert np.allclose(code.encode(messages[0]), words[:1])
    for bad in (
        *misshapen(messages),
        2 * messages - 3,
        messages + 2,
        messages + 256,
        messages + 0.5,
        messages * np.nan,
    ):
        with pytest.raises(framework.InputError, match="messages"):
            code.encode(bad)


@pytest.mark.parametrize("name", CODES)
def test_decode(name, tmp_path):
    code, rng = small_code(name, tmp_path), np.random.default_rng(0)
    channel = channels_for(code)[0]
    sent = code.emit(40 if code.n < 1000 else 2, rng)
    seen, tried = code.observe(sent, channel.apply(sent, rng)).seen, 0
    if isinstance(seen, Bits):
        stray = Bits(np.full_like(seen.words, 2**64 - 1), seen.width)
        rows = np.asarray(seen)
        bad = [*misshapen(rows), rows + 2, Bits(seen.words[:, :0], seen.width), *[stray] * bool(seen.width % 64)]
    elif isinstance(seen, np.ndarray):
        bad = [*misshapen(seen), seen * np.nan]
    else:
        bad = [attrs.evolve(seen, samples=one) for one in (*misshapen(seen.samples), seen.samples * np.nan)]
        bad += [attrs.evolve(seen, gains=one) for one in ([] if seen.gains is None else misshapen(seen.gains))]
    for decoder, cls in built_in("decoder"):
        if not cls.needs <= code.offers | channel.offers or cls.sees_truth:
            continue
        try:
            compiled = framework.compile_decoder(decoder, code=code, channel=channel)
        except framework.InputError:
            continue
        tried += 1
        assert batches.row_count(compiled.decode(seen).value) == batches.row_count(seen)
        for one in bad:
            with pytest.raises(framework.InputError):
                compiled.decode(one)
    assert tried


def test_the_building_blocks():
    hamming, rows, rng = framework.make_code("hamming"), np.zeros((2, 3), np.uint8), np.random.default_rng(0)
    quantum, golden = framework.make_code("quantum-convolutional:length=6"), framework.make_code("golden")
    space, samples = Workspace(framework.make_code("convolutional:length=4").network), np.ones((2, 2, 2))
    machine, vectors = Machine.from_octal([[7, 5]]), np.ones((2, 8))
    calls = [
        lambda: BinaryMatrix([0, 1], [5], 3),
        lambda: BinaryMatrix([0, 2], [1], 3),
        lambda: BinaryMatrix.from_entries([0], [3], (2, 3)),
        lambda: Bits.from_bytes(rows, 70),
        lambda: LinearMap(BinaryMatrix.identity(70))(Bits(np.full((1, 2), 2**63, np.uint64), 70)),
        lambda: hamming.encoder.encode(rows),
        lambda: machine.encode(rows + 2),
        lambda: attrs.evolve(machine, next_states=machine.next_states + 4),
        lambda: space.posteriors(np.zeros((2, 24))),
        lambda: space.load(space.network.channel, 0, np.zeros((2, 12)), np.array([2]), np.array([0])),
        lambda: space.load(space.network.channel, 0, np.zeros((2, 12)), np.array([0]), np.array([16])),
        lambda: quantum.encoded(np.full((1, quantum.n), 4)),
        lambda: quantum.stages[0].apply(rows),
        lambda: chirps.list_search(vectors[:, :7]),
        lambda: chirps.list_search(vectors, width=0),
        lambda: chirps.exhaustive_search(vectors * np.nan),
        lambda: chirps.dechirped(vectors, np.zeros((1, 9))),
        lambda: Detector(golden, 1.0).with_genie((samples, samples), np.full((2, 4), 9)),
        lambda: Detector(golden, 1.0).with_genie((samples, samples), np.zeros((1, 4), int)),
        lambda: framework.make_channel("awgn:snr=1,modulation=8psk").apply(Transmission(rows, rows + 9), rng),
    ]
    for decoder in ("bp", "orbgrand", "maximum-likelihood", "bounded-distance", "grand", "lookup"):
        compiled = framework.compile_decoder(decoder, code=hamming)
        calls += [lambda compiled=compiled: compiled.correct(Bits.zeros(2, 200), None)]
        calls += [lambda compiled=compiled: compiled.correct(Bits.of(rows), np.ones((1, 7)))] * compiled.uses_llrs
    for call in calls:
        with pytest.raises(framework.InputError):
            call()
