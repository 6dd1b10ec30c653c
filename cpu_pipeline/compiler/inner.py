"""Compiles kernels that only other kernels call.

Numba optimises each function and makes machine code of it, with all that it calls. A helper ten calls deep is so
compiled ten times over, though only the last copy ever runs. These stop at LLVM's IR. The methods that are replaced
are Numba's private ones, which is why its version is pinned.
"""

from typing import Any

from llvmlite import binding
from numba.core import codegen, compiler


class InnerLibrary(codegen.JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        """Left to the entry that this is linked into."""

    def _finalize_final_module(self) -> None:
        """Callers link the real module. The JIT gets only the variables that Numba looks up by name."""
        self._finalized = True
        module = self._get_module_for_linking()
        variables = [str(each) for each in module.global_variables if "NumbaEnv" in each.name]
        self._final_module = binding.parse_assembly("\n".join(variables))
        self._finalized = False
        super()._finalize_final_module()


class InnerCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = InnerLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
