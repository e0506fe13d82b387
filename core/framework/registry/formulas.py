"""Values that are tied to other parameters, such as rounds=3d or k=n/2."""

import ast
import math
import operator
import re
from collections.abc import Callable, Mapping
from fractions import Fraction

import attrs

from ..errors import InputError

_LONGEST = 200
_LARGEST_POWER = 64
_IMPLIED_PRODUCT = re.compile(r"(?<![\w.])((?>\d+\.?\d*(?:[eE][-+]?\d+)?))\s*(?=[A-Za-z(])")
_OPERATORS: dict[type, Callable[[Fraction, Fraction], Fraction | int | float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.FloorDiv: operator.floordiv,
    ast.Pow: operator.pow,
}


@attrs.frozen
class Formula:
    """Arithmetic on numbers and names. It is never run as Python."""

    text: str
    _tree: ast.expr

    @classmethod
    def of(cls, value: object) -> "Formula | None":
        """None for anything else, and for text without a name in it."""
        if not isinstance(value, str) or len(value) > _LONGEST or not value.isascii():
            return None
        try:
            tree = ast.parse(_IMPLIED_PRODUCT.sub(r"\1*", value.strip()).replace("^", "**"), mode="eval").body
            return cls(value, tree) if _names_in(tree) else None
        except (SyntaxError, ValueError):
            return None

    @property
    def names(self) -> set[str]:
        return _names_in(self._tree)

    @property
    def is_one_word(self) -> bool:
        return isinstance(self._tree, ast.Name)

    def value(self, known: Mapping[str, float]) -> int | float:
        """Fractions keep p/10 and 3*0.1 as they would be typed."""
        try:
            exact = _evaluated(self._tree, known)
            return int(exact) if exact.denominator == 1 else float(exact)
        except (ArithmeticError, ValueError):
            raise InputError(f"{self.text} has no value for {dict(known)}") from None


def _names_in(node: ast.expr) -> set[str]:
    if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
        return _names_in(node.left) | _names_in(node.right)
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
        return _names_in(node.operand)
    if isinstance(node, ast.Constant) and type(node.value) in (int, float):
        return set()
    if re.fullmatch(r"[A-Za-z_][\w.]*", name := ast.unparse(node)):
        return {name}
    raise ValueError


def _evaluated(node: ast.expr, known: Mapping[str, float]) -> Fraction:
    if isinstance(node, ast.UnaryOp):
        return -_evaluated(node.operand, known)
    if not isinstance(node, ast.BinOp):
        return Fraction(str(node.value if isinstance(node, ast.Constant) else known[ast.unparse(node)]))
    left = _evaluated(node.left, known)
    right = _evaluated(node.right, known)
    if isinstance(node.op, ast.Pow) and (abs(right) > _LARGEST_POWER or not math.isfinite(float(left) ** 2)):
        raise OverflowError
    return Fraction(str(_OPERATORS[type(node.op)](left, right)))
