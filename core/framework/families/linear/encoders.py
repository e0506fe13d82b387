"""From messages to codewords and back, given a check matrix or a generator matrix."""

import heapq
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ...algebra import BinaryMatrix, Bits, LinearMap, null_space, reduced_rows
from ...errors import InputError
from ...protocols import Array
from ..signals import checked_symbols
from .programs import XorProgram

MAX_DENSE_ENTRIES = 2**27
_MOST_DENSE_ROWS, _HEAVY_COLUMN = 256, 24
_MOST_GAP_ROWS = 10_000

_Step = tuple[int, list[int]]  # a place, and the places whose sum it gets


def check_dense_size(rows: int, columns: int) -> None:
    """Refuse a dense matrix above the limit, before it is built."""
    if rows * columns > MAX_DENSE_ENTRIES:
        raise InputError(f"a dense {rows:,} x {columns:,} matrix is above the limit of {MAX_DENSE_ENTRIES:,} entries")


class Encoder(ABC):
    """A linear code's map from messages to codewords.

    A codeword's bits at the places `information` determine its message.
    """

    check_matrix: BinaryMatrix
    information: Array
    is_systematic: bool = True

    @property
    def k(self) -> int:
        """Message length."""
        return len(self.information)

    @cached_property
    def length(self) -> int:
        """Of a codeword."""
        return self.check_matrix.shape[1]

    @abstractmethod
    def encode(self, messages: Array) -> Array:
        """Codewords of shape (rows, n) from messages of shape (rows, k)."""

    def messages_of(self, words: Array) -> Array:
        """Messages of shape (rows, k) from codewords of shape (rows, n)."""
        return words[:, : self.k] if self._leads else words.take(self.information, axis=1)

    @cached_property
    def _leads(self) -> bool:
        return np.array_equal(self.information, np.arange(self.k))

    @cached_property
    def generator_matrix(self) -> BinaryMatrix:
        """G, of shape (k, n)."""
        check_dense_size(self.k, self.check_matrix.shape[1])
        return BinaryMatrix.of(self.encode(np.eye(self.k, dtype=np.uint8)))


class GeneratorEncoder(Encoder):
    """The codeword of m is m G. A `check_matrix` is derived unless one is given."""

    def __init__(self, generator: BinaryMatrix, check_matrix: BinaryMatrix | None = None) -> None:
        k, n = generator.shape
        check_dense_size(n, n)
        rows = (row << k | 1 << index for index, row in enumerate(generator.to_bits().to_ints()))
        basis, dependent = reduced_rows(rows, -1 << k if k else -1)
        if dependent:
            raise InputError(f"row {dependent[0].bit_length() - 1} of the generator matrix is a sum of earlier ones")
        self.check_matrix = BinaryMatrix.of(null_space(generator)) if check_matrix is None else check_matrix
        self._encode = LinearMap(generator.T)
        alone = np.flatnonzero(generator.column_weights == 1)
        owners, first = np.unique(generator.T.take_rows(alone).indices, return_index=True)
        self.is_systematic = len(owners) == k
        self.information = alone[first] if self.is_systematic else np.array(list(basis), np.int64) - k
        self._unmix = LinearMap(Bits.from_ints([row & (2**k - 1) for row in basis.values()], k).transposed())

    def encode(self, messages: Array) -> Array:
        messages = checked_symbols(messages, self.k)
        return np.asarray(self._encode(Bits.of(messages)))

    def messages_of(self, words: Array) -> Array:
        picked = super().messages_of(words)
        return picked if self.is_systematic else np.asarray(self._unmix(Bits.of(picked)))


class SystematicEncoder(Encoder):
    """Parity bits go as far to the right as is cheap. A long sparse code is encoded in about linear time.

    With `message_first`, the checks are independent, and the parity bits are the last ones, whatever that costs.
    With `message`, the message bits lie in these k columns, and the checks may be dependent.
    """

    def __init__(
        self, check_matrix: BinaryMatrix, *, message_first: bool = False, message: Array | None = None
    ) -> None:
        self.check_matrix = check_matrix
        rows, n = check_matrix.shape
        if message is None:
            order = np.arange(n)
            self._steps = _encoding_steps(check_matrix, n - rows if message_first else None)
        else:
            order = np.append(message, np.delete(np.arange(n), message))
            self._steps = _encoding_steps(check_matrix.take_columns(order), len(message))
        free = np.flatnonzero(np.bincount(self._steps[0], minlength=n)[:n] == 0)
        if message is not None and not np.array_equal(free, np.arange(len(message))):
            raise InputError("these columns cannot hold the message, since the checks tie some of them together")
        self.information = order[free]
        self._program = XorProgram(free, [self._steps], np.argsort(order))

    def encode(self, messages: Array) -> Array:
        # Not `copy`: between blocks that lie alike within their pages, glibc's is ten times slower on some processors.
        return (
            self._program(messages)
            if self.k < self.length or not self._leads
            else checked_symbols(messages, self.k) | 0
        )


