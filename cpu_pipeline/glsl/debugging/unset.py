"""Checks for values that are read before they are written. Each word that starts unset gets a flag beside it."""

import itertools

from .. import ir
from ..errors import Place
from ..ir import TRUE, Storage, Value, Variable
from ..lowering.functions import RESULT
from ..program import Program
from ..shader import Shader
from . import faults
from .checker import Checker, FaultTable


class UnsetChecker(Checker):
    """An out parameter hands its flags back to the caller, so that only a real use of it is a fault.

    It has to be the first to rewrite a program.
    """

    def __init__(self, program: Program, shader: Shader, table: FaultTable) -> None:
        super().__init__(program, shader, table)
        self._flags: dict[Variable, Variable] = {}
        self._handed_back: dict[Value, Variable] = {}  # for the load of an out parameter, where its flag goes
        self._is_set: dict[Value, Value] = {}  # of the calls' results
        self._ports = {port.variable: port for port in shader.ports}
        for function in ir.functions_reached(program.entries[program.shaders.index(shader)]):
            if not function.is_built_in:
                self._find_variables(function)

    def entry(self, old: ir.Function) -> ir.Function:
        kinds = {fault.misuse.kind for fault in self.table.numbers}
        if self.table.is_closed and faults.Kind.UNINITIALIZED not in kinds:  # the flags would serve no check
            return old
        return super().entry(old)

    def _find_variables(self, function: ir.Function) -> None:
        """Give flags to the variables that start unset, and to those that an out parameter is copied into."""
        handed: set[Value] = set()
        for each in ir.walk(function.body):
            if isinstance(each, ir.Call):
                pairs = zip(each.function.results, each.results, strict=True)
                handed |= {outside for inside, outside in pairs if inside in self._handed_back}
            elif isinstance(each, ir.Clear | ir.Store) and (
                each.is_undefined if isinstance(each, ir.Clear) else each.value in handed
            ):
                variable = each.variable
                self._flags.setdefault(variable, Variable(f"{variable.name} is set", variable.size, variable.storage))
        for last in itertools.takewhile(lambda each: isinstance(each, ir.Load), reversed(function.body)):
            if isinstance(last, ir.Load) and last.variable in self._flags and last.variable.name != RESULT:
                self._handed_back[last] = Variable("out parameter is set", 1, Storage.GLOBAL)

    def instruction(self, each: ir.Instruction) -> None:
        super().instruction(each)
        builder = self.builder
        index = each.index and self.value(each.index) if isinstance(each, ir.Load | ir.Store) else None
        match each:
            case ir.Clear() if each.variable in self._flags:
                builder.append(ir.Clear(self._flags[each.variable]))
            case ir.Store() if each.variable in self._flags:
                is_set = self._is_set.get(each.value, TRUE)
                builder.store(self._flags[each.variable], each.offset, is_set, self.value(each.mask), index)
            case ir.Load() if each.variable in self._flags:
                self._read(each, builder.load(self._flags[each.variable], each.offset, index=index))
            case ir.Call():
                for inside, outside in zip(each.function.results, each.results, strict=True):
                    if inside in self._handed_back:
                        self._is_set[outside] = builder.load(self._handed_back[inside])
            case _:
                pass

    def _read(self, load: ir.Load, is_set: Value) -> None:
        if load in self._handed_back:
            self.builder.store(self._handed_back[load], 0, is_set)
            return
        name, place = self.shader.dialect.original(load.variable.name), load.origin.place
        misuse = faults.NO_RETURN if name == RESULT else faults.unset(name)
        if not place.file.is_users:  # the pipeline is taking an output
            port = self._ports.get(load.variable)
            misuse = faults.unset_output(name if port else "fragColor")
            place = port.place if port and port.place.file.is_users else self._start()
        if self.shader.dialect.is_for_webgl:
            misuse = faults.in_webgl(misuse)
        self.substitute(self.report(misuse, place, self.builder.inverse(is_set)), load)

    def _start(self) -> Place:
        """Find the heading of the user's outermost function, such as main() or mainImage()."""
        functions = reversed(ir.functions_reached(self.shader.main))
        places = (each.origin.place for function in functions for each in function.body if isinstance(each, ir.Step))
        return next((place for place in places if place.file.is_users), self.builder.place)
