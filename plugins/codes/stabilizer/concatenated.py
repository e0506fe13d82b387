"""One stabilizer code within another."""

import numpy as np

from framework import InputError, param, plugin
from framework.algebra import BinaryMatrix
from framework.families.stabilizer import StabilizerCode, Stabilizers, check_qubit_count


@plugin
class Concatenated(StabilizerCode):
    """Each qubit of the outer code is a logical qubit of a block of the inner one. Either may be concatenated itself.

    If a block has several logical qubits, each goes to a copy of the outer code of its own. The inner code's generators
    come first, block by block, and then the outer's, copy by copy.

    Examples:
        >>> import framework
        >>> code = framework.make_code("concatenated:outer=steane,inner=five-qubit")
        >>> code.n, code.k, framework.distance(code, progress=False).low
        (35, 1, 9)
    """

    title = "concatenated"
    offers = StabilizerCode.offers | {"levels"}
    outer: StabilizerCode = param(help="the code that takes the logical qubits")
    inner: StabilizerCode = param(help="the code of the physical qubits")

    def validate(self) -> None:
        for code in (self.outer, self.inner):
            if isinstance(code, StabilizerCode) and (code.ebits or not code.k):
                raise InputError("each code needs a logical qubit, and may use no ebits")
        check_qubit_count(self.outer.n * self.inner.n)

    def build(self) -> Stabilizers:
        outer = self.outer.stabilizers
        inner = self.inner.stabilizers
        generators = BinaryMatrix.vstack([self._in_each_block(inner.matrix), self._encoded(outer.matrix)])
        halves = (BinaryMatrix.of(outer.logicals.take(rows)) for rows in (slice(outer.k), slice(outer.k, None)))
        return Stabilizers(generators, logicals=BinaryMatrix.vstack([self._encoded(half) for half in halves]))

    def _in_each_block(self, rows: BinaryMatrix) -> BinaryMatrix:
        blocks = BinaryMatrix.identity(self.outer.n)
        halves = np.arange(2 * self.inner.n).reshape(2, -1)
        return BinaryMatrix.hstack([blocks.kron(rows.take_columns(half)) for half in halves])

    def _encoded(self, rows: BinaryMatrix) -> BinaryMatrix:
        """Operators of the outer code, on each of its copies."""
        logicals = self._in_each_block(BinaryMatrix.of(self.inner.stabilizers.logicals))
        by_copy = np.arange(logicals.shape[0]).reshape(self.outer.n, 2, self.inner.k).T
        return BinaryMatrix.vstack([rows @ logicals.take_rows(own.ravel()) for own in by_copy])
