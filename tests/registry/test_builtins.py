"""Every registered part, and every combination that the registry calls compatible."""

import attrs
import numpy as np
import pytest

import framework
import framework.testing
from framework.methods import arrays_of, with_arrays
from framework.parameters import parameters_of
from framework.registry.discovery import registry
from tests.catalogue import CODES, NOISE, built_in, channels_for, small_code
from tests.support import point

LIMITS = (
    "not a graph",
    "limit",
    "cannot use heralds",
    "no gates",
    "holds no noise",
    "Gaussian noise",
    "independent-llrs",
    "one transmission",
)
ALWAYS_LONG, FOR_LONG_CODES = (
    ("ccsds-ldpc", "dvb-s2", "dvb-s2-frame", "wifi-ldpc"),
    ("auto", "bp", "maximum-likelihood", "sgrand"),
)


@pytest.fixture
def small(tmp_path):
    return lambda name: small_code(name, tmp_path)


def test_nothing_clashes_or_fails_to_load():
    assert list(registry().problems()) == []


@pytest.mark.long
@pytest.mark.parametrize("name", CODES)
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


# Links on which doing nothing fails often, and decoding seldom.
TRIALS = [
    ("steane", "depolarizing:p=0.015"),
    ("surface-memory:d=3,rounds=2", "circuit-noise:p=0.002"),
    ("concatenated:outer=five-qubit,inner=five-qubit", "depolarizing:p=0.05"),
    ("harq:code=hamming", "awgn:ebn0=2"),
    ("unicycle:s=2", "depolarizing:p=0.01"),
    ("ldgm:qubits=400,degree=5", "depolarizing:p=0.003"),
    ("nonbinary-ldpc:field=4,symbols=20", "awgn:ebn0=6"),
    *(
        (code, "awgn:ebn0=8")
        for code in ("bch:m=4,t=2", "polar:n=16,k=8", "convolutional:length=10", "product:rows=hamming")
    ),
    *((code, "awgn:ebn0=12") for code in ("turbo:length=10", "ttcm:length=24", "binary-chirp:m=3")),
    *(
        (code, "mimo-rayleigh:snr=20")
        for code in ("golden", "coded-space-time:length=20", "quantum-stbc", "pilot-orthogonal")
    ),
]


@framework.plugin
class Zeros(framework.Wrapper):
    """It answers with zeros, in the shape of another decoder's answer."""

    decoder: framework.Decoder = framework.param()

    def compile(self, code, channel):
        inner = self.decoder.compile(code, channel)

        class Zeroed(framework.CompiledDecoder):
            def decode(self, seen):
                found = inner.decode(seen)
                zeros = with_arrays(found.value, [np.zeros_like(array) for array in arrays_of(found.value)])
                return attrs.evolve(found, value=zeros, gave_up=None)

        return Zeroed()


def assert_it_corrects(decoder):
    for code, channel in TRIALS:
        try:
            own = point(code=code, channel=channel, decoder=decoder, shots=600)
        except framework.InputError:
            continue
        idle = point(code=code, channel=channel, decoder=Zeros(decoder=decoder), shots=600)
        assert own.errors < idle.errors / 2, f"it is no better than zeros on {code}"
        return
    pytest.fail("it fits no trial")


@pytest.mark.parametrize("cls", [cls for _, cls in built_in("decoder") if not cls.sees_truth])
def test_every_decoder_beats_one_that_returns_zeros(cls):
    assert_it_corrects(cls())


@pytest.mark.parametrize("decoder", ["grand", "sphere", "viterbi"])
def test_that_check_can_fail(decoder):
    with pytest.raises(AssertionError, match="no better than zeros"):
        assert_it_corrects(Zeros(decoder=decoder))


@pytest.mark.parametrize("name", [name for name, _ in built_in("code")])
def test_codes_conform(small, name):
    framework.testing.assert_conforms(small(name))


@pytest.mark.parametrize(
    ("kind", "cls"), [(kind, cls) for kind in ("channel", "decoder", "metric") for _, cls in built_in(kind)]
)
def test_other_parts_conform(small, kind, cls):
    noise = {name: value for name, value in NOISE.items() if name in parameters_of(cls) and kind == "channel"}
    names = ["surface", "hamming", *CODES]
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
