"""Tells which values a driver's compiler would know for constants, with each function copied into its callers."""

from collections import defaultdict
from collections.abc import Iterable

from . import ir


class Constancy:
    """Follows a value back to all that it is made from. When in doubt, it is no constant."""

    def __init__(self, functions: Iterable[ir.Function], inputs: set[ir.Variable]) -> None:
        self._inputs = inputs
        self._stored: dict[tuple[ir.Variable, int | None], list[ir.Value]] = defaultdict(list)
        self._sources: dict[ir.Value, list[ir.Value]] = defaultdict(list)  # of parameters and of calls' results
        for function in functions:
            for each in ir.walk(function.body):
                if isinstance(each, ir.Store):
                    self._stored[each.variable, None if each.index else each.offset].append(each.value)
                elif isinstance(each, ir.Call):
                    self._note_call(each)

    def _note_call(self, call: ir.Call) -> None:
        function = call.function
        if function.is_built_in:
            for result in call.results if not function.name.startswith("tex") else ():
                self._sources[result] += call.arguments
            return
        for parameter, argument in zip(function.parameters, call.arguments, strict=True):
            self._sources[parameter].append(argument)
        for outside, inside in zip(call.results, function.results, strict=True):
            self._sources[outside].append(inside)

    def is_constant(self, value: ir.Value) -> bool:
        waiting, seen = [value], set()
        while waiting:
            if (each := waiting.pop()) in seen or isinstance(each, ir.Constant):
                continue
            seen.add(each)
            if not (sources := self._made_from(each)):
                return False
            waiting += sources
        return True

    def _made_from(self, value: ir.Value) -> list[ir.Value]:
        if isinstance(value, ir.Operation):
            return list(value.operands)
        if not isinstance(value, ir.Load):
            return self._sources.get(value, [])
        stores = self._stored.get((value.variable, value.offset), [])
        is_set_once = len(stores) == 1 and (value.variable, None) not in self._stored
        return stores if is_set_once and not value.index and value.variable not in self._inputs else []
