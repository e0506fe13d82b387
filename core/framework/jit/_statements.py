"""Variables and statements in LLVM's code, with no notes for a debugger, and in memory only where they must be."""

from collections import Counter
from collections.abc import Sequence

from llvmlite import ir
from numba import types
from numba.core import cgutils, errors, lowering
from numba.core.base import BaseContext
from numba.core.funcdesc import FunctionDescriptor
from numba.core.ir import Assign, Block, Del, Stmt, Var

from ._inlining import passing_whole


class Statements(lowering.Lower):  # type: ignore[misc]
    context: BaseContext

    def init(self) -> None:
        super().init()
        self._values: dict[str, ir.Value] = {}
        self._unchanging = self._unchanging_variables()

    def lower_normal_function(self, description: FunctionDescriptor) -> None:
        usual = self.context
        if description.inline and self.flags.no_cpython_wrapper:
            self.context = passing_whole(usual)
        self.setup_function(description)
        self.fnargs = self.context.call_conv.decode_arguments(self.builder, description.argtypes, self.function)
        self.context = usual
        entry = self.lower_function_body()
        self.builder.position_at_end(entry)
        self.builder.branch(self.blkmap[self.firstblk])

    def _unchanging_variables(self) -> set[str]:
        """Those that are set once, before every use. They need no place in memory."""
        if self.generator_info:
            return set()
        dominators = self.func_ir.variable_lifetime.cfg.dominators()
        homes: dict[str, int] = {}
        assignments: Counter[str] = Counter()
        changing = set()
        for label, block in self.blocks.items():
            for statement in block.body:
                target = statement.target if isinstance(statement, Assign) else None
                for used in statement.list_vars():
                    if used is not target and homes.get(used.name) not in dominators.get(label, ()):
                        changing.add(used.name)
                if target:
                    homes[target.name] = label
                    assignments[target.name] += 1
        once = {name for name, count in assignments.items() if count == 1}
        return {name for name in once - changing if not self._is_counted(self.typeof(name))}

    def _find_singly_assigned_variable(self) -> None:
        self._singly_assigned_vars: set[str] = set()
        self._blk_local_varmap: dict[str, ir.Value] = {}

    def _alloca_var(self, name: str, kind: types.Type) -> None:
        if name not in self._unchanging:
            super()._alloca_var(name, kind)

    def alloca(self, name: str, kind: types.Type) -> ir.Value:
        """With no zeros, unless a reference may be counted."""
        form = self.context.get_value_type(kind)
        if self._is_counted(kind):
            return cgutils.alloca_once(self.builder, form)
        with self.builder.goto_entry_block():
            return self.builder.alloca(form)

    def loadvar(self, name: str) -> ir.Value:
        return self._values[name] if name in self._unchanging else self.builder.load(self.getvar(name))

    def storevar(self, value: ir.Value, name: str, argidx: int | None = None) -> None:
        if name in self._unchanging:
            self._values[name] = value
        elif self._is_counted(self.typeof(name)):
            super().storevar(value, name, argidx)
        else:
            self.builder.store(value, self.getvar(name))

    def delvar(self, name: str) -> None:
        if self._is_counted(self.typeof(name)):
            super().delvar(name)

    def _is_counted(self, kind: types.Type) -> bool:
        return bool(self.context.enable_nrt and self.context.data_model_manager[kind].contains_nrt_meminfo())

    def lower_block(self, block: Block) -> None:
        self.pre_block(block)
        for statement in block.body:
            self.loc = statement.loc
            try:
                self._lower_statement(statement)
            except errors.NumbaError as error:
                raise error.add_context(f"lowering {statement} at {self.loc}") from None
        self.post_block(block)

    def _lower_statement(self, statement: Stmt) -> None:
        if isinstance(statement, Assign):
            name = statement.target.name
            self.storevar(self.lower_assign(self.typeof(name), statement), name)
        elif isinstance(statement, Del):
            self.delvar(statement.value)
        else:
            self.lower_inst(statement)

    def struct(self, kind: types.Type, members: Sequence[ir.Value]) -> ir.Value:
        return cgutils.make_anonymous_struct(self.builder, members, self.context.get_value_type(kind))

    def value_as(self, variable: Var, kind: types.Type) -> ir.Value:
        return self.context.cast(self.builder, self.loadvar(variable.name), self.typeof(variable.name), kind)
