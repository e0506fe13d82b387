"""The pass over a trellis. `trellis` defines the terms.

Masses are in odds, so a state that a fault spares stays as it is, and only children that are good enough cost a
look-up.
"""

import math

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel

from .trellis import BASE, BINS, CLASSES_KEPT, TAPED, WORK, States, Trellis, Verdicts

_ONE = np.uint64(1)
_HOPELESS = 1e-14  # the outlook of a bit that nothing can clear
_BINS_FROM = 49  # the bit of a float from which its bin is read: eight to an octave
_IF_FIRED = 4.0  # the factor on a fault's part in an outlook, for each of its other detectors
_IF_QUIET = 0.3
_HOPE = 3.0  # on the outlook of the closing detector
_LOOSENING = 0.4  # of the last step's cut, since children add up


@inline
def _bit(slot: int) -> np.uint64:
    return _ONE << np.uint64(slot & 63)


@inline
def _look_ahead(trellis: Trellis, front: States, fired: Array) -> None:
    """Each detector's outlook after each step. A fault counts for more if its other detectors have fired."""
    sums = front.outlook
    for detector in range(len(sums)):
        sums[detector] = _HOPELESS
    for step in range(len(sums) - 1, -1, -1):
        for entry in range(trellis.touched_starts[step], trellis.touched_starts[step + 1]):
            front.later[entry] = sums[trellis.touched[entry]]
        own = 0.0
        for fault in range(trellis.step_starts[step + 1] - 1, trellis.step_starts[step] - 1, -1):
            front.rest[fault] = own + _HOPELESS
            weight = front.odds[fault]
            for edge in range(trellis.edge_starts[fault] + 1, trellis.edge_starts[fault + 1]):
                weight *= front.boosts[trellis.edges[edge]]
            own += weight
            for edge in range(trellis.edge_starts[fault] + 1, trellis.edge_starts[fault + 1]):
                sums[trellis.edges[edge]] += weight / front.boosts[trellis.edges[edge]]
        sums[step] += own
        front.boosts[step] = _IF_FIRED if fired[step] else _IF_QUIET


@inline
def _tempered(odds: float) -> float:
    """A fault often clears two bits at once, so bits cost less together than they would alone: odds^(7/8)."""
    odds = min(odds, 1.0)
    return odds / math.sqrt(math.sqrt(math.sqrt(odds))) if odds > 2 * _HOPELESS else _HOPELESS


@inline
def _rescale(front: States, count: int, slot: int, factor: float) -> None:
    words = front.words[slot >> 6]
    bit = _bit(slot)
    for state in range(count):
        front.scores[state] *= factor if words[state] & bit else 1.0


@inline
def _open(front: States, count: int, slot: int) -> None:
    words = front.words[slot >> 6]
    for state in range(count):
        words[state] |= _bit(slot)


@inline
def _best(front: States, count: int, word: int, barred: np.uint64) -> float:
    """Positive floats are ordered as their bits are, and a maximum of those is vectorised."""
    words = front.words[word]
    scores = front.scores.view(np.int64)
    best = 0
    for state in range(count):
        best = max(best, 0 if words[state] & barred else scores[state])
    return float(np.int64(best).view(np.float64))


@lean_kernel
def _prune(front: States, count: int, word: int, barred: np.uint64, most: int, floor: float) -> tuple[int, float]:
    """Keep at most the best `most` that have no `barred` bit. Returns their number, and their cut over the best."""
    best = _best(front, count, word, barred)
    cut = max(best * floor, 1e-300)
    words = front.words[word]
    if count > most:
        for place in range(BINS):
            front.histogram[place] = 0
        top = np.float64(best).view(np.int64) >> _BINS_FROM
        for state in range(count):
            place = int(top - (np.float64(front.scores[state]).view(np.int64) >> _BINS_FROM))
            front.histogram[min(max(place, 0), BINS - 1)] += words[state] & barred == 0
        total = front.histogram[0]
        for place in range(1, BINS):
            total += front.histogram[place]
            if total > most:
                cut = max(cut, np.int64(top - place + 1 << _BINS_FROM).view(np.float64))
                break
    kept = 0
    for state in range(count):
        front.chosen[kept] = state
        kept += (front.scores[state] >= cut) & (words[state] & barred == 0)
    kept = min(kept, 2 * most)  # ties
    scale = 1 / best if barred and best else 1.0
    front.scale[0] -= math.log(scale)
    for place in range(kept):
        state = front.chosen[place]
        front.keys[place] = front.keys[state]
        front.nodes[place] = front.nodes[state]
        front.scores[place] = front.scores[state] * scale
    for row in front.words:
        for place in range(kept):
            row[place] = row[front.chosen[place]]
    _index(front, kept)
    return kept, cut / best if best else floor


