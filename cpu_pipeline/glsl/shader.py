"""Compiles one stage: from its files to the IR, and to the text that the driver is given."""

import contextlib
import dataclasses
import functools
import re
import sys
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field

from . import ir
from .constancy import Constancy
from .errors import (
    MOST_CALL_DEPTH,
    MOST_INCLUDE_DEPTH,
    MOST_PRIVATE_WORDS,
    MOST_WORK,
    Place,
    ShaderError,
    ShaderWarning,
    SourceFile,
)
from .lowering import library
from .lowering.context import Body, Context, Overload, Port
from .lowering.functions import declare_function
from .lowering.precision import NAMED
from .lowering.variables import declare_variables, set_default_precision
from .parsing import syntax
from .parsing.statements import Parser
from .strictness import NOTHING, strict_edits, strict_warnings
from .text.dialects import Dialect, Stage, dialect_of
from .text.driver_text import agreed, edited_text, with_constant_sampler_indices
from .text.pasting import paste_warnings
from .text.preprocessor import INCLUDE, Includer, Preprocessor
from .text.tokens import comments_that_swallow_code, plain_code, tokens_of, without_comments
from .types import VOID, Precision

PYTHON_FRAMES = 20_000  # enough for the deepest nesting that the limits allow
WRAPPED_MAIN = "mai_"  # what the shader's own main() is called, when another is put around it
SWALLOWING = "this comment ends in a backslash, which makes the next line part of the comment"


class NoMainError(ShaderError):
    """The shader has no main() to start at."""


def no_includes(name: str, place: Place) -> SourceFile:
    raise ShaderError(f"there is no file '{name}' to include", place)


@dataclass(frozen=True)
class Source:
    """A shader's file, and what is put around it."""

    stage: Stage
    file: SourceFile
    include: Includer = no_includes
    before: str = ""
    after: str = ""  # if it has a main(), that is the shader's, and may call the file's own by WRAPPED_MAIN
    implicit: Mapping[str, str] = field(default_factory=dict)  # declarations, by name, for what it may use undeclared
    last: str = ""  # a debugger's lines, after all the others
    is_for_webgl: bool = False
    shortens: bool = False  # for the debugger: round mediump and lowp values to 16 bits


@dataclass(frozen=True, eq=False)
class Shader:
    source: Source
    dialect: Dialect
    ports: list[Port]
    setup: ir.Function
    main: ir.Function
    used: set[ir.Variable]  # by anything that main() can reach
    written: set[ir.Variable]
    text_for_driver: Callable[[bool], str]  # given whether its variables are to start at zero
    warnings: tuple[ShaderWarning, ...]
    has_short_values: bool  # it may be meant for a phone, and says mediump or lowp or leaves its integers so
    files: list[SourceFile]  # in the order of their numbers in that text
    functions: list[syntax.Function]  # as they were parsed

    @functools.cached_property
    def driver_text(self) -> str:
        return self.text_for_driver(self.dialect.is_for_webgl)

    def ports_of(self, role: str) -> dict[str, Port]:
        return {port.name: port for port in self.ports if port.role == role}


def declarations_in(text: str, stage: Stage) -> dict[str, str]:
    """Read lines such as `vertex: in vec4 position;` into a table for `Source.implicit`."""
    lines = re.findall(rf"^(?:{stage}|both): (.*)", text, re.MULTILINE)
    return {re.findall(r"(\w+) ?[\[;={(]", line)[0]: line for line in lines}


@functools.cache
def _built_in_declarations(stage: Stage) -> dict[str, str]:
    return declarations_in((library.FOLDER / "declarations.txt").read_text(encoding="utf-8"), stage)


def compile_shader(source: Source) -> Shader:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), PYTHON_FRAMES))
    try:
        return _compile(source)
    except RecursionError:
        raise ShaderError(f"{source.file.name}: the code is nested too deeply") from None
    except ShaderError as error:
        raise _likelier_cause(source, error) or error from None


def _likelier_cause(source: Source, error: ShaderError) -> ShaderError | None:
    """Look for an accident of the text behind an error. A comment is blamed only if mending it mends the error."""
    if not error.place:
        return None
    file = error.place.file
    if entity := re.search(r"&(lt|gt|amp);", file.lines[min(error.place.line, len(file.lines)) - 1]):
        sign = {"lt": "<", "gt": ">", "amp": "&"}[entity[1]]
        return ShaderError(f"{entity[0]} is how HTML writes {sign}, and came with pasting: write {sign}", error.place)
    for swallowing in _all_files(source):
        for place in comments_that_swallow_code(swallowing)[:8]:
            if not _fails_alike(_with_space_after(source, place), error):
                return ShaderError(SWALLOWING, place)
    return None


def _with_space_after(source: Source, place: Place) -> Source:
    lines = list(place.file.lines)
    lines[place.line - 1] += " "
    mended = SourceFile(place.file.name, "\n".join(lines))

    def include(name: str, at: Place) -> SourceFile:
        file = source.include(name, at._replace(file=place.file) if at.file == mended else at)
        return mended if file == place.file else file

    return dataclasses.replace(source, file=mended if source.file == place.file else source.file, include=include)


