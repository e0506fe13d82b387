"""The algebra of a stabilizer code: generators, ebits and logical operators."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ...algebra import BinaryMatrix, Bits, format_paulis, parse_paulis, reduced_rows
from ...algebra._banded import BandedEchelon
from ...algebra.gf2 import set_bits
from ...algebra.matrix import integer_rows
from ...algebra.paulis import anticommute, swap_halves
from ...errors import InputError
from ...formats.paulis import counted_from_zero
from ...protocols import Array

if TYPE_CHECKING:
    import stim
    from scipy.sparse import spmatrix

MAX_QUBITS = 50_000
_LONGEST_NAME = 60
_FEW_LOGICALS = 16

_Matrix: TypeAlias = "BinaryMatrix | Bits | ArrayLike | spmatrix"


def check_qubit_count(n: int) -> None:
    """Refuse a code above the limit, before anything of its size is built."""
    if n > MAX_QUBITS:
        raise InputError(f"{n:,} qubits are more than the limit of {MAX_QUBITS:,}")


class Stabilizers:
    """Generators as the rows (x|z) of a matrix. They may be dependent, and if `assisted`, need not commute.

    `signs` marks the generators with a minus sign; if it is None, signs that agree are chosen.
    `logicals` fixes the logical basis: k X operators, then their Z partners. `labels` name the rows in messages.

    The matrix has the shape (generators, 2n). With r independent generators and c ebits, k = n - r + c.

    Examples:
        >>> group = Stabilizers.from_paulis(["XXXX", "ZZZZ"])
        >>> group.n, group.k, group.is_css
        (4, 2, True)
    """

    def __init__(
        self,
        matrix: _Matrix,
        *,
        signs: ArrayLike | None = None,
        assisted: bool = False,
        logicals: "_Matrix | None" = None,
        labels: Sequence[str] = (),
    ) -> None:
        self._labels = labels
        self.matrix = BinaryMatrix.of(matrix)
        self.n, odd = divmod(self.matrix.shape[1], 2)
        if odd or not self.n:
            raise InputError(f"rows (x|z) need an even, positive length, not {self.matrix.shape[1]}")
        check_qubit_count(self.n)
        self._given_signs = np.zeros(self.matrix.shape[0], bool) if signs is None else np.asarray(signs, bool)
        self._given_logicals = logicals
        self.commuting = self._commute()
        if not (self.commuting or assisted):
            clashes = self.matrix @ self.check_matrix.T
            one, other = clashes.entry_rows[0], clashes.indices[0]
            raise InputError(
                f"generators {self.name_of(one)} and {self.name_of(other)} do not commute; "
                "if they are the gauge operators of a subsystem code, which is not supported, give its stabilizers and "
                "one commuting half of them; assisted=true makes an entanglement-assisted code instead"
            )
        if signs is not None and self.commuting:
            for index in np.flatnonzero(self.signs != self._given_signs)[:1]:
                raise InputError(
                    f"generator {self.name_of(index)} is minus a product of earlier ones, so no state "
                    "satisfies them all; change its sign or leave it out"
                )

    @classmethod
    def from_paulis(cls, generators: "Sequence[str | stim.PauliString]", *, assisted: bool = False) -> "Stabilizers":
        """From strings such as `XZZXI` or `X0*Z3`, or stim's Pauli strings."""
        matrix, signs = parse_paulis(generators)
        return cls(counted_from_zero(matrix, generators, "the generators"), signs=signs, assisted=assisted)

    @classmethod
    def from_css(
        cls, hx: _Matrix, hz: _Matrix, *, assisted: bool = False, logicals: "_Matrix | None" = None
    ) -> "Stabilizers":
        """From the supports of the X checks and of the Z checks. Syndromes list the X checks first."""
        return cls(cls.css_rows(hx, hz), assisted=assisted, logicals=logicals)

    @staticmethod
    def css_rows(hx: _Matrix, hz: _Matrix) -> BinaryMatrix:
        """X-type operators and then Z-type ones, as rows (x|z)."""
        hx, hz = BinaryMatrix.of(hx), BinaryMatrix.of(hz)
        n = hx.shape[1]
        if hz.shape[1] != n:
            raise InputError(f"hx has {n} columns but hz has {hz.shape[1]}")
        rows = [BinaryMatrix(hx.indptr, hx.indices, 2 * n), BinaryMatrix(hz.indptr, hz.indices + n, 2 * n)]
        return BinaryMatrix.vstack(rows)

    @classmethod
    def from_gf4(cls, matrix: _Matrix, *, linear: bool = True, assisted: bool = False) -> "Stabilizers":
        """From entries 0, 1, 2 (omega) and 3 (its conjugate), which stand for I, X, Z and Y.

        With `linear`, each row's multiple by omega is a generator too.
        """
        entries = integer_rows(matrix)
        if not np.isin(entries, range(4)).all():
            raise InputError("entries over GF(4) are 0, 1, 2 (omega) and 3 (its conjugate)")
        z, x = np.divmod(entries.astype(np.uint8), 2)
        return cls(np.block([[x, z], [z, x ^ z]] if linear else [[x, z]]), assisted=assisted)

    def name_of(self, index: int) -> str:
        """A generator's number and letters, for messages."""
        (text,) = format_paulis(self.matrix.take_rows([index]))
        if self.n > _LONGEST_NAME:
            text = "*".join(f"{letter}{qubit}" for qubit, letter in enumerate(text) if letter != "I")
            text = text if len(text) <= _LONGEST_NAME else text[:_LONGEST_NAME] + "..."
        return f"{self._labels[index] if self._labels else index} ({'-' * int(self._given_signs[index])}{text})"

    @cached_property
    def check_matrix(self) -> BinaryMatrix:
        """The generators as (z|x): its product with an error (x|z) is the syndrome."""
        matrix = self.matrix
        return BinaryMatrix.from_entries(matrix.entry_rows, (matrix.indices + self.n) % (2 * self.n), matrix.shape)

    @cached_property
    def _types(self) -> tuple[Array, Array]:
        """Which generators have an x part, and which a z part."""
        rows, is_z = self.matrix.entry_rows, self.matrix.indices >= self.n
        has_x, has_z = (np.bincount(rows[half], minlength=self.matrix.shape[0]) > 0 for half in (~is_z, is_z))
        return has_x, has_z

    @property
    def is_css(self) -> bool:
        """Whether each generator is all X or all Z."""
        return not np.logical_and(*self._types).any()

    @property
    def x_checks(self) -> Array:
        """The indices of the generators that have an X or a Y."""
        return np.flatnonzero(self._types[0])

    @property
    def z_checks(self) -> Array:
        """The indices of the other generators."""
        return np.flatnonzero(~self._types[0])

    @property
    def ebits(self) -> int:
        """The fewest entangled pairs that make the generators commute."""
        return len(self._split[0])

    @property
    def k(self) -> int:
        """The number of logical qubits."""
        return len(self.logicals) // 2

    def _commute(self) -> bool:
        # Freivalds' test with 64 vectors: linear in the entries, and wrong once in 2^64.
        probes = np.random.default_rng(0).integers(2**64, size=self.matrix.shape[0], dtype=np.uint64)
        return not self.matrix.times_words(self.check_matrix.T.times_words(probes)).any()

    @cached_property
    def _split(self) -> tuple[list[tuple[int, int]], list[int]]:
        """Symplectic Gram-Schmidt: the fewest anticommuting pairs, and rows that commute with everything."""
        if self.commuting:
            return [], []
        rows, n = self.matrix.to_bits().to_ints()[::-1], self.n
        pairs, central = [], []
        while rows:
            first = rows.pop()
            partner = next((i for i in reversed(range(len(rows))) if anticommute(first, rows[i], n)), None)
            if partner is None:
                central.append(first)
                continue
            second = rows.pop(partner)
            for added, tested in ((first, swap_halves(second, n)), (second, swap_halves(first, n))):
                rows = [row ^ added if (row & tested).bit_count() & 1 else row for row in rows]
            pairs.append((first, second) if first < second else (second, first))  # for CSS, the X-type first
        return pairs, central

    @property
    def ebit_pairs(self) -> list[tuple[int, int]]:
        """For each ebit, the operators that its X and its Z become on the sender's side."""
        return self._split[0]

    @cached_property
    def extended(self) -> BinaryMatrix:
        """The generators on the sender's n qubits and then the receiver's halves of the ebits. They commute."""
        if self.commuting:
            return self.matrix
        n = self.n
        firsts, seconds = (BinaryMatrix.of(Bits.from_ints(side, 2 * n)) for side in zip(*self.ebit_pairs, strict=True))
        x, z = self.matrix.take_columns(slice(n)), self.matrix.take_columns(slice(n, 2 * n))
        return BinaryMatrix.hstack([x, self.check_matrix @ seconds.T, z, self.check_matrix @ firsts.T])

    @cached_property
    def signs(self) -> Array:
        """Which extended generators have a minus sign: as given, except where earlier ones imply the sign."""
        if self.is_css and not self._given_signs.any():
            return self._given_signs
        size = self.n + self.ebits
        signs = self._given_signs.copy()
        basis: dict[int, tuple[int, int]] = {}
        for index, row in enumerate(self.extended.to_bits().to_ints()):
            phase = (row & row >> size).bit_count() + 2 * int(signs[index])  # the operator is i^phase X^x Z^z
            while row and (known := basis.get(row.bit_length())):
                phase += known[1] + 2 * (row >> size & known[0]).bit_count()
                row ^= known[0]
            if row:
                basis[row.bit_length()] = row, phase % 4
            elif phase % 4:
                signs[index] ^= True
        return signs

    @cached_property
    def logicals(self) -> Bits:
        """k logical X operators, then their Z partners, as rows (x|z). For a CSS code they are all X and all Z."""
        if self._given_logicals is not None:
            given = self._given_logicals
            return given.to_bits() if isinstance(given, BinaryMatrix) else Bits.of(given, 2 * self.n)
        if self.commuting and self.is_css and (few := self._few_css_logicals()) is not None:
            return Bits.from_ints(few, 2 * self.n)
        pairs, central = self._split
        rows = self.matrix.to_bits().to_ints() if self.commuting else [*central, *(first for first, _ in pairs)]
        operators = _standard_logicals(rows, self.n)
        for first, second in pairs:
            opposed = swap_halves(second, self.n)
            operators = [row ^ first if (row & opposed).bit_count() & 1 else row for row in operators]
        return Bits.from_ints(operators, 2 * self.n)

    def _few_css_logicals(self) -> list[int] | None:
        """What `_standard_logicals` gives, but without a dense matrix. It takes a pass for each, so None if many."""
        n, matrix = self.n, self.matrix
        if n - matrix.shape[0] > _FEW_LOGICALS:
            return None
        x_rows, is_open = BandedEchelon(matrix.take_rows(self.x_checks)), np.ones(n, bool)
        is_open[x_rows.pivots] = False
        z_part = matrix.take_rows(self.z_checks)
        kept = is_open[z_part.indices - n]
        open_part = BinaryMatrix.from_entries(z_part.entry_rows[kept], z_part.indices[kept] - n, z_part.shape)
        z_rows = BandedEchelon(open_part)
        is_open[z_rows.pivots] = False
        if len(free := np.flatnonzero(is_open).tolist()) > _FEW_LOGICALS:
            return None
        return [*map(z_rows.null_vector, free), *(x_rows.null_vector(qubit) << n for qubit in free)]


