"""Chunks that are drawn together must give the counts that they give one by one."""

import numpy as np
import pytest

import framework
from framework.engine import drawing
from framework.families.signals import Transmission, random_bits
from framework.testing import assert_conforms
from framework_plugins.channels.modulated import Awgn
from framework_plugins.codes.classical.block import Uncoded
from tests.support import counts, point


@pytest.fixture
def most_at_once(monkeypatch):
    """The most chunks that were drawn in one call."""
    seen, draw = [0], drawing.Source.draw

    def spy(source, seed, first, size, count=1):
        drawn = draw(source, seed, first, size, count)
        seen.append(count)
        return drawn

    monkeypatch.setattr(drawing.Source, "draw", spy)
    return lambda: max(seen)


@pytest.mark.parametrize("limit", [{"shots": 20_011}, {"max_errors": 3000, "shots": 30_000}])
@pytest.mark.parametrize(
    ("code", "decoder", "channel"),
    [
        ("uncoded", "hard-decision", "awgn:ebn0=7"),
        ("uncoded:n=1001", "hard-decision", "awgn:ebn0=7,modulation=qpsk"),
        ("uncoded:n=301", "hard-decision", "awgn:ebn0=9,modulation=8psk"),
        ("ldpc:n=72", "postselect:decoder=bp,above=3", "awgn:ebn0=1"),
        ("bch", "bounded-distance", "awgn:ebn0=3"),
        ("lte-turbo:k=104", "turbo:method=max-log,iterations=3", "awgn:ebn0=1"),
    ],
)
def test_counts_are_those_of_single_chunks(code, decoder, channel, limit, most_at_once, monkeypatch):
    together = point(code=code, decoder=decoder, channel=channel, **limit)
    assert most_at_once() > 1
    monkeypatch.setattr(drawing, "draws_in_chunks", lambda *_: False)
    singly = point(code=code, decoder=decoder, channel=channel, **limit)
    assert counts([together]) == counts([singly])
    assert (together.discards, together.abandoned) == (singly.discards, singly.abandoned)
    assert together.errors > 0


class Zeros(Uncoded):
    def emit(self, shots, rng):
        return Transmission(*np.zeros((2, shots, self.n), np.uint8))


class Inverting(Awgn):
    def apply(self, sent, rng):
        return -super().apply(sent, rng)


def test_a_subclass_with_its_own_emit_or_apply_is_not_passed_over(most_at_once):
    assert point(code="uncoded", channel=Inverting(ebn0=30), shots=5000).errors == 5000
    assert point(code=Zeros(), channel="awgn:ebn0=30", shots=5000).errors == 0
    assert most_at_once() == 1


class Careless(Awgn):
    def apply(self, sent, rng):
        return super().apply_chunks(sent, [rng])

    def apply_chunks(self, sent, rngs):
        return self.apply(sent, rngs[0])


def test_the_kit_finds_chunks_that_are_drawn_otherwise_together():
    assert_conforms(Awgn(ebn0=3), code="hamming")
    with pytest.raises(AssertionError, match="chunks drawn together"):
        assert_conforms(Careless(ebn0=3), code="hamming")


def test_generators_must_share_the_rows_equally():
    with pytest.raises(framework.InputError, match="2 generators cannot share 3 rows"):
        random_bits(np.random.default_rng(1).spawn(2), 3, 8)
