"""numba's compiler, made to do each piece of work once.

By itself, numba optimises every function, gives it an entry for Python and turns it into machine code, and then does
all that again in each caller. Here a function that a kernel calls is a *part*: LLVM's code, unoptimised. A kernel links
its parts in, and is optimised once as a whole.
"""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from functools import cached_property
from types import CodeType

import llvmlite.binding as llvm
from llvmlite import ir
from numba import types
from numba.core import codegen, compiler, compiler_machinery, registry, sigutils, typed_passes, untyped_passes
from numba.core.compiler import CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.typing import Signature

from ._cache import Cache
from ._compilations import announced, collector_paused
from ._inference import remembering_context
from ._inlining import call_of
from ._lowering import ShortLowering

_PYTHON_ENTRY = "_ZN7cpython"


class _Library(codegen.JITCodeLibrary):  # type: ignore[misc]
    counts_references = True
    vectorises = True

    def add_ir_module(self, module: ir.Module) -> None:
        for function in module.functions:
            if function.name.startswith(_PYTHON_ENTRY):  # it is long, and only unpacks the arguments
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(module)

    def _optimize_functions(self, module: llvm.ModuleRef) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        module = self._final_module
        for function in module.functions:
            # What no one else can call may be inlined whole, or lose the arguments that it does not use.
            if function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = llvm.Linkage.internal
        if self.counts_references:  # numba's first pass serves to remove those counts
            super()._optimize_final_module()
            return
        settings = {} if self.vectorises else {"loop_vectorize": False, "opt": 2}
        made = self._codegen._module_pass_manager(**settings)
        if isinstance(made, tuple):
            passes, builder = made
            passes.run(module, builder)
        else:  # before numba 0.62
            made.run(module)


class _ScalarLibrary(_Library):
    vectorises = False

    def _finalize_final_module(self) -> None:
        # LLVM would turn a loop's conditional moves into branches, which on random noise the processor must guess.
        llvm.set_option("", "-x86-cmov-converter=false")
        try:
            super()._finalize_final_module()
        finally:
            llvm.set_option("", "-x86-cmov-converter=true")


class _PartLibrary(_Library):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class KernelCompiler(compiler.Compiler):  # type: ignore[misc]
    library = _Library

    def define_pipelines(self) -> list[compiler_machinery.PassManager]:
        state = self.state
        state.library = self.library(state.targetctx.codegen(), state.func_id.func_qualname)
        state.library.counts_references = state.flags.nrt
        state.library.enable_object_caching()
        state.typingctx = remembering_context(bool(state.flags.nrt))
        state.targetctx.typing_context = state.typingctx
        needless = self._needless_passes()
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(state)
        pipeline.passes = [
            (ShortLowering if step is typed_passes.NativeLowering else step, text)
            for step, text in pipeline.passes
            if step not in needless
        ]
        pipeline.finalize()
        return [pipeline]

    def _needless_passes(self) -> set[type]:
        code = self.state.func_id.code
        has_inner_function = any(isinstance(constant, CodeType) for constant in code.co_consts)
        if has_inner_function or code.co_exceptiontable or self.state.func_id.is_generator:
            return set()
        needless = {untyped_passes.WithLifting, untyped_passes.InlineClosureLikes}
        if not self.state.flags.nrt:  # these are for expressions that make arrays, and for freeing those
            needless |= {typed_passes.NopythonRewrites, typed_passes.IRLegalization}
        return needless


class ScalarCompiler(KernelCompiler):
    library = _ScalarLibrary


class _PartCompiler(KernelCompiler):
    library = _PartLibrary

    def define_pipelines(self) -> list[compiler_machinery.PassManager]:
        self.state.flags.no_compile = True
        return super().define_pipelines()


class _Part(registry.CPUDispatcher):  # type: ignore[misc]
    def get_call_template(self, arguments: Sequence[types.Type], named: dict[str, types.Type]) -> tuple[object, ...]:
        # numba would compile it anew for each constant that it is given.
        plain = tuple(map(types.unliteral, arguments))
        return tuple(super().get_call_template(plain, {name: types.unliteral(kind) for name, kind in named.items()}))

    def add_overload(self, compiled: CompileResult) -> None:
        key = object()
        self.targetctx.insert_func_defn([(call_of(compiled), key, compiled.fndesc.argtypes)])
        self.overloads[tuple(compiled.signature.args)] = compiled._replace(entry_point=key)


class Compiled(registry.CPUDispatcher):  # type: ignore[misc]
    """A function that Python calls as a kernel, and that other kernels call as a part."""

    @classmethod
    def of(
        cls, function: Callable[..., object], pipeline: type[KernelCompiler] = KernelCompiler, **options: bool
    ) -> "Compiled":
        shared = {"nopython": True, "error_model": "numpy", "no_cfunc_wrapper": True}
        return cls(function, targetoptions=shared | options, pipeline_class=pipeline)

    def compile(self, signature: Sequence[types.Type] | Signature) -> object:
        with global_compiler_lock, collector_paused(), ExitStack() as surroundings:
            arguments = tuple(sigutils.normalize_signature(signature)[0])
            if arguments not in self.overloads and not self._is_stored(signature):
                if isinstance(self._cache, Cache):
                    surroundings.enter_context(self._cache.turn())
                if not self._is_stored(signature):
                    surroundings.enter_context(announced(self.py_func))
            return super().compile(signature)

    def _is_stored(self, signature: Sequence[types.Type] | Signature) -> bool:
        return isinstance(self._cache, Cache) and self._cache.has(signature, self.targetctx)

    @cached_property
    def _part(self) -> _Part:
        options = self.targetoptions | {"no_cpython_wrapper": True}
        return _Part(self.py_func, targetoptions=options, pipeline_class=_PartCompiler)

    @property
    def _numba_type_(self) -> types.Dispatcher:
        return self._part._numba_type_
