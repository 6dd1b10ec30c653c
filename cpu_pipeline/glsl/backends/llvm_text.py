"""Writes the IR as LLVM's assembly, with a vector of 16 for each number.

It is written as text because llvmlite's own builder would take longer than LLVM does. Variables are kept in memory,
and LLVM's first pass moves them to registers. There, and between functions, a boolean is an integer with every bit set.
"""

import contextlib
import functools
import itertools
import re
import struct
from collections.abc import Iterator, Mapping

from ...compiler.lanes import LANES
from .. import ir
from ..ir import TRUE, Constant, Storage, Value, Variable
from ..operations import OPERATIONS
from ..rows import FIXED_ROWS, INPUTS, OUTPUTS, Question
from .inlining import Effort, copies_for, is_texture_function, weight

F, I, B = (f"<{LANES} x {number}>" for number in ("float", "i32", "i1"))  # noqa: E741
IN_REGISTERS = {"float": F, "int": I, "bool": B}
IN_MEMORY = {"float": F, "int": I, "bool": I}
CHEAP_BRANCH = 8  # instructions that cost less than asking whether any lane needs them
REQUEST_ROWS = 64  # room for a texture unit's Request
SHORT_REQUEST_ROWS = 6  # a fetch and a question of size need no row after the level
SURROUNDINGS = "ptr %environment, ptr %uniforms, ptr %shared, ptr %fixed, ptr %outputs, i64 %stride"
ROW_NAMES = ("inputs", "fixed", "outputs")
ROWS = {INPUTS: ("%inputs", "%input_stride"), FIXED_ROWS: ("%fixed", "%stride"), OUTPUTS: ("%outputs", "%stride")}

# Lanes with indices of their own are rare and take much code, so they go through these.
HELPERS = f"""
define internal {I} @gather(ptr %start, {I} %words) noinline nounwind {{
  %places = getelementptr i32, ptr %start, {I} %words
  %all = call {I} @llvm.masked.gather.v16i32.v16p0(<16 x ptr> %places, i32 4, {B} splat (i1 true), {I} poison)
  ret {I} %all
}}
define internal void @scatter(ptr %start, {I} %words, {I} %values, {I} %wide_mask) noinline nounwind {{
  %places = getelementptr i32, ptr %start, {I} %words
  %mask = icmp slt {I} %wide_mask, zeroinitializer
  call void @llvm.masked.scatter.v16i32.v16p0({I} %values, <16 x ptr> %places, i32 4, {B} %mask)
  ret void
}}
"""


@functools.cache
def _template(name: str, word: str) -> list[str]:
    types = {"F": F, "I": I, "B": B, "S": IN_REGISTERS[word]}
    text = re.sub(r"\b[FIBS]\b", lambda found: types[found[0]], OPERATIONS[name].llvm)
    *steps, last = re.sub(r"\bT(\d+)", r"{result}.\1", text).split("\n")
    return [*steps, "{result} = " + last]


def _literal(value: Constant) -> str:
    if value.word == "float":
        return f"splat (float 0x{struct.pack('>d', float(value.number)).hex()})"
    return (
        f"splat (i32 {int(value.number)})" if value.word == "int" else f"splat (i1 {str(bool(value.number)).lower()})"
    )


class Module:
    """The text of one entry and all that it calls. The entry is named `run`."""

    def __init__(self, entry: ir.Function, uniform_offsets: Mapping[Variable, int], effort: Effort) -> None:
        self.uniform_offsets, self.effort = uniform_offsets, effort
        self.inlined, self.unrolled, _ = copies_for(entry, effort)
        self.numbers = itertools.count()
        self.tables: dict[Variable, str] = {}
        self.names: dict[ir.Function, str] = {}
        self.globals_of: dict[ir.Function, list[Variable]] = {}
        definitions = []
        for function in ir.functions_reached(entry):
            self.globals_of[function] = self._globals(function)
            if function not in self.inlined:
                self.names[function] = "@run" if function is entry else f"@f{next(self.numbers)}"
                writer = FunctionWriter(self)
                definitions.append(writer.entry(function) if function is entry else writer.definition(function))
        for table, name in self.tables.items():
            assert table.content is not None
            definitions.append(
                f"{name} = private constant [{table.size} x i32] [i32 {', i32 '.join(map(str, table.content))}]"
            )
        text = "\n".join(definitions)
        self.text = text + HELPERS if "@gather" in text or "@scatter" in text else text

    def _globals(self, function: ir.Function) -> list[Variable]:
        found: dict[Variable, None] = {}
        for each in ir.walk(function.body):
            if isinstance(each, ir.Call):
                found |= dict.fromkeys(self.globals_of[each.function])
            elif isinstance(each, ir.Load | ir.Store | ir.Clear) and each.variable.storage == Storage.GLOBAL:
                found[each.variable] = None
        return list(found)