def _fails_alike(source: Source, error: ShaderError) -> bool:
    try:
        _compile(source)
    except ShaderError as other:
        return other.message == error.message
    return False


def _compile(source: Source) -> Shader:
    texts = [plain_code(file) for file in _all_files(source)]
    dialect = dialect_of(source.stage, source.file, texts)
    dialect.is_for_webgl = source.is_for_webgl
    code = "\n".join(texts)
    after = source.after
    if source.stage == "vertex" and re.search(r"\bgl_Front(Secondary)?Color\b", code) and not after:
        after = _clamping_main(code)
    if re.search(r"\bmain\(", after) and WRAPPED_MAIN in after:
        dialect.renamed["main("] = WRAPPED_MAIN
    is_legacy = bool(re.search(r"\b(gl_FragColor|varying|attribute)\b", code))

    preprocessor = Preprocessor(source.include, dialect.code_of)
    preprocessor.files.append(source.file)  # it is number 0
    preprocessor.read(
        SourceFile("the lines before the shader", dialect.defines(is_legacy) + source.before, is_users=False)
    )
    preprocessor.read(source.file)
    if after or source.last:
        preprocessor.read(SourceFile("the lines after the shader", f"{after}\n{source.last}", is_users=False))

    start = Place(source.file, 1, 1)
    context, parser = Context(dialect, start), Parser(preprocessor.tokens, start)
    items = parser.shader()
    context.call_built_in, context.built_in_names = library.call_built_in, library.sources()
    context.largest_indices = parser.largest_indices
    context.may_discard = any(token.text == "discard" for token in preprocessor.tokens)
    context.shortens = source.shortens
    context.default_precisions.update(_first_precisions(dialect, code))
    declared = _declare_on_demand(context, {**source.implicit, **_built_in_declarations(source.stage)})
    _lower(context, items)
    main = _checked_main(context, start)

    functions = [function for root in (context.setup, main) for function in ir.functions_reached(root)]
    _mark_constant_powers(functions, context)
    instructions = [each for function in functions for each in ir.walk(function.body)]
    written = {each.variable for each in instructions if isinstance(each, ir.Store)}
    used = written | {each.variable for each in instructions if isinstance(each, ir.Load)}
    _check_memory(used, start)

    def text_for_driver(starts_at_zero: bool) -> str:
        edits = [*strict_edits(preprocessor, parser), *(context.zeroing if starts_at_zero else ())]
        body = edited_text(preprocessor.driver_lines, agreed(edits, preprocessor.tokens))
        heading = ["#version 330 core", *_packing_functions(body), f"#define {NOTHING}", *declared]
        return "\n".join([*heading, with_constant_sampler_indices(body, context.sampler_arrays), ""])

    warnings = [*_text_warnings(preprocessor.files), *strict_warnings(preprocessor.tokens, parser, context)]
    first_of_each = {each.message: each for each in reversed(warnings) if each.place.file.is_users}
    return Shader(
        source=source,
        dialect=dialect,
        ports=context.ports,
        setup=context.setup,
        main=main,
        used=used,
        written=written,
        text_for_driver=text_for_driver,
        warnings=tuple(first_of_each.values()),
        has_short_values=_has_short_values(dialect, code),
        files=preprocessor.files,
        functions=[item for item in items if isinstance(item, syntax.Function)],
    )


def _first_precisions(dialect: Dialect, code: str) -> dict[str, Precision]:
    """Give the precisions that hold until a shader states others."""
    if dialect.is_es and dialect.stage == "fragment" and not dialect.is_for_webgl:
        return {"int": Precision.MEDIUM}
    # A shader that is meant for desktops and phones alike has its statement where only a phone reads it.
    for_phones = re.search(r"#\s*if.*\bGL_ES\b[^;]*?\bprecision\s+(\w+p)\s+float", code)
    return {"int": Precision.HIGH, "float": NAMED.get(for_phones[1] if for_phones else "", Precision.HIGH)}


def _has_short_values(dialect: Dialect, code: str) -> bool:
    if not dialect.is_es and dialect.version is not None:
        return False
    has_short_integers = dialect.version == "300 es" and dialect.stage == "fragment"
    return has_short_integers or bool(re.search(r"\b(mediump|lowp)\b", code))


def _packing_functions(text: str) -> list[str]:
    if not re.search(r"\b(un)?pack\w+2x16\b", text):
        return []
    return [(library.FOLDER / "packing-for-drivers.txt").read_text(encoding="utf-8")]


def _text_warnings(files: list[SourceFile]) -> Iterator[ShaderWarning]:
    for file in files:
        if file.is_users:
            yield from paste_warnings(file, without_comments(file))
            yield from (ShaderWarning(SWALLOWING, place) for place in comments_that_swallow_code(file))


