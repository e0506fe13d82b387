"""Products of two matrices over a group algebra."""

from collections.abc import Sequence
from functools import cached_property

from framework import InputError, param, plugin
from framework.algebra import BinaryMatrix
from framework.families.stabilizer import StabilizerCode, Stabilizers, check_qubit_count

from .groups import Group

_Blocks = Sequence[Sequence[BinaryMatrix]]


@plugin
class _OverAGroup(StabilizerCode):
    alternatives = ("orders", "permutations")
    orders: tuple[int, ...] | None = param(None, help="of the cyclic groups that x, y, z, w, v and u generate", low=1)
    permutations: tuple[str, ...] | None = param(None, help="or those generators in cycles, such as [(1 2 3),(1 2)]")

    @cached_property
    def _group(self) -> Group:
        if not (self.orders or self.permutations):
            raise InputError("the group needs a generator")
        return Group.cyclic(self.orders) if self.orders else Group.of_permutations(self.permutations or ())

    def _blocks(self, entries: Sequence[Sequence[str]], side: str) -> _Blocks:
        if len(set(map(len, entries))) != 1 or not entries[0]:
            raise InputError("a matrix needs rows of one length")
        return [[self._group.matrix(entry, side) for entry in row] for row in entries]

    def _product(self, a: _Blocks, b: _Blocks) -> Stabilizers:
        """The X checks are (A ⊗ I, I ⊗ B), and the Z checks (I ⊗ B*, A* ⊗ I). Left and right products commute."""
        check_qubit_count(self._group.order * (len(a[0]) * len(b) + len(a) * len(b[0])))
        hx = BinaryMatrix.hstack([_beside(a, len(b)), BinaryMatrix.identity(len(a)).kron(_beside(b, 1))])
        hz = BinaryMatrix.vstack([BinaryMatrix.identity(len(a[0])).kron(_beside(b, 1)), _beside(a, len(b[0]))]).T
        return Stabilizers.from_css(hx, hz)


def _beside(blocks: _Blocks, copies: int) -> BinaryMatrix:
    """A matrix over the group, times an identity of this size."""
    identity = BinaryMatrix.identity(copies)
    return BinaryMatrix.vstack([BinaryMatrix.hstack([identity.kron(block) for block in row]) for row in blocks])


@plugin
class TwoBlock(_OverAGroup):
    """A two-block group-algebra code: the checks (A B) and (Bᵀ Aᵀ), where a acts from the left and b from the right.

    One cyclic group gives a generalized bicycle code, and two a bivariate one. After Lin and Pryadko, Quantum
    Two-Block Group Algebra Codes.

    Examples:
        >>> import framework
        >>> code = framework.make_code("two-block:orders=24,a=1+x^2+x^8+x^15,b=1+x^2+x^12+x^17")
        >>> code.n, code.k
        (48, 6)
    """

    a: str = param(help="a sum of the group's elements, such as 1+x+x^-1*y")
    b: str = param(help="another")

    def build(self) -> Stabilizers:
        return self._product(self._blocks([[self.a]], "left"), self._blocks([[self.b]], "right"))


@plugin
class LiftedProduct(_OverAGroup):
    """The hypergraph product of two matrices whose entries are sums of a group's elements.

    After Panteleev and Kalachev, Quantum LDPC Codes with Almost Linear Minimum Distance.
    """

    a: tuple[tuple[str, ...], ...] = param(help="a matrix, such as [[1,1,1],[1,x,x^3]]; 0 is an empty entry")
    b: tuple[tuple[str, ...], ...] | None = param(None, help="another; by default the first's conjugate transpose")

    def build(self) -> Stabilizers:
        first = self._blocks(self.a, "left")
        if self.b is not None:
            return self._product(first, self._blocks(self.b, "right"))
        columns = zip(*self._blocks(self.a, "right"), strict=True)
        return self._product(first, [[block.T for block in column] for column in columns])
