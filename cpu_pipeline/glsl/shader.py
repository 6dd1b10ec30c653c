"""Compiles one stage: from its files to the IR, and to the text that the driver is given."""

import contextlib
import dataclasses
import functools
import re
import sys
from collections import ChainMap, defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from . import ir
from .errors import (
    MOST_INCLUDE_DEPTH,
    Place,
    ShaderError,
    ShaderWarning,
    SourceFile,
)
from .geometry import GeometryLayout, geometry_layout
from .lowering import library
from .lowering.context import Body, Context, Port
from .lowering.functions import declare_function
from .lowering.ports import MATRIX_ORDERS
from .lowering.precision import NAMED
from .lowering.variables import declare_variables, set_default_precision
from .parsing import syntax
from .parsing.statements import Parser
from .strictness import NOTHING, strict_edits, strict_warnings
from .text.dialects import Dialect, Stage, dialect_of
from .text.driver_text import agreed, edited_text, with_constant_sampler_indices, with_standard_blocks
from .text.pasting import paste_warnings
from .text.preprocessor import INCLUDE, Includer, Preprocessor
from .text.tokens import comments_that_swallow_code, plain_code, tokens_of, without_comments
from .types import Precision
from .whole_stage import check_memory, checked_main, mark_constant_powers

PYTHON_FRAMES = 20_000  # enough for the deepest nesting that the limits allow
WRAPPED_MAIN = "mai_"  # what the shader's own main() is called, when another is put around it
SWALLOWING = "this comment ends in a backslash, which makes the next line part of the comment"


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
    others: tuple[SourceFile, ...] = ()  # more files of the same stage, each of which is compiled by itself
    common: SourceFile | None = None  # a user's file that is read first, as if the shader began by including it

    def with_files(self, changed: Mapping[SourceFile, SourceFile]) -> "Source":
        """Give the same source with other texts in the place of some files, whether or not they are included."""
        originals = {new: old for old, new in changed.items()}

        def include(name: str, place: Place) -> SourceFile:
            file = self.include(name, place._replace(file=originals.get(place.file, place.file)))
            return changed.get(file, file)

        common = self.common and changed.get(self.common, self.common)
        return dataclasses.replace(self, file=changed.get(self.file, self.file), include=include, common=common)


@dataclass(frozen=True, eq=False)
class Shader:
    source: Source
    dialect: Dialect
    ports: list[Port]
    setup: ir.Function
    main: ir.Function
    used: set[ir.Variable]  # by anything that main() can reach
    written: set[ir.Variable]
    texts_for_driver: Callable[[bool], tuple[str, ...]]  # one for each file, given whether variables start at zero
    warnings: tuple[ShaderWarning, ...]
    has_short_values: bool  # it may be meant for a phone, and says mediump or lowp or leaves its integers so
    files: list[SourceFile]  # in the order of their numbers in that text
    functions: list[syntax.Function]  # as they were parsed
    geometry_layout: GeometryLayout | None = None

    @functools.cached_property
    def driver_texts(self) -> tuple[str, ...]:
        return self.texts_for_driver(self.dialect.is_for_webgl)

    @property
    def stage(self) -> Stage:
        return self.source.stage

    def ports_of(self, role: str) -> dict[str, Port]:
        return {port.name: port for port in self.ports if port.role == role}

    def written_output(self, name: str) -> Port | None:
        port = self.ports_of("out").get(name)
        return (
            port
            if port and any((port.variable, port.offset + word) in self.stored for word in range(port.type.size))
            else None
        )

    @functools.cached_property
    def loaded(self) -> set[tuple[ir.Variable, int]]:
        """The words of its ports that it may read."""
        return self._words_reached(ir.Load)

    @functools.cached_property
    def stored(self) -> set[tuple[ir.Variable, int]]:
        """The words of its ports that it may write."""
        return self._words_reached(ir.Store)

    def _words_reached(self, access: type[ir.Load] | type[ir.Store]) -> set[tuple[ir.Variable, int]]:
        ports = {port.variable for port in self.ports}
        functions = [function for root in (self.setup, self.main) for function in ir.functions_reached(root)]
        instructions = (each for function in functions for each in ir.walk(function.body))
        accesses = [each for each in instructions if isinstance(each, access) and each.variable in ports]
        indexed = {each.variable for each in accesses if each.index}
        words = {(each.variable, each.offset) for each in accesses}
        return words | {(variable, word) for variable in indexed for word in range(variable.size)}


