import itertools

import numpy as np
import pytest
import stim
from scipy import special, stats
from scipy.optimize import brentq

import framework
from framework.algebra import BinaryMatrix, regular_matrix
from framework_plugins.codes.classical.subcodes import BINARY_RATES, SYMBOL_SUBCODES, binary_subcode, symbol_subcode
from tests.support import all_bits, assert_rate, assert_share, assert_verified, dense_rank, point

CONVOLUTIONAL = [
    "generators=[7,5]",
    "generators=[13,15,17],feedback=13",
    "generators=[171,133],puncture=[110,101]",
    "generators=[[3,1,3],[1,2,2]]",
    "generators=[[7,5,0],[0,1,3]],feedback=[7,3]",
]


def received(spec, shots=100, channel="awgn:ebn0=1"):
    code, rng = framework.make_code(spec), np.random.default_rng(1)
    return code, framework.make_channel(channel).apply(code.emit(shots, rng), rng)


def answer(decoder, code, llrs):
    return framework.compile_decoder(decoder, code=code).decode(llrs)


@pytest.mark.parametrize(
    ("spec", "shape"),
    [
        ("uncoded:n=9", (9, 9, 1)),
        ("repetition:n=300", (300, 1, 300)),
        ("hamming:m=4", (15, 11, 3)),
        ("bch:m=7,t=3", (127, 106, 7)),
        ("bch:m=5,t=4", (31, 11, 11)),
        ("linear:g=[1100,0110,1110]", (4, 3, 1)),
        ("convolutional:length=10", (24, 10, 5)),
        ("convolutional:generators=[171,133],length=10", (32, 10, 10)),
        ("turbo:length=40,puncture=true", (92, 40, None)),
        ("ldpc", (1008, 504, None)),
    ],
)
def test_sizes_and_encoders(spec, shape):
    facts = framework.info(spec)
    assert (facts["n"], facts["k"], facts["d"]) == shape
    assert_verified(spec)


@pytest.mark.parametrize("seed", range(4))
def test_sparse_encoding_with_dependent_checks(seed):
    checks = regular_matrix(600, 4, 8, seed)
    checks = BinaryMatrix.vstack(
        [checks, checks.take_rows([0, 1]) + checks.take_rows([5, 9]), BinaryMatrix.zeros(1, 600)]
    )
    code = framework.make_code("linear", h=checks)
    assert code.k == 600 - dense_rank(np.asarray(checks))
    assert_verified(code)


def test_convolutional_codewords_are_convolutions():
    code, message = (
        framework.make_code("convolutional:generators=[15,17],length=9"),
        np.array([[1, 0, 1, 1, 0, 0, 0, 1, 1]], np.uint8),
    )
    expected = [np.convolve(message[0], taps) % 2 for taps in ([1, 1, 0, 1], [1, 1, 1, 1])]
    assert np.array_equal(code.encode(message).reshape(-1, 2).T, expected)
    assert framework.info("convolutional")["syndrome_former"] == ["D^0+D^2 D^0+D^1+D^2"]


@pytest.mark.parametrize("settings", CONVOLUTIONAL)
def test_trellis_decoders_equal_enumeration(settings):
    code, llrs = received(f"convolutional:{settings},length=10")
    messages = all_bits(10)
    scores = -llrs.astype(float) @ code.encode(messages).T
    for decoder in (
        "viterbi",
        "maximum-likelihood",
        *(f"syndrome-trellis:trellis={form}" for form in ("wolf", "sidorenko", "error")),
    ):
        assert np.array_equal(answer(decoder, code, llrs).value, messages[scores.argmax(axis=1)])
    for scale in (1, 40):
        expected = special.softmax(scale * scores, axis=1) @ messages
        assert answer("bcjr", code, scale * llrs).details["posteriors"][..., 1] == pytest.approx(expected, abs=1e-3)
    for row in code.syndrome_former:
        outputs = code.machine.encode(np.random.default_rng(1).integers(2**code.machine.input_bits, size=(1, 30)))[0]
        assert not (sum(np.convolve(*pair) for pair in zip(outputs.T, row.T, strict=True)) % 2)[:30].any()


def test_wolfs_trellis_equals_enumeration():
    code, llrs = received("bch:m=4,t=2")
    messages = all_bits(7)
    assert np.array_equal(
        answer("syndrome-trellis", code, llrs).value, messages[(llrs @ code.encode(messages).T).argmin(axis=1)]
    )


