"""Copies of a user's shaders with probes in their text, which show what goes on inside.

Each path compiles that text by itself, so the driver's values are its own.
"""

import dataclasses
import functools
from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple

from cpu_pipeline.glsl.errors import Place
from cpu_pipeline.glsl.linking import relinked
from cpu_pipeline.glsl.parsing import syntax
from cpu_pipeline.glsl.program import Program
from cpu_pipeline.glsl.shader import Shader, compile_shader
from cpu_pipeline.glsl.types import ArrayOf

from ..errors import RastertwinError, ShaderFault, shader_errors
from ..resources import shipped_folder
from .insertion import Insertions, Spot, spots_in, spots_of
from .programs import LinkedShaders, linked, supplied_shader

NOT_REACHED = -1.2345e33  # what a driver gives for a probe that it has not come to
_SHOWING_FRAGMENT = "#version 330 core\nin vec4 rt_probed;\nout vec4 rt_shown;\nvoid main() { rt_shown = rt_probed; }"


class View(NamedTuple):
    """What is to be shown as a picture."""

    buffer: str  # variable, reach or steps
    file: str  # the end of its path; if it is empty, the fragment shader's file
    line: int
    variable: str


class Reading(NamedTuple):
    """A variable after the statement that begins at a place. The name `return` stands for the value that it returns."""

    file: str
    line: int
    column: int
    name: str


@functools.lru_cache(maxsize=16)
def with_view(shaders: LinkedShaders, view: View) -> LinkedShaders | None:
    """Give shaders that draw the view in place of their colour, or None if they lack its file."""
    program = shaders.program
    stages = [each for each in (program.fragment, program.vertex) if _file_named(each, view.file)]
    if not stages:
        return None
    # One file may hold both stages, and then the line tells which is meant.
    shader = next((each for each in stages if _spot_at(each, view, exactly=True)), stages[0])
    insertions = Insertions()
    if view.buffer == "steps":
        for each in spots_of(shader):
            insertions.around(each, before="rt_probe_steps++;")
    else:
        _insert_probe(insertions, shader, view)
    try:
        with shader_errors():
            probed = _probed(program, shader, insertions, f"rt_probe_show_{view.buffer}()")
            if shader is program.vertex:
                return linked(probed, supplied_shader("fragment", _SHOWING_FRAGMENT), shaders.files)
            return linked(program.vertex, probed, shaders.files, geometry=program.geometry)
    except ShaderFault as fault:
        reason = "it is no number or vector: name a part of it" if "rt_probe" in fault.reason else fault.reason
        raise RastertwinError(f"'{view.variable}' cannot be shown at line {view.line}: {reason}") from None


def _file_named(shader: Shader, name: str) -> str | None:
    names = [each.name for each in shader.files if each.is_users]
    ending = PurePath(name).parts
    return next((each for each in names if not ending or PurePath(each).parts[-len(ending) :] == ending), None)


def _spot_at(shader: Shader, view: View, *, exactly: bool = False) -> Spot | None:
    """Find the last statement that begins on the line, or else one that spans it, or else the one that follows."""
    file = _file_named(shader, view.file)
    spots = [each for each in spots_of(shader) if each.start.file.name == file]
    on_line = [each for each in spots if each.start.line == view.line]
    spanning = [each for each in spots if each.start.line < view.line <= each.end.line and each.is_simple]
    if on_line or spanning or exactly:
        return next(reversed(on_line or spanning), None)
    functions = [each for each in shader.functions if each.body and each.place.file.name == file]
    for function in functions:
        if function.body and function.body.end and function.place.line <= view.line <= function.body.end.line:
            inside = list(spots_in(function.body))
            return next((each for each in inside if each.start.line > view.line), next(reversed(inside), None))
    # What is declared outside the functions is shown as the last of them, such as main(), leaves it.
    body = functions[-1].body if functions else None
    return next(spots_in(body.statements[-1]), None) if body and body.statements else None


def _insert_probe(insertions: Insertions, shader: Shader, view: View) -> None:
    spot = _spot_at(shader, view)
    length = next(len(each.lines) for each in shader.files if each.name == _file_named(shader, view.file))
    if spot is None or view.line > length:
        raise RastertwinError(f"{_file_named(shader, view.file)} has no statement at line {view.line}")
    if isinstance(spot.statement, syntax.Loop) and spot.start.line == view.line:  # its counter exists only inside
        spot = next(spots_in(spot.statement.body, needs_braces=True), spot)
    probe = f"rt_probe(0, {view.variable if view.buffer == 'variable' else 'true'});"
    if view.buffer == "variable" and view.variable == "return" and spot.keyword == "return":
        insertions.around_returned(spot, "rt_probe(0, (", "))")
    elif spot.is_simple and (spot.start.line <= view.line or not _is_in_function(shader, spot.start, view.line)):
        insertions.around(spot, after=probe)
    else:
        insertions.around(spot, before=probe)
        if spot.keyword == "discard":  # or the pixels that come here would show nothing
            insertions.remove_keyword(spot)


def _is_in_function(shader: Shader, place: Place, line: int) -> bool:
    bodies = [(each.place, each.body.end) for each in shader.functions if each.body and each.body.end]
    return any(start.file == place.file and start.line <= line <= end.line for start, end in bodies)


@functools.lru_cache(maxsize=4)
def with_readings(program: Program, readings: Sequence[Reading]) -> tuple[Program, dict[Reading, int]]:
    """Give a program whose colour is the value of whichever probe is wanted, and the probes' numbers.

    A statement that a macro has written, or that stands in the heading of a loop, gets no probe.
    """
    shader, insertions, numbers = program.fragment, Insertions(), dict[Reading, int]()
    for spot in spots_of(shader):
        for reading in (each for each in readings if each[:3] == (spot.start.file.name, *spot.start[1:])):
            if reading.name == "return" and spot.keyword == "return":
                insertions.around_returned(spot, f"rt_probe({len(numbers)}, (", "))")
            elif spot.is_simple:
                insertions.around(spot, after=f"rt_probe({len(numbers)}, {reading.name});")
            else:
                continue
            numbers[reading] = len(numbers)
    value = f"(rt_probe_has_value ? rt_probe_value : vec4({NOT_REACHED}))"
    with shader_errors():
        probed = _probed(program, shader, insertions, value, condition="rt_probe_wanted.x >= 0")
        return relinked(program, [*program.shaders[:-1], probed]), numbers


def _probed(program: Program, shader: Shader, insertions: Insertions, color: str, condition: str = "true") -> Shader:
    """Compile one stage with its insertions, and with a main() that ends by putting out another colour."""
    declaration = ""
    if shader is program.vertex:
        declaration, assignment = "out vec4 rt_probed;", f"rt_probed = {color};"
    elif output := program.color_output:
        target, kind = output.name, output.type
        if isinstance(kind, ArrayOf):
            target, kind = f"{target}[0]", kind.element
        assignment = f"{target} = {kind.name}({color});"
    else:
        assignment = f"rt_FragColor = {color};"
    source = insertions.applied(shader.source)
    source = dataclasses.replace(
        source,
        before=source.before + (shipped_folder("shaders") / "probe.glsl").read_text(encoding="utf-8"),
        last=f"#undef main\n{declaration}\nvoid main() {{ rt_probed_main(); if ({condition}) {assignment} }}",
    )
    return compile_shader(source)
