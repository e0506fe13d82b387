import numpy as np
import pytest
import stim

import framework
from tests.circuits.test_as_they_come import AS_WRITTEN, generated
from tests.support import SIGMAS


def mistakes(circuit, decoder, shots=2000):
    events, flips = circuit.compile_detector_sampler(seed=1).sample(shots, separate_observables=True)
    return (framework.decode(events, code=circuit, decoder=decoder).values != flips).any(axis=1)


@pytest.mark.parametrize("inner", ["matching", "matching:correlated=true", "bp-osd", "gari"])
def test_wide_windows_lose_nothing(inner):
    circuit = generated("surface_code:rotated_memory_z", p=0.004, rounds=23)
    whole, sliding = (mistakes(circuit, one, 1000) for one in (inner, f"window:decoder={inner},rounds=8"))
    assert whole.any()
    assert sliding.sum() - whole.sum() <= SIGMAS * np.sqrt((sliding != whole).sum())


@pytest.mark.parametrize(("rounds", "commit"), [(3, 1), (4, 2), (5, 2), (50, 7)])
@pytest.mark.parametrize("flat", [False, True])
def test_every_single_fault_is_corrected_wherever_it_falls(rounds, commit, flat):
    circuit = generated("surface_code:rotated_memory_x", p=0.001, rounds=11)
    circuit = circuit.flattened() if flat else circuit
    events, flips = np.hsplit(np.asarray(framework.make_code(circuit).error_model(AS_WRITTEN).effects), [-1])
    found = framework.decode(events, code=circuit, decoder=f"window:decoder=matching,rounds={rounds},commit={commit}")
    assert (found.values == flips).all()


def test_a_long_memory_builds_no_more_decoders_than_a_short_one():
    built = []

    @framework.plugin
    class Counted(type(framework.make_decoder("bp"))):
        def compile(self, code, channel):
            built.append(code.n)
            return super().compile(code, channel)

    sizes = []
    for rounds in (30, 600):
        built.clear()
        window = framework.make_decoder("window", decoder=Counted(), rounds=6, commit=3)
        framework.compile_decoder(window, code=generated(p=0.01, rounds=rounds))
        sizes.append(list(built))
    assert sizes[0] == sizes[1]
    assert 0 < len(built) <= 4


def test_without_coordinates_it_says_that_it_guesses_the_rounds(caplog):
    lines = str(generated(p=0.03, rounds=20).detector_error_model().flattened()).splitlines()
    model = stim.DetectorErrorModel("\n".join(line for line in lines if line.startswith("error")))
    events, flips, _ = model.compile_sampler(seed=1).sample(2000)
    whole, sliding = (
        framework.decode(events, code=model, decoder=one).values != flips
        for one in ("matching", "window:decoder=matching")
    )
    assert "no detector coordinate counts rounds" in caplog.text
    assert sliding.sum() - whole.sum() <= SIGMAS * np.sqrt((sliding != whole).sum())


def test_what_cannot_slide_is_refused(refused):
    refused("run --code surface-memory --decoder window:rounds=3,commit=3", "commit must be below rounds")
    refused("run --code surface-memory --decoder window:decoder=sinter", "which faults it finds")
