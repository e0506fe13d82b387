"""One descent, and what the spread of many says."""

import math
from collections.abc import Mapping

import attrs
import numpy as np

from framework import Array, Channel, InputError, Interval
from framework.methods import Bench, Notes, Procedure, Sample

from .population import Population
from .spaces import FaultSpace, Space, taken
from .survey import Survey

FEWEST_REPEATS = 12
_RATE, _LOG_RATE, _STUCK, _LOST, _EXPECTED, _SURPLUS = "#rate", "#log", "#stuck", "#lost", "#expected", "#surplus"
_IS_NO_SHARE = "#also scores successes: "
_SURVEYED = "#by the survey alone: "
_SURVEYED_PER_CHAIN = 16
_FEWEST_SURVEYED = 2**14
_FEWEST_HITS = 200  # that the survey would need to make up the rate, among the sets that it answers for
_BEYOND_LUCK = 300  # an unbiased value is at most once in so many times that much too high
_CHECKED_DROP, _CHECKED_FAILURES = 30, 10  # direct sampling checks each repeat this far down, for so many failures
_FEWEST_CHANGES = 0.1  # of a chain at a level
_WIDEST_LOG_SPREAD = 1.0
_MOST_STUCK = 0.25
_TOLERATED_SURPLUS, _SURPRISE = 0.15, 1.5  # as a share of the expected failures; in half-widths of its interval
_SMALLEST = 1e-140  # its square must not underflow


@attrs.frozen(kw_only=True)
class Descent(Procedure):
    channel: Channel
    chains: int
    moves: int
    start: float
    can_do_without = True

    @property
    def notes(self) -> Notes:
        return {}

    def run(self, bench: Bench, rng: np.random.Generator) -> Mapping[str, float]:
        chains = Population(bench, Space.of(bench.code, self.channel, rng), rng)
        started = chains.start(self.chains, self.start)
        expected = 0.0
        observed = 0
        changes = []
        checked_at = chains.log_rate - math.log(_CHECKED_DROP)
        while started and chains.level > 0:
            chains.descend(0.0)
            changes.append(chains.move(self.moves) if chains.level else math.inf)
            if not expected and (chains.log_rate < checked_at or not chains.level):
                shots = int(_CHECKED_FAILURES * math.exp(-max(chains.log_rate, checked_at)))
                expected = shots * math.exp(chains.log_rate)
                observed = chains.failures_in(chains.level, shots)
        figures, surveyed = self._with_survey(chains, rng)
        if not (kept := chains.kept_share()):
            raise InputError("post-selection keeps too few shots to measure their share; use the direct method")
        figures = figures / kept
        surveyed = surveyed / kept
        rate = figures[-1]
        return {
            **dict(zip(chains.names, figures, strict=False)),
            **{_SURVEYED + name: value for name, value in zip([*chains.names, _RATE], surveyed, strict=True)},
            **{_IS_NO_SHARE + name: flag for name, flag in zip(chains.names, chains.scored_successes, strict=True)},
            _RATE: rate,
            _LOG_RATE: math.log(rate) if rate else 0,
            _LOST: not started and not rate,
            _STUCK: float(np.mean(np.less(changes, _FEWEST_CHANGES))) if changes else 0,
            _EXPECTED: expected,
            _SURPLUS: observed - expected,
        }

    def _with_survey(self, chains: Population, rng: np.random.Generator) -> tuple[Array, Array]:
        """Each score's mean and then the error rate: at best, and by the survey alone.

        The survey answers for the sets that it draws so often that none can weigh much, and the chains for the others.
        """
        scores = np.column_stack([chains.scores, np.ones(len(chains.scores))])
        by_chains = math.exp(chains.log_rate) * scores / max(len(scores), 1)
        nothing = np.zeros(len(chains.names) + 1)
        if not isinstance(chains.space, FaultSpace) or not chains.space.chances.any():
            return nothing + by_chains.sum(axis=0), nothing
        survey = Survey(chains.space, rng)
        shots = max(_SURVEYED_PER_CHAIN * self.chains, _FEWEST_SURVEYED)
        found = [nothing[None]]
        for state in survey.batches(shots, chains.most_rows):
            failed, own = chains.test(state)
            weights = 1 / (shots * survey.oversampling(taken(state, failed)))
            found.append(weights[:, None] * np.column_stack([own, np.ones(len(own))]))
        by_survey = np.vstack(found)
        heaviest = max(math.exp(chains.log_rate), by_survey[:, -1].sum()) / _FEWEST_HITS
        best = by_survey[by_survey[:, -1] <= heaviest].sum(axis=0)
        if chains.state:
            best += by_chains[shots * survey.oversampling(chains.state) * heaviest < 1].sum(axis=0)
        return best, by_survey.sum(axis=0)


