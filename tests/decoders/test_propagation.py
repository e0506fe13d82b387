import gc
import sys
import tracemalloc

import numpy as np
import pytest

import framework
from framework.algebra import Bits
from framework.api.parts import prepared
from framework.families.stabilizer import PauliChannel
from framework_plugins.decoders.propagation import block
from tests.decoders import plain_propagation as plain
from tests.support import assert_rate, point

STEANE_OF_THE_THESIS = "css:hx=[1001011,0101101,0010111],hz=[1001011,0101101,0010111]"
ALL = ["bp", "bp:method=min-sum", "bp-osd", "relay-bp:solutions=2", "bp4", "bp4:supernode=true,retry=feedback"]


@framework.plugin
class Uneven(PauliChannel):
    """Different odds on every qubit, so that no two beliefs tie."""

    n: int

    def probabilities(self):
        return np.random.default_rng(0).uniform(0.005, 0.05, (self.n, 3))


def bit_flip_problem(spec, rate, shots=60):
    code = framework.make_code(spec)
    errors = np.random.default_rng(1).random((shots, 2 * code.n)) < np.repeat([rate, 0], code.n)
    syndromes = np.asarray(code.syndromes_of(Bits.of(errors)), int)
    syndromes, block = syndromes[syndromes.any(axis=1)], code.blocks[0]
    llrs = code.error_model(Uneven(n=code.n)).llrs[block.bits]
    return code, syndromes, np.asarray(block.matrix, int), syndromes[:, block.checks], llrs


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
@pytest.mark.parametrize("scale", [None, 0.75])
def test_binary_equals_the_plain_version(schedule, scale):
    code, syndromes, matrix, own, llrs = bit_flip_problem("bivariate-bicycle:n=72", 0.06, 40)
    spec = f"bp:iterations=6,schedule={schedule}" + f",method=min-sum,scale={scale}" * bool(scale)
    estimate = framework.compile_decoder(spec, code=code, channel=Uneven(n=72)).decode(syndromes)
    beliefs, iterations = zip(
        *(plain.binary(matrix, one, llrs, 6, scale, schedule == "layered") for one in own), strict=True
    )
    assert np.array_equal(np.asarray(estimate.value)[:, :72], np.array(beliefs) < 0)
    assert list(estimate.details["iterations"]) == list(iterations)
    assert 0 < estimate.gave_up.sum() < len(own)


@pytest.mark.parametrize("order", [0, 3, 50])
def test_osd_equals_the_plain_version(order):
    code, syndromes, matrix, own, llrs = bit_flip_problem("toric:d=3", 0.25)
    spec = f"bp-osd:iterations=1,schedule=flooding,order={order}"
    found = np.asarray(framework.compile_decoder(spec, code=code, channel=Uneven(n=18)).decode(syndromes).value)[:, :18]
    assert np.array_equal(found @ matrix.T % 2, own)
    beliefs = np.array([plain.binary(matrix, one, llrs, 1)[0] for one in own])
    unsolved = np.flatnonzero(((beliefs < 0) @ matrix.T % 2 != own).any(axis=1))
    assert len(unsolved) > 20
    expected = [plain.ordered_statistics_cost(matrix, own[row], beliefs[row], llrs, order) for row in unsolved]
    assert found[unsolved] @ llrs == pytest.approx(expected)


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
@pytest.mark.parametrize(
    ("spec", "groups"),
    [
        ("five-qubit", [[0], [1], [2], [3]]),
        ("steane", [[0, 3], [1, 4], [2, 5]]),
        ("stabilizer:generators=[IIIIZZ,XYZXII,YZXZII]", [[0], [1, 2]]),
    ],
)
def test_bp4_equals_the_plain_version(spec, groups, schedule):
    code = framework.make_code(spec)
    generators, channel = framework.info(spec)["stabilizers"], Uneven(n=code.n)
    syndromes = np.random.default_rng(1).integers(2, size=(20, len(generators)))
    decoder = f"bp4:supernode=true,iterations=3,rho=0.8,marginals=true,retry=none,schedule={schedule}"
    details = framework.compile_decoder(decoder, code=code, channel=channel).decode(syndromes).details
    for syndrome, marginals, count in zip(syndromes, details["marginals"], details["iterations"], strict=True):
        expected = plain.quaternary(
            generators, groups, syndrome, channel.priors(code.n), count, 0.8, schedule == "layered"
        )
        assert marginals == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("supernode", "rows"),
    [
        (
            False,
            [
                (0.7189, 0.1493, 0.0475, 0.0842),
                (0.8552, 0.0565, 0.0565, 0.03185),
                (0.8392, 0.0983, 0.0313, 0.0313),
                (0.9205, 0.0343, 0.0343, 0.0109),
                (0.9100, 0.0601, 0.0191, 0.0108),
            ],
        ),
        (
            True,
            [
                (0.6525, 0.1946, 0.0764, 0.0764),
                (0.8788, 0.0404, 0.0404, 0.0404),
                (0.8271, 0.0969, 0.0380, 0.0380),
                (0.9486, 0.0171, 0.0171, 0.0171),
                (0.9241, 0.0425, 0.0167, 0.0167),
            ],
        ),
    ],
)
def test_tables_7_7_and_7_8(supernode, rows):
    spec = f"bp4:iterations=1,marginals=true,schedule=flooding,retry=none,supernode={supernode}"
    decoder = framework.compile_decoder(spec, code=STEANE_OF_THE_THESIS, channel="depolarizing:p=0.26")
    (marginals,) = decoder.decode([0, 0, 0, 1, 0, 0]).details["marginals"]
    expected = np.array(rows)[[0, 1, 1, 2, 3, 2, 4]]
    assert np.sort(marginals[:, 2:]) == pytest.approx(np.sort(expected[:, 2:]), abs=2e-4)
    assert marginals[:, :2] == pytest.approx(expected[:, :2], abs=2e-4)


