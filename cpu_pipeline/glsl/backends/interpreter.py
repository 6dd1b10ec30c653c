"""Runs the IR in NumPy, for one block of lanes. It is slow, and can tell of every step."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ...compiler.arrays import Array
from ...compiler.lanes import LANES
from .. import ir
from ..ir import Constant, Storage, Value, Variable
from ..operations import OPERATIONS
from ..types import BOOL_WORD, FLOAT_WORD

Values = dict[Value, Array]
_LANE = np.arange(LANES)


def as_bits(values: Array) -> Array:
    """Turn values into the 32-bit words that memory holds. True has every bit set."""
    return -values.astype(np.int32) if values.dtype == bool else np.asarray(values).view(np.int32)


def from_bits(bits: Array, word: str) -> Array:
    return bits != 0 if word == BOOL_WORD else np.asarray(bits).view(np.float32) if word == FLOAT_WORD else bits


class Interpreter:
    """`memory` has the int32 arrays of the variables that lie outside the shader, and `sample` is the texture unit."""

    def __init__(self, memory: Mapping[Variable, Array], sample: Callable[[Array], Array] = np.asarray) -> None:
        self._memory, self._sample = dict(memory), sample
        self.calls: list[ir.Function] = []  # those that have begun and not yet ended

    def on_step(self, step: ir.Step, values: Values) -> None:
        """Called after each of the shader's statements. A debugger overrides it."""

    def on_call(self, call: ir.Call, values: Values) -> None:
        """Called after each function has returned. A debugger overrides it."""

    def run(self, function: ir.Function, arguments: Sequence[Array] = ()) -> list[Array]:
        with np.errstate(all="ignore"):
            return self._call(function, np.asarray(True), arguments)

    def read(self, value: Value, values: Values) -> Array:
        return value.number if isinstance(value, Constant) else values[value]

    def words_of(self, variable: Variable) -> Array:
        if variable not in self._memory:
            content = variable.content
            self._memory[variable] = np.zeros((variable.size, LANES), np.int32) if content is None else content
        return self._memory[variable]

    def _call(self, function: ir.Function, mask: Array, arguments: Sequence[Array]) -> list[Array]:
        values = {function.mask: mask, **dict(zip(function.parameters, arguments, strict=True))}
        self.calls.append(function)
        self._run(function.body, values)
        self.calls.pop()
        return [self.read(result, values) for result in function.results]

    def _run(self, block: list[ir.Instruction], values: Values) -> None:
        read = self.read
        for each in block:
            match each:
                case ir.Operation():
                    values[each] = OPERATIONS[each.name].numpy(*[read(operand, values) for operand in each.operands])
                case ir.Load():
                    words = self.words_of(each.variable)
                    values[each] = from_bits(words[self._address(each, words, values)].copy(), each.word)
                case ir.Store():
                    self._store(each, values)
                case ir.Call():
                    arguments = [read(argument, values) for argument in each.arguments]
                    results = self._call(each.function, read(each.origin.mask, values), arguments)
                    values.update(zip(each.results, results, strict=True))
                    self.on_call(each, values)
                case ir.Branch():
                    if read(each.mask, values).any():
                        self._run(each.body, values)
                case ir.Loop():
                    self._run(each.head, values)
                    while self.words_of(each.running).any():
                        self._run(each.body, values)
                        self._run(each.head, values)
                case ir.Clear():
                    self.words_of(each.variable)[:] = 0
                case ir.Sample():
                    rows = np.array([np.broadcast_to(as_bits(read(row, values)), LANES) for row in each.arguments])
                    values.update(zip(each.results, self._sample(rows), strict=True))
                case ir.Step():
                    self.on_step(each, values)

    def _address(self, access: ir.Load | ir.Store, words: Array, values: Values) -> tuple[int | Array, ...]:
        if access.index is None:
            return (access.offset,)
        rows = access.offset + self.read(access.index, values)
        return (rows, _LANE) if words.ndim == 2 else (rows,)

    def _store(self, store: ir.Store, values: Values) -> None:
        words, mask = self.words_of(store.variable), self.read(store.mask, values)
        address, bits = self._address(store, words, values), as_bits(self.read(store.value, values))
        if store.variable.storage == Storage.SHARED:  # only the lanes of the mask may write, and the last one wins
            places, bits, mask = np.broadcast_arrays(address[0], bits, mask, _LANE)[:3]
            words[places[mask]] = bits[mask]
        else:
            words[address] = np.where(mask, bits, words[address])
