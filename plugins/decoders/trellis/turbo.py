"""Iterative decoding of two components."""

from collections.abc import Set
from typing import Literal

import numpy as np

from framework import Array, Bid, Channel, CompiledDecoder, Estimate, InputError, param, plugin, varying
from framework.families.trellis import TrellisCode

from ..short_lanes.words import Quantizing
from . import max_log
from .single import OnNetwork

_OFFERED = frozenset({"by-iteration", "iterations", "work"})


@plugin
class Turbo(Quantizing):
    """Two trellises exchange extrinsic chances. A frame stops early on the decoder's own evidence.

    Each runs BCJR with the other's last extrinsic chances as its priors. The exchange is fused with the trellises, so
    that their chances never leave the lanes. After Berrou, Glavieux and Thitimajshima, Near Shannon Limit
    Error-Correcting Coding and Decoding: Turbo-Codes.

    Examples:
        >>> import framework
        >>> framework.run(code="lte-turbo:k=40", decoder="turbo", ebn0=6, shots=20, seed=1)[0].errors
        0
    """

    needs = frozenset({"concatenation"})
    revision = 3
    iterations: int | None = param(None, help="the most; by default the code's own number, mostly 8", low=1, high=1000)
    stop: Literal["confidence", "decisions", "never"] = param(
        "confidence", help="when few wrong symbols are expected, or when an iteration changes no decision"
    )
    doubt: float = param(1e-7, help="the expected number of wrong symbols that counts as few", low=0, high=1)
    method: Literal["exact", "max-log"] = param("exact", help="max-log is several times faster", added=True)
    scale: float = param(
        0.75, help="on max-log's extrinsic LLRs, but not in its last iteration", low=0.01, high=1, added=True
    )

    auto_merit = Bid.NEAR_OPTIMAL

    @varying(_OFFERED | {"soft-output"})
    def offers(self) -> Set[str]:
        return _OFFERED | {"soft-output"} if self.method == "exact" else _OFFERED

    def check(self, code: TrellisCode, channel: Channel) -> None:
        if self.method == "max-log" and not max_log.fits(code.components()):
            raise InputError("max-log is for two binary encoders in parallel, as in turbo and lte-turbo")
        max_log.check_words(self.words, self.method, code)
        _ = code.network  # refuses one above the limit

    def compile(self, code: TrellisCode, channel: Channel) -> CompiledDecoder:
        self.check(code, channel)
        if self.method == "max-log":
            iterations = self.iterations or code.default_iterations
            return max_log.MaxLog(
                code, iterations=iterations, scale=self.scale, stop=self.stop, doubt=self.doubt, words=self.words
            )
        return _Iterator(self, code, channel)


class _Iterator(OnNetwork):
    """A lane takes the next frame as soon as its own has stopped."""

    def __init__(self, settings: Turbo, code: TrellisCode, channel: Channel) -> None:
        self._settings = settings
        self._most = settings.iterations or code.default_iterations
        super().__init__(code, channel, self._most)

    def decode(self, seen: Array) -> Estimate:
        costs = np.ascontiguousarray(self._code.costs_of(seen, self._channel), np.float32)
        history = np.empty((self._most, len(costs), self._code.network.message.count), np.uint8)
        counts = np.zeros(len(costs), np.int64)
        for row in self._in_lanes(costs, history, counts):
            for chances in self._space.wide_iterations(costs[row]):
                doubt = np.sort(chances, axis=1)[:, :-1].sum()
                if self._record(row, chances.argmax(axis=1), doubt, history, counts):
                    break
        answers = tuple(map(self._code.answer_of, history))
        details = {"iterations": counts, "by_iteration": answers}
        return Estimate(value=answers[-1], gave_up=self._code.rejected(history[-1]), details=details)

    def _in_lanes(self, costs: Array, history: Array, counts: Array) -> list[int]:
        """Returns the rows that it has left, since their own costs contradict each other beyond float32's range."""
        space = self._space
        network = self._code.network
        assert network.exchanged, "a concatenation has two trellises"
        rows = np.full(space.lanes, -1)
        waiting = 0
        left = []
        while waiting < len(costs) or rows.max() >= 0:
            if (idle := np.flatnonzero(rows < 0)[: len(costs) - waiting]).size:
                rows[idle] = waiting + np.arange(len(idle))
                waiting += len(idle)
                space.chances(network.exchanged, 0)[..., idle] = 1
                for side in range(network.sides_with_channel):
                    space.load(network.channel, side, costs, rows[idle], idle)
            space.run(0)
            overflowed = space.overflowed
            space.run(1)
            overflowed |= space.overflowed
            symbols, doubts = space.decide()
            for lane in np.flatnonzero(rows >= 0):
                row = rows[lane]
                if overflowed[lane] and not counts[row]:
                    left.append(row)
                    rows[lane] = -1
                elif self._record(row, symbols[lane], doubts[lane], history, counts):
                    rows[lane] = -1
        return left

    def _record(self, row: int, symbols: Array, doubt: float, history: Array, counts: Array) -> bool:
        """Note an iteration's decisions. Returns whether the frame stops."""
        settings = self._settings
        done = counts[row]
        counts[row] += 1
        history[done, row] = symbols
        is_sure = settings.stop == "confidence" and doubt < settings.doubt
        is_settled = settings.stop == "decisions" and done and np.array_equal(history[done - 1, row], symbols)
        if is_sure or is_settled or counts[row] == self._most:
            history[done + 1 :, row] = symbols
            return True
        return False
