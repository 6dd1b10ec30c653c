"""Links the shaders of two or three stages into a Program."""

import dataclasses
import functools
import types
from collections.abc import Mapping, Sequence

from ..commands.limits import MOST_CLIP_DISTANCES
from .entries import entries_of
from .errors import LinkError, SourceFile
from .interface.attributes import attribute_slots
from .interface.feedback import captured_outputs
from .interface.outputs import color_outputs
from .interface.uniforms import uniform_layout
from .interface.varyings import varyings_between
from .program import Program
from .shader import Shader, Source, compile_shader
from .text.dialects import Stage


def link(
    vertex: Shader,
    fragment: Shader | None = None,
    geometry: Shader | None = None,
    captured: Sequence[Sequence[str]] = (),
    outputs: Mapping[str, int] = types.MappingProxyType({}),
) -> Program:
    """`captured` names the outputs for each buffer of transform feedback. `outputs` gives colours their locations."""
    shaders = (vertex, *([geometry] if geometry else []), fragment or _idle_fragment_shader())
    if [each.stage for each in shaders] not in (["vertex", "fragment"], ["vertex", "geometry", "fragment"]):
        raise LinkError("a shader is given for another stage than the one that it was compiled for")
    for shader in shaders:
        _check_clip_distances(shader)
    program = Program(
        shaders,
        attribute_slots(vertex),
        varyings_between(vertex, geometry) if geometry else [],
        varyings_between(shaders[-2], shaders[-1]),
        captured_outputs(shaders[-2], captured),
        color_outputs(shaders[-1], outputs),
        uniform_layout(*shaders),
    )
    return dataclasses.replace(program, entries=entries_of(program))


def compile_program(
    vertex: str | Sequence[str],
    fragment: str | Sequence[str] = (),
    geometry: str | Sequence[str] = (),
    captured: Sequence[Sequence[str]] = (),
    outputs: Mapping[str, int] = types.MappingProxyType({}),
) -> Program:
    """Compile and link a program. Each stage is one text, or several that are compiled apart."""

    def compiled(stage: Stage, texts: str | Sequence[str]) -> Shader:
        first, *others = [texts] if isinstance(texts, str) else texts
        files = tuple(SourceFile(f"{stage} shader {number}", text) for number, text in enumerate(others, start=2))
        return compile_shader(Source(stage, SourceFile(f"{stage} shader", first), others=files))

    return link(
        compiled("vertex", vertex or ""),
        compiled("fragment", fragment) if fragment else None,
        compiled("geometry", geometry) if geometry else None,
        captured,
        outputs,
    )


def relinked(program: Program, shaders: Sequence[Shader]) -> Program:
    """Link other versions of a program's shaders in the same way."""
    names = [[program.before_rasteriser.dialect.original(each.driver_name) for each in one] for one in program.captured]
    outputs = {
        program.fragment.dialect.original(each.port.name): each.location - each.element for each in program.outputs
    }
    return link(shaders[0], shaders[-1], shaders[1] if program.makes_primitives else None, names, outputs)


@functools.cache
def _idle_fragment_shader() -> Shader:
    return compile_shader(Source("fragment", SourceFile("no fragment shader", "void main() {}", is_users=False)))


def _check_clip_distances(shader: Shader) -> None:
    for port in shader.ports:
        if port.name == "gl_ClipDistance" and port.type.size > MOST_CLIP_DISTANCES:
            raise LinkError(f"gl_ClipDistance is longer than the limit of {MOST_CLIP_DISTANCES}", port.place)
    if shader.written_output("gl_ClipDistance") and any(each.name == "rt_ClipVertex" for each in shader.written):
        raise LinkError(f"a {shader.stage} shader may write gl_ClipVertex or gl_ClipDistance, but not both")
