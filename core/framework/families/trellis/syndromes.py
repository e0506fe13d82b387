"""Trellises of a check matrix, whose states are partial syndromes (Babar, section 5.3)."""

import numpy as np

from ...algebra import BinaryMatrix, Bits, LinearMap, independent_rows, null_space
from ...algebra.gf2 import set_bits
from ...errors import InputError
from ...protocols import Array
from .network import Network, Region
from .sections import Section, Trellis

MAX_STATE_BITS = 16


def syndrome_former(responses: Array) -> list[Array]:
    """The rows of a minimal H(D) with G(D) H(D)^T = 0, each as (degree + 1, n). G(D) is (terms, k, n), D^0 first."""
    terms, k, n = responses.shape
    rows: list[Array] = []
    for degree in range(k * terms + 1):
        product = np.zeros((terms + degree, k, degree + 1, n), np.uint8)
        for power in range(degree + 1):
            product[power : power + terms, :, power] = responses
        solutions = np.asarray(null_space(BinaryMatrix.of(product.reshape(-1, (degree + 1) * n))))
        known = [
            np.pad(row, ((shift, degree + 1 - len(row) - shift), (0, 0))).ravel()
            for row in rows
            for shift in range(degree + 2 - len(row))
        ]
        candidates = np.array([*known, *solutions]).reshape(-1, (degree + 1) * n)
        rows += [
            candidates[index].reshape(-1, n) for index in independent_rows(Bits.of(candidates)) if index >= len(known)
        ]
        if len(rows) >= n - k:
            break
    return rows


def minimal_span(matrix: BinaryMatrix, *, refuse_wide: bool = False) -> tuple[BinaryMatrix, BinaryMatrix]:
    """Independent rows of the same span, no two of which start or end together; and their sums of the old rows.

    With `refuse_wide`, a matrix whose first columns already show too wide a trellis is refused before the slow part.
    """
    count, width = matrix.shape
    by_end: dict[int, tuple[int, int]] = {}
    for index, row in enumerate(matrix.to_bits().to_ints()):
        origin = 1 << index
        while row and row.bit_length() in by_end:
            row, origin = row ^ by_end[row.bit_length()][0], origin ^ by_end[row.bit_length()][1]
        if row:
            by_end[row.bit_length()] = row, origin
    for cut in (64, 256, 1024) if refuse_wide and width > 1024 else ():
        started = len(independent_rows(row & (1 << cut) - 1 for row, _ in by_end.values()))
        if (bits := started - sum(end <= cut for end in by_end)) > MAX_STATE_BITS:
            raise InputError(f"the trellis needs 2^{bits} states or more, above the limit of 2^{MAX_STATE_BITS}")
    by_start: dict[int, tuple[int, int]] = {}
    for _, (row, origin) in sorted(by_end.items()):  # adding a row that ends sooner keeps the end
        while row & -row in by_start:
            row, origin = row ^ by_start[row & -row][0], origin ^ by_start[row & -row][1]
        by_start[row & -row] = row, origin
    rows, origins = ([list(set_bits(pair[side])) for pair in by_start.values()] for side in (0, 1))
    return BinaryMatrix.from_supports(rows, width), BinaryMatrix.from_supports(origins, count)


def widest_cut(rows: BinaryMatrix, group: int = 1) -> int:
    """The most rows that are open between two groups of columns."""
    opened = np.zeros(rows.shape[1] // group + 2, np.int64)
    np.add.at(opened, rows.indices[rows.indptr[:-1]] // group, 1)
    np.add.at(opened, rows.indices[rows.indptr[1:] - 1] // group, -1)
    return int(np.cumsum(opened).max())


class CosetLeaders:
    """Gives some error for each syndrome, by substitution in the rows of `minimal_span`, which are sorted by end."""

    def __init__(self, rows: BinaryMatrix, origins: BinaryMatrix) -> None:
        if rows.shape[0] != origins.shape[0] or not rows.row_weights.all():
            raise InputError("expected the two matrices that minimal_span returns")
        self._rows, self._reduce = rows, LinearMap(origins)

    def syndromes(self, given: Bits) -> Array:
        """Those of the new rows, as 0 and 1."""
        return np.asarray(self._reduce(given))

    def __call__(self, given: Bits) -> Array:
        from ._substitution_kernel import substitute

        errors = np.zeros((len(given), self._rows.shape[1]), np.uint8)
        substitute(self._rows.indptr, self._rows.indices, self.syndromes(given), errors)
        return errors


def check_network(rows: BinaryMatrix, group: int) -> Network:
    """The trellis of the words that satisfy `minimal_span` rows, with `group` bits to a section."""
    if (width := widest_cut(rows, group)) > MAX_STATE_BITS:
        raise InputError(f"the trellis needs 2^{width} states, above the limit of 2^{MAX_STATE_BITS}")
    bits, columns = Region(rows.shape[1], 2), rows.T
    ends, known, runs = rows.indices[rows.indptr[1:] - 1], dict[object, Section](), []
    before: list[int] = []
    for start in range(0, bits.count, group):
        places = range(start, min(start + group, bits.count))
        involved = before + sorted({int(row) for place in places for row in columns.row(place)} - set(before))
        masks = tuple(sum(1 << involved.index(row) for row in columns.row(place)) for place in places)
        kept = tuple(index for index, row in enumerate(involved) if ends[row] > places[-1])
        key = len(before), masks, kept
        if key not in known:
            known[key] = _section(*key)
        runs.append((known[key], bits.slots([places])))
        before = [involved[index] for index in kept]
    return Network(trellises=[Trellis(runs)], channel=bits, message=bits)


def _section(opened: int, masks: tuple[int, ...], kept: tuple[int, ...]) -> Section:
    """Add the columns to each partial syndrome, and keep the branches on which the rows that end here are met."""
    sources, words = np.indices((2**opened, 2 ** len(masks))).reshape(2, -1)
    labels = words[:, None] >> np.arange(len(masks)) & 1
    sums = sources ^ np.bitwise_xor.reduce(labels * np.array(masks), axis=1)
    valid = sums & ~sum(1 << place for place in kept) == 0
    targets = (sums[valid, None] >> np.array(kept, np.int64) & 1) @ (1 << np.arange(len(kept)))
    return Section(
        sources=sources[valid],
        targets=targets,
        labels=labels[valid],
        sizes=[2] * len(masks),
        states=(2**opened, 2 ** len(kept)),
    )


def trellis_width(checks: BinaryMatrix, group: int = 1) -> int:
    """The bits of a state in the widest place of a matrix's minimal trellis, with `group` columns to a section."""
    return widest_cut(minimal_span(checks)[0], group)
