import contextlib

import pytest

import framework
from tests.circuits.test_as_they_come import generated
from tests.support import SIGMAS, counts, point


@pytest.mark.parametrize(
    ("code", "channel", "chosen"),
    [
        ("steane", "depolarizing:p=0.01", "maximum-likelihood"),
        ("toric:d=8", "bit-flip:p=0.01", "matching"),
        ("bivariate-bicycle", "depolarizing:p=0.01", "gari"),
        ("surface-memory:d=3", "circuit-noise:p=0.001", "screened-frontier"),
        ("surface-memory:d=11", "circuit-noise:p=0.001", "matching"),
        ("memory-circuit:code=colour:d=5,rounds=2", "si1000:p=0.001", "screened-frontier"),
        ("memory-circuit:code=bivariate-bicycle:n=72,rounds=2", "si1000:p=0.001", "gari"),
        ("convolutional:length=20", "awgn:ebn0=2", "viterbi"),
        ("turbo:length=40", "awgn:ebn0=2", "turbo"),
        ("golden", None, "sphere"),
    ],
)
def test_it_goes_by_structure(code, channel, chosen):
    found = framework.run(code=code, channel=channel, shots=1, workers=1)
    assert {one.decoder.name for one in found} == {chosen}


def test_a_files_name_does_not_count(tmp_path):
    generated("surface_code:rotated_memory_z").to_file(tmp_path / "colour-bicycle.stim")
    assert point(code=f"circuit:file={tmp_path}/colour-bicycle.stim", shots=1).decoder.spec == "screened-frontier"


def test_it_says_what_it_chose_and_results_are_stored_under_that(cli):
    assert "auto chose maximum-likelihood" in cli("run --code steane --p 0.1 --shots 500 --seed 1 --store a.db").err
    named = point(code="steane", decoder="maximum-likelihood", p=0.1, shots=900, store="a.db")
    assert counts(framework.load("a.db")) == counts([named])


GRID = [
    ("bch:m=8,t=6", "erasure:p=0.16"),
    ("bch:m=9,t=8", "awgn:ebn0=4.3"),
    ("bch:m=6,t=3", "bsc:p=0.03"),
    ("bch:m=7,t=6", "rayleigh:ebn0=5"),
    ("reed-solomon:n=15,k=9", "awgn:ebn0=2.5"),
    ("reed-solomon:n=31,k=23", "bsc:p=0.02"),
    ("reed-solomon:n=63,k=55", "rayleigh:ebn0=9"),
    ("polar:n=128,k=104,crc=crc11", "awgn:ebn0=3"),
    ("polar:n=64,k=32", "erasure:p=0.42"),
    ("nr-ldpc:k=30,n=70,crc=standard", "awgn:ebn0=2"),
    ("ldpc:n=120", "erasure:p=0.44"),
    ("ldpc:n=204", "bsc:p=0.06"),
    ("lte-turbo:k=40", "awgn:ebn0=1.5"),
    ("convolutional:length=30", "rayleigh:ebn0=4"),
    ("product:rows=hamming:m=3", "awgn:ebn0=2"),
    ("surface:d=5", "biased:eta=10,p=0.12"),
    ("toric:d=6", "bit-flip:p=0.07"),
    ("bivariate-bicycle:n=72", "depolarizing:p=0.06"),
    ("surface:d=5", "erasure:p=0.35"),
    ("memory:code=steane", "phenomenological:p=0.02"),
]
# Guessing is given a limit, so that it stays quick where it is hopeless.
SETTINGS = {
    "gcd": "reorder=true,max_guesses=1e4",
    "grand": "max_guesses=1e6",
    "osd": "order=40",
    "successive-cancellation": "list=8",
    **dict.fromkeys(["sgrand", "orbgrand"], "max_guesses=1e4"),
}


@pytest.mark.long
@pytest.mark.parametrize(("code", "channel"), GRID)
def test_no_decoder_that_fits_is_far_better(code, channel):
    options = {"code": code, "channel": channel, "shots": 300}
    chosen = point(**options)
    assert chosen.errors, "the noise is too low to tell decoders apart"
    built = framework.make_code(code)
    for name, cls in framework.fitting_decoders(built, framework.make_channel(channel)).items():
        if name not in ("auto", "lookup", "syndrome-trellis", "window") and "discards" not in cls.offers:
            with contextlib.suppress(framework.InputError):  # past its limits
                other = point(decoder=f"{name}:{SETTINGS.get(name, '')}", max_seconds=1, **options)
                expected = 1.5 * max(other.errors, 1) * chosen.shots / other.shots
                assert other.shots < chosen.shots or chosen.errors <= expected + SIGMAS * expected**0.5, name


@pytest.mark.parametrize(
    ("code", "channel", "chosen"),
    [
        ("bch:m=9,t=9", "erasure:p=0.05", "bp-osd:iterations=1,order=0"),
        ("bch:m=9,t=9", "awgn:ebn0=4", 'cascade:first=bounded-distance,then="osd:order=60,sweep=true"'),
        ("reed-solomon:n=15,k=9", "awgn:ebn0=4", "gcd:reorder=true"),
        ("polar:n=128,k=104,crc=crc11", "awgn:ebn0=4", "gcd:reorder=true"),
        ("polar:n=256,k=128", "awgn:ebn0=4", "successive-cancellation:list=8"),
        (generated("repetition_code:memory"), None, "matching"),
        ("toric:d=8", "bit-flip:p=0.01", "matching:ensemble=16"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_it_goes_by_the_channel_and_the_redundancy(code, channel, chosen):
    assert point(code=code, channel=channel, shots=1).decoder.spec == chosen
