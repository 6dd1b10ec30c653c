"""Keeps Numba from doing the same work many times over.

Left to itself, Numba optimises each function and makes machine code of it, together with all that it calls. A helper
ten calls deep is so compiled ten times, though only the last copy ever runs. Here an inner kernel stops at LLVM's IR,
and the outermost one links each of them once. The methods that are replaced are Numba's private ones, which is why its
version is pinned.
"""

from collections.abc import Callable

from llvmlite import binding
from numba.core import codegen, compiler, compiler_machinery, typed_passes, untyped_passes

# They serve closures, comprehensions and arithmetic on whole arrays, of which a kernel has none.
NEEDLESS_PASSES = (
    untyped_passes.InlineClosureLikes,
    untyped_passes.MakeFunctionToJitFunction,
    untyped_passes.RewriteDynamicRaises,
    untyped_passes.WithLifting,
    typed_passes.NopythonRewrites,
)


class InnerLibrary(codegen.JITCodeLibrary):
    """The unoptimised IR of one kernel, and a list of the libraries that it calls."""

    _final_module: binding.ModuleRef

    def _optimize_functions(self, module: binding.ModuleRef) -> None:
        module.data_layout = self._codegen._data_layout

    def finalize(self) -> None:
        """The JIT gets only the variables that Numba looks up by name."""
        self._shared_module = self._final_module
        variables = [str(each) for each in self._shared_module.global_variables if "NumbaEnv" in each.name]
        self._final_module = binding.parse_assembly("\n".join(variables))
        self._finalize_final_module()


class OuterLibrary(codegen.JITCodeLibrary):
    """The machine code of an entry or a unit, with all the inner kernels that it reaches."""

    _linking_libraries: list[codegen.CodeLibrary]

    def finalize(self) -> None:
        reached = list(dict.fromkeys(self._linking_libraries))
        for library in reached:  # the list grows while it is walked
            if isinstance(library, InnerLibrary):
                reached += [each for each in dict.fromkeys(library._linking_libraries) if each not in reached]
        exported = {function.name for function in self.get_defined_functions()}
        for library in reached:
            if isinstance(library, InnerLibrary):
                self._final_module.link_in(library._get_module_for_linking(), preserve=True)
        for function in self.get_defined_functions():
            if function.name not in exported:  # so that LLVM drops it once it has been copied into its callers
                function.linkage = "internal"
        self._linking_libraries = [library for library in reached if not isinstance(library, InnerLibrary)]
        self._tidy_before_inlining()
        super().finalize()

    def _tidy_before_inlining(self) -> None:
        """Move variables into registers and straighten the loops, while each function is still small.

        Numba's `range` counts inside a branch. Left in, that hides the loop's counter from the passes that follow.
        """
        passes = binding.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.add_jump_threading_pass()
        passes.run(self._final_module, self._codegen._pass_builder())


class InnerCompiler(compiler.Compiler):
    def define_pipelines(self) -> list[compiler_machinery.PassManager]:
        (manager,) = super().define_pipelines()
        manager.passes = [each for each in manager.passes if each[0] not in NEEDLESS_PASSES]
        return [manager]

    def compile_extra(self, function: Callable[..., object]) -> compiler.CompileResult:
        self.state.library = InnerLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class OuterCompiler(compiler.Compiler):
    def compile_extra(self, function: Callable[..., object]) -> compiler.CompileResult:
        self.state.library = OuterLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)
