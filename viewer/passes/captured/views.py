"""A captured frame changed for looking inside it: at a shader's variable, its overdraw or its primitives."""

import dataclasses
import functools
from collections.abc import Sequence

from numpy.typing import ArrayLike

from cpu_pipeline.commands import Clears, Command, DrawCall, RenderPass, Slice
from cpu_pipeline.commands.command_list import read_by
from cpu_pipeline.commands.state import Blend, Compare, State
from cpu_pipeline.glsl.linking import relinked
from cpu_pipeline.glsl.program import Program

from ...captures.programs import CapturedProgram
from ...scene.captured import Captured
from ...scene.settings import Inspect
from ...user_shaders import probes
from ...user_shaders.programs import LinkedShaders, supplied_shader
from ..inspection import OVERDRAW_STEP
from ..light_mask import ADD
from ..planned_pass import PlannedPass

BLACK = (0.0, 0.0, 0.0, 1.0)
PAINTS = {
    "overdraw": f"vec3{OVERDRAW_STEP}",
    "ids": "0.25 + 0.75 * fract(float(gl_PrimitiveID + rt_draw * 7 + 1) * vec3(0.8191725, 0.6710436, 0.5497005))",
}


def _has_file(program: CapturedProgram, inspect: Inspect) -> bool:
    return any(path.match(inspect.file or "*") for path in program.files.values())


def pass_to_look_into(captured: Captured, inspect: Inspect) -> str | None:
    """Name the image to show for a shader that the shown pass does not run: that of the last pass which does."""
    if not inspect.looks_into_shader:
        return None
    programs = captured.programs.programs
    for each in (captured.shown_pass, *reversed(captured.frame.passes[: captured.shown_pass.number])):
        commands = captured.tables.commands[each.commands.start : each.commands.stop]
        if each.named and any(one.kind == "draw" and _has_file(programs[one.program], inspect) for one in commands):
            return None if each is captured.shown_pass else next(iter(each.named))
    return None


def with_view(passes: Sequence[PlannedPass], part: Slice, captured: Captured, inspect: Inspect) -> list[PlannedPass]:
    """Change the passes that draw an image, back to the last one that reads it."""
    by_program = {each.program: each for each in captured.programs.programs}

    def viewed(command: Command) -> Command:
        if not (isinstance(command, RenderPass) and part.image in command.framebuffer.images):
            return command
        colors, depth, stencil = command.clears
        draws = tuple(
            _viewed(draw, number, by_program.get(draw.program), inspect) if isinstance(draw.program, Program) else draw
            for number, draw in enumerate(command.draws)
        )
        return dataclasses.replace(
            command,
            framebuffer=dataclasses.replace(command.framebuffer, encodes_srgb=False),
            draws=draws,
            clears=Clears(tuple(each and BLACK for each in colors), depth, stencil),
        )

    changed = list(passes)
    for index in reversed(range(len(passes))):
        changed[index] = dataclasses.replace(passes[index], commands=tuple(map(viewed, passes[index].commands)))
        if any(part.image in read_by(each) for each in passes[index].commands):
            break
    return changed


@functools.lru_cache(maxsize=64)
def _as_linked(captured: CapturedProgram) -> LinkedShaders:
    assert captured.program
    return LinkedShaders(captured.program, {}, captured.files, ())


@functools.lru_cache(maxsize=64)
def _painted(program: Program, paint: str) -> Program:
    text = f"#version 330\nuniform int rt_draw;\nout vec4 rt_paint;\nvoid main() {{ rt_paint = vec4({paint}, 1.0); }}"
    return relinked(program, [*program.shaders[:-1], supplied_shader("fragment", text)])


def _viewed(draw: DrawCall, number: int, captured: CapturedProgram | None, inspect: Inspect) -> DrawCall:
    """A draw that has nothing to show is black."""
    old = draw.program
    assert isinstance(old, Program)
    state = dataclasses.replace(draw.state, blend=Blend(), channels=State().channels)
    values: dict[str, ArrayLike] = {
        "rt_draw": number,
        "rt_probe_wanted": (0, inspect.visit),
        "rt_probe_range": inspect.shown_range,
    }
    program = _painted(old, PAINTS.get(inspect.buffer, "vec3(0.0)"))
    if inspect.buffer == "overdraw":
        state = dataclasses.replace(state, blend=ADD, depth_compare=Compare.ALWAYS)
    elif captured and inspect.looks_into_shader and (inspect.variable or inspect.buffer != "variable"):
        view = probes.View(inspect.buffer, inspect.file, inspect.line, inspect.variable)
        probed = probes.with_view(_as_linked(captured), view)
        program = probed.program if probed else program
    words = program.layout.taken_over(old.layout.filled(draw.uniforms, 0, (0, 1)), old.layout)
    ours = program.pack({name: value for name, value in values.items() if name in program.layout.uniforms})
    for uniform in (program.layout.uniforms[name] for name in values if name in program.layout.uniforms):
        place = slice(uniform.offset, uniform.offset + uniform.type.size)
        words[place] = ours[place]
    return dataclasses.replace(draw, program=program, state=state, uniforms=words, feedback=())
