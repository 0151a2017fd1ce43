"""Compiling an entry point and all that it calls as one program.

numba optimises each function and turns it into machine code alone, and again inside every caller. Here a
kernel is only lowered to LLVM's IR. The entry point links those, and LLVM optimises the whole once. It then
also knows every caller of a kernel, and drops the many arguments that arrays bring and nobody reads.
"""

from __future__ import annotations

from typing import Any

from llvmlite import binding
from numba import config, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher

CPU_FEATURES: str = config.CPU_FEATURES  # type: ignore[attr-defined]
if CPU_FEATURES is None:
    CPU_FEATURES = binding.get_host_cpu_features().flatten()

# No fastmath: it lets freshly compiled and cached code round differently, and runs must repeat exactly.
OPTIONS: dict[str, Any] = {
    "nopython": True,
    "_nrt": False,  # no reference counting, and any allocation is a compile error
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}
# These rewrite or check what no kernel holds, such as closures, `with`, array expressions and counted
# references, and each walks all of a function's IR.
_NEEDLESS_PASSES = {
    "WithLifting",
    "InlineClosureLikes",
    "RewriteDynamicRaises",
    "MakeFunctionToJitFunction",
    "InlineInlinables",
    "FindLiterallyCalls",
    "LiteralUnroll",
    "LiteralPropagationSubPipelinePass",
    "NopythonRewrites",
    "NoPythonSupportedFeatureValidation",
    "IRLegalization",
    "AnnotateTypes",
}


class _Lowered(JITCodeLibrary):
    """One function's IR, and the libraries that it calls."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        return self._final_module


class _Program(_Lowered):
    def finalize(self) -> None:
        module = self._final_module
        self._exported = {each.name for each in module.functions if not each.is_declaration}
        for library in _callees(self):
            module.link_in(library._get_module_for_linking(), preserve=True)
        for function in module.functions:
            if not function.is_declaration and function.name not in self._exported:
                function.linkage = "internal"
        passes, builder = self._codegen._module_pass_manager()
        passes.run(module, builder)
        self._finalize_final_module()

    def _get_module_for_linking(self) -> Any:
        """numba caches this for callers to link. There are none, and bare names load more quickly."""
        names = "".join(f'define void @"{name}"() {{ ret void }}' for name in self._exported)
        return binding.parse_assembly(names)


def _callees(library: Any) -> list[Any]:
    """Direct or not, each after its callers: the linker takes only the functions that it has seen called."""
    found: dict[Any, None] = {}

    def visit(caller: Any) -> None:
        for callee in caller._linking_libraries if isinstance(caller, _Lowered) else ():
            if callee not in found:
                visit(callee)
                found[callee] = None

    visit(library)
    return list(reversed(found))


class _LeanCompiler(Compiler):
    def define_pipelines(self) -> Any:
        [pipeline] = super().define_pipelines()
        pipeline.passes = [each for each in pipeline.passes if each[0].__name__ not in _NEEDLESS_PASSES]
        pipeline.finalize()
        return [pipeline]


class KernelCompiler(_LeanCompiler):
    def compile_extra(self, function: Any) -> Any:
        context = self.state.targetctx
        self.state.library = _Lowered(context.codegen(), function.__qualname__)
        self.state.flags.no_compile = True
        result = super().compile_extra(function)
        # Callers find a function by the built-in that runs it. None runs a kernel alone, so any will do.
        key = result.library.__sizeof__
        context.insert_user_function(key, result.fndesc, [result.library])
        return result._replace(entry_point=key)


class EntryCompiler(_LeanCompiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Program(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class Kernel(CPUDispatcher):
    def get_call_template(self, arguments: Any, keywords: Any) -> Any:
        """numba would compile it anew for each constant that it is called with."""
        return super().get_call_template(tuple(map(types.unliteral, arguments)), keywords)
