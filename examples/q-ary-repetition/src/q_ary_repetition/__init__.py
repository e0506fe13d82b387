"""A whole new family, from outside the core: repetition of a symbol with q values."""

import numpy as np

from framework import (
    Channel,
    Code,
    CompiledDecoder,
    Decoder,
    Estimate,
    Metric,
    Observation,
    Statistic,
    hookimpl,
    param,
    plugin,
)


@plugin
class QaryRepetition(Code):
    """One symbol of q values, sent several times."""

    offers = frozenset({"q-ary"})
    default_channel = "q-ary-symmetric"
    copies: int = param(5, help="times that it is sent", low=1)
    q: int = param(3, help="values of a symbol", low=2, high=256)

    @property
    def n(self):
        return self.copies

    @property
    def k(self):
        return 1

    def emit(self, shots, rng):
        return rng.integers(self.q, size=(shots, 1)).repeat(self.copies, axis=1), self.q

    def observe(self, sent, received):
        return Observation(seen=received, truth=sent[0][:, 0])

    def default_sweep(self):
        return {"p": (0.05, 0.1, 0.2, 0.4)}


@plugin
class QarySymmetric(Channel):
    """A symbol becomes one of the others with probability p."""

    needs = frozenset({"q-ary"})
    noise_parameter = "p"
    p: float = param(help="probability of a change", low=0, high=1)

    def apply(self, sent, rng):
        symbols, q = sent
        return (symbols + (rng.random(symbols.shape) < self.p) * rng.integers(1, q, symbols.shape)) % q


@plugin
class Plurality(Decoder):
    """The commonest symbol. It gives up on a tie."""

    needs = frozenset({"q-ary"})
    offers = frozenset({"votes"})

    def compile(self, code, channel):
        return _Counter(code.q)


class _Counter(CompiledDecoder):
    def __init__(self, q):
        self.q = q

    def decode(self, seen):
        votes = (seen[..., None] == np.arange(self.q)).sum(axis=1)
        second, first = np.sort(votes, axis=1)[:, -2:].T
        return Estimate(value=votes.argmax(axis=1), gave_up=first == second, details={"lead": first - second})


@plugin
class Lead(Metric):
    """The winner's mean lead in votes."""

    needs = frozenset({"votes"})

    def score(self, outcome):
        return outcome.estimate.details["lead"]

    def statistic(self, code):
        return Statistic(kind="mean")


@hookimpl
def framework_codes():
    return {"q-ary-repetition": QaryRepetition}


@hookimpl
def framework_channels():
    return {"q-ary-symmetric": QarySymmetric}


@hookimpl
def framework_decoders():
    return {"plurality": Plurality}


@hookimpl
def framework_metrics():
    return {"lead": Lead}
