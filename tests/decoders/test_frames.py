"""The decoders that hold a frame in each 16-bit lane. Rounding settles some near ties its own way."""

import numpy as np
import pytest

import framework
from framework_plugins.decoders.short_lanes.staging import Stage
from framework_plugins.decoders.trellis import _wide_max_log_kernel, max_log
from tests.decoders import plain_frames as plain
from tests.support import answer, received

SC = "successive-cancellation"
MIN_SUM = "bp:method=min-sum,scale=0.75,iterations=8"


@pytest.mark.parametrize("size", [1, 3, 8])
@pytest.mark.parametrize("spec", ["polar:n=32,k=16", "polar:n=32,k=13,crc=crc6", "nr-polar:k=12,n=27"])
def test_successive_cancellation_equals_the_plain_list(spec, size):
    code, channel, sent, llrs = received(spec, 1, 40)
    found, full = answer(f"{SC}:list={size},adaptive=false", code, channel, llrs), code.full_llrs(llrs).astype(float)
    full[:, code.shortened] = 1e3
    messages, failed = zip(*(plain.list_decode(code.inputs, row, size) for row in full), strict=True)
    is_same = ((found.value == messages).all(axis=1) | found.gave_up) & (found.gave_up == failed)
    assert is_same.sum() >= 36
    assert (found.value != sent.message).any()


def test_a_full_list_is_maximum_likelihood():
    code, channel, _, llrs = received("polar:n=16,k=5", 0, 400)
    best = framework.decode(llrs, code=code, decoder="maximum-likelihood").values
    assert (answer(f"{SC}:list=32", code, channel, llrs).value == best).all(axis=1).sum() >= 392


@pytest.mark.parametrize(
    ("decoder", "scale", "offset"), [(MIN_SUM, 0.75, 0), ("bp:method=offset-min-sum,iterations=8", 1, 0.5)]
)
def test_min_sum_equals_the_plain_one(decoder, scale, offset):
    code, channel, _, llrs = received("ldpc:n=72", 2, 40)
    found, checks = answer(decoder, code, channel, llrs), np.asarray(code.check_matrix, int)
    words, counts = zip(*(plain.layered_min_sum(checks, row, 8, scale, offset) for row in llrs), strict=True)
    is_same = (found.value == code.encoder.messages_of(np.array(words))).all(axis=1) | found.gave_up
    assert (is_same & (found.details["iterations"] == counts)).sum() >= 36
    assert len(set(counts)) > 3


def test_min_sum_on_whole_numbers_is_exact_for_checks_of_every_degree(tmp_path):
    rng = np.random.default_rng(1)
    checks = np.array([rng.permutation(60) < degree for degree in (*range(2, 20), 8, 9, 4)], int)
    np.save(tmp_path / "checks.npy", np.insert(checks, [0, 5, len(checks)], 0, axis=0))
    code = framework.make_code(f'linear:h="{tmp_path / "checks.npy"}"')
    llrs = rng.normal(6, 4, (300, 60)).round().astype(np.float32)
    decoder = "bp:method=min-sum,scale=1,iterations=5,bits=10,step=1"
    found = answer(decoder, code, framework.make_channel("awgn:ebn0=3"), llrs)
    words, counts = zip(*(plain.layered_min_sum(checks, row, 5, 1, 0) for row in llrs), strict=True)
    assert np.array_equal(found.value, code.encoder.messages_of(np.array(words)))
    assert np.array_equal(found.details["iterations"], counts)
    assert np.array_equal(found.gave_up, (np.array(words) @ checks.T % 2).any(axis=1))
    assert set(counts) == set(range(6))


@pytest.mark.parametrize("size", [13, 16, 37])
def test_min_sum_is_exact_where_it_tests_parities_along_diagonals(size, tmp_path):
    rng = np.random.default_rng(size)
    blocks = [[np.roll(np.eye(size, dtype=int), rng.integers(size), axis=1) for _ in range(5)] for _ in range(3)]
    checks = np.block(blocks)
    np.save(tmp_path / "checks.npy", checks)
    code = framework.make_code(f'linear:h="{tmp_path / "checks.npy"}"')
    llrs = (rng.normal(0, 1, (70, code.n)) * np.linspace(1, 5, 70)[:, None] + 5).round().astype(np.float32)
    decoder = framework.make_decoder("bp:method=min-sum,scale=1,iterations=5,bits=10,step=1")
    decoder = decoder.compile(code, framework.make_channel("awgn:ebn0=3"))
    assert not len(decoder._state.stretches)
    found = decoder.decode(llrs)
    words, counts = zip(*(plain.layered_min_sum(checks, row, 5, 1, 0) for row in llrs), strict=True)
    assert np.array_equal(found.details["iterations"], counts)
    assert np.array_equal(found.gave_up, (np.array(words) @ checks.T % 2).any(axis=1))
    assert {0, 1, 2, 5} <= set(counts)


