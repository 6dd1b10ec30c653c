"""Compiles one stage: from its files to the IR, and to the text that the driver is given."""

import contextlib
import functools
import re
import sys
from collections.abc import Mapping
from dataclasses import dataclass, field

from . import ir
from .errors import MOST_INCLUDE_DEPTH, MOST_NESTING, MOST_PRIVATE_WORDS, MOST_WORK, Place, ShaderError, SourceFile
from .lowering import library
from .lowering.context import Body, Context, Overload, Port
from .lowering.functions import declare_function
from .lowering.variables import declare_variables
from .parsing import syntax
from .parsing.statements import Parser
from .text.dialects import Dialect, Stage, dialect_of
from .text.preprocessor import INCLUDE, Includer, Preprocessor
from .text.tokens import plain_code, tokens_of
from .types import VOID

PYTHON_FRAMES = 20_000  # enough for the deepest nesting that the limits allow
WRAPPED_MAIN = "mai_"  # what the shader's own main() is called, when another is put around it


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


@dataclass(frozen=True, eq=False)
class Shader:
    source: Source
    dialect: Dialect
    ports: list[Port]
    setup: ir.Function
    main: ir.Function
    used: set[ir.Variable]  # by anything that main() can reach
    written: set[ir.Variable]
    driver_text: str
    files: list[SourceFile]  # in the order of their numbers in that text
    functions: list[syntax.Function]  # as they were parsed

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


def _compile(source: Source) -> Shader:
    texts = _all_code(source)
    dialect = dialect_of(source.stage, source.file, texts)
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
        SourceFile("the lines before the shader", dialect.defines(is_legacy) + source.before, is_own=False)
    )
    preprocessor.read(source.file)
    if after or source.last:
        preprocessor.read(SourceFile("the lines after the shader", f"{after}\n{source.last}", is_own=False))

    start = Place(source.file, 1, 1)
    context, parser = Context(dialect, start), Parser(preprocessor.tokens, start)
    items = parser.shader()
    context.call_built_in, context.built_in_names = library.call_built_in, library.sources()
    context.largest_indices = parser.largest_indices
    context.may_discard = any(token.text == "discard" for token in preprocessor.tokens)
    declared = _declare_on_demand(context, {**source.implicit, **_built_in_declarations(source.stage)})
    _lower(context, items)
    main = _checked_main(context, start)

    instructions = [
        each
        for root in (context.setup, main)
        for function in ir.functions_reached(root)
        for each in ir.walk(function.body)
    ]
    written = {each.variable for each in instructions if isinstance(each, ir.Store)}
    used = written | {each.variable for each in instructions if isinstance(each, ir.Load)}
    _check_memory(used, start)
    heading = ["#version 330 core", *["#extension GL_ARB_shading_language_packing : enable"] * ("2x16" in code)]
    driver_text = "\n".join([*heading, *declared, *preprocessor.driver_lines, ""])
    return Shader(
        source=source,
        dialect=dialect,
        ports=context.ports,
        setup=context.setup,
        main=main,
        used=used,
        written=written,
        driver_text=driver_text,
        files=preprocessor.files,
        functions=[item for item in items if isinstance(item, syntax.Function)],
    )


def _all_code(source: Source) -> list[str]:
    """Gather the code of all the user's files that may be included, whatever the conditions around them."""
    found, waiting = {source.file: plain_code(source.file)}, [(source.file, 0)]
    while waiting:
        file, depth = waiting.pop()
        for name in INCLUDE.findall(found[file]) if "include" in found[file] and depth < MOST_INCLUDE_DEPTH else ():
            with contextlib.suppress(ShaderError):  # the preprocessor reports it, if it matters
                if (included := source.include(name, Place(file, 1, 1))) not in found and included.is_own:
                    found[included] = plain_code(included)
                    waiting.append((included, depth + 1))
    return list(found.values())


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


def _declare_on_demand(context: Context, declarations: Mapping[str, str]) -> list[str]:
    """Let the context declare these names when it meets them. Gives the list that gets the driver's lines for them."""
    for_driver: list[str] = []

    def declare(name: str) -> bool:
        if name not in declarations:
            return False
        file = SourceFile("the built-in declarations", declarations[name], is_own=False)
        scopes, body = context.scopes, context.body
        context.scopes, context.body = scopes[:1], Body(context.global_body.builder)
        was_constant, place = context.is_constant, context.builder.place
        _lower(context, Parser(tokens_of(file.text, file, 1), Place(file, 1, 1)).shader())
        context.is_constant, context.builder.place = was_constant, place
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
        raise ShaderError(
            f"a {context.dialect.stage} shader needs a function 'void main()'", main.place if main else start
        )
    work: dict[ir.Function, int] = {}

    def measure(function: ir.Function, callers: list[ir.Function]) -> int:
        total = 0
        for each in ir.walk(function.body):
            total += 1
            if isinstance(each, ir.Call):
                name, place = context.dialect.original(each.function.name), each.origin.place
                if each.function in callers or len(callers) > MOST_NESTING:
                    raise ShaderError(f"{name}() calls itself, and GLSL has no recursion", place)
                if each.function in by_function and not by_function[each.function].is_defined:
                    raise ShaderError(f"{name}() is declared, but never defined", place)
                if each.function not in work:
                    work[each.function] = measure(each.function, [*callers, each.function])
                if (total := total + work[each.function]) > MOST_WORK:
                    raise ShaderError(f"the calls add up to more than the limit of {MOST_WORK:,} instructions", place)
        return total

    for root in (context.setup, main.function):
        measure(root, [root])
    return main.function


def _check_memory(used: set[ir.Variable], start: Place) -> None:
    private = [each for each in used if each.storage in (ir.Storage.LOCAL, ir.Storage.GLOBAL) and each.size > 16]
    if sum(each.size for each in private) > MOST_PRIVATE_WORDS:
        largest = max(private, key=lambda each: each.size).name
        raise ShaderError(
            f"the arrays, such as '{largest}', hold more than the limit of {MOST_PRIVATE_WORDS:,} numbers", start
        )
