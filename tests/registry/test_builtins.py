"""Every registered part, and every combination that the registry calls compatible."""

import pytest

import framework
import framework.testing
from framework.parameters import parameters_of
from framework.registry.discovery import registry

# Parts that have required parameters, or that are large by default.
SMALL = {
    "assisted-ldpc": "n=40,column_weight=2,row_weight=4",
    "bch": "m=4,t=2",
    "bicycle": "n=20,k=4,weight=4",
    "binary-chirp": "m=3",
    "bivariate-bicycle": "l=3,m=3,a=1+x,b=1+y",
    "circuit": "file={folder}/a.dem,rounds=2",
    "coded-space-time": "length=20",
    "convolutional": "length=10",
    "css": "hx=[1111],hz=[1111]",
    "euclidean-geometry": "s=2",
    "gf4": "h=[[1,2,2,1,0],[0,1,2,2,1]]",
    "hagiwara-imai": "size=7,sigma=2,tau=3,rows=2",
    "hypergraph-product": "h1=[110,011]",
    "ldpc": "n=28,column_weight=2,row_weight=4",
    "linear": "h=[1101100,1011010,0111001]",
    "precoder": "matrix=[[1,0,0,1],[0,1,1j,0]]",
    "quantum-convolutional": "length=6",
    "row-circulant": "t=1,form=assisted",
    "stabilizer": "generators=[XZZXI,IXZZX,XIXZZ,ZXIXZ]",
    "surface": "d=3",
    "surface-memory": "d=3,rounds=1",
    "toric": "d=2",
    "turbo": "length=4",
    "uncoded": "n=6",
    "unicycle": "s=2",
    **dict.fromkeys(
        ["cc-urc", "ircc-urc", "symbol-ircc-urc", "quantum-turbo", "tuned-quantum-turbo", "ttcm"], "length=24"
    ),
}
NOISE = {"p": 0.02, "gamma": 0.02, "px": 0.02, "snr": 8}
LIMITS = ("not a graph", "limit")


def built_in(kind):
    return [(entry.name, cls) for entry, cls in registry().usable(kind) if entry.package == "ecc-framework"]


@pytest.fixture
def small(tmp_path):
    (tmp_path / "a.dem").write_text("error(0.1) D0 L0\nerror(0.1) D0 D1\nerror(0.1) D1")
    return lambda name: framework.make_code(f"{name}:{SMALL.get(name, '').format(folder=tmp_path)}")


def channels_for(code):
    classes = [cls for _, cls in built_in("channel") if cls.needs <= code.offers]
    return [cls(**{name: value for name, value in NOISE.items() if name in parameters_of(cls)}) for cls in classes]


def test_nothing_clashes_or_fails_to_load():
    assert list(registry().problems()) == []


@pytest.mark.parametrize("name", [name for name, _ in built_in("code")])
def test_every_compatible_combination_runs(small, name):
    code, ran = small(name), 0
    for channel in channels_for(code):
        for decoder, cls in built_in("decoder"):
            offers = code.offers | channel.offers
            if cls.needs <= offers:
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