def _all_files(source: Source) -> list[SourceFile]:
    """Gather all the user's files that may be included, whatever the conditions around them."""
    found, waiting = {source.file: plain_code(source.file)}, [(source.file, 0)]
    while waiting:
        file, depth = waiting.pop()
        for name in INCLUDE.findall(found[file]) if "include" in found[file] and depth < MOST_INCLUDE_DEPTH else ():
            with contextlib.suppress(ShaderError):  # the preprocessor reports it, if it matters
                if (included := source.include(name, Place(file, 1, 1))) not in found and included.is_users:
                    found[included] = plain_code(included)
                    waiting.append((included, depth + 1))
    return list(found)


def _clamping_main(code: str) -> str:
    """OpenGL 2 kept the colours that a vertex shader gave between 0 and 1."""
    colors = [f"rt_{kind}Color" for kind in ("", "Secondary") if f"gl_Front{kind}Color" in code]
    return f"void main() {{ {WRAPPED_MAIN}(); {' '.join(f'{name} = clamp({name}, 0.0, 1.0);' for name in colors)} }}"


def _lower(context: Context, items: list[syntax.Statement]) -> None:
    for item in items:
        context.builder.place = item.place
        if isinstance(item, syntax.Function):
            declare_function(context, item)
        elif isinstance(item, syntax.Declaration):
            declare_variables(context, item)
            context.body.mentioned = {}
        elif isinstance(item, syntax.DefaultPrecision):
            set_default_precision(context, item)


def _declare_on_demand(context: Context, declarations: Mapping[str, str]) -> list[str]:
    """Let the context declare these names when it meets them. Gives the list that gets the driver's lines for them."""
    for_driver: list[str] = []

    def declare(name: str) -> bool:
        if name not in declarations:
            return False
        file = SourceFile("the built-in declarations", declarations[name], is_users=False)
        scopes, body = context.scopes, context.body
        context.scopes, context.body = scopes[:1], Body(context.global_body.builder)
        was_constant, place, precisions = context.is_constant, context.builder.place, context.default_precisions
        context.default_precisions = ChainMap({"float": Precision.HIGH, "int": Precision.HIGH})
        _lower(context, Parser(tokens_of(file.text, file, 1), Place(file, 1, 1)).shader())
        context.is_constant, context.builder.place, context.default_precisions = was_constant, place, precisions
        context.scopes, context.body = scopes, body
        if not name.startswith("gl_"):
            for_driver.append(file.text)
        return True

    context.declare_implicitly = declare
    return for_driver


def _checked_main(context: Context, start: Place) -> ir.Function:
    """Find main(), and make sure that all it calls is defined, is not recursive and does not take for ever."""
    overloads = [each for entry in context.scopes[0].values() if isinstance(entry, list) for each in entry]
    by_function: dict[ir.Function, Overload] = {each.function: each for each in overloads}
    main = next((each for each in overloads if each.function.name == "main" and each.is_defined), None)
    if main is None or main.parameters or main.result is not VOID:
        raise NoMainError(
            f"a {context.dialect.stage} shader needs a function 'void main()'", main.place if main else start
        )
    work: dict[ir.Function, int] = {}

    def measure(function: ir.Function, callers: list[ir.Function]) -> int:
        total = 0
        for each in ir.walk(function.body):
            total += 1
            if isinstance(each, ir.Call):
                name, place = each.function.name, each.origin.place
                if each.function in callers:
                    raise ShaderError(
                        f"{context.dialect.original(name)}() calls itself, and GLSL has no recursion", place
                    )
                if len(callers) > MOST_CALL_DEPTH:
                    raise ShaderError(f"the calls are nested more than the limit of {MOST_CALL_DEPTH:,} deep", place)
                if each.function in by_function and not by_function[each.function].is_defined:
                    raise ShaderError(f"{context.dialect.original(name)}() is declared, but never defined", place)
                if each.function not in work:
                    work[each.function] = measure(each.function, [*callers, each.function])
                if (total := total + work[each.function]) > MOST_WORK:
                    raise ShaderError(f"the calls add up to more than the limit of {MOST_WORK:,} instructions", place)
        return total

    for root in (context.setup, main.function):
        measure(root, [root])
    return main.function


def _mark_constant_powers(functions: list[ir.Function], context: Context) -> None:
    """A driver may treat pow() in another way where it knows the exponent."""
    users = [function for function in dict.fromkeys(functions) if not function.is_built_in]
    calls = [each for function in users for each in ir.walk(function.body) if isinstance(each, ir.Call)]
    powers = [call for call in calls if call.function.is_built_in and call.function.name == "pow"]
    if powers:
        constancy = Constancy(users, inputs={port.variable for port in context.ports})
        for call in powers:
            if constancy.is_constant(call.arguments[1]):
                call.function = library.power_by_constant()


def _check_memory(used: set[ir.Variable], start: Place) -> None:
    private = [each for each in used if each.storage in (ir.Storage.LOCAL, ir.Storage.GLOBAL) and each.size > 16]
    if sum(each.size for each in private) > MOST_PRIVATE_WORDS:
        largest = max(private, key=lambda each: each.size).name
        raise ShaderError(
            f"the arrays, such as '{largest}', hold more than the limit of {MOST_PRIVATE_WORDS:,} numbers", start
        )