@pytest.mark.parametrize(("m", "t"), [(3, 1), (4, 2), (4, 3)])
def test_bounded_distance_equals_enumeration(m, t):
    code = framework.make_code("bch", m=m, t=t)
    messages, words = all_bits(code.k), all_bits(code.n)
    distances = code.n / 2 - (1.0 - 2 * words) @ (0.5 - code.encode(messages).T)
    estimate = answer("bounded-distance", code, 1.0 - 2 * words)
    assert np.array_equal(estimate.gave_up, distances.min(axis=1) > t)
    assert np.array_equal(estimate.value[~estimate.gave_up], messages[distances.argmin(axis=1)][~estimate.gave_up])


def test_orbgrand_equals_the_plain_loop():
    code, llrs = received("bch:m=4,t=2", channel="awgn:ebn0=0")
    ranks = sorted(
        (places for weight in range(16) for places in itertools.combinations(range(15), weight)),
        key=lambda places: sum(places) + len(places),
    )[:300]
    estimate, checks = answer("orbgrand:max_guesses=300", code, llrs), np.asarray(code.check_matrix, int)
    for row, frame in enumerate(llrs):
        order = np.argsort(abs(frame))
        words = np.array([(frame < 0) ^ np.isin(np.arange(15), order[list(places)]) for places in ranks])
        fits = np.flatnonzero(~(words @ checks.T % 2).any(axis=1))
        assert (estimate.details["guesses"][row], estimate.gave_up[row]) == (
            (fits[0] + 1, False) if len(fits) else (300, True)
        )
        assert not len(fits) or np.array_equal(estimate.value[row], words[fits[0], :7])
    assert estimate.gave_up.any()


@pytest.mark.parametrize(
    ("code", "decoder", "channel", "metric", "expected"),
    [
        ("bch", "bounded-distance", "awgn:ebn0=6", "block_error", 3.88e-3),
        ("uncoded", "hard-decision", "awgn:ebn0=10,modulation=16qam", "bit_error", 1.754e-3),
        ("uncoded", "hard-decision", "rayleigh:ebn0=20,modulation=16qam", "bit_error", 4.885e-3),
        ("uncoded", "hard-decision", "awgn:ebn0=4,modulation=qpsk", "bit_error", stats.norm.sf(np.sqrt(2 * 10**0.4))),
        (
            "uncoded",
            "hard-decision",
            "awgn:snr=14,modulation=8psk",
            "bit_error",
            2 / 3 * stats.norm.sf(np.sqrt(2 * 10**1.4) * np.sin(np.pi / 8)),
        ),
        (
            "uncoded",
            "hard-decision",
            "awgn:snr=22,modulation=64qam",
            "bit_error",
            7 / 12 * stats.norm.sf(np.sqrt(10**2.2 / 21)),
        ),
        ("uncoded", "hard-decision", "rayleigh:ebn0=10", "bit_error", (1 - np.sqrt(10 / 11)) / 2),
        ("uncoded", "grand", "superdense:p=0.03", "bit_error", 0.02),
        ("repetition:n=5", "bp", "awgn:ebn0=4", "block_error", stats.norm.sf(np.sqrt(2 * 10**0.4))),
        ("repetition:n=3", "bp-osd", "erasure:p=0.3", "block_error", 0.3**3 / 2),
        ("hamming", "lookup", "bsc:p=0.02", "block_error", stats.binom.sf(1, 7, 0.02)),
        ("hamming", "grand", "bsc:p=0.9", "block_error", stats.binom.sf(1, 7, 0.1)),
    ],
)
def test_against_formulas(code, decoder, channel, metric, expected):
    found = point(code=code, decoder=decoder, channel=channel, shots=2000 if code == "uncoded" else 3e5)
    assert_rate(found, expected, metric=metric, rounding=2e-3)


@pytest.mark.parametrize(
    "channel",
    ["awgn:snr=3", "awgn:snr=5,modulation=8psk", "rayleigh:snr=9,modulation=64qam", "rayleigh:snr=3,modulation=qpsk"],
)
def test_llrs_are_calibrated(channel):
    code, rng = framework.make_code("uncoded"), np.random.default_rng(1)
    sent = code.emit(200, rng)
    llrs = framework.make_channel(channel).apply(sent, rng)
    assert_share(
        np.count_nonzero((llrs < 0) != sent.signal),
        llrs.size,
        special.expit(-abs(llrs)).mean(),
        reference_trials=llrs.size,
    )