class _ParsedFile(NamedTuple):
    dialect: Dialect
    code: str  # with all that it may include
    preprocessor: Preprocessor
    parser: Parser
    items: list[syntax.Statement]


def declarations_in(text: str, stage: Stage) -> dict[str, str]:
    """Read lines such as `vertex: in vec4 position;` into a table for `Source.implicit`."""
    declarations: dict[str, str] = defaultdict(str)
    for stages, line in re.findall(r"^([a-z ]+): (.*)", text, re.MULTILINE):
        if stages == "all" or stage in stages.split():
            name = "gl_in" if line.endswith("gl_in[];") else re.findall(r"(\w+) ?[\[;={(]", line)[0]
            declarations[name] += line  # a function may have several lines
    return dict(declarations)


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
    for swallowing in _all_files(source, source.file):
        for place in comments_that_swallow_code(swallowing)[:8]:
            if not _fails_alike(_with_space_after(source, place), error):
                return ShaderError(SWALLOWING, place)
    return None


def _with_space_after(source: Source, place: Place) -> Source:
    lines = list(place.file.lines)
    lines[place.line - 1] += " "
    return source.with_files({place.file: SourceFile(place.file.name, "\n".join(lines))})


def _fails_alike(source: Source, error: ShaderError) -> bool:
    try:
        _compile(source)
    except ShaderError as other:
        return other.message == error.message
    return False


def _compile(source: Source) -> Shader:
    start, files = Place(source.file, 1, 1), [source.file]  # it is number 0
    parsed = [_parse(source, file, files) for file in (source.file, *source.others)]
    items = [item for each in parsed for item in each.items]
    layout = geometry_layout(items, start) if source.stage == "geometry" else None
    context = Context(parsed[0].dialect, start)
    context.call_built_in, context.built_in_names = library.call_built_in, library.built_in_names()
    context.largest_indices = _largest_indices(parsed)
    context.input_vertices = layout.input_vertices if layout else 0
    context.may_discard = any(token.text == "discard" for each in parsed for token in each.preprocessor.tokens)
    context.shortens = source.shortens
    texts, warnings = [], [*_text_warnings(files)]
    for each in parsed:
        context.begin_next_file(each.dialect)
        texts.append(_lower_file(context, each, source))
        warnings += strict_warnings(each.preprocessor.tokens, each.parser, context)
    main = checked_main(context, start)
    functions = [function for root in (context.setup, main) for function in ir.functions_reached(root)]
    mark_constant_powers(functions, context)
    instructions = [each for function in functions for each in ir.walk(function.body)]
    written = {each.variable for each in instructions if isinstance(each, ir.Store)}
    used = written | {each.variable for each in instructions if isinstance(each, ir.Load)}
    check_memory(used, start)
    first_of_each = {each.message: each for each in reversed(warnings) if each.place.file.is_users}
    return Shader(
        source=source,
        dialect=parsed[0].dialect,
        ports=context.ports,
        setup=context.setup,
        main=main,
        used=used,
        written=written,
        texts_for_driver=lambda starts_at_zero: tuple(text(starts_at_zero) for text in texts),
        warnings=tuple(first_of_each.values()),
        has_short_values=_has_short_values(parsed[0].dialect, parsed[0].code),
        files=files,
        functions=[item for item in items if isinstance(item, syntax.Function)],
        geometry_layout=layout,
    )


