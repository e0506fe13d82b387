import json

import numpy as np
import pytest

import framework
from framework.algebra import Bits, format_paulis
from framework.families.stabilizer import PauliErrors, PauliFrames
from tests.support import all_paulis, assert_rate, assert_verified, point

NAMES = [
    "pto1r",
    "pto1rea",
    "optimized-inner",
    "optimized-outer",
    "forney-css",
    "forney-gf4",
    *(f"qircc-{i}" for i in range(1, 11)),
]
OPTIMIZED = "quantum-turbo:inner=optimized-inner,outer=optimized-outer"


@pytest.mark.parametrize("name", NAMES)
def test_named_encoders(name):
    facts = framework.info(f"quantum-convolutional:encoder={name}")
    assert (facts["catastrophic"], facts["recursive"]) == (False, name in ("pto1rea", "optimized-inner"))
    assert_verified(f"quantum-convolutional:encoder={name},length=12")


@pytest.mark.parametrize(
    "spec",
    [
        "quantum-turbo:length=30",
        "tuned-quantum-turbo:length=60",
        "quantum-turbo:inner=pto1r,inner_shape=[1,1,1],outer=pto1rea,length=9",
    ],
)
def test_unrolled_turbo_encoders(spec):
    assert_verified(spec)


def test_spectra():
    assert list(framework.info("quantum-convolutional")["spectrum"].items())[:6] == list(
        zip(["5", "6", "7", "8", "9", "10"], [11, 47, 253, 1187, 6024, 30529], strict=True)
    )
    assert list(framework.info("quantum-convolutional:encoder=optimized-outer")["spectrum"].items())[:3] == [
        ("3", 2),
        ("4", 19),
        ("5", 108),
    ]


def test_a_catastrophic_encoder_is_told():
    # One CNOT from the logical qubit into the memory and one back: X inputs can keep the memory at X unseen.
    specs = (f"quantum-convolutional:encoder={rows},shape=[1,0,0]" for rows in ("[8,12,3,1]", "[4,8,1,2]"))
    assert [framework.info(spec)["catastrophic"] for spec in specs] == [True, False]


@pytest.mark.parametrize(
    ("name", "generators"), [("forney-css", ["XXXXIIXXI", "ZZZZIIZZI"]), ("forney-gf4", ["XXXXZY", "ZZZZYX"])]
)
def test_forneys_codes_have_their_stabilizers(name, generators):
    code = framework.make_code(f"quantum-convolutional:encoder={name},length=6")
    ancillas = np.zeros((2, code.n), np.uint8)
    ancillas[[0, 1], [4, 5]] = 2
    letters = code.encoded(ancillas)
    assert format_paulis(np.hstack([letters & 1, letters >> 1])) == [
        f"III{text}".ljust(code.n, "I") for text in generators
    ]
    assert framework.info(code)["free_distance"] == 3


@pytest.mark.parametrize("channel", ["pauli:px=0.03,py=0.07,pz=0.12", "depolarizing:p=1e-12"])
@pytest.mark.parametrize(
    "spec",
    [
        "encoder=qircc-7,length=2",
        "encoder=qircc-3,length=2",
        "encoder=qircc-7,shape=[1,1,1],length=2",
        "encoder=qircc-9,length=4",
    ],
)
def test_decoders_equal_brute_force(spec, channel):
    code = framework.make_code(f"quantum-convolutional:{spec}")
    letters, errors = all_paulis(code.n)
    chances = framework.make_channel(channel).priors(1)[0][letters].prod(axis=1)
    observed = code.observe(PauliFrames(len(errors), code.n), PauliErrors(Bits.of(errors)))
    keys, (x, z) = observed.seen.words[:, 0], np.hsplit(np.asarray(observed.truth), 2)
    logical, (distinct, first) = np.array([0, 1, 3, 2])[x + 2 * z], np.unique(keys, return_index=True)
    soft, hard = (
        framework.compile_decoder(name, code=code, channel=channel).decode(observed.seen.take(first))
        for name in ("bcjr", "viterbi")
    )
    for row, key in enumerate(distinct):
        own = keys == key
        expected = [np.bincount(column, chances[own], 4) / chances[own].sum() for column in logical[own].T]
        assert soft.details["posteriors"][row] == pytest.approx(np.array(expected), abs=1e-4)
        chosen = own & (observed.truth.words[:, 0] == hard.value.words[row, 0])
        assert chances[chosen].max() == pytest.approx(chances[own].max(), rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("code", "iterations", "noise", "middle"),
    [
        ("quantum-turbo:inner=pto1r", 8, (0.11, 0.125, 0.14), 19),
        ("quantum-turbo", 8, (0.30, 0.31, 0.33), 22),
        (OPTIMIZED, 15, (0.32, 0.34, 0.37), 14),
    ],
)
def test_reference_values(code, iterations, noise, middle):
    quiet, cliff, noisy = (point(code=code, decoder=f"turbo:iterations={iterations}", p=p, shots=32) for p in noise)
    assert quiet.metrics["block_error"].low < 1 - 0.025 ** (1 / 40), "0 errors in 40 allow a rate up to this"
    assert noisy.metrics["block_error"].high > 0.025 ** (1 / 40)
    assert_rate(cliff, middle / 40, reference_shots=40)


