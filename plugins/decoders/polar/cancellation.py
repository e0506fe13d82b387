"""Successive cancellation of polar codes, with or without a list."""

from collections.abc import Iterator

import numpy as np

from framework import Array, Bid, Channel, CompiledDecoder, Decoder, Estimate, InputError, param, plugin
from framework.algebra import BinaryMatrix
from framework.families.checks import CERTAIN
from framework.families.linear import PolarCode

from ..batching import frames_per_batch
from ..short_lanes.staging import Frames, Stage
from .tables import LongList, Paths, Step, Tree

# In steps: a typical LLR at least, a frame's largest if that is finer, and the largest that is not cut.
_TYPICAL = 32
_PEAK = 1024
_LARGEST_INPUT = 12_000
_MOST_VECTORS = 2**22
_LONGEST_LIST_IN_LANES = 128
_LONGEST_FOR_A_LONG_LIST = 512
_ADAPTIVE_BATCHES = 2  # larger batches leave enough failures to fill the list decoder's lanes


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
    list: int = param(1, help="paths kept", low=1, high=2**14)
    adaptive: bool = param(True, help="on a code with a CRC, use the list only if one path fails it")

    @classmethod
    def bids(cls, code: PolarCode, channel: Channel) -> Iterator[Bid]:
        if code.inputs.are_dynamic or code.known_distance():  # a design for distance needs a long list
            yield Bid(decoder=cls(list=256 if code.n <= _LONGEST_FOR_A_LONG_LIST else 32), merit=Bid.GOOD + 5)
        else:
            yield Bid(decoder=cls(list=32 if len(code.inputs.checks) else 8), merit=Bid.NEAR_OPTIMAL)

    def check(self, code: PolarCode, channel: Channel) -> None:
        if code.inputs.length * self.list > _MOST_VECTORS:
            raise InputError(f"the list times the length is above the limit of {_MOST_VECTORS:,}")

    def compile(self, code: PolarCode, channel: Channel) -> CompiledDecoder:
        self.check(code, channel)
        is_adaptive = self.adaptive and self.list > 1 and len(code.inputs.checks) > 0 and not code.inputs.are_dynamic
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
        self._lists = [_tables(code, size) for size in lists]
        self.batch_rows = frames_per_batch(code.n) * (_ADAPTIVE_BATCHES if len(lists) > 1 else 1)

    def decode(self, seen: Array) -> Estimate[Array]:
        llrs = self._code.full_llrs(seen)
        if len(self._code.shortened):
            llrs[:, self._code.shortened] = CERTAIN
        messages = np.empty((len(llrs), self._code.k), np.uint8)
        work = np.zeros(len(llrs), np.int64)
        gave_up = np.ones(len(llrs), bool)
        for tree, paths in self._lists:
            rows = np.flatnonzero(gave_up)
            work[rows] += len(paths.metrics)
            if isinstance(paths, LongList):
                from . import _paths_kernel

                _paths_kernel.decode(tree, paths, llrs, rows, messages, gave_up)
                continue
            from . import _lanes_kernel, _wide_kernel

            frames = Frames.of(llrs)
            _lanes_kernel.decode(self._stage, tree, paths, frames, rows, messages, gave_up)
            if paths is not self._lists[-1][1]:
                frames.needs_floats[gave_up] = False  # the next list takes those anyway
            if frames.needs_floats.any():
                rows = np.flatnonzero(frames.needs_floats)
                _wide_kernel.decode(tree, len(paths.metrics), llrs, rows, messages, gave_up)
        return Estimate(value=self._code.messages_from_inputs(messages), gave_up=gave_up, details={"work": work})


def _tables(code: PolarCode, paths: int) -> tuple[Tree, Paths | LongList]:
    inputs = code.inputs
    checks = inputs.sums + BinaryMatrix.identity(inputs.length).take_rows(inputs.checks)
    fits_lanes = paths <= _LONGEST_LIST_IN_LANES and not inputs.are_dynamic
    tree = Tree(
        steps=np.array([*_steps(inputs.is_frozen, 0, has_list=paths > 1 or not fits_lanes)], np.int64),
        message=inputs.message.astype(np.uint32),
        starts=checks.indptr.astype(np.uint32),
        members=checks.indices.astype(np.uint32),
        is_frozen=inputs.is_frozen,
    )
    return tree, Paths.of(inputs.length, code.k, paths) if fits_lanes else LongList.of(inputs, checks, paths)
