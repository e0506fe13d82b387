import numpy as np
import pytest
import stim

import framework
from framework.algebra import BinaryMatrix
from framework_plugins.codes.circuits.schedules import checked_schedule, coloured_schedule
from tests.support import assert_verified, dense_rank, point

CODES = ["steane", "shor", "colour:d=5", "toric:d=2", "toric:d=3", "surface:d=2", "surface:d=4", "quantum-repetition"]
CODES += ["bivariate-bicycle:n=90", "quantum-polar", "quantum-bch", "hypergraph-product:h1=[110,011]"]


def model_of(channel="uniform-noise:p=0.001", **params):
    return framework.make_code("memory-circuit", **params).error_model(framework.make_channel(channel))


@pytest.mark.parametrize("code", CODES)
@pytest.mark.parametrize("basis", "zx")
def test_detectors_are_deterministic_and_see_a_data_error_as_the_checks_do(code, basis):
    memory = framework.make_code("memory-circuit", code=code, basis=basis, rounds=3, detectors="basis")
    assert_verified(memory)
    inner, qubit = memory.code, memory.code.n // 2
    error = np.zeros(2 * inner.n, np.uint8)
    error[qubit + inner.n * (basis == "x")] = 1
    for z_basis_only in (False, True):
        text = str(memory.noiseless_circuit(z_basis_only=z_basis_only))
        flip = f"{'Z' if basis == 'x' else 'X'}_ERROR(1) {qubit}\nREPEAT"
        circuit = stim.Circuit(text.replace("REPEAT", flip))
        (events,), (flips,) = circuit.compile_detector_sampler().sample(1, separate_observables=True)
        places = [circuit.get_detector_coordinates()[index] for index in np.flatnonzero(events)]
        assert sorted(place[0] for place in places) == np.flatnonzero(np.asarray(inner.syndromes_of(error))).tolist()
        assert {place[2] for place in places} <= {1}
        assert flips.tolist() == np.split(np.asarray(inner.logical_flips_of(error))[0], 2)[basis == "x"].tolist()


@pytest.mark.parametrize("code", ["surface:d=3", "surface:d=5", "surface:d=7", "toric:d=3", "toric:d=4"])
@pytest.mark.parametrize("basis", "zx")
def test_surface_and_toric_circuits_keep_their_distance(code, basis):
    for channel in ("uniform-noise:p=0.001", "si1000:p=0.001"):
        circuit = model_of(channel, code=code, basis=basis).source
        assert len(circuit.shortest_graphlike_error()) == int(code[-1])


@pytest.mark.parametrize(("n", "rounds", "shape"), [(72, 6, (252, 2232)), (144, 12, (936, 8784))])
def test_bivariate_bicycle_models_have_the_published_size(n, rounds, shape):
    assert model_of(code=f"bivariate-bicycle:n={n}", rounds=rounds, detectors="basis").check_matrix.shape == shape


@pytest.mark.usefixtures("unhurried_info")
@pytest.mark.parametrize("code", ["steane", "surface:d=3", "colour:d=5"])
def test_the_distance_bound_is_stims_and_its_faults_are_a_silent_logical_error(code):
    facts = framework.info(memory := framework.make_code("memory-circuit", code=code, rounds=3))
    least = model_of(code=code, rounds=3, detectors="basis").source.search_for_undetectable_logical_errors(
        dont_explore_detection_event_sets_with_size_above=5,
        dont_explore_edges_with_degree_above=5,
        dont_explore_edges_increasing_symptom_degree=False,
    )
    assert facts["circuit_distance_upper_bound"] == len(facts["faults"]) == len(least)
    layers = str(stim.Circuit(memory.circuit()).flattened()).split("TICK")
    for fault in facts["faults"]:
        what, layer = fault.split(" in layer ")
        if what.startswith("a wrong result"):
            layers[int(layer)] = f"\nX_ERROR(1) {what.split()[-1]}{layers[int(layer)]}"
        else:
            layers[int(layer)] += f"E(1) {what.replace('*', ' ')}\n"
    events, flips = stim.Circuit("TICK".join(layers)).compile_detector_sampler().sample(1, separate_observables=True)
    assert flips.any()
    assert not events.any()


@pytest.mark.parametrize("seed", range(20))
def test_edge_colouring_takes_as_many_steps_as_the_largest_degree(seed):
    dense = np.random.default_rng(seed).random((9, 14)) < 0.4
    supports, is_x = BinaryMatrix.of(dense), np.zeros(9, bool)
    schedule = checked_schedule(coloured_schedule(supports, is_x), BinaryMatrix.of(np.hstack([0 * dense, dense])), None)
    assert schedule.shape[1] == max(dense.sum(axis=0).max(), dense.sum(axis=1).max())


def test_a_users_schedule_is_used_or_refused_with_its_fault(cli, refused, tmp_path):
    spec = """info 'memory-circuit:code="css:hx=[1111],hz=[1111]",rounds=2,schedule={}'"""
    (tmp_path / "order.txt").write_text("0 1 2 3\n1 0 3 2\n")
    assert "CX 4 0 1 5" in cli(spec.format("order.txt") + " --circuit").out
    refused(spec.format("[[0,1,2,3],[1,2,3,0]]"), "checks 0 and 1 disturb")
    refused(spec.format("[[0,1,2,3],[0,2,3,1]]"), "step 0", "qubit 0 twice")
    refused(spec.format("[[0,1,2,3],[1,0,3,-1]]"), "row 1")
    refused(spec.format("[[0,1,2,3]]"), "each of the 2 checks")
    refused("info memory-circuit:code=five-qubit,schedule=search", "CSS")


@pytest.mark.parametrize("heading", ["", "0,1,2,3\n", "1,2,3,4\n", "a,b,c,d\n", ",0,1,2,3\n"])
@pytest.mark.parametrize("index", [None, 0, 1])
def test_a_schedule_whose_qubits_count_up_is_told_from_a_numbered_table(tmp_path, heading, index):
    table = framework.make_code("toric:d=3").measurement_schedule()
    assert table[:9, 0].tolist() == list(range(9))
    rows = table if index is None else np.column_stack([index + np.arange(len(table)), table])
    (tmp_path / "order.csv").write_text(heading + "".join(",".join(map(str, row)) + "\n" for row in rows))
    own, read = (
        framework.make_code("memory-circuit:code=toric:d=3", schedule=one) for one in (None, tmp_path / "order.csv")
    )
    assert read.circuit() == own.circuit()


@pytest.mark.parametrize("d", [3, 5, 7])
def test_the_colour_code(d):
    code = framework.make_code("colour", d=d)
    hx = np.asarray(code.blocks[0].matrix)
    assert (code.n, code.n - 2 * dense_rank(hx), set(hx.sum(axis=1)) - {6}) == ((3 * d * d + 1) // 4, 1, {4})
    assert framework.make_code("css", hx=hx, hz=hx).distance == d


def test_a_memory_improves_with_its_distance():
    small, large = (
        point(code=f"memory-circuit:code=surface:d={d}", decoder="matching", p=0.002, shots=20_000) for d in (3, 5)
    )
    assert large.metrics["block_error"].high < small.metrics["block_error"].low
    assert (large.code.n, large.code.k, large.warnings) == (25, 1, ())


@pytest.mark.parametrize("entry", [True, 1j, 0.5])
def test_a_schedule_of_the_right_shape_is_refused_for_its_entries(refused, entry):
    np.save("schedule.npy", np.full((6, 4), entry))
    refused("info memory-circuit:code=steane,schedule=schedule.npy", "entries are qubits from 0 to 6")