class FunctionWriter:
    def __init__(self, module: Module) -> None:
        self._module = module
        self._allocations: list[str] = []
        self._preamble: list[str] = []
        self._lines: list[str] = []
        self._names: dict[Value, str] = {}  # of the function or the copy of one that is being written
        self._locals: dict[Variable, str] = {}
        self._globals: dict[Variable, str] = {}
        self._same_in_all: set[str] = set()  # values and counters that are known not to differ between lanes
        self._request = self._spare = ""

    def entry(self, function: ir.Function) -> str:
        """The entry runs the shader for `count` groups of lanes, whose rows lie `step` bytes apart.

        What all groups have in common can so be moved out of that loop.
        """
        self._preamble += [
            "%uniforms = load ptr, ptr %environment",
            "%second = getelementptr ptr, ptr %environment, i64 1",
            "%shared = load ptr, ptr %second",
        ]
        self._lines += ["br label %group", "group:", "%done = phi i64 [0, %start], [%next, %again]"]
        self._lines.append("%along = mul i64 %done, %step")
        self._lines += [f"%{rows} = getelementptr i8, ptr %first_{rows}, i64 %along" for rows in ROW_NAMES]
        self._globals = {variable: self._allocate(variable.size) for variable in self._module.globals_of[function]}
        self._block(function.body)
        self._lines += ["br label %again", "again:", "%next = add i64 %done, 1", "%more = icmp slt i64 %next, %count"]
        self._lines += ["br i1 %more, label %group, label %end", "end:"]
        rows = "ptr %first_inputs, i64 %input_stride, ptr %first_fixed, ptr %first_outputs, i64 %stride"
        return self._text(f"void @run(ptr %environment, {rows}, i64 %count, i64 %step)", "ret void")

    def definition(self, function: ir.Function) -> str:
        parameters = [SURROUNDINGS]
        for parameter in (function.mask, *function.parameters):
            parameters.append(f"{IN_MEMORY[parameter.word]} {(name := self._fresh())}")
            self._names[parameter] = self._narrowed(name, parameter.word)
        self._globals = {variable: self._fresh() for variable in self._module.globals_of[function]}
        parameters += [f"ptr noalias {name}" for name in self._globals.values()]
        self._block(function.body)
        kind, packed = _results_type(function), "poison"
        for index, result in enumerate(function.results):
            packed = self._emit(f"insertvalue {kind} {packed}, {self._widened(result)}, {index}")
        heading = f"internal fastcc {kind} {self._module.names[function]}({', '.join(parameters)})"
        if self._module.effort.is_thorough:
            heading += (
                " noinline willreturn speculatable memory(none)" if is_texture_function(function) else " noinline"
            )
        return self._text(heading, f"ret {kind} {packed}")

    def _text(self, heading: str, last: str) -> str:
        lines = ["start:", *self._allocations, *self._preamble, *self._lines, last]
        return "\n".join([f"define {heading} nounwind {{", *lines, "}"])

    def _fresh(self) -> str:
        return f"%v{next(self._module.numbers)}"

    def _emit(self, instruction: str) -> str:
        self._lines.append(f"{(name := self._fresh())} = {instruction}")
        return name

    def _allocate(self, size: int) -> str:
        self._allocations.append(f"{(name := self._fresh())} = alloca [{size} x {I}], align 64")
        return name

    def _name(self, value: Value) -> str:
        return _literal(value) if isinstance(value, Constant) else self._names[value]

    def _is_same_in_all(self, value: Value) -> bool:
        return isinstance(value, Constant) or self._names[value] in self._same_in_all or self._names[value][0] != "%"

    def _widened(self, value: Value) -> str:
        """Write a value, with its type, as memory holds it."""
        name = self._emit(f"sext {B} {self._name(value)} to {I}") if value.word == "bool" else self._name(value)
        return f"{IN_MEMORY[value.word]} {name}"

    def _narrowed(self, name: str, word: str) -> str:
        return self._emit(f"icmp slt {I} {name}, zeroinitializer") if word == "bool" else name

    def _block(self, block: list[ir.Instruction]) -> None:
        for each in block:
            match each:
                case ir.Operation():
                    self._operation(each)
                case ir.Load():
                    self._load(each)
                case ir.Store():
                    self._store(each)
                case ir.Call():
                    (self._copy_in if each.function in self._module.inlined else self._call)(each)
                case ir.Branch():
                    self._branch(each)
                case ir.Loop():
                    self._loop(each)
                case ir.Clear():
                    self._clear(each.variable)
                case ir.Sample():
                    self._sample(each)

    def _operation(self, operation: ir.Operation) -> None:
        name = self._names[operation] = self._fresh()
        operands, divisor = list(map(self._name, operation.operands)), operation.operands[-1]
        if operation.name.endswith("int_divide") and isinstance(divisor, Constant) and divisor.number > 0:
            self._lines.append(f"{name} = {'udiv' if operation.name[0] == 'u' else 'sdiv'} {I} {', '.join(operands)}")
        else:
            self._lines += [line.format(*operands, result=name) for line in _template(operation.name, operation.word)]
        if all(map(self._is_same_in_all, operation.operands)):
            self._same_in_all.add(name)

    def _start_of(self, variable: Variable) -> tuple[str, int]:
        """Give the pointer at which a variable's memory begins, and its first word there."""
        match variable.storage:
            case Storage.UNIFORM:
                return "%uniforms", self._module.uniform_offsets[variable]
            case Storage.SHARED:
                return "%shared", 0
            case Storage.CONSTANT:
                return self._module.tables.setdefault(variable, f"@table{len(self._module.tables)}"), 0
            case Storage.GLOBAL:
                return self._globals[variable], 0
        if variable not in self._locals:
            self._locals[variable] = self._allocate(variable.size)
        return self._locals[variable], 0

    def _address(self, access: ir.Load | ir.Store) -> tuple[str, str | None]:
        """Give a pointer to the word. If the lanes want different ones, also give each lane's distance from it."""
        variable = access.variable
        if variable.storage == Storage.ROWS:
            return self._row_address(access)
        start, first = self._start_of(variable)
        word = I if _has_lanes(variable) else "i32"
        pointer = (
            self._emit(f"getelementptr {word}, ptr {start}, i64 {first + access.offset}")
            if first + access.offset
            else start
        )
        if access.index is None:
            return pointer, None
        index = self._name(access.index)
        if self._is_same_in_all(access.index) and variable.storage != Storage.SHARED:
            return self._emit(
                f"getelementptr {word}, ptr {pointer}, i32 {self._emit(f'extractelement {I} {index}, i32 0')}"
            ), None
        if _has_lanes(variable):
            index = self._words_of_lanes(index, f"splat (i32 {LANES})")
        return pointer, index

    def _row_address(self, access: ir.Load | ir.Store) -> tuple[str, str | None]:
        start, stride = ROWS[access.variable]
        pointer = self._emit(f"getelementptr i8, ptr {start}, i64 {self._emit(f'mul i64 {stride}, {access.offset}')}")
        if access.index is None:
            return pointer, None
        row_words = self._emit(f"trunc i64 {self._emit(f'lshr i64 {stride}, 2')} to i32")
        return pointer, self._words_of_lanes(self._name(access.index), self._spread(row_words, "i32"))

    def _words_of_lanes(self, rows: str, row_words: str) -> str:
        """Give the distance in words from the first lane of a row to each lane's own word, so many rows further on."""
        lanes = ", ".join(f"i32 {lane}" for lane in range(LANES))
        return self._emit(f"add {I} {self._emit(f'mul {I} {rows}, {row_words}')}, <{lanes}>")

    def _spread(self, number: str, scalar: str) -> str:
        """Put one number into every lane."""
        kind = f"<{LANES} x {scalar}>"
        first = self._emit(f"insertelement {kind} poison, {scalar} {number}, i32 0")
        return self._emit(f"shufflevector {kind} {first}, {kind} poison, {I} zeroinitializer")

    def _load(self, load: ir.Load) -> None:
        if self._module.effort.is_thorough and load.variable.storage == Storage.UNIFORM and load.index is None:
            lines, self._lines = self._lines, self._preamble  # there LLVM can see that it never changes
            self._load_here(load)
            self._lines = lines
        else:
            self._load_here(load)

    def _load_here(self, load: ir.Load) -> None:
        (pointer, words), kind = self._address(load), IN_MEMORY[load.word]
        if words:
            loaded = self._emit(f"bitcast {I} {self._emit(f'call {I} @gather(ptr {pointer}, {I} {words})')} to {kind}")
        elif _has_lanes(load.variable):
            loaded = self._emit(f"load {kind}, ptr {pointer}, align 4")
        else:
            scalar = "float" if load.word == "float" else "i32"
            loaded = self._spread(self._emit(f"load {scalar}, ptr {pointer}"), scalar)
        name = self._names[load] = self._narrowed(loaded, load.word)
        if not words and (pointer in self._same_in_all or not _has_lanes(load.variable)):
            self._same_in_all.add(name)

    def _raise_flag(self, store: ir.Store) -> None:
        """Store a constant if any lane wants to, and otherwise into a spare word. LLVM is slow to compile branches."""
        self._spare = self._spare or self._allocate(1)
        (pointer, _), is_wanted = self._address(store), self._any(self._name(store.mask))
        number = self._emit(f"extractelement {self._widened(store.value)}, i32 0")
        place = self._emit(f"select i1 {is_wanted}, ptr {pointer}, ptr {self._spare}")
        self._lines.append(f"store i32 {number}, ptr {place}")

    def _store(self, store: ir.Store) -> None:
        is_whole_constant = isinstance(store.value, Constant) and store.value.word == "int"
        if store.variable.storage == Storage.SHARED and store.index is None and is_whole_constant:
            self._raise_flag(store)
            return
        is_first = store.variable.storage == Storage.LOCAL and store.variable not in self._locals
        (pointer, words), value, kind = self._address(store), self._widened(store.value), IN_MEMORY[store.value.word]
        if words or store.variable.storage == Storage.SHARED:
            bits, mask = self._emit(f"bitcast {value} to {I}"), self._widened(store.mask)
            with self._only_if_any(self._name(store.mask)):
                self._lines.append(
                    f"call void @scatter(ptr {pointer}, {I} {words or 'zeroinitializer'}, {I} {bits}, {mask})"
                )
            return
        if store.mask is not TRUE:
            old = self._emit(f"load {kind}, ptr {pointer}, align 4")
            value = f"{kind} {self._emit(f'select {B} {self._name(store.mask)}, {value}, {kind} {old}')}"
        self._lines.append(f"store {value}, ptr {pointer}, align 4")
        if is_first and store.variable.is_counter and self._is_same_in_all(store.value):
            self._same_in_all.add(pointer)

    def _clear(self, variable: Variable) -> None:
        start = self._start_of(variable)[0]
        if variable.size > 16:
            self._lines.append(f"call void @llvm.memset.p0.i64(ptr {start}, i8 0, i64 {64 * variable.size}, i1 false)")
        else:
            self._lines.append(f"store [{variable.size} x {I}] zeroinitializer, ptr {start}")

    def _copy_in(self, call: ir.Call) -> None:
        function, outer = call.function, (self._names, self._locals)
        arguments = map(self._name, (call.origin.mask, *call.arguments))
        self._names, self._locals = dict(zip((function.mask, *function.parameters), arguments, strict=True)), {}
        self._block(function.body)
        results = list(map(self._name, function.results))
        self._names, self._locals = outer
        self._names.update(zip(call.results, results, strict=True))

    def _call(self, call: ir.Call) -> None:
        function, kind = call.function, _results_type(call.function)
        arguments = [SURROUNDINGS, *map(self._widened, (call.origin.mask, *call.arguments))]
        arguments += [f"ptr {self._globals[variable]}" for variable in self._module.globals_of[function]]
        packed = self._emit(f"call fastcc {kind} {self._module.names[function]}({', '.join(arguments)})")
        for index, result in enumerate(call.results):
            self._names[result] = self._narrowed(self._emit(f"extractvalue {kind} {packed}, {index}"), result.word)

    def _any(self, mask: str) -> str:
        return self._emit(f"icmp ne i16 {self._emit(f'bitcast {B} {mask} to i16')}, 0")

    def _jump_if_any(self, mask: str, then: str, otherwise: str) -> None:
        self._lines += [f"br i1 {self._any(mask)}, label {then}, label {otherwise}", f"{then[1:]}:"]

    @contextlib.contextmanager
    def _only_if_any(self, mask: str) -> Iterator[None]:
        self._jump_if_any(mask, self._fresh(), end := self._fresh())
        yield
        self._lines += [f"br label {end}", f"{end[1:]}:"]

    def _branch(self, branch: ir.Branch) -> None:
        inside = list(itertools.islice(ir.walk(branch.body), 12 * CHEAP_BRANCH))
        calls = [each for call in inside if isinstance(call, ir.Call) for each in call.function.body]
        is_plain = not any(isinstance(each, ir.Loop) for each in inside) and not any(
            isinstance(each, ir.Call | ir.Loop | ir.Branch) for each in calls
        )
        is_cheap = is_plain and len(inside) < 12 * CHEAP_BRANCH and sum(map(weight, inside + calls)) <= CHEAP_BRANCH
        with (
            contextlib.nullcontext() if is_cheap or branch.mask is TRUE else self._only_if_any(self._name(branch.mask))
        ):
            self._block(branch.body)

    def _loop(self, loop: ir.Loop) -> None:
        head, end = self._fresh(), self._fresh()
        self._lines += [f"br label {head}", f"{head[1:]}:"]
        is_unrolled = loop in self._module.unrolled
        for _ in range(loop.most_trips or 1) if is_unrolled else range(1):
            self._block(loop.head)
            running = self._narrowed(self._emit(f"load {I}, ptr {self._start_of(loop.running)[0]}"), "bool")
            self._jump_if_any(running, self._fresh(), end)
            self._block(loop.body)
        self._lines += [f"br label {end if is_unrolled else head}", f"{end[1:]}:"]

    def _sample(self, sample: ir.Sample) -> None:
        """Call the texture unit, which is a kernel. Numba's first two arguments are for a result and for an error."""
        request = self._request = self._request or self._allocate(REQUEST_ROWS)

        def row(number: int) -> str:
            return self._emit(f"getelementptr {I}, ptr {request}, i64 {number}")

        question = sample.arguments[1]
        is_short = isinstance(question, Constant) and int(question.number) in (Question.SIZE, Question.FETCH)
        for number, argument in enumerate(sample.arguments[:SHORT_REQUEST_ROWS] if is_short else sample.arguments):
            self._lines.append(f"store {self._widened(argument)}, ptr {row(number)}")
        unit = self._emit(f"load ptr, ptr {self._emit('getelementptr ptr, ptr %environment, i64 2')}")
        spare = row(REQUEST_ROWS - 1)
        self._emit(f"call i32 {unit}(ptr {spare}, ptr {spare}, ptr {request}, ptr %environment)")
        for number, result in enumerate(sample.results):
            self._names[result] = self._emit(f"load {F}, ptr {row(number)}")


def _has_lanes(variable: Variable) -> bool:
    return variable.storage in (Storage.LOCAL, Storage.GLOBAL, Storage.ROWS)


def _results_type(function: ir.Function) -> str:
    return "{" + ", ".join(IN_MEMORY[result.word] for result in function.results) + "}"
