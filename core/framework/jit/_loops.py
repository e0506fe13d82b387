"""Shorter loops: over a range that counts by one, up or down, and with one copy of their body.

numba's own ranges must allow for any step. LLVM would copy a body up to eight times for lengths that it does not know,
which doubles its own work, and seldom makes a kernel faster.
"""

from llvmlite import ir
from numba import types
from numba.core import cgutils, ir_utils
from numba.core.ir import Block, Expr, Var

from ._statements import Statements


class Loops(Statements):
    def init(self) -> None:
        super().init()
        self._hints: dict[Block, ir.MDValue] = {}

    def pre_lower(self) -> None:
        super().pre_lower()
        graph = self.func_ir.variable_lifetime.cfg
        for loop in graph.loops().values():
            hint = _without_copies(self.module)
            returning = loop.body & {label for label, _ in graph.predecessors(loop.header)}
            self._hints |= {self.blocks[label]: hint for label in returning}

    def post_block(self, block: Block) -> None:
        super().post_block(block)
        if block in self._hints:
            self.builder.block.terminator.set_metadata("llvm.loop", self._hints[block])

    def lower_expr(self, result: types.Type, expression: Expr) -> ir.Value:
        if expression.op == "getiter" and self._step_of_range(expression.value):
            return self._start(expression.value, result)
        if expression.op == "iternext" and (step := self._step_of_iterator(expression.value)):
            return self._next(expression.value, step, result)
        return super().lower_expr(result, expression)

    def _definition(self, variable: Var, operation: str) -> Expr | None:
        found = ir_utils.guard(ir_utils.get_definition, self.func_ir, variable)
        return found if isinstance(found, Expr) and found.op == operation else None

    def _step_of_range(self, variable: Var) -> int | None:
        call = self._definition(variable, "call")
        if call is None or call.vararg or getattr(self.typeof(call.func.name), "typing_key", None) is not range:
            return None
        if len(call.args) < 3:
            return 1
        step = self.typeof(call.args[2].name)
        return int(step.literal_value) if step in (types.literal(1), types.literal(-1)) else None

    def _step_of_iterator(self, variable: Var) -> int | None:
        start = self._definition(variable, "getiter")
        return None if start is None else self._step_of_range(start.value)

    def _start(self, variable: Var, result: types.Type) -> ir.Value:
        """The iterator is complete, so that numba's own code could also go on with it."""
        builder = self.builder
        start, stop, step = cgutils.unpack_tuple(builder, self.loadvar(variable.name), 3)
        count = builder.mul(builder.sub(stop, start), step)
        return self.struct(result, [self._cell(start), stop, step, self._cell(count)])

    def _cell(self, value: ir.Value) -> ir.Value:
        with self.builder.goto_entry_block():
            cell = self.builder.alloca(value.type)
        self.builder.store(value, cell)
        return cell

    def _next(self, variable: Var, step: int, result: types.Type) -> ir.Value:
        builder = self.builder
        cell, stop = cgutils.unpack_tuple(builder, self.loadvar(variable.name), 2)
        index = builder.load(cell)
        builder.store(builder.add(index, index.type(step), flags=["nsw"]), cell)
        is_inside = builder.icmp_signed("<" if step > 0 else ">", index, stop)
        return self.struct(result, [index, is_inside])


def _without_copies(module: ir.Module) -> ir.MDValue:
    """LLVM reads a loop's hints from a node of its own, which starts with itself. Known lengths are still unrolled."""
    hint = module.add_metadata(["llvm.loop.unroll.runtime.disable"])
    node = ir.MDValue(module, [hint], name=str(len(module.metadata)))
    node.operands = node, hint
    return node
