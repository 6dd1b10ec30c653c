"""From the files that a scene names to a linked program."""

import contextlib
import dataclasses
import functools
import itertools
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from cpu_pipeline.glsl.errors import NoMainError, ShaderError, SourceFile
from cpu_pipeline.glsl.interface.uniforms import link_warnings
from cpu_pipeline.glsl.linking import link
from cpu_pipeline.glsl.program import Program
from cpu_pipeline.glsl.shader import Shader, Source, compile_shader, declarations_in
from cpu_pipeline.glsl.text.dialects import Stage
from cpu_pipeline.glsl.text.tokens import plain_code

from ..errors import shader_errors
from ..wording import suggestion
from . import conventions, supplied
from .bending import may_bend
from .files import ShaderFiles, our_include, path_of
from .recipe import Recipe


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

    @property
    def may_leave_gaps(self) -> bool:
        """Whether some texel of an image may get no value, although they draw a quad over it."""
        program = self.program
        is_gapless = program.output_mask & (program.output_mask + 1) == 0 and program.output_mask
        return self.has_user_vertex or program.makes_primitives or program.discards or not is_gapless

    @functools.cached_property
    def code(self) -> str:
        """The text of all the user's files, without comments."""
        return "\n".join(map(plain_code, self.files))

    @functools.cached_property
    def may_bend(self) -> bool:
        return self.program.makes_primitives or (
            self.has_user_vertex and may_bend(self.program.vertex, self.attributes)
        )

    @functools.cached_property
    def painted(self) -> "LinkedShaders":
        """The same vertices in a colour of our choice, for the shadows and the inspection buffers."""
        with shader_errors():
            vertex = compile_shader(dataclasses.replace(self.program.vertex.source, after=supplied.PAINTING_MAIN))
            return linked(vertex, supplied_shader("fragment", supplied.PAINTED_FRAGMENT), self.files)


def load_shaders(recipe: Recipe, drafts: Mapping[str, str]) -> LinkedShaders:
    """Compile and link the files of a recipe, which has to name at least one stage."""
    files = ShaderFiles(drafts, recipe.include)
    warnings: list[str] = []

    def compiled(stage: Stage, name: str, after: str = "") -> Shader:
        return _compiled(_source(stage, files.read(path_of(name, stage)), files, recipe, after), recipe.role)

    with shader_errors():
        is_alone = not (recipe.fragment or recipe.geometry)
        vertex = (
            compiled("vertex", recipe.vertex, supplied.PAINTING_MAIN if is_alone else "") if recipe.vertex else None
        )
        geometry = compiled("geometry", recipe.geometry) if recipe.geometry else None
        if recipe.fragment:
            fragment = compiled("fragment", recipe.fragment)
        else:
            before = geometry or vertex
            assert before
            fragment = supplied_shader("fragment", supplied.fragment_for(before))
        if vertex is None:
            text, warnings = supplied.vertex_for(geometry or fragment)
            vertex = supplied_shader("vertex", text)
        shaders = linked(vertex, fragment, files.paths, warnings, geometry)
    return dataclasses.replace(shaders, drafted=frozenset(drafts))


def _source(stage: Stage, file: SourceFile, files: ShaderFiles, recipe: Recipe, after: str) -> Source:
    code, defines = plain_code(file), dict(recipe.defines)
    if re.search(rf"^\s*#\s*(el)?if.*\b{stage.upper()}_SHADER\b", code, re.MULTILINE):
        defines[f"{stage.upper()}_SHADER"] = "1"
    for name in re.findall(r"#\s*define\s+(MODEL_\w+)", code):  # it was written for a tool that lacks these
        defines.pop(name, None)
    before = "".join(f"#define {name} {value}\n" for name, value in defines.items())
    implicit = declarations_in(conventions.UNDECLARED, stage)
    implicit |= {name: f"uniform {kind} {name};" for name, kind in recipe.channels}
    common = files.read(Path(recipe.common)) if recipe.common and stage == "fragment" else None
    return Source(stage, file, files.include, before, after, implicit, common=common)