@pytest.mark.parametrize(
    ("code", "decoder", "p", "shots", "expected", "reference_shots"),
    [
        ("row-circulant", "bp:schedule=flooding", 0.005, 1000, 0.133, 3000),
        ("row-circulant", "bp4:schedule=flooding", 0.005, 3000, 5.7e-3, 3000),
        ("bicycle", "bp:schedule=flooding,iterations=90", 0.016, 5000, 2.1e-2, 24_000),
        ("bicycle", "bp4:schedule=flooding,iterations=90", 0.016, 10_000, 2.5e-3, 24_000),
        ("bicycle", "bp4:schedule=flooding,iterations=90,supernode=true", 0.016, 20_000, 5.4e-4, 24_000),
        ("bivariate-bicycle", "bp:schedule=flooding,method=min-sum,scale=0.625", 0.03, 10**5, 1.6e-2, 140 / 1.6e-2),
        ("bivariate-bicycle", "bp:schedule=flooding,method=min-sum,scale=0.625", 0.06, 10**4, 0.122, 140 / 0.122),
        ("bivariate-bicycle", "bp-osd:schedule=flooding,method=min-sum,scale=0.625", 0.03, 10**5, 1.6e-3, 140 / 1.6e-3),
        ("bivariate-bicycle", "bp-osd:schedule=flooding,method=min-sum,scale=0.625", 0.06, 2e4, 2.2e-2, 140 / 2.2e-2),
        ("surface:d=5", "matching", 0.05, 2e5, 1.65e-2, 10**5),
        ("surface:d=9", "matching", 0.05, 2e5, 3.74e-3, 10**5),
    ],
)
def test_reference_values(code, decoder, p, shots, expected, reference_shots):
    assert_rate(point(code=code, decoder=decoder, p=p, shots=shots), expected, reference_shots=reference_shots)


def test_the_gross_code_gets_below_1e_4():
    assert point(code="bivariate-bicycle", decoder="bp4", p=0.03, shots=3e5).metrics["block_error"].high < 1e-4


@pytest.mark.parametrize(
    ("worse", "better"),
    [
        ("bp4:schedule=flooding", "bp4:schedule=flooding,retry=feedback"),
        ("bp4:schedule=flooding", "bp4:schedule=flooding,retry=perturbation"),
        ("bp:method=min-sum,schedule=flooding", "relay-bp"),
    ],
)
def test_retries_help(worse, better):
    one, other = (
        point(code="toric:d=4", decoder=spec, p=0.03, shots=5000).metrics["block_error"] for spec in (worse, better)
    )
    assert other.high < one.low


def test_failures_split_into_detected_and_undetected():
    found = point(code="toric:d=3", decoder="bp", p=0.1, shots=2000, metric=["detected_error", "undetected_error"])
    detected, undetected = (round(2000 * found.metrics[f"{kind}_error"].value) for kind in ("detected", "undetected"))
    assert (detected, detected + undetected) == (found.abandoned, found.errors)
    assert min(detected, undetected) > 0


