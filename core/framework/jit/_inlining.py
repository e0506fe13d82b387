"""Calls of helpers that will be inlined.

numba takes an array apart into seven arguments, and a tuple of arrays into dozens, which the helper then puts together
again. A call that will vanish can pass them whole.
"""

from collections.abc import Callable, Sequence

from llvmlite import ir
from numba import types
from numba.core import imputils
from numba.core.base import BaseContext
from numba.core.compiler import CompileResult
from numba.core.typing import Signature

_Call = Callable[[BaseContext, ir.IRBuilder, Signature, Sequence[ir.Value]], ir.Value]


class _WholeArguments:
    """It stands in for numba's `ArgPacker`."""

    def __init__(self, context: BaseContext, kinds: Sequence[types.Type]) -> None:
        self.argument_types = [context.get_value_type(kind) for kind in kinds]

    def as_arguments(self, _builder: ir.IRBuilder, values: Sequence[ir.Value]) -> Sequence[ir.Value]:
        return values

    from_arguments = as_arguments

    def assign_names(self, _arguments: Sequence[ir.Value], _names: Sequence[str]) -> None:
        """They keep their numbers."""


def passing_whole(context: BaseContext) -> BaseContext:
    changed = context.subtarget(get_arg_packer=lambda kinds: _WholeArguments(context, kinds))
    vars(changed).pop("call_conv", None)  # older releases of numba keep it, and it refers to the original
    return changed


def call_of(part: CompileResult) -> _Call:
    """What writes a call of this part into its caller."""
    usual = imputils.user_function(part.fndesc, [part.library])

    def call(context: BaseContext, builder: ir.IRBuilder, signature: Signature, values: Sequence[ir.Value]) -> ir.Value:
        context.add_linking_libs([part.library])
        return usual(passing_whole(context) if part.fndesc.inline else context, builder, signature, values)

    return call