@pytest.mark.parametrize("qubits", [2, 3, 4])
def test_superdense_equals_its_circuit(qubits):
    channel, shots = framework.make_channel("superdense", p=0.2, qubits=qubits), 50_000
    # Qubit 0 stays with the receiver. The last one carries the sign.
    pairs = [f"Z{qubit}*Z{qubit + 1}" for qubit in range(qubits - 1)]
    everyone = "*".join(f"X{qubit}" for qubit in range(qubits))
    prepare = "H 0\nCX " + " ".join(f"0 {qubit}" for qubit in range(1, qubits))
    noise = "DEPOLARIZE1(0.2) " + " ".join(map(str, range(1, qubits)))
    circuit = stim.Circuit(
        f"{prepare}\nZ {qubits - 1}\nX {qubits - 1}\n{noise}\nMPP {everyone} {' '.join(pairs[::-1])}"
    )
    sent = 0b11 << (qubits - 2)
    measured = circuit.compile_sampler(seed=1).sample(shots) @ (1 << np.arange(qubits)[::-1]) ^ sent
    code, rng = framework.make_code("uncoded", n=qubits), np.random.default_rng(1)
    words = code.emit(shots, rng)
    ours = channel.apply(words, rng).symbols[:, 0] ^ words.signal @ (1 << np.arange(qubits)[::-1])
    for pattern, chance in enumerate(channel.chances):
        for errors in (measured, ours):
            assert_share(np.count_nonzero(errors == pattern), shots, chance)


def test_equation_3_18():
    quiet, each = 0.9, 0.1 / 3
    some, both = quiet * each + each**2, 2 * each**2
    expected = [quiet**2 + each**2, both, some, some, 2 * quiet * each, both, some, some]
    assert framework.info("superdense:p=0.1,qubits=3")["transition_probabilities"] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("qubits", "kind", "rate", "limit"), [(2, "symbol", 1, 0.18929), (2, "bit", 1, 0.16504), (3, "bit", 0.75, 0.10708)]
)
def test_noise_limits(qubits, kind, rate, limit):
    def excess(p):
        return framework.info(f"superdense:p={p},qubits={qubits}")[f"capacity_by_{kind}"] - rate

    assert brentq(excess, 0.01, 0.5) == pytest.approx(limit, abs=1e-5)


@pytest.mark.parametrize(("generators", "rate"), [("[7,5]", 0.05), ("[31,36]", 0.13)])
def test_cc_urc(generators, rate):
    quiet, noisy = (
        point(code=f"cc-urc:generators={generators}", decoder="turbo:iterations=20", p=p, shots=16)
        for p in (0.15, 0.16)
    )
    assert quiet.metrics["block_error"].low < 1 - 0.025 ** (1 / 4), "no errors in 4 frames allow a rate up to this"
    assert_rate(noisy, rate, metric="bit_error", reference_shots=4)


@pytest.mark.parametrize(
    ("code", "channel"),
    [
        ("ircc-urc:by_bits=true", "p=0.14"),
        ("ircc-urc:by_bits=true,symbol_bits=3", "p=0.09,qubits=3"),
        ("ircc-urc", "p=0.165"),
        ("symbol-ircc-urc", "p=0.165"),
    ],
)
@pytest.mark.long
def test_irregular_codes_decode_near_their_limits(code, channel):
    found = point(code=code, decoder="turbo", channel=f"superdense:{channel}", shots=16)
    assert found.metrics["bit_error"].low < 1e-4
    assert found.code.k / found.code.n == pytest.approx(0.5, abs=0.002)


def test_every_subcode_detects_a_single_input():
    for part in [
        *(binary_subcode(rate, 90) for rate in BINARY_RATES),
        *(symbol_subcode(*kind, 90) for kind in SYMBOL_SUBCODES),
    ]:
        body = part.encode(np.eye(90, dtype=np.uint8)[:45])[:, : part.kept[:90].sum()]
        assert np.count_nonzero(body, axis=1).min() > 1


