"""Every registered part, and every combination that the registry calls compatible."""

import pytest

import framework
import framework.testing
from framework.parameters import parameters_of
from framework.registry.discovery import registry
from tests.catalogue import NOISE, built_in, channels_for, small_code

LIMITS = ("not a graph", "limit", "cannot use heralds", "no gates")
ALWAYS_LONG, FOR_LONG_CODES = ("dvb-s2", "wifi-ldpc"), ("auto", "bp", "maximum-likelihood", "sgrand")


@pytest.fixture
def small(tmp_path):
    return lambda name: small_code(name, tmp_path)


def test_nothing_clashes_or_fails_to_load():
    assert list(registry().problems()) == []


@pytest.mark.parametrize("name", [name for name, _ in built_in("code")])
def test_every_compatible_combination_runs(small, name):
    code, ran = small(name), 0
    channels = channels_for(code)
    # To a decoder, Pauli channels differ only in their priors. Two codes take them all, and the others one in turn.
    paulis = [one for one in channels if hasattr(one, "priors") and "erasures" not in one.offers]
    if paulis and name not in ("steane", "five-qubit"):
        channels = [paulis[len(name) % len(paulis)], *(one for one in channels if one not in paulis)]
    for channel in channels:
        for decoder, cls in built_in("decoder"):
            offers = code.offers | channel.offers
            if cls.needs <= offers and (name not in ALWAYS_LONG or decoder in FOR_LONG_CODES):
                metrics = [
                    metric
                    for metric, kind in built_in("metric")
                    if kind.needs <= offers | cls.offers and metric != "pattern_error"
                ]
                try:
                    (found,) = framework.run(
                        code=code, channel=channel, decoder=decoder, metric=metrics, shots=4, seed=1, workers=1
                    )
                except framework.InputError as error:
                    if not any(words in str(error) for words in LIMITS):
                        raise
                else:
                    assert found.shots == 4
                    ran += 1
    assert ran


@pytest.mark.parametrize("name", [name for name, _ in built_in("code")])
def test_codes_conform(small, name):
    framework.testing.assert_conforms(small(name))


@pytest.mark.parametrize(
    ("kind", "cls"), [(kind, cls) for kind in ("channel", "decoder", "metric") for _, cls in built_in(kind)]
)
def test_other_parts_conform(small, kind, cls):
    noise = {name: value for name, value in NOISE.items() if name in parameters_of(cls) and kind == "channel"}
    names = ["surface", "hamming", *(name for name, _ in built_in("code"))]
    for name in names:
        try:
            framework.testing.assert_conforms(cls(**noise), code=small(name))
        except framework.InputError:
            continue
        return
    pytest.fail("it fits no code")


@pytest.mark.parametrize("name", [name for name, _ in built_in("code")])
def test_defaults_make_a_code_or_name_what_is_needed(name):
    cls = dict(built_in("code"))[name]
    needed = [key for key, item in parameters_of(cls).items() if item.required] or cls.alternatives
    if needed:
        with pytest.raises(framework.InputError, match=needed[0]):
            framework.make_code(name)
    else:
        code = framework.make_code(name)
        assert code.k > 0
        assert any(cls.needs <= code.offers | {"pauli-priors", "channel-knowledge"} for _, cls in built_in("decoder"))