def _half_width(found: Interval) -> float:
    return found.high - found.value


def rate_of(sample: Sample, name: str = _RATE) -> Interval:
    """Student's interval, on a log scale since the repeats are skewed."""
    found = sample.figures[name].interval
    rate = sample.figures[_RATE].interval
    if not found.value:  # none of the chains scored
        return Interval(0.0, 0.0, min(rate.high, 1.0) if rate.value else 1.0)
    factor = math.exp(min(_half_width(found) / found.value, 100))
    return Interval(min(found.value, 1.0), min(found.value / factor, 1.0), min(found.value * factor, 1.0))


def _is_contradicted(sample: Sample) -> bool:
    surveyed = sample.figures[_SURVEYED + _RATE].interval
    rate = sample.figures[_RATE].interval
    return max(surveyed.low, surveyed.value / _BEYOND_LUCK) > rate.high * (1 + _TOLERATED_SURPLUS)


def doubts_of(sample: Sample) -> list[str]:
    from scipy.special import stdtrit

    means = {name: figure.interval for name, figure in sample.figures.items()}
    if _is_contradicted(sample):
        return ["light sets of faults fail more often than the chains of splitting show; the value is theirs alone"]
    if means[_LOST].value:
        return ["splitting found no failure to start from, however loud it made the noise"]
    if sample.shots < FEWEST_REPEATS // 2:
        return ["splitting had too few repeats to judge its own spread; allow more time or shots"]
    spread = _half_width(means[_LOG_RATE]) * math.sqrt(sample.shots) / stdtrit(sample.shots - 1, 0.975)
    surplus = means[_SURPLUS]
    expected = means[_EXPECTED].value
    # Where few failures are expected, their count's own spread is a floor that a few repeats may not show.
    noise = max(_half_width(surplus), 2 * math.sqrt((expected + 1 / sample.shots) / sample.shots))
    found = {
        "the repeats of splitting disagree by large factors; raise chains or moves": spread > _WIDEST_LOG_SPREAD,
        "the chains of splitting hardly move, so they may miss whole kinds of failure": means[_STUCK].value
        > _MOST_STUCK,
        "splitting disagrees with direct sampling where both reach; raise chains or moves": (
            abs(surplus.value) > _SURPRISE * noise + _TOLERATED_SURPLUS * expected
        ),
        f"a rate below {_SMALLEST:g} is beyond the range of splitting": means[_RATE].value < _SMALLEST,
    }
    return [doubt for doubt, holds in found.items() if holds]


def figures_of(sample: Sample) -> dict[str, Interval]:
    """In doubt, only Markov's inequality is left: an unbiased value is seldom 40 times too high."""
    names = [name for name in sample.figures if not name.startswith("#")]
    source = _SURVEYED if _is_contradicted(sample) else ""
    found = {name: rate_of(sample, source + name) for name in names if not sample.figures[_IS_NO_SHARE + name].total}
    if doubts_of(sample):
        return {name: Interval(one.value, one.value / 40, 1.0) for name, one in found.items()}
    return found