def test_one_run_gives_every_iteration_and_stopping_costs_nothing():
    options = {"code": "quantum-turbo:length=100", "p": 0.29, "shots": 200}
    whole = point(
        **options,
        decoder="turbo:iterations=5",
        metric=["block_error_by_iteration", "qubit_error_by_iteration", "iterations"],
    )
    assert whole.metrics["iterations"].value < 4.5
    for count in (2, 5):
        alone = point(**options, decoder=f"turbo:iterations={count},stop=never")
        for name in ("block_error", "qubit_error"):
            assert whole.metrics[f"{name}_by_iteration[{count}]"] == alone.metrics[name]


@pytest.mark.parametrize(
    ("code", "published", "limit"),
    [("quantum-turbo:inner=pto1r", 0.125, 0.16025), ("quantum-turbo", 0.31, 0.37792), (OPTIMIZED, 0.35, 0.37792)],
)
@pytest.mark.long
def test_exit_thresholds(code, published, limit):
    chart = framework.exit_chart(code, symbols=9000)
    assert (chart.threshold, chart.limit) == (pytest.approx(published, abs=0.01), pytest.approx(limit, abs=1e-5))
    assert chart.gap_db == pytest.approx(10 * np.log10(limit / chart.threshold), abs=1e-3)
    assert chart.tunnels[0].outer.area == pytest.approx(1 / 3, abs=0.02)


def test_fitted_weights_reach_the_thesis_and_run(cli, tmp_path):
    chart = json.loads(cli("exit --code quantum-turbo:outer=qircc --fit --symbols 9000 --format json --plot a.svg").out)
    assert chart["threshold"] >= 0.34
    assert "inner, p" in (tmp_path / "a.svg").read_text()
    assert framework.info(chart["code"])["design_rate"] == pytest.approx(1 / 9, rel=0.01)
    assert point(code=chart["code"], decoder="turbo:iterations=15", p=0.3, shots=16).errors <= 2


def test_a_search_improves_a_weak_pair():
    code = "quantum-turbo:inner=qircc-7,inner_shape=[1,0,2],outer=qircc-7"
    before, after = (framework.exit_chart(code, search=count, symbols=3000) for count in (0, 6))
    assert after.threshold > before.threshold
    assert_verified(f"{after.code},length=5")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("info quantum-convolutional:encoder=[37,55,58,35,57,55],shape=[1,1,0]", "not symplectic: rows"),
        ("info quantum-convolutional:encoder=pto2", "pto1rea"),
        ("info quantum-convolutional:stabilizers=[XXXXII,ZZIZII]", "commute"),
        ("info quantum-turbo:outer=qircc,weights=[1]", "10 weights"),
        ("info quantum-turbo:outer=qircc-5,length=100", "99 would do"),
        ("exit --code steane", "quantum-turbo"),
        ("exit --code quantum-turbo --fit", "irregular"),
    ],
)
def test_bad_input(refused, line, words):
    refused(line, words)