def _encoding_steps(checks: BinaryMatrix, first_parity: int | None) -> tuple[Array, BinaryMatrix]:
    """The places that are set in turn, and for each a row of those whose sum it gets."""
    rows, n = checks.shape
    if first_parity == n - rows and _is_staircase(checks):
        parities = np.arange(n - rows, n)
        return parities, checks + BinaryMatrix.from_entries(np.arange(rows), parities, (rows, n))
    if (rows <= _MOST_DENSE_ROWS and first_parity is None) or len(checks.indices) > _HEAVY_COLUMN * n:
        check_dense_size(rows, n)
        basis, _ = reduced_rows(checks)
        sources = Bits.from_ints([row ^ 1 << pivot for pivot, row in basis.items()], n + 1)
        return np.array(list(basis), np.int64), BinaryMatrix.of(sources)
    steps = _sparse_steps(checks, first_parity or 0)
    targets = np.array([target for target, _ in steps], np.int64)
    return targets, BinaryMatrix.from_supports([sources for _, sources in steps], targets.max(initial=n) + 1)


def _is_staircase(matrix: BinaryMatrix) -> bool:
    """Whether each check ends in a parity bit of its own, in order."""
    rows, n = matrix.shape
    return bool(matrix.row_weights.all()) and np.array_equal(
        matrix.indices[matrix.indptr[1:] - 1], np.arange(n - rows, n)
    )


class PuncturedEncoder(Encoder):
    """A code without some of its columns. Its checks are the sums of the old ones in which those columns cancel."""

    is_systematic = False

    def __init__(self, whole: Encoder, punctured: Sequence[int]) -> None:
        width = whole.check_matrix.shape[1]
        self._whole, self._sent, self.information = whole, np.delete(np.arange(width), punctured), whole.information
        solved, rest = reduced_rows(whole.check_matrix, sum(1 << int(column) for column in punctured))
        rules, self.check_matrix = (
            BinaryMatrix.of(Bits.from_ints(rows, width)).take_columns(self._sent) for rows in ([*solved.values()], rest)
        )
        self._solved, self._solve = list(solved), LinearMap(rules)

    def encode(self, messages: Array) -> Array:
        return self._whole.encode(messages).take(self._sent, axis=1)

    def messages_of(self, words: Array) -> Array:
        full = np.zeros((len(words), self._whole.check_matrix.shape[1]), np.uint8)
        full[:, self._sent], full[:, self._solved] = words, np.asarray(self._solve(Bits.of(words)))
        return self._whole.messages_of(full)


def _triangulate(rows: list[list[int]], columns: list[list[int]]) -> tuple[list[tuple[int, int]], list[int]]:
    """Richardson and Urbanke's greedy order: (column, row) pivots, and the rows that are left as a gap."""
    degrees, remaining = list(map(len, columns)), [True] * len(rows)
    waiting = [(degree, -column) for column, degree in enumerate(degrees) if degree]
    heapq.heapify(waiting)
    pivots, gap = [], []
    while waiting:
        degree, column = heapq.heappop(waiting)
        if degree != degrees[-column]:
            continue
        *others, own = (row for row in columns[-column] if remaining[row])
        pivots.append((-column, own))
        gap += others
        for row in (own, *others):
            remaining[row] = False
            for touched in rows[row]:
                degrees[touched] -= 1
                if degrees[touched]:
                    heapq.heappush(waiting, (degrees[touched], -touched))
    return pivots, gap


def _sparse_steps(matrix: BinaryMatrix, first_parity: int) -> list[_Step]:
    """Substitute with the gap's bits at zero, set those bits from the checks that fail, and substitute again."""
    n = matrix.shape[1]
    rows, columns = ([side.row(index).tolist() for index in range(side.shape[0])] for side in (matrix, matrix.T))
    parity_rows = [[column for column in row if column >= first_parity] for row in rows] if first_parity else rows
    pivots, gap = _triangulate(parity_rows, [[] for _ in range(first_parity)] + columns[first_parity:])
    if len(gap) > _MOST_GAP_ROWS:
        raise InputError(f"encoding leaves {len(gap):,} dense checks, above the limit of {_MOST_GAP_ROWS:,}")
    effects = [0] * n  # of each bit on the gap's checks, through the substitution
    for index, row in enumerate(gap):
        for column in rows[row]:
            effects[column] |= 1 << index
    for pivot, row in pivots:
        effect = effects[pivot]
        for column in rows[row]:
            effects[column] ^= effect
    basis: dict[int, int] = {}
    chosen: list[int] = []
    for column in reversed(range(n)):
        effect = effects[column] << len(gap) | 1 << len(chosen) if len(chosen) < len(gap) else 0
        while effect >> len(gap) and effect.bit_length() in basis:
            effect ^= basis[effect.bit_length()]
        if effect >> len(gap):
            basis[effect.bit_length()] = effect
            chosen.append(column)
    solved = reduced_rows(basis.values())[0]
    checks = np.array(list(solved), np.int64) - len(gap)
    mixing = BinaryMatrix.of(Bits.from_ints([row & (2 ** len(gap) - 1) for row in solved.values()], len(gap))).T
    substitution = [(pivot, [column for column in rows[row] if column != pivot]) for pivot, row in reversed(pivots)]
    failures = [(n + index, rows[gap[check]]) for index, check in enumerate(checks)]
    repairs = [(column, (n + mixing.row(index)).tolist()) for index, column in enumerate(chosen)]
    return substitution + failures + repairs + substitution * bool(chosen)
