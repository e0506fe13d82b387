"""One or two trellises, wired to the channel, to the message and to each other."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ...errors import InputError
from ...protocols import Array
from ..checks import CERTAIN
from .sections import Trellis

_SPARE_SLOTS = 256
# Below this weight of a step, the floor under the chances could show in the result.
_LEAST_SAFE_WEIGHT = 1e-12
# Soft output must also get the small chances right. This keeps extrinsic LLRs exact up to about 20.
_LEAST_SOFT_WEIGHT = 1e-6
# If a frame's costs differ by less, all its chances are so near to even that rounding would decide.
_LEAST_SAFE_SPREAD = 0.1


@attrs.frozen
class Region:
    """The slots of `count` symbols of `size` values each."""

    count: int
    size: int
    start: int = 2 * _SPARE_SLOTS

    @property
    def end(self) -> int:
        """The first slot after it."""
        return self.start + self.count * self.size

    def followed_by(self, count: int, size: int) -> "Region":
        """The region that starts where this one ends."""
        return Region(count, size, self.end)

    def slots(self, symbols: ArrayLike, *, trellis: int = 0) -> Array:
        """The symbol -1 is one that nobody sees or knows, as when punctured. Each trellis has its own."""
        return np.where(np.asarray(symbols) < 0, trellis * _SPARE_SLOTS, self.start + self.size * np.asarray(symbols))


@attrs.frozen(kw_only=True, eq=False)
class Network:
    """Trellises, wired to the channel and the message.

    With two `trellises`, the inner comes first, and they share the `exchanged` symbols.
    """

    trellises: Sequence[Trellis]
    channel: Region
    message: Region
    exchanged: Region | None = None

    @property
    def sides_with_channel(self) -> int:
        """How many of the trellises see the channel: both if they are in parallel, and otherwise the inner one."""
        return 2 if self.exchanged == self.message else 1

    def with_open_channel(self) -> "Network":
        """The same, but the channel's symbols get extrinsic chances too."""
        sections = {section: attrs.evolve(section, silent=0) for one in self.trellises for section, _ in one.runs}
        trellises = [Trellis([(sections[section], wiring) for section, wiring in one.runs]) for one in self.trellises]
        return attrs.evolve(self, trellises=trellises)


