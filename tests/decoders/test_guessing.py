import itertools

import numpy as np
import pytest

import framework
from framework.algebra import Bits, format_paulis, parse_paulis
from tests.support import all_bits, all_paulis, assert_rate, point


def decode(decoder, code, errors, channel=None):
    code = framework.make_code(code)
    return framework.compile_decoder(decoder, code=code, channel=channel).decode(code.syndromes_of(Bits.of(errors)))


@pytest.mark.parametrize(("error", "guesses"), [("IIXIIZI", 4 + 7), ("IZIIXII", 6 + 3)])
def test_chandras_examples(error, guesses):
    estimate = decode("grand", "steane", parse_paulis([error])[0].to_bits())
    assert format_paulis(estimate.value) == [error]
    assert estimate.details["guesses"] == [guesses]


@pytest.mark.parametrize("readout", ["syndrome", "inverse-encoder"])
@pytest.mark.parametrize(
    ("p", "expected"),
    [
        (0.001, (1.627742e-5, 1.628672e-5, 2.037259)),
        (0.01, (1.578207e-3, 1.587246e-3, 2.365933)),
        (0.1, (0.1154220, 0.1221382, 5.050825)),
        (1e-6, (1.633328e-11, 1.633329e-11, 2.000037)),
    ],
)
def test_steane_by_enumeration(readout, p, expected):
    letters, errors = all_paulis(7)
    chances = np.where(letters, p / 3, 1 - p).prod(axis=1)
    estimate = decode(f"grand:readout={readout}", "steane", errors)
    failed = framework.make_code("steane").judge(Bits.of(errors), estimate).failed
    missed = (np.asarray(estimate.details["guess"]) != errors).any(axis=1)
    assert [chances @ failed, chances @ missed, chances @ estimate.details["guesses"]] == pytest.approx(
        expected, 1e-6, 0
    )


@pytest.mark.parametrize(
    ("code", "p", "expected", "reference_shots"),
    [
        ("steane", 0.01, (1.578207e-3, 1.587246e-3, 2.365933), np.inf),
        ("quantum-bch:m=4,t=1", 0.01, (7.53e-3, 7.53e-3, 3.53), 1e6),
        ("quantum-bch:m=5,t=2", 0.01, (1.81e-3, 1.81e-3, 18.1), 1e6),
        ("quantum-bch:m=5,t=3", 0.03, (1.25e-3, 3.82e-3, 283), 1e6),
        ("quantum-bch:m=6,t=2", 0.01, (1.48e-2, 1.48e-2, 193), 1e6),
        ("quantum-polar:n=8,k=4", 0.01, (5.84e-2, 5.84e-2, 2.32), 3e5),
        ("quantum-polar:n=16,k=2", 0.01, (4.3e-3, 5.4e-3, 4.29), 3e5),
    ],
)
def test_reference_values(code, p, expected, reference_shots):
    found = point(code=code, decoder="grand", p=p, shots=2e6, metric=["pattern_error", "guesses"])
    for metric, value in zip(("block_error", "pattern_error", "guesses"), expected, strict=True):
        assert_rate(found, value, metric=metric, reference_shots=reference_shots, rounding=2e-3)


def first_guesses(matrix, limit):
    """The plain loop: each syndrome's first pattern, and its number."""
    n, found = matrix.shape[1], {}
    supports = itertools.chain.from_iterable(itertools.combinations(range(n), weight) for weight in range(n + 1))
    columns = Bits.of(matrix.T).to_ints()
    for number, support in enumerate(itertools.islice(supports, limit), 1):
        syndrome = 0
        for column in support:
            syndrome ^= columns[column]
        found.setdefault(syndrome, (support, number))
    return found


