"""The order in which the frontier passes a model, and the arrays that its kernel works in.

The detectors *close* one after another. A *step* takes the faults whose first detector is the one that closes. A
detector is *open* from the first step that touches it until it closes, and has a *slot* for that time: a bit in each
state. The observables have the first slots, and never close.
"""

from typing import NamedTuple

import numpy as np

from framework import Array
from framework.algebra import BinaryMatrix

_MOST_LOOKED_AT = 2**14  # detectors, beyond which the given order is taken as it is


class Trellis(NamedTuple):
    """Faults and detectors are numbered in their order here. A last step has the faults that no detector sees."""

    detectors: Array  # (detectors,), each one's number in the model
    faults: Array  # (faults,), the same
    slots: Array  # (detectors,)
    step_starts: Array  # (detectors + 2,), where each step's faults begin
    edge_starts: Array  # (faults + 1,), where each fault's entries of `edges` begin
    edges: Array  # the detectors of each fault, in order
    touched_starts: Array  # (detectors + 2,), where each step's entries of `touched` begin
    touched: Array  # the detectors of each step's faults, but for the one that closes
    opens: Array  # for each entry of `touched`, and then for each step's own detector: whether it opens there
    masks: Array  # (faults, words), the slots that a fault flips
    keys: Array  # (faults,), a hash of all that it flips
    observables: int

    @classmethod
    def of(cls, checks: BinaryMatrix, flips: BinaryMatrix, chances: Array, order: Array) -> "Trellis":
        """`checks` and `flips` have a row for each fault."""
        count = len(order)
        by_fault = checks.T.take_rows(order).T
        steps = _first_detectors(by_fault)
        faults = np.lexsort([-chances, steps])
        by_fault = by_fault.take_rows(faults)
        flips = flips.take_rows(faults)
        steps = steps[faults]
        pairs = np.unique(steps[by_fault.entry_rows] * np.int64(count) + by_fault.indices)
        at, touched = np.divmod(pairs, max(count, 1))
        at, touched = at[at != touched], touched[at != touched]
        opening = _opening_steps(by_fault, steps)
        slots = flips.shape[1] + _slots(opening)
        width = max(int(slots.max(initial=0)) + 1, flips.shape[1])
        rows = np.append(by_fault.entry_rows, flips.entry_rows)
        masks = BinaryMatrix.from_entries(rows, np.append(slots[by_fault.indices], flips.indices), (len(faults), width))
        rng = np.random.default_rng(0)
        keys = [one.times_words(rng.integers(2**62, size=one.shape[1])) for one in (by_fault, flips)]
        return cls(
            detectors=order.astype(np.int64),
            faults=faults,
            slots=slots,
            step_starts=np.searchsorted(steps, np.arange(count + 2)),
            edge_starts=by_fault.indptr.astype(np.int64),
            edges=by_fault.indices.astype(np.int64),
            touched_starts=np.searchsorted(at, np.arange(count + 2)),
            touched=touched,
            opens=np.append(opening[touched] == at, opening == np.arange(count)),
            masks=np.ascontiguousarray(masks.to_bits().words),
            observables=flips.shape[1],
            keys=(keys[0] ^ keys[1]).astype(np.int64),
        )


def _first_detectors(by_fault: BinaryMatrix) -> Array:
    firsts = np.append(by_fault.indices, 0)[by_fault.indptr[:-1]]
    return np.where(by_fault.row_weights > 0, firsts, by_fault.shape[1]).astype(np.int64)


def _opening_steps(by_fault: BinaryMatrix, steps: Array) -> Array:
    opening = np.arange(by_fault.shape[1])
    np.minimum.at(opening, by_fault.indices, steps[by_fault.entry_rows])
    return opening


def _slots(opening: Array) -> Array:
    """Each detector takes a slot that an earlier one has left, if there is one."""
    slots = np.zeros(len(opening), np.int64)
    closed = 0
    used = 0
    for detector in np.argsort(opening, kind="stable").tolist():
        if closed < opening[detector]:
            slots[detector] = slots[closed]
            closed += 1
        else:
            slots[detector] = used
            used += 1
    return slots


def open_counts(checks: BinaryMatrix, order: Array) -> Array:
    """How many detectors are open in each step."""
    by_fault = checks.T.take_rows(order).T
    opening = _opening_steps(by_fault, _first_detectors(by_fault))
    return np.asarray(np.cumsum(np.bincount(opening, minlength=len(order))) - np.arange(len(order)))


