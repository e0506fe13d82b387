"""Layered sum-product on one shot at a time, with a symbol's values in the lanes."""

import numpy as np

from framework import Array
from framework.jit import inline, lean_kernel, scalar_kernel, trailing_zeros
from framework.lanes import (
    LANES,
    Lanes,
    LaneView,
    as_lanes,
    flush_denormals,
    fma,
    maximum,
    restore_denormals,
    select,
    splat,
    swapped,
)

from .graph import Messages, SymbolGraph

_LEAST_REPLY = 1e-8  # a transform in single precision cannot tell smaller chances apart
_TINY = 1e-30
_LANES_WITH_BIT = (0xAAAA, 0xCCCC, 0xF0F0, 0xFF00)
_LANE_BITS = 4


@inline
def _transformed(vector: Lanes) -> Lanes:
    vector = fma(vector, select(_LANES_WITH_BIT[0], -1.0, 1.0), swapped(vector, 1))
    vector = fma(vector, select(_LANES_WITH_BIT[1], -1.0, 1.0), swapped(vector, 2))
    vector = fma(vector, select(_LANES_WITH_BIT[2], -1.0, 1.0), swapped(vector, 4))
    return fma(vector, select(_LANES_WITH_BIT[3], -1.0, 1.0), swapped(vector, 8))


@lean_kernel
def _transform(vectors: LaneView, count: int) -> None:
    """Walsh and Hadamard's, which turns the convolution of two symbols' chances into a product."""
    for index in range(count):
        vectors[index] = _transformed(vectors[index])
    half = 1
    while 4 * half <= count:
        for quarter in range(count >> 2):
            low = 4 * quarter - 3 * (quarter & (half - 1))
            a = vectors[low] + vectors[low + half]
            b = vectors[low] - vectors[low + half]
            c = vectors[low + 2 * half] + vectors[low + 3 * half]
            d = vectors[low + 2 * half] - vectors[low + 3 * half]
            vectors[low] = a + c
            vectors[low + half] = b + d
            vectors[low + 2 * half] = a - c
            vectors[low + 3 * half] = b - d
        half *= 4
    for low in range(count - half):
        a = vectors[low]
        vectors[low] = a + vectors[low + half]
        vectors[low + half] = a - vectors[low + half]


@inline
def _largest(vector: Lanes) -> Lanes:
    vector = maximum(vector, swapped(vector, 1))
    vector = maximum(vector, swapped(vector, 2))
    vector = maximum(vector, swapped(vector, 4))
    return maximum(vector, swapped(vector, 8))


@inline
def _multiply(target: LaneView, one: LaneView, other: LaneView, count: int) -> None:
    for index in range(count):
        target[index] = one[index] * other[index]


@inline
def _set(target: LaneView, value: float, count: int) -> None:
    for index in range(count):
        target[index] = splat(value)


@lean_kernel
def _rescale(vectors: LaneView, count: int) -> None:
    """So that the largest is 1, and many factors do not underflow."""
    top = splat(_TINY)
    for index in range(count):
        top = maximum(top, vectors[index])
    factor = 1.0 / _largest(top)
    for index in range(count):
        vectors[index] = vectors[index] * factor


@inline
def _gather(graph: SymbolGraph, messages: Messages, symbol: int, but: int, first: LaneView, target: LaneView) -> None:
    """The product of `first` and the replies to a symbol, but for that of one edge."""
    count = messages.priors.shape[1] // LANES
    factors = 0
    for place in range(graph.symbol_starts[symbol], graph.symbol_starts[symbol + 1]):
        edge = graph.symbol_edges[place]
        if edge != but:
            if factors:
                _rescale(target, count)
            _multiply(target, target if factors else first, as_lanes(messages.replies[edge]), count)
            factors += 1
    for index in range(0 if factors else count):
        target[index] = first[index]


@inline
def _likeliest(one: LaneView, other: LaneView, count: int) -> int:
    """The value with the largest product."""
    top = splat(0.0)
    for index in range(count):
        top = maximum(top, one[index] * other[index])
    top = _largest(top)
    for index in range(count):
        lanes = one[index] * other[index] >= top
        if lanes != 0:
            return LANES * index + trailing_zeros(np.uint64(lanes))
    return 0


@inline
def _set_prior(graph: SymbolGraph, messages: Messages, chances: Array, symbol: int, partner: int) -> None:
    """Sum the joint chances over the partner's values, bit by bit. Without a partner, all of those count alike."""
    count = messages.priors.shape[1] // LANES
    prior = as_lanes(messages.priors[symbol])
    _set(prior, 1.0, count)
    prior[0] = select((1 << (1 << min(graph.bits, _LANE_BITS))) - 1, 1.0, 0.0)
    if partner >= 0:
        _gather(graph, messages, partner, -1, prior, prior)
        _rescale(prior, count)
    for bit in range(graph.bits):
        joint = chances[symbol * graph.bits + bit]
        if bit < _LANE_BITS:
            same = select(_LANES_WITH_BIT[bit], joint[1, 1], joint[0, 0])
            unlike = select(_LANES_WITH_BIT[bit], joint[1, 0], joint[0, 1])
            for index in range(count):
                prior[index] = fma(prior[index], same, swapped(prior[index], 1 << bit) * unlike)
            continue
        half = 1 << (bit - _LANE_BITS)
        for pair in range(count >> 1):
            low = 2 * pair - (pair & (half - 1))
            zero = prior[low]
            one = prior[low + half]
            prior[low] = fma(zero, joint[0, 0], one * joint[0, 1])
            prior[low + half] = fma(zero, joint[1, 0], one * joint[1, 1])
    _rescale(prior, count)


