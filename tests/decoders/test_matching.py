"""How errors become edges, for `matching` and for sinter's matchers."""

import json

import numpy as np
import pytest
import sinter
import stim

import framework
from framework.families.circuits import DetectorModel, detector_error_model
from framework.families.circuits.dem import looped_of
from tests.support import all_bits, assert_rate, point

MATCHERS = ["matching", "sinter"]
PAIRS = """R 0 1 2
PAULI_CHANNEL_2(0.04, 0, 0, 0.06, 0.01, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0) 1 0 2 1
M 0 1 2
DETECTOR rec[-3] rec[-2]
DETECTOR rec[-2] rec[-1]
OBSERVABLE_INCLUDE(0) rec[-3]
"""


def plain_effects(model):
    """The chance of each set of flipped detectors and observables, by stim's own objects."""
    merged = {}
    for error in (one for one in model.flattened() if one.type == "error"):
        effect, chance = set(), error.args_copy()[0]
        for target in (one for one in error.targets_copy() if not one.is_separator()):
            effect ^= {target.val + model.num_detectors * target.is_logical_observable_id()}
        if effect and chance:
            key = tuple(sorted(effect))
            merged[key] = merged.get(key, 0) * (1 - 2 * chance) + chance
    return {key: chance for key, chance in merged.items() if chance}


def best_rate(model):
    """Of maximum likelihood, by enumeration."""
    effects, table = plain_effects(model), np.zeros(2 ** (model.num_detectors + model.num_observables))
    chances, words = np.array(list(effects.values())), [sum(1 << bit for bit in key) for key in effects]
    for chosen in all_bits(len(words)):
        table[np.bitwise_xor.reduce(chosen * np.array(words))] += np.where(chosen, chances, 1 - chances).prod()
    return 1 - table.reshape(-1, 2**model.num_detectors).max(axis=0).sum()


@pytest.mark.parametrize("decoder", MATCHERS)
def test_an_edge_is_not_split(tmp_path, decoder):
    (tmp_path / "a.stim").write_text(PAIRS)
    found = point(code=f"circuit:file={tmp_path / 'a.stim'}", decoder=decoder, shots=2e5)
    assert_rate(
        found, best_rate(stim.Circuit(PAIRS).detector_error_model(approximate_disjoint_errors=True)), rounding=0.1
    )


def test_a_repetition_circuit_is_matched_on_its_whole_errors(tmp_path):
    import pymatching

    circuit = stim.Circuit.generated("repetition_code:memory", distance=3, rounds=4, after_clifford_depolarization=0.04)
    circuit.to_file(tmp_path / "a.stim")
    events, flips = circuit.compile_detector_sampler(seed=1).sample(10**5, separate_observables=True)
    whole = pymatching.Matching(circuit.detector_error_model()).decode_batch(events)
    ours = framework.decode(events, code=f"circuit:file={tmp_path / 'a.stim'}", decoder="matching").values
    assert (ours != flips).sum() == pytest.approx((whole != flips).sum(), rel=0.03)


@pytest.mark.parametrize("decoder", MATCHERS)
def test_a_target_named_twice_cancels(decoder):
    text = "error(0.2) D1 D0 D1 L0 L0\nerror(0.03) D0 D1\nerror(0.03) D1 L0"
    found = point(code=DetectorModel(text=text), decoder=decoder, shots=10**5)
    assert_rate(found, best_rate(stim.DetectorErrorModel(text)))


@pytest.mark.parametrize("decoder", [*MATCHERS, "bp", "bp-osd", "relay-bp"])
@pytest.mark.parametrize("text", ["detector D1\nerror(0.2) L0", "error(0.1) D0 D1 L0"])
def test_an_impossible_syndrome_fails(decoder, text):
    assert framework.decode([[0, 1], [0, 0]], code=DetectorModel(text=text), decoder=decoder).failed.tolist() == [1, 0]


@pytest.mark.parametrize("decoder", MATCHERS)
def test_lost_distance_is_announced_shown_and_stored(cli, decoder):
    found = cli(f"run --code memory:code=steane,rounds=2 --decoder {decoder} --p 0.001,0.002 --shots 100 --store a.db")
    assert found.err.count("miscorrects 6 single faults") == found.out.count("miscorrects 6 single faults") == 1
    assert "bp-osd" in json.loads(cli("show a.db --format json").out)[0]["warnings"][0]


@pytest.mark.parametrize(
    "code", ["surface-memory:d=3", "surface-memory:d=5,basis=x", "memory:code=toric:d=3", "surface"]
)
def test_codes_that_suit_matching_get_no_warning(code):
    assert not point(code=code, decoder="matching", p=0.01, shots=10).warnings


