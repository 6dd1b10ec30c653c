"""From the files that a scene names to a linked program."""

import contextlib
import dataclasses
import difflib
import functools
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from cpu_pipeline.glsl.errors import NoMainError, Place, ShaderError, SourceFile
from cpu_pipeline.glsl.interface.uniforms import link_warnings
from cpu_pipeline.glsl.linking import link
from cpu_pipeline.glsl.program import Program
from cpu_pipeline.glsl.shader import Shader, Source, compile_shader, declarations_in
from cpu_pipeline.glsl.text.dialects import Stage
from cpu_pipeline.glsl.text.tokens import plain_code

from ..errors import shader_errors
from . import conventions, supplied
from .bending import may_bend
from .files import ShaderFiles, our_include, path_of


@dataclass(frozen=True, eq=False)
class LinkedShaders:
    program: Program
    attributes: dict[str, str]  # for each input that is fed, the Mesh's array that feeds it
    files: dict[SourceFile, Path]  # the user's own
    warnings: tuple[str, ...]
    drafted: frozenset[str] = frozenset()  # the paths whose texts did not come from the disk

    def is_current(self, drafts: Mapping[str, str]) -> bool:
        """Say whether compiling with these drafts would read the same texts."""
        return all(
            drafts[str(path)] == file.text if str(path) in drafts else str(path) not in self.drafted
            for file, path in self.files.items()
        )

    @property
    def has_user_vertex(self) -> bool:
        return self.program.vertex.source.file.is_users

    @functools.cached_property
    def may_bend(self) -> bool:
        return self.has_user_vertex and may_bend(self.program.vertex, self.attributes)

    @functools.cached_property
    def painted(self) -> "LinkedShaders":
        """The same vertices in a colour of our choice, for the shadows and the inspection buffers."""
        with shader_errors():
            vertex = compile_shader(dataclasses.replace(self.program.vertex.source, after=supplied.PAINTING_MAIN))
            return linked(vertex, supplied_shader("fragment", supplied.PAINTED_FRAGMENT), self.files)


def load_shaders(vertex_name: str | None, fragment_name: str | None, drafts: Mapping[str, str]) -> LinkedShaders:
    """Compile and link the named files, at least one of which has to be given."""
    files = ShaderFiles(drafts)
    warnings: list[str] = []

    def compiled(stage: Stage, name: str, after: str = "") -> Shader:
        return _compiled(_source(stage, files.read(path_of(name, stage)), files.include, after))

    with shader_errors():
        vertex = (
            compiled("vertex", vertex_name, "" if fragment_name else supplied.PAINTING_MAIN) if vertex_name else None
        )
        if fragment_name:
            fragment = compiled("fragment", fragment_name)
        else:
            assert vertex
            fragment = supplied_shader("fragment", supplied.fragment_for(vertex))
        if vertex is None:
            text, warnings = supplied.vertex_for(fragment)
            vertex = supplied_shader("vertex", text)
        shaders = linked(vertex, fragment, files.paths, warnings)
    return dataclasses.replace(shaders, drafted=frozenset(drafts))


def _source(stage: Stage, file: SourceFile, include: Callable[[str, Place], SourceFile], after: str) -> Source:
    code, before = plain_code(file), ""
    if re.search(rf"^\s*#\s*(el)?if.*\b{stage.upper()}_SHADER\b", code, re.MULTILINE):
        before = f"#define {stage.upper()}_SHADER 1\n"
    return Source(stage, file, include, before, after, declarations_in(conventions.UNDECLARED, stage))


def _compiled(source: Source) -> Shader:
    """Compile a stage. A fragment shader with a mainImage() and no main() is one of Shadertoy's."""
    code = plain_code(source.file)
    if source.stage == "vertex" or not re.search(r"\bmainImage\b", code):
        return compile_shader(source)
    if re.search(r"\bvoid\s+main\s*\(", code):
        with contextlib.suppress(NoMainError):  # an #if may keep it for another tool
            return compile_shader(source)
    before, after = source.before + conventions.SHADERTOY_MACROS, conventions.SHADERTOY_MAIN
    return compile_shader(dataclasses.replace(source, before=before, after=after, is_for_webgl=True))


@functools.lru_cache(maxsize=16)
def supplied_shader(stage: Stage, text: str) -> Shader:
    file = SourceFile(f"the supplied {stage} shader", text, is_users=False)
    return compile_shader(Source(stage, file, include=lambda _name, _place: our_include()))


def linked(
    vertex: Shader, fragment: Shader, files: dict[SourceFile, Path], warnings: list[str] | None = None
) -> LinkedShaders:
    known, attributes, warnings = conventions.ATTRIBUTES | supplied.SUPPLIED_ATTRIBUTES, {}, list(warnings or ())
    for name, port in vertex.ports_of("in").items():
        if port.variable not in vertex.used or name.startswith("gl_"):
            continue
        if name in known and port.type.name in ("float", "vec2", "vec3", "vec4"):
            attributes[vertex.dialect.original(name)] = known[name]
        else:
            nearest = difflib.get_close_matches(name, conventions.ATTRIBUTES, 1, 0)[0]
            shown, nearest = map(vertex.dialect.original, (name, nearest))
            value = "(0, 0, 0, 1)" if port.type.name.partition("[")[0].endswith("4") else "zero"
            warnings.append(
                f"{port.place}: nothing feeds the input '{shown}', so it is {value}: did you mean '{nearest}'?"
            )
    program = link(vertex, fragment)
    for output in program.outputs:
        if output.location == 0 and output.type.scalar != "float":
            raise ShaderError(f"the colour has to be a vector of floats, but is {output.type.name}", output.port.place)
    warnings += map(str, (*vertex.warnings, *fragment.warnings, *link_warnings(vertex, fragment)))
    if "gl_Position" not in vertex.ports_of("out"):
        warnings.append(f"{vertex.source.file.name}: it never sets gl_Position, so nothing is drawn")
    if not (program.color_output and program.color_output.variable in fragment.written):
        warnings.append(f"{fragment.source.file.name}: it never sets a colour")
    return LinkedShaders(program, attributes, files, tuple(warnings))