@pytest.mark.parametrize("decoder", [*ALL, "matching"])
def test_empty_and_repeated_rows_and_columns(decoder):
    code = framework.make_code(
        "css:hx=[00000,00000],hz=[11000,00000,01110,11000]"
        if decoder != "matching"
        else "css:hx=[0000],hz=[1110,0000,1110]"
    )
    errors = Bits.of(np.eye(2 * code.n)[:2])
    estimate = framework.compile_decoder(decoder, code=code, channel=Uneven(n=code.n)).decode(code.syndromes_of(errors))
    assert np.array_equal(code.syndromes_of(estimate.value), code.syndromes_of(errors))
    impossible = np.eye(code.check_matrix.shape[0])[[0, -1]]
    assert framework.compile_decoder(decoder, code=code).decode(impossible).gave_up.all()


@pytest.mark.parametrize("decoder", [*ALL, "matching"])
def test_certain_noise(decoder):
    assert point(code="surface:d=3", decoder=decoder, p=0, shots=100).errors == 0
    assert point(code="surface:d=3", decoder=decoder, channel="bit-flip:p=1", shots=100).errors == 0


@pytest.mark.parametrize("decoder", ALL)
def test_row_weight_56_at_tiny_p(decoder):
    code = framework.make_code("row-circulant")
    errors = Bits.of(np.eye(2 * code.n, dtype=bool)[::97])
    estimate = framework.compile_decoder(decoder, code=code, channel="depolarizing:p=1e-12").decode(
        code.syndromes_of(errors)
    )
    assert np.array_equal(estimate.value, errors)


@pytest.mark.parametrize(
    ("code", "decoder"), [("steane", "bp-osd:order=7"), ("toric:d=2", "bp-osd"), ("toric:d=2", "matching")]
)
def test_every_syndrome_is_met(code, decoder):
    assert (
        point(code=code, decoder=decoder, p=0.3, shots=2000, metric="detected_error").metrics["detected_error"].value
        == 0
    )


def test_matching_refuses_a_code_that_is_no_graph(refused):
    refused("run --code steane --decoder matching", "matching", "steane", "not a graph")


def test_matchings_two_answers_agree():
    errors = [
        point(code="surface", decoder=f"matching:corrections={flag}", p=0.1, shots=5000).errors
        for flag in (True, False)
    ]
    assert errors[0] == errors[1] > 0


def test_building_decoders_leaks_nothing():
    code, channel = framework.make_code("surface:d=3"), framework.make_channel("depolarizing:p=0.1")

    def held_after(count):
        for index in range(count):
            framework.compile_decoder(ALL[index % len(ALL)], code=code, channel=channel).decode(np.ones((1, 8)))
        gc.collect()
        # Python's cache of attribute names keeps some thousands of the strings that numba looks up.
        (sys._clear_internal_caches if sys.version_info >= (3, 13) else sys._clear_type_cache)()
        return tracemalloc.get_traced_memory()[0]

    held_after(12)
    tracemalloc.start()
    try:
        before, after = held_after(60), held_after(300)
    finally:
        tracemalloc.stop()
    assert after - before < 30_000, "a decoder holds over 10 kB, so one kept in a hundred would show"


@pytest.mark.parametrize(
    "decoder",
    [
        "bp:iterations=8",
        "bp-osd:iterations=4,schedule=flooding",
        "bp-lsd:iterations=4,method=offset-min-sum",
        "relay-bp:iterations=3,legs=6,leg_iterations=3,solutions=2",
    ],
)
@pytest.mark.parametrize(
    ("code", "channel"),
    [
        ("memory-circuit:code=surface:d=3", "uniform-noise:p=0.02"),  # checks of several vectors
        ("bivariate-bicycle:n=72", "erasure:p=0.3"),  # each shot's own priors, which saturate
        ("bivariate-bicycle:n=72", "bit-flip:p=0.93"),  # priors that flip bits alone
        ("ldpc:n=204", "rayleigh:ebn0=5"),
    ],
)
def test_a_shot_alone_is_decoded_exactly_as_in_a_lane(monkeypatch, decoder, code, channel):
    (code, channel), rng = (built.part for built in prepared(decoder, code, channel)[:2]), np.random.default_rng(1)
    sent = code.emit(40, rng)
    seen, found = code.observe(sent, channel.apply(sent, rng)).seen, []
    for few in (0, 5, 16):
        monkeypatch.setattr(block, "_shots_better_alone", lambda _, few=few: few)
        compiled = framework.compile_decoder(decoder, code=code, channel=channel)
        for rows in (slice(None), slice(3)):
            estimate = compiled.decode(seen.take(rows) if isinstance(seen, Bits) else seen[rows])
            found.append(
                [
                    np.asarray(part).tolist()
                    for part in (estimate.value, estimate.gave_up, estimate.details["iterations"])
                ]
            )
    assert found[0:2] == found[2:4] == found[4:6]
    assert len(set(found[0][2])) > 1
