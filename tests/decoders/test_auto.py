import pytest

import framework
from tests.circuits.test_as_they_come import generated
from tests.support import counts, point


@pytest.mark.parametrize(
    ("code", "channel", "chosen"),
    [
        ("steane", "depolarizing:p=0.01", "maximum-likelihood"),
        ("toric:d=8", "bit-flip:p=0.01", "matching"),
        ("bivariate-bicycle", "depolarizing:p=0.01", "gari"),
        ("surface-memory:d=3", "circuit-noise:p=0.001", "matching"),
        ("memory-circuit:code=colour:d=5,rounds=2", "si1000:p=0.001", "gari"),
        ("convolutional:length=20", "awgn:ebn0=2", "viterbi"),
        ("turbo:length=20", "awgn:ebn0=2", "turbo"),
        ("golden", None, "sphere"),
    ],
)
def test_it_goes_by_structure(code, channel, chosen):
    found = framework.run(code=code, channel=channel, shots=1, workers=1)
    assert {one.decoder.name for one in found} == {chosen}


def test_a_files_name_does_not_count(tmp_path):
    generated("surface_code:rotated_memory_z").to_file(tmp_path / "colour-bicycle.stim")
    assert point(code=f"circuit:file={tmp_path}/colour-bicycle.stim", shots=1).decoder.name == "matching"


def test_it_says_what_it_chose_and_results_are_stored_under_that(cli):
    assert "auto chose maximum-likelihood" in cli("run --code steane --p 0.1 --shots 500 --seed 1 --store a.db").err
    named = point(code="steane", decoder="maximum-likelihood", p=0.1, shots=900, store="a.db")
    assert counts(framework.load("a.db")) == counts([named])