@inline
def _index(front: States, count: int) -> None:
    """Entries below the base are stale, so the table is seldom cleared."""
    table = front.table
    base = front.counts[BASE] + len(front.keys)
    if base > 2**30:
        for place in range(len(table)):
            table[place] = 0
        base = 1
    front.counts[BASE] = base
    for state in range(count):
        place = front.keys[state] & len(table) - 1
        while table[place] >= base:
            place = place + 1 & len(table) - 1
        table[place] = base + state


@inline
def _offer(trellis: Trellis, front: States, count: int, fault: int, least: float, closing: float) -> int:
    """List the states whose child scores `least` or more. `closing` is the outlook of a child that is left fired."""
    offers = front.offers
    first = trellis.edge_starts[fault]
    odds = front.odds[fault]
    for state in range(count):
        offers[state] = front.scores[state] * odds
    for edge in range(first + 1, trellis.edge_starts[fault + 1]):
        slot = trellis.slots[trellis.edges[edge]]
        words = front.words[slot >> 6]
        bit = _bit(slot)
        loss = front.outlook[trellis.edges[edge]]
        gain = 1 / loss
        for state in range(count):
            offers[state] *= gain if words[state] & bit else loss
    slot = trellis.slots[trellis.edges[first]] if first < trellis.edge_starts[fault + 1] else 0
    words = front.words[slot >> 6]
    bit = _bit(slot)
    found = 0
    for start in range(0, count, 16):
        flags = 0
        for state in range(start, min(start + 16, count)):
            flags |= offers[state] >= (least if words[state] & bit else least / closing)
        if flags:
            for state in range(start, min(start + 16, count)):
                front.chosen[found] = state
                front.chosen_nodes[found] = front.nodes[state]
                found += offers[state] >= (least if words[state] & bit else least / closing)
    return found


@inline
def _branch(trellis: Trellis, front: States, tape: Array, count: int, fault: int, found: int) -> int:
    table = front.table
    base = front.counts[BASE]
    for index in range(found):
        parent = front.chosen[index]
        key = front.keys[parent] ^ trellis.keys[fault]
        place = key & len(table) - 1
        while table[place] >= base and front.keys[table[place] - base] != key:
            place = place + 1 & len(table) - 1
        child = table[place] - base
        if child < 0:
            child = count
            count += 1
            table[place] = base + child
            front.keys[child] = key
            front.scores[child] = 0
            front.nodes[child] = 0
            for word in range(len(front.words)):
                front.words[word, child] = front.words[word, parent] ^ trellis.masks[fault, word]
        front.scores[child] += front.offers[parent]
        if front.counts[TAPED] < len(tape):
            node = tape[front.counts[TAPED]]
            node.parent = front.chosen_nodes[index]
            node.before = front.nodes[child]
            node.fault = fault
            node.share = front.offers[parent] / front.scores[child]
            node.flow = 0
            front.nodes[child] = front.counts[TAPED]
            front.counts[TAPED] += 1
    front.counts[WORK] += found
    return count


