"""Iterative decoding of two components."""

from typing import Any, Literal

import numpy as np

from framework import Array, CompiledDecoder, Decoder, Estimate, InputError, param, plugin
from framework.families.checks import CERTAIN
from framework.families.trellis import TrellisCode, Workspace

from . import max_log
from .single import BATCH_ROWS

_LARGEST_TYPICAL_LLR, _SYMBOLS_SAMPLED = 12.0, 256


@plugin
class Turbo(Decoder):
    """Two trellises exchange extrinsic chances. A frame stops early on the decoder's own evidence."""

    needs = frozenset({"concatenation"})
    offers = frozenset({"iterations", "by-iteration", "work"})
    revision = 2
    iterations: int | None = param(None, help="the most; by default the code's own number, mostly 8", low=1, high=1000)
    stop: Literal["confidence", "decisions", "never"] = param(
        "confidence", help="when few wrong symbols are expected, or when an iteration changes no decision"
    )
    doubt: float = param(1e-7, help="the expected number of wrong symbols that counts as few", low=0, high=1)
    method: Literal["exact", "max-log"] = param("exact", help="max-log is several times faster", added=True)
    scale: float = param(
        0.75, help="on max-log's extrinsic LLRs, but not in its last iteration", low=0.01, high=1, added=True
    )

    def check(self, code: TrellisCode, channel: Any) -> None:
        if self.method == "max-log" and not max_log.fits(code.components()):
            raise InputError("max-log is for two binary encoders in parallel, as in turbo and lte-turbo")
        _ = code.network  # refuses one above the limit

    def compile(self, code: TrellisCode, channel: Any) -> CompiledDecoder:
        if self.method == "max-log":
            self.check(code, channel)
            iterations = self.iterations or code.default_iterations
            return max_log.MaxLog(code, iterations=iterations, scale=self.scale, stop=self.stop, doubt=self.doubt)
        return _Iterator(self, code, channel)


def _tempered(costs: Array) -> Array:
    """Scale down the frames whose odds would leave the range of float32. So far out, their scale hardly matters."""
    sample = costs[:, :: max(costs.shape[1] // _SYMBOLS_SAMPLED, 1)]
    sizes = np.abs(sample) if costs.ndim == 2 else np.diff(np.sort(sample, axis=2)[..., :2])[..., 0]
    soft = sizes < CERTAIN / 2
    typical = (sizes * soft).sum(axis=1, dtype=float) / np.maximum(soft.sum(axis=1), 1)
    factors = (_LARGEST_TYPICAL_LLR / np.maximum(typical, _LARGEST_TYPICAL_LLR)).astype(np.float32)
    return costs if (factors == 1).all() else np.ascontiguousarray((costs.T * factors).T)


class _Iterator(CompiledDecoder):
    """A lane takes the next frame as soon as its own has stopped."""

    batch_rows = BATCH_ROWS

    def __init__(self, settings: Turbo, code: TrellisCode, channel: Any) -> None:
        self._settings, self._code, self._channel, self._space = settings, code, channel, Workspace(code.network)

    def decode(self, seen: Any) -> Estimate:
        settings, space, network = self._settings, self._space, self._code.network
        assert network.exchanged, "a concatenation has two trellises"
        most = settings.iterations or self._code.default_iterations
        costs = _tempered(np.ascontiguousarray(self._code.costs_of(seen, self._channel), np.float32))
        history = np.empty((most, len(costs), network.message.count), np.uint8)
        counts, rows, waiting = np.zeros(len(costs), np.int64), np.full(space.lanes, -1), 0
        while waiting < len(costs) or rows.max() >= 0:
            if (idle := np.flatnonzero(rows < 0)[: len(costs) - waiting]).size:
                rows[idle], waiting = waiting + np.arange(len(idle)), waiting + len(idle)
                space.chances(network.exchanged, 0)[..., idle] = 1
                for side in range(1 + (network.exchanged == network.message)):  # in parallel, both see the channel
                    space.load(network.channel, side, costs, rows[idle], idle)
            space.run(0)
            space.run(1)
            symbols, doubts = space.decide()
            for lane in np.flatnonzero(rows >= 0):
                row, done = rows[lane], counts[rows[lane]]
                history[done, row], counts[row] = symbols[lane], done + 1
                if (
                    done + 1 == most
                    or (settings.stop == "confidence" and doubts[lane] < settings.doubt)
                    or (settings.stop == "decisions" and done and np.array_equal(*history[done - 1 : done + 1, row]))
                ):
                    history[done + 1 :, row], rows[lane] = history[done, row], -1
        answers = tuple(map(self._code.answer_of, history))
        return Estimate(value=answers[-1], details={"iterations": counts, "by_iteration": answers})
