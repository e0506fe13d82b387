"""Searched schedules, rounds that overlap, and memories of codes that are not CSS. stim is the judge."""

import pytest

import framework

NOISE = "uniform-noise:p=0.001"
STAGGERED = [
    [4, 0, 1, 3, -1, -1, -1, -1],
    [-1, 5, 2, 0, 3, -1, -1, -1],
    [-1, 2, 3, 1, 6, -1, -1, -1],
    [-1, -1, -1, -1, 4, 1, 0, 3],
    [-1, -1, -1, 5, 0, 3, 2, -1],
    [-1, -1, -1, -1, 2, 6, 3, 1],
]


def lightest(code):
    circuit = framework.to_stim(code, NOISE)
    limits = {"dont_explore_detection_event_sets_with_size_above": 6, "dont_explore_edges_with_degree_above": 6}
    return len(
        circuit.search_for_undetectable_logical_errors(**limits, dont_explore_edges_increasing_symptom_degree=False)
    )


def memory(code, **settings):
    return framework.make_code("memory-circuit", code=code, **settings)


@pytest.fixture(scope="module")
def bare_surface():
    hz, hx = (block.matrix for block in framework.make_code("surface:d=3").blocks)
    return framework.make_code("css", hx=hx, hz=hz)


@pytest.mark.parametrize("basis", "xz")
def test_the_search_keeps_the_surface_codes_distance_from_bare_matrices(bare_surface, basis):
    searched = memory(bare_surface, schedule="search", basis=basis)
    assert lightest(searched) == 3
    assert not searched.warnings()
    assert "schedule=search" in memory(bare_surface).warnings()[0]


@pytest.mark.parametrize("rounds", [1, 2, 3, 40])
@pytest.mark.parametrize("channel", [NOISE, "si1000:p=0.001"])
def test_searched_and_overlapping_rounds_have_fixed_detectors(bare_surface, rounds, channel):
    searched = memory(bare_surface, schedule="search", rounds=rounds)
    staggered = memory("steane", schedule=STAGGERED, period=6, rounds=rounds)
    for code, checks in ((searched, 8), (staggered, 6)):
        circuit = framework.to_stim(code, channel)
        assert circuit.detector_error_model().num_detectors == checks * rounds  # stim refuses a random one
        assert not circuit.without_noise().compile_detector_sampler().sample(16, append_observables=True).any()


@pytest.mark.long
def test_the_search_gives_the_gross_code_no_more_layers_or_noise_than_bravyi_does():
    hz, hx = (block.matrix for block in framework.make_code("bivariate-bicycle").blocks)
    searched = memory(framework.make_code("css", hx=hx, hz=hz), schedule="search", rounds=4, detectors="basis")
    published = memory("bivariate-bicycle", rounds=4, detectors="basis")
    assert framework.to_stim(searched, NOISE).num_ticks <= framework.to_stim(published, NOISE).num_ticks
    ours, theirs = (one.error_model(framework.make_channel(NOISE)).probabilities.sum() for one in (searched, published))
    assert ours <= 1.01 * theirs


def test_a_written_schedule_gives_the_same_circuit(cli, tmp_path):
    file = tmp_path / "schedule.txt"
    spec = "memory-circuit:code=steane,rounds=3,schedule="
    cli(f"info {spec}search --output {file}")
    searched, read = (framework.make_code(f"{spec}{schedule}") for schedule in ("search", file))
    assert searched.noisy_circuit(None) == read.noisy_circuit(None)


@pytest.mark.parametrize("basis", "xz")
@pytest.mark.parametrize("code", ["five-qubit", "surface:d=3,xzzx=true", "random-stabilizer:n=7,k=2"])
def test_a_code_that_is_not_css_has_a_memory(code, basis):
    own = memory(code, rounds=3, basis=basis)
    circuit = framework.to_stim(own, NOISE)
    assert circuit.detector_error_model().num_observables == own.code.k
    assert not circuit.without_noise().compile_detector_sampler().sample(16, append_observables=True).any()
    assert framework.distance(own, workers=1, progress=False).high == lightest(own)
    if "xzzx" in code:
        assert lightest(own) == 3
