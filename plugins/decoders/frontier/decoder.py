"""The decoder `frontier`."""

import math
from collections.abc import Sequence
from functools import cached_property

import attrs
import numpy as np

from framework import Array, Channel, CompiledDecoder, Decoder, Estimate, param, plugin
from framework.algebra import BinaryMatrix, Bits, LinearMap
from framework.families.checks import ErrorModel, LogicalFlips, SyndromeDecoder, joined
from framework.traits import ErrorModelled

from .trellis import CLASSES_KEPT, NODE, States, Trellis, Verdicts, narrow_order, open_counts

_NARROWING = 8  # the first look has so many times fewer states
_SETTLED = 0.02  # a doubt that it need not pass on
_AGREEMENT = 0.5  # in the logarithms of masses, or as a share of the best class's lead
_WIDENINGS = 2  # after the full width has lost every state
_NUMBERS_PER_CALL = 2**22
_FIRST_TAPE = 2**16
_LEAST_COST = 4.0


@plugin
class Frontier(Decoder):
    """The likeliest logical class, by summing over errors on a trellis that is pruned as it goes.

    A state is what some errors leave unexplained on the checks in hand, with their class, and has the sum of their
    odds. Each fault branches every state, equal states add, and a check that has seen its last fault must be clear.
    After Leverrier and Urbanke's Frontier decoder. A pass with an eighth of the `states` runs from each end first,
    and settles the shots on which both agree. Once that holds the whole trellis, it is exact maximum likelihood.

    Examples:
        >>> import framework
        >>> parts = {"code": "quantum-repetition", "channel": "bit-flip:p=0.2"}
        >>> framework.decode([[1, 0]], decoder="frontier", **parts).confidence.round(3).tolist()
        [0.8]
    """

    needs = frozenset({"error-model", "observables"})
    offers = frozenset({"confidence", "doubt", "heralds", "logical-flips", "posteriors", "work"})
    states: int = param(512, help="kept at each check; more are slower, and nearer to exact", low=1, high=2**20)

    def compile(self, code: ErrorModelled, channel: Channel) -> CompiledDecoder:
        gives_flips = "circuit" in getattr(code, "offers", ())
        return _Summer(code.error_model(channel).conditioned(), self.states, gives_flips)


@attrs.frozen(eq=False, slots=False)
class _Faults:
    """A model's independent faults: each bit alone, and then its couplings. `bits` has a row for each."""

    model: ErrorModel

    @cached_property
    def bits(self) -> BinaryMatrix:
        count = len(self.model.probabilities)
        pairs = self.model.couplings.pairs
        coupled = BinaryMatrix.from_entries(np.arange(len(pairs)).repeat(2), pairs.ravel(), (len(pairs), count))
        return BinaryMatrix.vstack([BinaryMatrix.identity(count), coupled])

    @cached_property
    def checks(self) -> BinaryMatrix:
        return self.bits @ self.model.check_matrix.T

    @cached_property
    def flips(self) -> BinaryMatrix:
        return self.bits @ self.model.flips

    def chances(self, llrs: Array) -> Array:
        """Shape (rows, faults), from the LLRs of the bits, which include their couplings."""
        from scipy.special import expit

        couplings = self.model.couplings
        shrinkage = couplings.shrinkage(llrs.shape[1])
        is_usable = shrinkage > 1e-9
        alone = (expit(-llrs.astype(float)) - np.where(is_usable, 1 - shrinkage, 0) / 2) / np.where(
            is_usable, shrinkage, 1
        )
        return np.hstack([alone.clip(0, 1), np.broadcast_to(couplings.chances, (len(llrs), len(couplings.chances)))])