class Workspace:
    """A network's messages for one frame in each lane. Trellis i reads side i, and writes the other side."""

    def __init__(self, network: Network) -> None:
        from ...lanes import LANES, lane_zeros

        self.network, self.lanes = network, LANES
        self._programs, scratches = zip(*(trellis.compiled for trellis in network.trellises), strict=True)
        slots = max(region.end for region in (network.channel, network.message, network.exchanged) if region)
        for section, wiring in (run for trellis in network.trellises for run in trellis.runs if run[1].size):
            if wiring.min() < 0 or (wiring + section.sizes).max() > slots:
                raise InputError("a trellis is wired to a slot outside its network's regions")
        self._sides = lane_zeros(2, slots)
        self._sides[:] = 1
        self._scratch, self._least = lane_zeros(max(scratches)), lane_zeros(1)
        self._history = lane_zeros(max(trellis.stored_states for trellis in network.trellises) + max(scratches))
        self._decisions = lane_zeros(network.message.count)

    def chances(self, region: Region, side: int) -> Array:
        """A view, (count, size, lanes)."""
        return self._sides[side, region.start : region.end].reshape(region.count, region.size, self.lanes)

    def load(
        self, region: Region, side: int, costs: Array, rows: Array, lanes: Array, *, as_chances: bool = True
    ) -> None:
        """Put some rows of costs, as `TrellisCode.costs_of` gives them, into some lanes."""
        from ._kernels import place_costs

        table, rows, lanes = np.ascontiguousarray(costs, np.float32), np.asarray(rows), np.asarray(lanes)
        if table.shape[1:] not in (
            (region.count, region.size),
            *[(region.count,), (region.count, 1)] * (region.size == 2),
        ):
            raise InputError(f"expected costs of shape (rows, {region.count}, {region.size}), not {table.shape}")
        if (
            rows.ndim != 1
            or rows.shape != lanes.shape
            or not _are_below(rows, len(table))
            or not _are_below(lanes, self.lanes)
        ):
            raise InputError(f"expected a lane below {self.lanes} for each of some rows below {len(table)}")
        table = table.reshape(len(table), region.count, math.prod(table.shape[2:]))
        place_costs(table, rows, lanes, self.chances(region, side), as_chances)

    def run(self, trellis: int) -> None:
        """One forward-backward pass of a trellis, in all lanes."""
        from ._kernels import forward_backward

        inbox, outbox = self._sides[trellis], self._sides[1 - trellis]
        forward_backward(self._programs[trellis], inbox, outbox, self._history, self._scratch, self._least)

    @property
    def overflowed(self) -> Array:
        """For each lane, whether its last pass met odds beyond the range of float32."""
        return np.asarray(self._least[0] < _LEAST_SAFE_WEIGHT)

    def wide_iterations(self, costs: Array) -> Iterator[Array]:
        """One frame's message chances, (count, size), after each pass through all trellises, on float64 logarithms."""
        return (self._message_chances(sides) for sides in self._wide_passes(costs))

    def channel_extrinsics(self, llrs: Array, iterations: int) -> tuple[Array, Array]:
        """For a binary network `with_open_channel`: the extrinsic LLRs of the channel's bits, and the message."""
        network = self.network
        extrinsics = np.empty(llrs.shape, np.float32)
        symbols = np.empty((len(llrs), network.message.count), np.uint8)
        for rows in self._groups(llrs):
            self._sides[:] = 1
            for side in range(network.sides_with_channel):
                self.load(network.channel, side, llrs, rows, np.arange(len(rows)))
            overflowed = np.zeros(self.lanes, bool)
            for done in range(iterations):
                for trellis in range(len(network.trellises)):
                    self.run(trellis)
                    if not done:
                        overflowed |= self._least[0] < _LEAST_SOFT_WEIGHT
            chances = self._sides[self._answering_sides, self._channel_slots + np.arange(2)[:, None], : len(rows)]
            extrinsics[rows] = np.log(chances[0] / chances[1]).T
            symbols[rows] = self.decide()[0][: len(rows)]
            for row in rows[overflowed[: len(rows)]]:
                sides = next(islice(self._wide_passes(llrs[row]), iterations - 1, None))
                zero, one = sides[self._answering_sides, self._channel_slots + np.arange(2)[:, None]]
                extrinsics[row] = (zero - one).clip(-CERTAIN, CERTAIN)
                symbols[row] = self._message_chances(sides).argmax(axis=1)
        return extrinsics, symbols

    @cached_property
    def _channel_slots(self) -> Array:
        return self.network.channel.slots(np.arange(self.network.channel.count))

    @cached_property
    def _answering_sides(self) -> Array:
        """For each channel symbol, the side that is written by the trellis which it is wired to."""
        return np.isin(self._channel_slots, self._programs[0].wiring).astype(np.int64)

    def _wide_passes(self, costs: Array) -> Iterator[Array]:
        """Both sides as logarithms, after each pass through all trellises."""
        from ._log_kernel import forward_backward

        network = self.network
        sides = np.zeros(self._sides.shape[:2])
        history = np.empty(len(self._history))
        scratch = np.empty(len(self._scratch))
        table = np.stack([np.zeros_like(costs), costs], axis=1) if costs.ndim == 1 else costs
        _within(sides, network.channel)[: network.sides_with_channel] = table.min(axis=1, keepdims=True) - table
        while True:
            for side, program in enumerate(self._programs):
                forward_backward(program, sides[side], sides[1 - side], history, scratch)
                written = _within(sides, network.exchanged or network.message)[1 - side]
                written -= written.max(axis=1, keepdims=True)
            yield sides

    def _message_chances(self, sides: Array) -> Array:
        logs = _within(sides, self.network.message)
        totals = logs.sum(axis=0) if self.network.exchanged else logs[1]
        chances = np.exp(totals - totals.max(axis=1, keepdims=True))
        return np.asarray(chances / chances.sum(axis=1, keepdims=True))

    def decide(self) -> tuple[Array, Array]:
        """The likeliest message symbols, (lanes, count), and how many of them each lane expects to be wrong."""
        from ._kernels import decide

        message, doubts = self.network.message, np.empty(self.lanes, np.float32)
        decide(self.chances(message, 0), self.chances(message, 1), self._decisions, doubts)
        return self._decisions.astype(np.uint8).T, doubts

    def posteriors(self, costs: Array) -> Array:
        """Each message symbol's chances under a single trellis, (rows, count, size)."""
        message = self.network.message
        found = np.empty((len(costs), message.count, message.size), np.float32)
        for rows, unsafe in self._passes(costs):
            found[rows] = self.chances(message, 1)[..., : len(rows)].transpose(2, 0, 1)
            for row in unsafe:
                found[row] = chances = self._by_logarithms(costs[row])
                best = np.arange(message.count), chances.argmax(axis=1)
                found[row][best] = np.nextafter(found[row][best], 1)  # so that a lead too small for float32 stays one
        return found

    def likeliest_symbols(self, costs: Array) -> Array:
        """The same as the largest `posteriors`, without keeping them."""
        found = np.empty((len(costs), self.network.message.count), np.uint8)
        for rows, unsafe in self._passes(costs):
            found[rows] = self.decide()[0][: len(rows)]
            for row in unsafe:
                found[row] = self._by_logarithms(costs[row]).argmax(axis=1)
        return found

    def likeliest_paths(self, costs: Array) -> Array:
        """The message symbols on the cheapest path of a single trellis."""
        from ._kernels import viterbi

        message, metrics = self.network.message, np.empty_like(self._scratch)
        found, path = np.empty((len(costs), message.count), np.uint8), np.zeros(self._sides.shape[1:], np.uint8)
        inbox = self._sides[0]
        inbox[:] = 0
        for rows in self._groups(costs):
            self.load(self.network.channel, 0, costs, rows, np.arange(len(rows)), as_chances=False)
            viterbi(self._programs[0], inbox, self._history, self._scratch, metrics, path)
            found[rows] = path[message.start : message.end : message.size, : len(rows)].T
        inbox[:] = 1
        return found

    def _groups(self, costs: Array) -> Iterator[Array]:
        return (np.arange(start, min(start + self.lanes, len(costs))) for start in range(0, len(costs), self.lanes))

    def _passes(self, costs: Array) -> Iterator[tuple[Array, Array]]:
        """After each pass, its rows, and those of them that float32 cannot hold."""
        are_faint = np.ptp(costs, axis=tuple(range(1, costs.ndim))) < _LEAST_SAFE_SPREAD
        for rows in self._groups(costs):
            self.load(self.network.channel, 0, costs, rows, np.arange(len(rows)))
            self.run(0)
            yield rows, rows[self.overflowed[: len(rows)] | are_faint[rows]]

    def _by_logarithms(self, costs: Array) -> Array:
        return next(self.wide_iterations(costs))


def _within(sides: Array, region: Region) -> Array:
    """A view, (2, count, size)."""
    return sides[:, region.start : region.end].reshape(2, region.count, region.size)


def _are_below(indices: Array, end: int) -> bool:
    return indices.dtype.kind in "iu" and bool(((indices >= 0) & (indices < end)).all())
