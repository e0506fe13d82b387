"""Combinations drawn from the registry, so that each pair of parts that can meet does."""

import itertools
import random
import tempfile
from functools import cache
from pathlib import Path

import pytest

import framework
from framework.engine.chain import Chain
from framework.parameters import parameters_of
from tests.catalogue import CODES, built_in, small_code

FOLDER = tempfile.TemporaryDirectory()
METHODS = {
    "direct": {"shots": 24},
    "exact": {"max_seconds": 0.01},
    "stratified": {"shots": 100},
    "splitting": {"shots": 1, "max_seconds": 0.01},
}
CAUSES = (
    "not a graph",
    "limit",
    "cannot use heralds",
    "no gates",
    "direct method",
    "depend on the message",
    "holds no noise",
    "Gaussian noise",
    "independent-llrs",
    "one transmission",
)
GIVE_FLIPS = ("Auto", "Concatenated", "Frontier", "Matching", "Mismatched", "ScreenedFrontier", "Sinter")
SHARES = 12


@cache
def codes():
    return {name: small_code(name, Path(FOLDER.name)) for name in CODES}


@cache
def quiet(cls, length=1):
    """Few words have an error, however long they are."""
    noise = dict.fromkeys(("p", "gamma", "px"), min(0.002, 0.02 / length)) | {"snr": 40}
    return cls(**{name: value for name, value in noise.items() if name in parameters_of(cls)})


def fitting():
    """Each combination whose traits fit. It takes all the metrics that it can at once."""
    for (name, code), (_, channel), (_, decoder) in itertools.product(
        codes().items(), built_in("channel"), built_in("decoder")
    ):
        if channel.needs <= code.offers and decoder.needs <= (offers := code.offers | quiet(channel).offers):
            metrics = tuple(metric for metric, cls in built_in("metric") if cls.needs <= offers | decoder().offers)
            if decoder.__name__ in GIVE_FLIPS:  # they would refuse it, and so not run
                metrics = tuple(metric for metric in metrics if metric != "pattern_error")
            for method in METHODS:
                yield name, channel, decoder, method, metrics


def pairs_in(combination):
    *others, metrics = combination
    parts = list(enumerate(others))
    return {*itertools.combinations(parts, 2), *itertools.product(parts, metrics)}


def cost(combination):
    """Other methods than the direct one make heavy errors, which are slow to decode on a long code but by `bp`."""
    name, _, decoder, method, _ = combination
    return 0 if method == "direct" else 1 if codes()[name].n <= 16 or decoder.__name__ == "Bp" else 2


@cache
def drawn():
    """Each draw brings a pair that has not met. The cheap ones come first."""
    candidates = list(fitting())
    random.Random(1).shuffle(candidates)
    candidates.sort(key=cost)
    met, found = set(), []
    for combination in candidates:
        if new := pairs_in(combination) - met:
            met |= new
            found.append(combination)
    return found


def test_every_part_is_drawn():
    names, channels, decoders, methods, metrics = map(set, zip(*drawn(), strict=True))
    assert names == set(codes())
    assert channels == {cls for _, cls in built_in("channel")}
    assert decoders == {cls for _, cls in built_in("decoder")}
    assert methods == {name for name, _ in built_in("method")}
    assert set().union(*metrics) == {name for name, _ in built_in("metric")}


@pytest.mark.parametrize("share", range(SHARES))
def test_each_beats_guessing_or_is_refused_before_any_work(share, monkeypatch):
    started = []
    set_up = Chain.__init__
    monkeypatch.setattr(Chain, "__init__", lambda *arguments, **more: started.append(set_up(*arguments, **more)))
    own_codes = list(codes())[share::SHARES]
    faults = []
    for name, channel, decoder, method, metrics in drawn():
        if name not in own_codes:
            continue
        code, case = codes()[name], (name, channel.__name__, decoder.__name__, method)
        options = {"code": code, "channel": quiet(channel, code.n), "decoder": decoder(), "metric": list(metrics)}
        limits = METHODS[method] | ({"shots": 2} if code.n > 1000 else {})
        started.clear()
        try:
            (found,) = framework.run(**options, method=method, **limits, seed=1, workers=1)
        except framework.InputError as error:
            if started or not any(words in str(error) for words in CAUSES):
                faults.append((*case, str(error)))
        else:
            # A method that was cut short may know little, but must not claim more errors than guessing makes.
            rate = found.metrics["block_error"]
            if (rate.value if method == "direct" else rate.low) >= 1 - 2.0**-code.k:
                faults.append((*case, rate))
    assert not faults, "\n".join(map(str, faults))
