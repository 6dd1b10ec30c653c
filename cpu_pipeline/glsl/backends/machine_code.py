"""Has LLVM turn a shader's text into machine code for this processor."""

import contextlib
import functools
from collections.abc import Mapping

from llvmlite import binding

from .. import ir
from .inlining import Effort
from .llvm_text import Module


@functools.cache
def _processor() -> tuple[binding.Target, str, str]:
    from numba.core import config  # its choice of features can be set from outside, and ours should be the same

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    features = config.CPU_FEATURES
    if features is None:
        features = ""
        with contextlib.suppress(RuntimeError):
            features = binding.get_host_cpu_features().flatten()
    return binding.Target.from_default_triple(), config.CPU_NAME or binding.get_host_cpu_name(), features


def compiled(entry: ir.Function, uniform_offsets: Mapping[ir.Variable, int], effort: Effort) -> "MachineCode":
    return _compiled(Module(entry, uniform_offsets, effort).text, effort.is_thorough)


@functools.lru_cache(maxsize=16)  # an edit usually leaves one of the two stages as it was
def _compiled(text: str, is_thorough: bool) -> "MachineCode":
    return MachineCode(text, is_thorough)


class MachineCode:
    """One entry, compiled. Its code is at `address` for as long as this object lives."""

    def __init__(self, text: str, is_thorough: bool) -> None:
        target, name, features = _processor()
        machine = target.create_target_machine(cpu=name, features=features, opt=1, jit=True)
        module = binding.parse_assembly(text, binding.create_context())
        module.triple, module.data_layout = machine.triple, str(machine.target_data)
        (_optimise_thoroughly if is_thorough else _optimise_quickly)(module, machine)
        self._engine = binding.create_mcjit_compiler(module, machine)
        self._engine.finalize_object()
        self.address: int = self._engine.get_function_address("run")


def _optimise_quickly(module: binding.ModuleRef, machine: binding.TargetMachine) -> None:
    """These two passes give most of what the usual hundred would, in a tenth of the time."""
    with binding.create_new_module_pass_manager() as passes, binding.create_pipeline_tuning_options() as options:
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        with binding.create_pass_builder(machine, options) as pass_builder:
            passes.run(module, pass_builder)


def _optimise_thoroughly(module: binding.ModuleRef, machine: binding.TargetMachine) -> None:
    """With no fast-math, none of LLVM's passes changes a result."""
    with binding.create_pipeline_tuning_options(speed_level=2) as options:
        options.loop_vectorization = options.slp_vectorization = options.loop_unrolling = False
        with binding.create_pass_builder(machine, options) as builder, builder.getModulePassManager() as passes:
            passes.run(module, builder)
