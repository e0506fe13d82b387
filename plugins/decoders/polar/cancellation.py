"""Successive cancellation of polar codes, with or without a list."""

from collections.abc import Iterator

import numpy as np

from framework import Array, Bid, Channel, CompiledDecoder, Decoder, Estimate, InputError, param, plugin
from framework.algebra import BinaryMatrix
from framework.families.checks import CERTAIN
from framework.families.linear import PolarCode, PolarInputs

from ..short_lanes.staging import Frames, Stage, batch_rows
from .tables import Paths, Step, Tree

# In steps: a typical LLR at least, a frame's largest if that is finer, and the largest that is not cut.
_TYPICAL = 32
_PEAK = 1024
_LARGEST_INPUT = 12_000
_MOST_VECTORS = 2**22
_ADAPTIVE_BATCHES = 8  # larger batches leave enough failures to fill the list decoder's lanes


@plugin
class SuccessiveCancellation(Decoder):
    """Min-sum successive cancellation. With a list, the likeliest path that passes the CRC wins.

    A node with the LLRs (a, b) gives its left child sign(a b) min(|a|, |b|), and then its right child b + (-1)^u a,
    where u is the left child's bits. A path costs the sizes of the LLRs that it overrules. It takes LLRs of shape
    (frames, n). After Arikan, Channel Polarization, and Tal and Vardy, List Decoding of Polar Codes.

    Examples:
        >>> import framework
        >>> framework.decode([[-2, -2, 1, -2]], code="polar:n=4,k=1", decoder="successive-cancellation").values.tolist()
        [[1]]
    """

    title = "SC"
    needs = frozenset({"polar"})
    offers = frozenset({"work"})
    revision = 2
    list: int = param(1, help="paths kept", low=1, high=128)
    adaptive: bool = param(True, help="on a code with a CRC, use the list only if one path fails it")

    @classmethod
    def bids(cls, code: PolarCode, channel: Channel) -> Iterator[Bid]:
        yield Bid(decoder=cls(list=32 if len(code.inputs.checks) else 8), merit=Bid.NEAR_OPTIMAL)

    def check(self, code: PolarCode, channel: Channel) -> None:
        if code.inputs.length * self.list > _MOST_VECTORS:
            raise InputError(f"the list times the length is above the limit of {_MOST_VECTORS:,}")

    def compile(self, code: PolarCode, channel: Channel) -> CompiledDecoder:
        self.check(code, channel)
        is_adaptive = self.adaptive and self.list > 1 and len(code.inputs.checks) > 0
        return _Canceller(code, [1, self.list] if is_adaptive else [self.list])


def _steps(is_frozen: Array, start: int, *, has_list: bool) -> Iterator[tuple[int, int, int, int]]:
    size = len(is_frozen)
    half = len(is_frozen) // 2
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


class _Canceller(CompiledDecoder[Array, Array]):
    """Each list in turn takes the frames on which the one before it gave up."""

    def __init__(self, code: PolarCode, lists: list[int]) -> None:
        self._code = code
        self._stage = Stage.of(_TYPICAL, _LARGEST_INPUT, _PEAK)
        self._lists = [(_tree(code.inputs, size), Paths.of(code.inputs.length, code.k, size)) for size in lists]
        self.batch_rows = batch_rows(code.n) * (_ADAPTIVE_BATCHES if len(lists) > 1 else 1)

    def decode(self, seen: Array) -> Estimate[Array]:
        from . import _lanes_kernel, _wide_kernel

        llrs = self._code.full_llrs(seen)
        if len(self._code.shortened):
            llrs[:, self._code.shortened] = CERTAIN
        messages = np.empty((len(llrs), self._code.k), np.uint8)
        work = np.zeros(len(llrs), np.int64)
        gave_up = np.ones(len(llrs), bool)
        for tree, paths in self._lists:
            frames = Frames.of(llrs)
            rows = np.flatnonzero(gave_up)
            work[rows] += len(paths.metrics)
            _lanes_kernel.decode(self._stage, tree, paths, frames, rows, messages, gave_up)
            if paths is not self._lists[-1][1]:
                frames.needs_floats[gave_up] = False  # the next list takes those anyway
            if frames.needs_floats.any():
                rows = np.flatnonzero(frames.needs_floats)
                _wide_kernel.decode(tree, len(paths.metrics), llrs, rows, messages, gave_up)
        return Estimate(value=messages, gave_up=gave_up, details={"work": work})


def _tree(inputs: PolarInputs, paths: int) -> Tree:
    checks = inputs.sums + BinaryMatrix.identity(inputs.length).take_rows(inputs.checks)
    return Tree(
        steps=np.array([*_steps(inputs.is_frozen, 0, has_list=paths > 1)], np.int64),
        message=inputs.message.astype(np.uint32),
        starts=checks.indptr.astype(np.uint32),
        members=checks.indices.astype(np.uint32),
        is_frozen=inputs.is_frozen,
    )