@inline
def _update(graph: SymbolGraph, messages: Messages, check: int, syndrome: int) -> None:
    values = messages.priors.shape[1]
    count = values // LANES
    first = graph.check_edges[check]
    degree = graph.check_edges[check + 1] - first
    for place in range(degree):
        symbol = graph.symbol_of[first + place]
        told = messages.told[place]
        spectrum = messages.spectra[place]
        _gather(graph, messages, symbol, first + place, as_lanes(messages.priors[symbol]), as_lanes(told))
        added = graph.maps[graph.map_of[first + place]]
        for value in range(values):
            spectrum[added[value]] = told[value]
    for place in range(degree):
        spectrum = messages.spectra[place]
        spectrum[0] += np.float32(_TINY)
        _transform(as_lanes(spectrum), count)
    spectra = as_lanes(messages.spectra)
    others = as_lanes(messages.others)
    for place in range(degree):
        factor = np.float32(1) / messages.spectra[place, 0]
        for index in range(place * count, (place + 1) * count):
            spectra[index] = spectra[index] * factor
    for index in range(count):
        product = splat(1 / values)
        for place in range(degree):
            others[place * count + index] = product
            product = product * spectra[place * count + index]
        product = splat(1.0)
        for place in range(degree - 1, -1, -1):
            others[place * count + index] = others[place * count + index] * product
            product = product * spectra[place * count + index]
    for place in range(degree):
        total = as_lanes(messages.others[place])
        _transform(total, count)
        for index in range(count):
            total[index] = maximum(total[index], _LEAST_REPLY)
    for place in range(degree):
        rest = messages.others[place]
        reply = messages.replies[first + place]
        added = graph.maps[graph.map_of[first + place]]
        for value in range(values):
            reply[value] = rest[added[value] ^ np.uint16(syndrome)]
    for place in range(degree):
        likeliest = _likeliest(as_lanes(messages.told[place]), as_lanes(messages.replies[first + place]), count)
        messages.decisions[graph.symbol_of[first + place]] = likeliest


@inline
def _is_solved(graph: SymbolGraph, messages: Messages, block: int, syndromes: Array) -> bool:
    for check in range(graph.block_checks[block], graph.block_checks[block + 1]):
        total = 0
        for edge in range(graph.check_edges[check], graph.check_edges[check + 1]):
            total ^= graph.maps[graph.map_of[edge], messages.decisions[graph.symbol_of[edge]]]
        if total != syndromes[check]:
            return False
    return True


@inline
def _decode(graph: SymbolGraph, messages: Messages, chances: Array, syndromes: Array, most: int, is_joint: bool) -> int:
    """Returns the iterations. A block rests once it is solved."""
    count = messages.priors.shape[1] // LANES
    blocks = len(messages.is_solved)
    half = len(messages.decisions) // 2
    _set(as_lanes(messages.replies), 1.0, len(messages.replies) * count)
    for iteration in range(most):
        unsolved = 0
        for block in range(blocks):
            if iteration and messages.is_solved[block]:
                continue
            for symbol in range(graph.block_symbols[block], graph.block_symbols[block + 1]):
                if is_joint or not iteration:
                    _set_prior(graph, messages, chances, symbol, (symbol + half) % (2 * half) if is_joint else -1)
                if graph.symbol_starts[symbol] == graph.symbol_starts[symbol + 1]:
                    prior = as_lanes(messages.priors[symbol])
                    messages.decisions[symbol] = _likeliest(prior, prior, count)
            for check in range(graph.block_checks[block], graph.block_checks[block + 1]):
                _update(graph, messages, check, syndromes[check])
            messages.is_solved[block] = _is_solved(graph, messages, block, syndromes)
            unsolved += not messages.is_solved[block]
        if not unsolved:
            return iteration + 1
    return -most


@scalar_kernel
def propagate(
    graph: SymbolGraph,
    messages: Messages,
    chances: Array,
    syndromes: Array,
    most: int,
    is_joint: bool,
    errors: Array,
    iterations: Array,
) -> None:
    """chances: (1 or shots, bits, 2, 2), of each bit and its partner. `iterations` are negative where they ran out."""
    before = flush_denormals()
    for row in range(len(syndromes)):
        own = chances[row if len(chances) > 1 else 0]
        iterations[row] = _decode(graph, messages, own, syndromes[row], most, is_joint)
        for symbol in range(len(messages.decisions)):
            errors[row, symbol] = messages.decisions[symbol]
    restore_denormals(before)