def _compiled(source: Source, role: str) -> Shader:
    """Compile a stage. A fragment shader with a mainImage() or a mainCubemap(), and no main(), is Shadertoy's."""
    code = "\n".join(plain_code(each) for each in (source.common, source.file) if each)
    if role == "cube" and not re.search(r"\bmainCubemap\b", code):
        role = "image"
    if source.stage != "fragment" or not (role == "cube" or re.search(r"\bmainImage\b", code)):
        return _with_fitting_channels(source)
    if re.search(r"\bvoid\s+main\s*\(", code):
        with contextlib.suppress(NoMainError):  # an #if may keep it for another tool
            return _with_fitting_channels(source)
    before, after = source.before + conventions.SHADERTOY_MACROS, conventions.SHADERTOY_MAINS[role]
    return _with_fitting_channels(dataclasses.replace(source, before=before, after=after, is_for_webgl=True))


def _with_fitting_channels(source: Source) -> Shader:
    """Compile a shader. Where it fails because it uses a channel as a cube map or a volume, that channel is one."""
    try:
        return compile_shader(source)
    except ShaderError as error:
        if "sampler2D" not in error.message or not error.place:
            raise
        first, line = error, error.place.file.lines[error.place.line - 1]
    named = sorted(set(re.findall(r"\biChannel[0-3]\b", plain_code(source.file))), key=lambda name: name not in line)
    for name, kind in itertools.product(named, ("samplerCube", "sampler3D")):
        if "sampler2D" not in source.implicit[name]:
            continue
        changed = dataclasses.replace(source, implicit={**source.implicit, name: f"uniform {kind} {name};"})
        try:
            return compile_shader(changed)
        except ShaderError as other:
            if other.place and first.place and other.place[1:] > first.place[1:]:  # it has got further
                with contextlib.suppress(ShaderError):
                    return _with_fitting_channels(changed)
    raise first


@functools.lru_cache(maxsize=16)
def supplied_shader(stage: Stage, text: str) -> Shader:
    file = SourceFile(f"the supplied {stage} shader", text, is_users=False)
    return compile_shader(Source(stage, file, include=lambda _name, _place: our_include()))


def linked(
    vertex: Shader,
    fragment: Shader,
    files: dict[SourceFile, Path],
    warnings: list[str] | None = None,
    geometry: Shader | None = None,
) -> LinkedShaders:
    known, attributes, warnings = conventions.ATTRIBUTES | supplied.SUPPLIED_ATTRIBUTES, {}, list(warnings or ())
    for name, port in vertex.ports_of("in").items():
        if port.variable not in vertex.used or name.startswith("gl_"):
            continue
        if name in known and port.type.name in ("float", "vec2", "vec3", "vec4"):
            attributes[vertex.dialect.original(name)] = known[name]
        else:
            shown = vertex.dialect.original(name)
            hint = suggestion(shown, [each for each in conventions.ATTRIBUTES if not each.startswith("rt_")])
            value = "(0, 0, 0, 1)" if port.type.name.partition("[")[0].endswith("4") else "zero"
            warnings.append(f"{port.place}: nothing feeds the input '{shown}', so it is {value}{hint}")

    program = link(vertex, fragment, geometry)
    for output in program.outputs:
        if output.location == 0 and output.type.scalar != "float":
            raise ShaderError(f"the colour has to be a vector of floats, but is {output.type.name}", output.port.place)
    warnings += [str(each) for shader in program.shaders for each in shader.warnings]
    warnings += map(str, link_warnings(vertex, fragment))
    if "gl_Position" not in program.before_rasteriser.ports_of("out"):
        warnings.append(f"{program.before_rasteriser.source.file.name}: it never sets gl_Position, so nothing is drawn")
    if not (program.writes_depth or any(each.port.variable in fragment.written for each in program.outputs)):
        warnings.append(f"{fragment.source.file.name}: it never sets a colour")
    return LinkedShaders(program, attributes, files, tuple(warnings))
