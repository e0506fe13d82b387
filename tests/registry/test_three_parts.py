"""A package outside the project adds a part at each joint."""

import ast
import importlib
import shutil
from importlib import metadata

import numpy as np
import pytest
from scipy import integrate, stats

import framework
import framework.testing
from framework.registry.discovery import registry
from tests.registry.test_outside import ROOT, install
from tests.support import assert_share, point

EXAMPLE = ROOT / "examples/three-parts"


@pytest.fixture(scope="module", autouse=True)
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("three")
    install(folder / "site", shutil.copytree(EXAMPLE, folder / "example"))
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder / "site")
        registry.cache_clear()
        assert metadata.version("three-parts")
        yield
    registry.cache_clear()


def test_it_uses_public_names_alone():
    nodes = [node for file in EXAMPLE.rglob("src/*/*.py") for node in ast.walk(ast.parse(file.read_text()))]
    imports = [node for node in nodes if isinstance(node, ast.ImportFrom) and node.module.startswith("framework")]
    assert imports
    for node in imports:
        assert {name.name for name in node.names} <= set(importlib.import_module(node.module).__all__)


@pytest.mark.parametrize("part", ["impulsive:ebn0=3", "all-words", "flip-doubtful"])
def test_each_part_conforms(part):
    framework.testing.assert_conforms(part, code="hamming")


def test_the_channel_serves_the_built_in_decoders_and_auto():
    def density(noise):
        return 0.9 * stats.norm.pdf(noise, scale=0.5**0.5) + 0.1 * stats.norm.pdf(noise, scale=50**0.5)

    wrong = integrate.quad(lambda sample: min(density(sample - 1), density(sample + 1)) / 2, -60, 60, points=[0])[0]
    uncoded = point(code="uncoded:n=1", channel="impulsive:ebn0=0,share=0.1", shots=50_000)
    assert_share(uncoded.errors, uncoded.shots, wrong)
    for code in ("wifi-ldpc", "convolutional:length=50", "polar:n=64,k=32", "bch:m=5,t=3"):
        assert point(code=code, channel="impulsive:ebn0=7", shots=100).errors < 10


def test_auto_takes_the_soft_decoder_within_its_limit():
    own, built_in = (point(code="hamming", decoder=name, ebn0=2, shots=2000) for name in ("auto", "maximum-likelihood"))
    assert own.decoder.name == "all-words"
    assert own.errors == built_in.errors > 0
    assert point(code="hamming:m=4", ebn0=2, shots=1).decoder.name != "all-words"


@pytest.mark.parametrize("code", ["product:rows=hamming", "coded-space-time:inner=golden,outer=hamming"])
def test_the_soft_decoder_takes_its_turn_in_the_loop(code):
    once, often = (
        point(code=code, decoder=f"turbo:decoder=all-words,iterations={count}", ebn0=1, shots=1500) for count in (1, 4)
    )
    assert often.metrics["bit_error"].value < once.metrics["bit_error"].value < 0.15


@pytest.mark.parametrize(
    ("code", "channel"),
    [
        ("surface:d=5", "depolarizing:p=0.04"),
        ("ldpc:n=96", "impulsive:ebn0=4"),
        ("memory:code=steane", "phenomenological:p=0.02"),
    ],
)
def test_the_second_stage_gains_from_the_first_ones_beliefs(code, channel):
    first, second, both = (
        point(code=code, channel=channel, decoder=decoder, shots=2000)
        for decoder in ("bp:iterations=5", "flip-doubtful", "cascade:first=bp:iterations=5,then=flip-doubtful")
    )
    assert both.errors < min(first.errors, second.errors)


def test_the_second_stage_stands_before_and_after_auto():
    alone, before, after = (
        point(code="steane", p=0.05, decoder=decoder, shots=2000)
        for decoder in ("auto", "cascade:first=flip-doubtful:bits=1,then=auto", "cascade:first=auto,then=flip-doubtful")
    )
    assert before.abandoned == 0
    assert np.array_equal([before.errors, after.errors], [alone.errors] * 2)