def _standard_logicals(rows: list[int], n: int) -> list[int]:
    """Read the logical operators of commuting rows off Gottesman's standard form."""
    qubits = (1 << n) - 1
    x_rows, z_only = reduced_rows(rows, qubits)
    x_pivots = sum(1 << pivot for pivot in x_rows)
    z_rows, _ = reduced_rows((row >> n for row in z_only), qubits ^ x_pivots)
    z_pivots = sum(1 << pivot for pivot in z_rows)
    free = [qubit for qubit in range(n) if qubit not in x_rows and qubit not in z_rows]
    mixed_rows = {pivot: row >> n for pivot, row in x_rows.items()}
    for pivot, row in mixed_rows.items():
        for bit in set_bits(row & z_pivots):
            mixed_rows[pivot] ^= z_rows[bit]

    def pivots_touching_free(by_pivot: dict[int, int]) -> list[int]:
        if not any(by_pivot.values()):
            return [0] * len(free)
        square = Bits.from_ints([by_pivot.get(qubit, 0) & qubits for qubit in range(n)], n)
        return square.transposed().take(free).to_ints()

    x_of_x, z_of_x, z_of_z = map(pivots_touching_free, (z_rows, mixed_rows, x_rows))
    logical_x = [1 << qubit | x | z << n for qubit, x, z in zip(free, x_of_x, z_of_x, strict=True)]
    return logical_x + [(1 << qubit | z) << n for qubit, z in zip(free, z_of_z, strict=True)]