def _parse(source: Source, file: SourceFile, numbered_files: list[SourceFile]) -> _ParsedFile:
    texts = [plain_code(each) for each in _all_files(source, file)]
    dialect, code = dialect_of(source.stage, file, texts), "\n".join(texts)
    dialect.is_for_webgl = source.is_for_webgl
    after, last = source.after, source.last
    if source.stage == "vertex" and not after:
        after = _clamping_main("\n".join([code, *map(plain_code, (source.file, *source.others))]))
    if source.others and not re.search(r"\bvoid\s+main\s*\([^)]*\)\s*\{", code):  # those belong with main()
        after = last = ""
    if re.search(r"\bmain\(", after) and WRAPPED_MAIN in after:
        dialect.renamed["main("] = WRAPPED_MAIN
    is_legacy = bool(re.search(r"\b(gl_FragColor|varying|attribute)\b", code))
    preprocessor = Preprocessor(source.include, dialect.code_of, numbered_files)
    preprocessor.read(
        SourceFile("the lines before the shader", dialect.defines(is_legacy) + source.before, is_users=False)
    )
    if source.common:
        preprocessor.read(source.common)
    preprocessor.read(file)
    if after or last:
        preprocessor.read(SourceFile("the lines after the shader", f"{after}\n{last}", is_users=False))
    parser = Parser(preprocessor.tokens, Place(file, 1, 1))
    return _ParsedFile(dialect, code, preprocessor, parser, parser.shader())


def _largest_indices(parsed: list[_ParsedFile]) -> dict[str, int]:
    """An array with no length is as long as any file needs it to be, or as long as another file says it is."""
    largest: dict[str, int] = defaultdict(int)
    for each in parsed:
        for name, index in each.parser.largest_indices.items():
            largest[name] = max(largest[name], index)
    declarations = [item for each in parsed for item in each.items if isinstance(item, syntax.Declaration)]
    for declarator in (each for declaration in declarations for each in declaration.declarators):
        if len(parsed) > 1 and declarator.brackets and isinstance(declarator.brackets.length, syntax.Literal):
            largest[declarator.name] = max(largest[declarator.name], int(declarator.brackets.length.value) - 1)
    return largest


def _lower_file(context: Context, file: _ParsedFile, source: Source) -> Callable[[bool], str]:
    """Lower one file. Gives what makes its text for the driver, given whether its variables are to start at zero."""
    context.default_precisions.update(_first_precisions(file.dialect, file.code))
    declared = _declare_on_demand(context, {**source.implicit, **_built_in_declarations(source.stage)})
    _lower(context, file.items)
    preprocessor, zeroing, sampler_arrays = file.preprocessor, context.zeroing, context.sampler_arrays
    has_blocks = any(port.block and port.role == "uniform" for port in context.ports)

    def text_for_driver(starts_at_zero: bool) -> str:
        edits = [*strict_edits(preprocessor, file.parser), *(zeroing if starts_at_zero else ())]
        body = edited_text(preprocessor.driver_lines, agreed(edits, preprocessor.tokens))
        heading = [
            f"#version {file.dialect.core_version} core",
            *_packing_functions(body),
            f"#define {NOTHING}",
            *declared,
        ]
        if has_blocks:
            heading, body = [*heading, "layout(std140) uniform;"], with_standard_blocks(body)
        return "\n".join([*heading, with_constant_sampler_indices(body, sampler_arrays), ""])

    return text_for_driver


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


def _all_files(source: Source, first: SourceFile) -> list[SourceFile]:
    """Gather a file and all the user's files that it may include, whatever the conditions around them."""
    found = {file: plain_code(file) for file in (first, source.common) if file}
    waiting = [(file, 0) for file in found]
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
    clamps = " ".join(f"{name} = clamp({name}, 0.0, 1.0);" for name in colors)
    return f"void main() {{ {WRAPPED_MAIN}(); {clamps} }}" if colors else ""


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
        elif isinstance(item, syntax.DefaultLayout) and "uniform" in item.qualifiers:
            context.block_layout = {
                word: None for word in item.qualifiers if word in MATRIX_ORDERS
            } or context.block_layout


def _declare_on_demand(context: Context, declarations: Mapping[str, str]) -> list[str]:
    """Let the context declare these names when it meets them. Gives the list that gets the driver's lines for them."""
    for_driver: list[str] = []

    def declare(name: str) -> bool:
        if name not in declarations:
            return False
        text = declarations[name]
        if name in context.earlier.functions:  # only one file of a stage may have its body
            text = re.sub(r"\{.*?\}", ";", text)
        file = SourceFile("the built-in declarations", text, is_users=False)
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