def test_max_log_turbo_equals_the_plain_one():
    code, channel, sent, llrs = received("lte-turbo:k=40", 0.5, 32)
    compiled = framework.make_decoder("turbo:method=max-log,iterations=3,stop=never").compile(code, channel)
    found, units = compiled.decode(llrs).value, compiled._stage.units[:, None]
    posteriors = np.array([plain.lte_turbo(row, code.interleaver(), 3, 0.75) for row in np.rint(llrs * units) / units])
    is_clear = abs(posteriors) > 1  # the kernel also rounds what it scales
    assert np.array_equal(found[is_clear], posteriors[is_clear] < 0)
    assert (found != sent.message).mean() > 0.02


@pytest.mark.parametrize(
    "spec", ["generators=[13,15],feedback=13", "generators=[133,171]", "generators=[7,5,7]", "generators=[7,5,7,3,6]"]
)
def test_max_log_bcjr_finds_the_likeliest_path(spec):
    code, channel, _, llrs = received(f"convolutional:{spec},length=30", 1, 400)
    ours, best = (answer(decoder, code, channel, llrs).value for decoder in ("bcjr:method=max-log", "viterbi"))
    assert (ours == best).all(axis=1).sum() >= 380


@pytest.mark.parametrize("length", [1, 29, 30, 200])
@pytest.mark.parametrize("spec", ["[13,15],feedback=13", "[3,2]", "[7,5]", "[133,171]"])
def test_max_log_is_exact_on_the_largest_inputs_and_across_windows(spec, length, monkeypatch):
    code = framework.make_code(f"convolutional:generators={spec},length={length}")
    decoder = max_log.MaxLog(code, posteriors=True)
    largest = max_log.largest_input(code.components())
    decoder._stage = Stage.of(0, largest)
    llrs = np.random.default_rng(2).choice(np.float32([-largest, largest]), (96, code.n))
    llrs[0] = largest
    llrs[1] = -largest
    in_doubles = _wide_max_log_kernel.decode
    monkeypatch.setattr(_wide_max_log_kernel, "decode", lambda *_: None)
    answers = decoder._answers(llrs)
    in_lanes = answers.posteriors.copy()
    in_doubles(decoder._wiring, decoder._rule, llrs, np.arange(len(llrs)), answers)
    assert np.array_equal(in_lanes, answers.posteriors)


CASES = [
    ("wifi-ldpc", MIN_SUM),
    ("nr-ldpc:k=100,n=333,crc=standard", MIN_SUM),
    ("lte-turbo:k=104", "turbo:method=max-log"),
    ("nr-polar", f"{SC}:list=4"),
]


@pytest.mark.parametrize(("spec", "decoder"), CASES)
def test_a_frames_answer_depends_on_neither_its_neighbours_nor_its_scale(spec, decoder):
    code, channel, _, llrs = received(spec, 2, 300)
    decoder += ",stop=decisions" * decoder.startswith("turbo")
    whole, order = answer(decoder, code, channel, llrs), np.random.default_rng(0).permutation(300)[:37]
    part = answer(decoder, code, channel, llrs[order] * 2.0 ** np.arange(-30, 7, dtype=np.float32)[:, None])
    assert np.array_equal(part.value, whole.value[order])
    assert whole.gave_up is None or np.array_equal(part.gave_up, whole.gave_up[order])


@pytest.mark.parametrize(
    ("spec", "decoder"),
    [
        ("ldpc:n=72", "bp:method=offset-min-sum,iterations=12"),
        ("ldpc:n=72", "bp:method=min-sum,schedule=flooding,iterations=12"),
        ("lte-turbo:k=104", "turbo:method=max-log"),
        ("lte-turbo:k=104", "turbo:method=max-log,stop=decisions"),
    ],
)
def test_a_lane_that_is_refilled_keeps_nothing_of_its_last_frame(spec, decoder):
    code, channel, sent, llrs = received(spec, 2, 200)
    rng = np.random.default_rng(1)
    llrs[::7] = 9 - 18.0 * sent.signal[::7]  # these end at once
    llrs[::5] *= rng.exponential(size=llrs[::5].shape) ** 4  # and some of these need floats
    llrs *= 2.0 ** rng.integers(-2, 3, (200, 1))
    compiled = framework.make_decoder(decoder).compile(code, channel)

    def summary(found):
        history = found.details.get("by_iteration", [found.value])
        return np.column_stack([*history, found.details["iterations"]])

    together = summary(compiled.decode(llrs))
    assert np.array_equal(together, np.vstack([summary(compiled.decode(row[None])) for row in llrs]))
    assert len(set(together[:, -1])) > 4


@pytest.mark.parametrize(("spec", "decoder"), CASES)
def test_certain_bits_and_erasures_are_read_as_such(spec, decoder):
    code, channel, sent, llrs = received(spec, 6, 20)
    kinds = np.random.default_rng(0).random(llrs.shape)
    llrs = np.where(
        kinds < 0.05, 0, np.where(kinds > np.linspace(0.05, 1, 20)[:, None], (0.5 - sent.signal) * np.inf, llrs)
    )
    assert np.array_equal(answer(decoder, code, channel, llrs).value, sent.message)