def test_the_inner_area_is_the_capacity():
    for by_bits, kind in ((True, "bit"), (False, "symbol")):
        (tunnel,) = framework.exit_chart(f"ircc-urc:by_bits={by_bits},length=4000", p=0.12, symbols=5000).tunnels
        assert 2 * tunnel.inner.area == pytest.approx(
            framework.info("superdense:p=0.12")[f"capacity_by_{kind}"], abs=0.02
        )
        assert tunnel.is_open
        assert tunnel.trajectories[0][-1][1] > 0.99


def test_a_search_over_generators():
    assert framework.exit_chart("cc-urc:generators=[4,1],length=5000", search=20, symbols=5000).threshold > 0.15


def test_ttcm_and_block_syndrome_decoding():
    options = {"code": "ttcm", "shots": 16, "metric": "equivalent_iterations"}
    assert point(**options, decoder="turbo:iterations=6", ebn0=3.8).metrics["bit_error"].value < 2e-5
    full, unblocked, skipping = (
        point(**options, decoder=spec, ebn0=3.5)
        for spec in ("turbo:iterations=6,stop=never", "block-syndrome:l_min=1e6", "block-syndrome")
    )
    assert unblocked.metrics["bit_error"].value == pytest.approx(full.metrics["bit_error"].value, abs=3 / (16 * 24_000))
    assert_rate(skipping, full.metrics["bit_error"].value, metric="bit_error")
    assert skipping.metrics["equivalent_iterations"].low < 5


def test_short_ttcm_frames_under_fading():
    options = {"code": "ttcm:length=500", "channel": "rayleigh:ebn0=7", "shots": 300}
    early = point(**options, decoder="turbo:iterations=6,stop=decisions", metric="iterations")
    skipping = point(**options, decoder="block-syndrome", metric=["not_decoded", "iterations"])
    shares = [skipping.metrics[f"not_decoded[{count}]"].value for count in range(1, 7)]
    assert shares == sorted(shares)
    assert 6 - sum(shares) == pytest.approx(skipping.metrics["iterations"].value)
    assert early.metrics["iterations"].high < 6
    assert_rate(skipping, early.metrics["bit_error"].value, metric="bit_error")


def test_iterating_with_the_space_time_detector_helps():
    found = point(code="coded-space-time", decoder="turbo", ebn0=1, shots=32, metric="bit_error_by_iteration")
    assert found.metrics["bit_error_by_iteration[4]"].high < found.metrics["bit_error_by_iteration[1]"].low


def test_turbo_and_ldpc_codes_have_a_waterfall():
    for code, decoder, low, high in (
        ("turbo", "turbo", -1, 1.8),
        ("turbo:puncture=true", "turbo", 0, 2.6),
        ("ldpc", "bp", 0, 3),
    ):
        assert [point(code=code, decoder=decoder, ebn0=ebn0, shots=32).errors > 16 for ebn0 in (low, high)] == [
            True,
            False,
        ]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("--code convolutional:generators=[8,5] --decoder viterbi", "octal"),
        ("--code convolutional:puncture=[1] --decoder viterbi", "row for each"),
        ("--code convolutional:generators=[7777777,1] --decoder viterbi", "limit"),
        ("--code bch --decoder syndrome-trellis", "2^21 states"),
        ("--code ldpc --decoder bounded-distance", "needs bch"),
        ("--code linear:g=[110,011,101] --decoder grand", "row 2"),
        ("--code cc-urc --decoder turbo --channel superdense:qubits=3", "2 bits"),
    ],
)
def test_bad_input(refused, line, words):
    refused(f"run {line}", words)


@pytest.mark.long
def test_the_symbol_based_code_passes_the_limit_of_bits():
    assert 0.175 <= framework.exit_chart("symbol-ircc-urc").threshold < 0.18929


def test_a_skipped_symbol_is_not_handed_on_as_certain():
    """As a certain extrinsic, it makes the bit error rate 2e-2 here. The conventional decoder has 4e-4."""
    metrics = ["precorrection_errors", "syndrome_weight"]
    found = point(code="ttcm", decoder="block-syndrome:doubt=1,l_min=51", ebn0=3.4, shots=24, metric=metrics)
    assert found.metrics["bit_error"].value < 8e-3
    quiet = point(code="ttcm:length=100", decoder="block-syndrome", ebn0=30, shots=4, metric=metrics)
    assert quiet.metrics["precorrection_errors[2.2]"].value == quiet.metrics["syndrome_weight[2.2]"].value == 0
    assert quiet.metrics["precorrection_errors[1.1]"].value > 10, "half of the parities have not been heard"