def narrow_order(checks: BinaryMatrix) -> Array:
    """Of a few orders, the one that keeps the fewest detectors open."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    given = np.arange(checks.shape[1])
    if not 2 < len(given) <= _MOST_LOOKED_AT:
        return given
    incidence = checks.to_scipy().astype(np.float32)
    neighbours = (incidence.T @ incidence).tocsr()
    banded = reverse_cuthill_mckee(neighbours, symmetric_mode=True)
    links = BinaryMatrix.of(neighbours.astype(bool))
    orders = [given, banded, banded[::-1], *(_greedy_order(links, guide) for guide in (given, banded))]
    return np.asarray(min(orders, key=lambda order: np.square(open_counts(checks, order)).sum()))


def _greedy_order(links: BinaryMatrix, guide: Array) -> Array:
    """Close the open detector that opens the fewest others. Ties, and fresh starts, follow the guide."""
    count = len(guide)
    costs = (links.row_weights * np.int64(count) + np.argsort(guide)).astype(float)
    is_open = np.zeros(count, bool)
    order = []
    starts = iter(guide.tolist())
    candidates: set[int] = set()
    for _ in range(count):
        detector = min(candidates, key=costs.item) if candidates else next(one for one in starts if not is_open[one])
        near = np.union1d(links.row(detector), [detector])
        for opened in near[~is_open[near]].tolist():
            is_open[opened] = True
            costs[links.row(opened)] -= count
            candidates.add(opened)
        candidates.remove(detector)
        order.append(detector)
    return np.array(order)


class States(NamedTuple):
    """The states in hand. A state's *score* is its mass, times a guess at the chance that its open bits get cleared."""

    words: Array  # (words, room)
    keys: Array  # (room,), as are the next five
    scores: Array
    nodes: Array  # each one's latest entry of the tape
    offers: Array  # what each would give its child under the fault in hand
    chosen: Array
    chosen_nodes: Array
    table: Array  # open addressing, from a key to `counts[BASE]` plus the state's place
    histogram: Array
    counts: Array
    scale: Array  # (1,), the logarithm of the factor by which all scores are too small
    odds: Array  # (faults,), this shot's
    outlook: Array  # (detectors,), the guess for each open bit, as odds
    later: Array  # for each entry of `Trellis.touched`, its outlook after that step
    rest: Array  # (faults,), the outlook of the closing detector after this fault
    boosts: Array  # (detectors,)

    @classmethod
    def of(cls, trellis: Trellis, states: int) -> "States":
        room = 8 * states + 16
        faults, words = trellis.masks.shape
        return cls(
            words=np.zeros((words, room), np.uint64),
            keys=np.zeros(room, np.int64),
            scores=np.zeros(room),
            nodes=np.zeros(room, np.int32),
            offers=np.zeros(room),
            chosen=np.zeros(room, np.int32),
            chosen_nodes=np.zeros(room, np.int32),
            table=np.zeros(1 << (2 * room).bit_length(), np.int32),
            histogram=np.zeros(BINS, np.int64),
            counts=np.zeros(3, np.int64),
            scale=np.zeros(1),
            odds=np.zeros(faults),
            outlook=np.zeros(len(trellis.slots)),
            later=np.zeros(len(trellis.touched)),
            rest=np.zeros(faults),
            boosts=np.zeros(len(trellis.slots)),
        )


BASE, TAPED, WORK = range(3)
BINS = 512
CLASSES_KEPT = 4
# A node says how a state got its mass: the `share` from a `parent` node by a `fault`, and the rest from `before`.
NODE = np.dtype(
    [("parent", np.int32), ("before", np.int32), ("fault", np.int32), ("share", np.float32), ("flow", np.float32)],
    align=True,
)


class Verdicts(NamedTuple):
    """A row for each shot. The last two have no columns unless a tape is kept."""

    classes: Array  # (rows, CLASSES_KEPT, words), the likeliest first
    masses: Array  # the logarithms of their odds, and then of all other classes'; minus infinity where there are none
    floors: Array  # the least doubt that this pass could have seen
    work: Array
    faults: Array  # those of one likely error in the first class
    posteriors: Array

    @classmethod
    def blank(cls, trellis: Trellis, rows: int, taped: bool) -> "Verdicts":
        faults = len(trellis.faults) if taped else 0
        return cls(
            classes=np.zeros((rows, CLASSES_KEPT, -(-trellis.observables // 64)), np.uint64),
            masses=np.full((rows, CLASSES_KEPT + 1), -np.inf),
            floors=np.zeros(rows),
            work=np.zeros(rows, np.int64),
            faults=np.zeros((rows, faults), np.uint8),
            posteriors=np.zeros((rows, faults), np.float32),
        )