def test_correlated_matching_gets_the_y_errors():
    if "pymatching-correlated" not in sinter.BUILT_IN_DECODERS:
        pytest.skip("this sinter has no correlated matching")
    options = {"decoder": "sinter:decoder=pymatching-correlated", "shots": 30_000}
    circuit = point(code="memory:code=surface:d=5,rounds=1", channel="phenomenological:p=0.1,q=0", **options)
    assert_rate(point(code="surface:d=5", p=0.1, **options), circuit.errors / 30_000, reference_shots=30_000)


@pytest.mark.parametrize("channel", ["depolarizing:p=0.2", "biased:p=0.1,eta=3", "bit-phase-flip:p=0.1"])
def test_independent_mechanisms_make_up_the_pauli_channel(channel):
    code, channel = framework.make_code("quantum-repetition:n=1"), framework.make_channel(channel)
    effects, table = plain_effects(detector_error_model(code.error_model(channel))), np.zeros(4)
    chances, words = np.array(list(effects.values())), np.array([sum(1 << bit for bit in key) for key in effects])
    for chosen in all_bits(len(words)):
        table[np.bitwise_xor.reduce(chosen * words)] += np.where(chosen, chances, 1 - chances).prod()
    assert table[[0, 1, 3, 2]] == pytest.approx(channel.priors(1)[0])


@pytest.mark.parametrize("seed", range(150))
def test_models_with_loops_read_as_stim_flattens_them(seed):
    rng = np.random.default_rng(seed)

    def piece():
        return " ".join(f"{rng.choice(['D', 'D', 'L'])}{rng.integers(3)}" for _ in range(rng.integers(1, 4)))

    def block(depth):
        lines = []
        for kind in rng.integers(5, size=rng.integers(1, 6)):
            if kind == 0 and depth < 3:
                lines.append(f"repeat {rng.integers(4)} {{\n{block(depth + 1)}\n}}")
            elif kind == 1:
                lines.append(f"shift_detectors{rng.choice(['', '(1)', '(0, 2.5)'])} {rng.integers(3)}")
            else:
                chance = rng.choice([0.01 * (seed % 3), 1e-18, 0.1, 0.5, 0.9, 1])
                lines.append(f"error({chance}) {' ^ '.join(piece() for _ in range(rng.integers(1, 3)))}")
        return "\n".join(lines)

    model = stim.DetectorErrorModel(block(0))
    sizes = [f"detector D{model.num_detectors - 1}"] * bool(model.num_detectors)
    sizes += [f"logical_observable L{model.num_observables - 1}"] * bool(model.num_observables)
    looped, flat = looped_of(model), looped_of(stim.DetectorErrorModel("\n".join(sizes)) + model.flattened()).written
    for one in (looped, looped.unrolled(), looped.with_whole_edges(), flat.with_whole_edges()):
        effects, chances = one.merged()
        found = {tuple(effects.row(row).tolist()): chance for row, chance in enumerate(chances)}
        assert found == pytest.approx(plain_effects(model))
    assert_same_graph(looped, flat)


def assert_same_graph(looped, flat):
    looped, flat = looped.with_whole_edges(), flat.with_whole_edges()
    (edges, chances), (expected, expected_chances) = looped.merged(split=True), flat.merged(split=True)
    assert edges == expected
    assert chances == pytest.approx(expected_chances, rel=1e-12)
    assert not (looped.is_well_split() and len(flat.badly_split()))


@pytest.mark.parametrize("kind", ["surface_code:rotated_memory_x", "color_code:memory_xyz", "repetition_code:memory"])
def test_a_loops_body_gives_the_graph_of_the_flat_model(kind):
    circuit = stim.Circuit.generated(kind, distance=3, rounds=41, after_clifford_depolarization=0.01)
    model = circuit.detector_error_model(decompose_errors=True, ignore_decomposition_failures=True)
    looped, flat = looped_of(model), looped_of(model.flattened()).written
    assert len(looped.written.chances) < len(flat.chances)
    assert_same_graph(looped, flat)
    assert looped.with_whole_edges().is_well_split() == (not len(flat.with_whole_edges().badly_split()))


class Slip(sinter.Decoder):
    def compile_decoder_for_dem(self, *, dem):
        return dem.no_such_attribute

    def decode_via_files(self, **arguments):
        sinter.BUILT_IN_DECODERS["vacuous"].decode_via_files(**arguments)


def test_a_sinter_decoders_own_error_is_reported():
    with pytest.raises(framework.RunError, match="no_such_attribute"):
        point(code="steane", decoder=f"sinter:decoder={__name__}:Slip", p=0.1, shots=10)


def test_giving_up_can_become_sinters_discards():
    model, events = stim.DetectorErrorModel("error(0.1) D0 D1 L0"), np.array([[1], [3]], np.uint8)
    for discard, expected in ((False, [[0], [1]]), (True, [[0, 1], [1, 0]])):
        compiled = framework.sinter_decoders("matching", discard=discard)["matching"].compile_decoder_for_dem(dem=model)
        assert compiled.decode_shots_bit_packed(bit_packed_detection_event_data=events).tolist() == expected
