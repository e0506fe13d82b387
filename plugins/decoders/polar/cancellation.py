"""Successive cancellation of polar codes, with or without a list."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from framework import Array, CompiledDecoder, Decoder, Estimate, InputError, param, plugin
from framework.algebra import BinaryMatrix
from framework.families.checks import CERTAIN
from framework.families.linear import PolarCode

from ..short_lanes.staging import Stage, batch_rows
from .tables import Paths, Step, Tree

_TYPICAL, _LARGEST_INPUT = 32, 4000
_MOST_VECTORS = 2**22
_ADAPTIVE_BATCHES = 8  # larger batches leave enough failures to fill the list decoder's lanes


@plugin
class SuccessiveCancellation(Decoder):
    """Min-sum successive cancellation. With a list, the likeliest path that passes the CRC wins.

    After Arikan, Channel Polarization, and Tal and Vardy, List Decoding of Polar Codes.
    """

    title = "SC"
    needs = frozenset({"polar"})
    offers = frozenset({"work"})
    list: int = param(1, help="paths kept", low=1, high=128)
    adaptive: bool = param(True, help="on a code with a CRC, use the list only if one path fails it")

    def check(self, code: PolarCode, channel: Any) -> None:
        if code.inputs.length * self.list > _MOST_VECTORS:
            raise InputError(f"the list times the length is above the limit of {_MOST_VECTORS:,}")

    def compile(self, code: PolarCode, channel: Any) -> CompiledDecoder:
        self.check(code, channel)
        is_adaptive = self.adaptive and self.list > 1 and len(code.inputs.checks) > 0
        return _Canceller(code, [1, self.list] if is_adaptive else [self.list])


def _steps(is_frozen: Array, start: int, *, has_list: bool) -> Iterator[tuple[int, int, int, int]]:
    size, half = len(is_frozen), len(is_frozen) // 2
    if is_frozen.all() or size == 1:
        yield Step.FROZEN if is_frozen.all() else Step.BRANCH if has_list else Step.FREE, size, start, 0
        return
    rest = []
    if has_list or is_frozen.any():
        if has_list or not is_frozen[:half].all():
            rest.append((int(Step.LEFT), size, start, 0))
        rest += [*_steps(is_frozen[:half], start, has_list=has_list), (Step.RIGHT, size, start, 0)]
        rest += [*_steps(is_frozen[half:], start + half, has_list=has_list), (Step.JOIN, size, start, 0)]
    if not is_frozen.any():
        yield Step.FREE, size, start, len(rest)
    yield from rest


class _Canceller(CompiledDecoder):
    def __init__(self, code: PolarCode, lists: list[int]) -> None:
        self._code, inputs, self._stage = code, code.inputs, Stage.of(_TYPICAL, _LARGEST_INPUT)
        checks = inputs.sums + BinaryMatrix.identity(inputs.length).take_rows(inputs.checks)
        tables = [table.astype(np.uint32) for table in (inputs.message, checks.indptr, checks.indices)]
        self._stages = [
            (
                Tree(np.array([*_steps(inputs.is_frozen, 0, has_list=paths > 1)], np.int64), *tables),
                Paths.of(inputs.length, code.k, paths),
            )
            for paths in lists
        ]
        self.batch_rows = batch_rows(code.n) * (_ADAPTIVE_BATCHES if len(lists) > 1 else 1)

    def decode(self, seen: Any) -> Estimate:
        from ._lanes_kernel import decode

        llrs = self._code.full_llrs(seen)
        if len(self._code.shortened):
            llrs[:, self._code.shortened] = CERTAIN
        found, work = np.empty((len(llrs), self._code.k), np.uint8), np.zeros(len(llrs), np.int64)
        gave_up = np.ones(len(llrs), bool)
        for tree, paths in self._stages:
            work[rows := np.flatnonzero(gave_up)] += len(paths.metrics)
            decode(self._stage, tree, paths, llrs, llrs.view(np.int32), rows, found, gave_up)
        return Estimate(value=found, gave_up=gave_up, details={"work": work})