class _Pass:
    """One direction through the trellis."""

    def __init__(self, faults: _Faults, chances: Array, order: Array) -> None:
        self._trellis = Trellis.of(faults.checks, faults.flips, chances, order)
        self._fronts: dict[int, States] = {}
        self._tape = np.zeros(_FIRST_TAPE, NODE)

    def run(self, fired: Array, odds: Array, states: int, floor: float, taped: bool) -> Verdicts:
        from ._sum_kernel import sum_shots

        trellis = self._trellis
        if states not in self._fronts:
            self._fronts[states] = States.of(trellis, states)
        verdicts = Verdicts.blank(trellis, len(fired), taped)
        ordered = np.ascontiguousarray(fired[:, trellis.detectors])
        row = 0
        while True:
            tape = self._tape if taped else self._tape[:0]
            row = sum_shots(trellis, self._fronts[states], tape, ordered, odds, row, states, floor, verdicts)
            if row == len(fired):
                return verdicts
            self._tape = np.zeros(2 * len(self._tape), NODE)


class _Summer(SyndromeDecoder):
    def __init__(self, model: ErrorModel, states: int, gives_flips: bool) -> None:
        super().__init__(model)
        self._gives_flips = gives_flips
        self._faults = faults = _Faults(model)
        self._chances = faults.chances(model.llrs[None])
        order = narrow_order(faults.checks)
        whole = 2 ** int(open_counts(faults.checks, order).max(initial=0) + faults.flips.shape[1])
        self._whole = whole
        self._states = min(states, whole)
        self._narrow = min(max(states // _NARROWING, 1), whole)
        orders = [order] if self._narrow == whole else [order, order[::-1]]
        self._passes = [_Pass(faults, self._chances[0], one) for one in orders]
        unlikely = np.minimum(self._chances[0], 1 - self._chances[0]).clip(1e-30)
        self._cost = max(float(np.average(-np.log(unlikely), weights=unlikely)) if len(unlikely) else 0, _LEAST_COST)

    def _floor(self, states: int) -> float:
        """How far below the best a state may lie: about as far as one to three typical faults would put it."""
        return 0.0 if states >= self._whole else math.exp(-self._cost * (0.9 + 0.25 * math.log(states)))

    @cached_property
    def _effects(self) -> tuple[LinearMap, LinearMap, LinearMap]:
        faults = self._faults
        return LinearMap(faults.checks.T), LinearMap(faults.flips.T), LinearMap(faults.bits.T)

    def correct(self, syndromes: Bits, llrs: Array | None) -> Estimate:
        return self._in_slices(syndromes, llrs, taped=not self._gives_flips, with_posteriors=False)

    def posteriors(self, syndromes: Bits, llrs: Array | None) -> Array:
        """Each bit's chance of being set. Where a coupling and a fault of its own both set it, they count twice."""
        found = self._in_slices(syndromes, llrs, taped=True, with_posteriors=True).details["posteriors"]
        return np.asarray(found @ self._faults.bits.to_scipy() if len(self.model.couplings.chances) else found)

    def _in_slices(self, syndromes: Bits, llrs: Array | None, *, taped: bool, with_posteriors: bool) -> Estimate:
        syndromes, llrs = self.model.checked(syndromes, llrs)
        width = self._chances.size if taped or llrs is not None else syndromes.width
        step = max(_NUMBERS_PER_CALL // max(width, 1), 1)
        slices = [slice(start, start + step) for start in range(0, max(len(syndromes), 1), step)]
        own = ((syndromes.take(rows), None if llrs is None else llrs[rows]) for rows in slices)
        return joined([self._answer(*part, taped, with_posteriors) for part in own])

    def _answer(self, syndromes: Bits, llrs: Array | None, taped: bool, with_posteriors: bool) -> Estimate:
        chances = self._chances if llrs is None else self._faults.chances(llrs)
        # A fault that is likelier than not is taken to happen, so that no odds are above 1.
        is_likely = chances > 0.5
        likely = Bits.of(is_likely) if is_likely.any() else None
        unlikely = np.minimum(chances, 1 - chances)
        fired = np.asarray(syndromes if likely is None else syndromes ^ self._effects[0](likely))
        found = self._widening(fired, np.ascontiguousarray(unlikely / (1 - unlikely)), taped)
        doubts = np.maximum(_doubts(found), found.floors)
        gave_up = np.isinf(found.masses[:, 0])
        doubts[gave_up] = 1
        details = {"doubt": doubts, "confidence": 1 - doubts, "work": found.work}
        if with_posteriors:
            posteriors = np.where(is_likely, 1 - found.posteriors, found.posteriors)
            details["posteriors"] = np.where(gave_up[:, None], chances, posteriors).astype(np.float32)
        if taped:
            value = self._effects[2](Bits.of(found.faults ^ is_likely))
            return Estimate(value=value, gave_up=gave_up, details=details)
        classes = Bits(np.ascontiguousarray(found.classes[:, 0]), self._faults.flips.shape[1])
        value = LogicalFlips.of(classes if likely is None else classes ^ self._effects[1](likely))
        return Estimate(value=value, gave_up=gave_up, details=details)

    def _widening(self, fired: Array, odds: Array, taped: bool) -> Verdicts:
        narrow = self._narrow
        found, is_open = self._both_ways(fired, odds, narrow, taped)
        wider = [self._states * 4**times for times in range(1 + _WIDENINGS)] if narrow < self._whole else []
        for states in wider:
            if len(rows := np.flatnonzero(is_open)):
                again = self._both_ways(fired[rows], odds[rows] if len(odds) > 1 else odds, states, taped)[0]
                merged = _best_of([Verdicts._make(array[rows] for array in found), again])
                for array, new in zip(found, merged, strict=True):
                    array[rows] = new
            is_open = np.isinf(found.masses[:, 0])
        return found

    def _both_ways(self, fired: Array, odds: Array, states: int, taped: bool) -> tuple[Verdicts, Array]:
        """Also returns the rows that are not settled."""
        states = min(states, self._whole)
        ways = [one.run(fired, odds, states, self._floor(states), taped) for one in self._passes]
        found = _best_of(ways)
        disagree = (ways[0].classes[:, 0] != ways[-1].classes[:, 0]).any(axis=1)
        is_lost = np.isinf(ways[0].masses[:, 0]) | np.isinf(ways[-1].masses[:, 0])
        with np.errstate(invalid="ignore"):
            # If both find nearly the same masses, then both have found nearly all.
            spread = np.abs(ways[0].masses[:, :2] - ways[-1].masses[:, :2]).max(axis=1)
            concur = spread < _AGREEMENT * np.minimum(found.masses[:, 0] - found.masses[:, 1], 1)
        return found, disagree | is_lost | ((_doubts(found) > _SETTLED) & ~concur)


def _doubts(found: Verdicts) -> Array:
    with np.errstate(invalid="ignore"):
        others = np.nan_to_num(np.exp(found.masses[:, 1:] - found.masses[:, :1])).sum(axis=1)
    return np.asarray(others / (1 + others))


def _best_of(passes: Sequence[Verdicts]) -> Verdicts:
    """Pruning only ever loses mass, so each class takes the most that any pass has found."""
    if len(passes) == 1:
        return passes[0]
    one, other = passes
    rest = np.maximum(one.masses[:, -1:], other.masses[:, -1:])
    masses = np.hstack([one.masses[:, :-1], other.masses[:, :-1]])
    order = np.argsort(-masses, axis=1, kind="stable")
    classes = np.take_along_axis(np.hstack([one.classes, other.classes]), order[..., None], axis=1)
    masses = np.take_along_axis(masses, order, axis=1)
    are_equal = (classes[:, :, None] == classes[:, None]).all(axis=-1)
    masses[np.tril(are_equal, -1).any(axis=2)] = -np.inf
    kept = np.argsort(-masses, axis=1, kind="stable")[:, :CLASSES_KEPT]
    takes_other = other.masses[:, :1] > one.masses[:, :1]
    return Verdicts(
        classes=np.take_along_axis(classes, kept[..., None], axis=1),
        masses=np.hstack([np.take_along_axis(masses, kept, axis=1), rest]),
        floors=np.minimum(one.floors, other.floors),
        work=one.work + other.work,
        faults=np.where(takes_other, other.faults, one.faults),
        posteriors=np.where(takes_other, other.posteriors, one.posteriors),
    )