@lean_kernel
def _sum(trellis: Trellis, front: States, tape: Array, fired: Array, most: int, floor: float) -> int:
    """Returns the number of classes that are left, which are then the states."""
    _look_ahead(trellis, front, fired)
    detectors = len(trellis.slots)
    for row in front.words:
        row[0] = 0
    front.keys[0] = 0
    front.scores[0] = 1
    front.scale[0] = 0
    front.nodes[0] = 0
    front.counts[TAPED] = 1
    front.counts[WORK] = 0
    count = 1
    _index(front, count)
    cut = floor
    for step in range(detectors + 1):
        word = 0
        barred = np.uint64(0)
        if step < detectors:
            slot = trellis.slots[step]
            word = slot >> 6
            barred = _bit(slot)
            if not trellis.opens[len(trellis.touched) + step]:
                _rescale(front, count, slot, 1 / front.outlook[step])
            elif fired[step]:
                _open(front, count, slot)
        for entry in range(trellis.touched_starts[step], trellis.touched_starts[step + 1]):
            detector = trellis.touched[entry]
            outlook = _tempered(front.later[entry])
            if not trellis.opens[entry]:
                _rescale(front, count, trellis.slots[detector], outlook / front.outlook[detector])
            elif fired[detector]:
                _open(front, count, trellis.slots[detector])
                front.scale[0] += math.log(outlook)
            front.outlook[detector] = outlook
        best = _best(front, count, word, barred)
        for fault in range(trellis.step_starts[step], trellis.step_starts[step + 1]):
            if count > 4 * most:
                count = _prune(front, count, word, np.uint64(0), 2 * most, 0.0)[0]
            closing = min(front.rest[fault] * _HOPE, 1.0) if barred else 1.0
            found = _offer(trellis, front, count, fault, max(best * max(cut * _LOOSENING, floor), 1e-300), closing)
            for index in range(found):
                if front.words[word, front.chosen[index]] & barred:
                    best = max(best, front.offers[front.chosen[index]])
            count = _branch(trellis, front, tape, count, fault, found)
        count, cut = _prune(front, count, word, barred, most, floor)
        if not count:
            return 0
    return count


@inline
def _trace(trellis: Trellis, tape: Array, node: int, faults: Array) -> None:
    while node:
        if tape[node].share >= 0.5:
            faults[trellis.faults[tape[node].fault]] ^= 1
            node = tape[node].parent
        else:
            node = tape[node].before


@inline
def _spread(trellis: Trellis, front: States, tape: Array, count: int, total: float, posteriors: Array) -> None:
    """The mass flows back from the last states, and each fault's posterior is what passes through it."""
    for state in range(count):
        tape[front.nodes[state]].flow = front.scores[state] / total
    for place in range(front.counts[TAPED] - 1, 0, -1):
        node = tape[place]
        if node.flow > 1e-12:
            through = node.flow * node.share
            posteriors[trellis.faults[node.fault]] += through
            tape[node.parent].flow += through
            tape[node.before].flow += node.flow - through


@inline
def _rank(front: States, count: int, verdicts: Verdicts, row: int) -> None:
    """It uses up the scores."""
    for place in range(min(count, CLASSES_KEPT)):
        best = _likeliest(front, count)
        verdicts.masses[row, place] = math.log(front.scores[best]) + front.scale[0]
        for word in range(verdicts.classes.shape[2]):
            verdicts.classes[row, place, word] = front.words[word, best]
        front.scores[best] = 0
    if count > CLASSES_KEPT:
        verdicts.masses[row, CLASSES_KEPT] = math.log(_total(front, count)) + front.scale[0]


@inline
def _likeliest(front: States, count: int) -> int:
    best = 0
    for state in range(count):
        best = state if front.scores[state] > front.scores[best] * (1 + 1e-9) else best
    return best


@inline
def _total(front: States, count: int) -> float:
    total = 0.0
    for state in range(count):
        total += front.scores[state]
    return total


@lean_kernel
def sum_shots(
    trellis: Trellis,
    front: States,
    tape: Array,
    fired: Array,
    odds: Array,
    first: int,
    most: int,
    floor: float,
    verdicts: Verdicts,
) -> int:
    """fired: (shots, detectors), in the trellis's order; odds: (1 or shots, faults).

    Returns the row at which the tape was too short, or else the number of rows.
    """
    for row in range(first, len(fired)):
        if row == first or len(odds) > 1:
            for fault in range(len(front.odds)):
                front.odds[fault] = odds[min(row, len(odds) - 1), trellis.faults[fault]]
        count = _sum(trellis, front, tape, fired[row], most, floor)
        if front.counts[TAPED] == len(tape):
            return row
        verdicts.work[row] = front.counts[WORK]
        verdicts.floors[row] = floor
        if count and len(tape):
            _trace(trellis, tape, front.nodes[_likeliest(front, count)], verdicts.faults[row])
            _spread(trellis, front, tape, count, _total(front, count), verdicts.posteriors[row])
        _rank(front, count, verdicts, row)
    return len(fired)