@pytest.mark.parametrize(
    ("spec", "limit"),
    [
        ("quantum-polar:n=16,k=2", 70_000),
        ("quantum-bch:m=5,t=3", 3000),
        ("quantum-bch:m=7,t=2", 20_000),
        ("quantum-polar:n=256,k=2", 40_000),
        ("quantum-repetition:n=65", 50_000),
    ],
)
def test_search_equals_the_plain_loop(spec, limit):
    code = framework.make_code(spec)
    errors = (np.random.default_rng(1).random((300, 2 * code.n)) < 1.7 / code.n).astype(int)
    estimate = decode(f"grand:max_guesses={limit}", code, errors)
    halves = [
        (block.bits, first_guesses(np.asarray(block.matrix), limit), np.asarray(block.matrix)) for block in code.blocks
    ]
    for row, error in enumerate(errors):
        answers = [
            table.get(sum(int(bit) << index for index, bit in enumerate(matrix @ error[bits] % 2)), (None, limit))
            for bits, table, matrix in halves
        ]
        assert estimate.details["guesses"][row] == sum(number for _, number in answers)
        assert estimate.gave_up[row] == any(support is None for support, _ in answers)
        for (bits, _, _), (support, _) in zip(halves, answers, strict=True):
            assert support is None or tuple(np.flatnonzero(np.asarray(estimate.value)[row, bits])) == support


@pytest.mark.parametrize("decoder", ["grand:joint=true", "lookup:joint=true"])
@pytest.mark.parametrize("code", ["five-qubit", "steane"])
@pytest.mark.parametrize("channel", ["depolarizing:p=0.1", "biased:p=0.2,eta=30", "pauli:px=0.05,py=0.6,pz=0.13"])
def test_joint_guess_is_a_likeliest_error(decoder, code, channel):
    code = framework.make_code(code)
    letters, errors = all_paulis(code.n)
    chances = framework.make_channel(channel).priors(1)[0][letters].prod(axis=1)
    syndromes = code.syndromes_of(Bits.of(errors)).words[:, 0]
    best = np.zeros(2 ** (code.n - 1))
    np.maximum.at(best, syndromes, chances)
    estimate = framework.compile_decoder(decoder, code=code, channel=channel).decode(all_bits(code.n - 1))
    place = {row.tobytes(): index for index, row in enumerate(errors)}
    chosen = [place[row.tobytes()] for row in np.asarray(estimate.value)]
    assert list(syndromes[chosen]) == list(range(len(best)))
    assert chances[chosen] == pytest.approx(best, 1e-6)
    for guesses, chance in zip(estimate.details.get("guesses", ()), best, strict=False):
        assert (chances > chance * 1.000001).sum() < guesses <= (chances > chance * 0.999999).sum()


def test_lookup_equals_grand():
    errors = np.random.default_rng(1).random((500, 62)) < 0.1
    assert np.array_equal(*(decode(name, "quantum-bch:m=5,t=2", errors).value for name in ("grand", "lookup")))


@pytest.mark.parametrize(
    ("channel", "decoder", "errors"),
    [("bit-flip:p=0", "grand", 0), ("bit-flip:p=1", "grand", 100), ("bit-flip:p=1", "grand:joint=true", 0)],
)
def test_certain_noise(channel, decoder, errors):
    assert point(code="steane", channel=channel, decoder=decoder, shots=100).errors == errors


def test_abandoned_shots_are_errors_and_are_shown():
    found = point(code="quantum-repetition:n=3", channel="bit-flip:p=0.1", decoder="grand:max_guesses=1", shots=10**5)
    assert_rate(found, 1 - 0.9**3)
    assert 0.99 * found.errors < found.abandoned < found.errors
    assert "abandoned" in repr(framework.Results([found]))


def test_per_qubit_metrics():
    names = ["qubit_error", "block_error_per_qubit", "guesses", "guesses_per_qubit"]
    found = point(code="css:hx=[000],hz=[000]", decoder="grand", p=0.1, shots=10**5, metric=names)
    assert_rate(found, 0.1, metric="qubit_error")
    assert_rate(found, 0.1, metric="block_error_per_qubit")
    assert found.metrics["guesses_per_qubit"].value == pytest.approx(2 / 3)


def test_guesswork_bound():
    found = point(code="quantum-bch:m=7,t=3", decoder="grand", channel="bit-flip:p=1e-4", shots=1)
    bound = next(bound for bound in found.bounds if bound.metric == "guesses")
    assert bound.value == pytest.approx(1 + (0.01 + 0.9999**0.5) ** 254)
