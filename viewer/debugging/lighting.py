"""Lighting that is legal and yet wrong: a vector that is not of unit length, and two vectors in different spaces.

A few pixels are traced, to see what each dot product of a normal and a direction is given.
"""

import itertools
import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from cpu_pipeline.classic.to_commands import classic_pass
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.program import Program
from cpu_pipeline.probe.steps import DotProduct

from ..rendering.drawing import Drawing
from ..rendering.paths import Paths
from ..rendering.picture import Size
from ..scene import Scene
from .findings import LIGHTING, Finding
from .tracing import as_drawn_for_debugging

if TYPE_CHECKING:
    from cpu_pipeline.probe.events import Event
    from cpu_pipeline.probe.shader_inputs import ShaderInputs

ARGUMENTS = re.compile(r"dot\s*\(((?:[^(),]|\((?:[^()]|\([^()]*\))*\))+),((?:[^(),]|\((?:[^()]|\([^()]*\))*\))+)\)")
NORMAL = re.compile(r"norm(?!alize)|\b\w?_?n\b", re.IGNORECASE)
LIGHT = re.compile(r"light|sun|lamp|\b(l|h|\w*_l)\b|half", re.IGNORECASE)
SHARES = np.linspace(0.1, 0.9, 11).tolist()  # of the picture's sides
TRACED_PIXELS, MOST_TRIED = 3, 12
UNIT = 0.02  # a length may be so far from 1
PARALLEL = 0.9999  # the cosine between two directions that are the same


class Lit(NamedTuple):
    """A dot product of a normal and a direction to the light."""

    dot: DotProduct
    texts: tuple[str, str]
    vectors: tuple[Array, Array]


def lighting_notes(paths: Paths, scene: Scene, size: Size) -> list[Finding]:
    if not scene.has_user_shaders:
        return []
    drawing = paths.drawing(as_drawn_for_debugging(scene), size)
    programs = {program for each in drawing.commands.passes for program in each.calls.programs}
    if not any(_may_light(each) for each in programs if isinstance(each, Program)):
        return []
    notes: dict[tuple[str, int, str], Finding] = {}
    with paths.compiling_shown():
        for pixel, lit, surface in _lit_points(paths, paths.isolated(drawing)):
            for message, fix in [*_lengths(lit), *_spaces(lit, surface, scene)]:
                note = Finding(
                    LIGHTING, lit.dot.file, lit.dot.line, 0, 0, pixel, f"Line {lit.dot.line} {message}", fix=fix
                )
                notes.setdefault((note.file, note.line, fix), note)
    return list(notes.values())


def _roles(text: str) -> tuple[int, int] | None:
    """Say which argument of a call of `dot` is the normal, and which the direction."""
    found = ARGUMENTS.match(text)
    for normal, light in ((1, 2), (2, 1)) if found else ():
        if found and NORMAL.search(found[normal]) and LIGHT.search(found[light]):
            return normal - 1, light - 1
    return None


def _may_light(program: Program) -> bool:
    files = (file for shader in program.shaders for file in shader.files if file.is_users)
    return any(_roles(each[0]) for file in files for each in ARGUMENTS.finditer(file.text))


class Surface(NamedTuple):
    """A point of one of a scene's own objects."""

    normals: dict[str, Array]  # by space
    position: Array  # in the world
    view: Array


def _pixels_to_try(colors: Array) -> list[tuple[int, int]]:
    """Give some pixels from the middle outwards, with those that have the background's colour last."""
    height, width = colors.shape
    shares = sorted(itertools.product(SHARES, SHARES), key=lambda each: abs(each[0] - 0.5) + abs(each[1] - 0.5))
    pixels = ((int(across * width), int(down * height)) for across, down in shares)
    return sorted(pixels, key=lambda pixel: bool(colors[pixel[::-1]] == colors[0, 0]))[:MOST_TRIED]


def _lit_points(paths: Paths, drawing: Drawing) -> Iterator[tuple[tuple[int, int], Lit, Surface | None]]:
    from cpu_pipeline.probe.history import Recorder
    from cpu_pipeline.probe.trace import fragment_trace, vertex_trace

    commands, telling = drawing.commands, paths.telling("Looking at the lighting")
    paths.cpu.draw(commands, drawing.rules, progress=telling)
    traced = 0
    for x, y in _pixels_to_try(paths.cpu.framebuffer.read_color().view(np.int32)[..., 0]):
        if traced == TRACED_PIXELS:
            return
        recorder = Recorder(x, commands.size[1] - 1 - y, allows_endless_loops=True)
        paths.cpu.draw(commands, drawing.rules, recorder, telling)
        shaded = [pair for pair in zip(recorder.events, recorder.shader_inputs, strict=True) if not pair[0].rejected_by]
        for event, inputs in shaded[-1:]:
            if not inputs or not _may_light(inputs.draw.program):
                continue
            traced += 1
            traces = [(fragment_trace(inputs), np.array(event.weights))]
            traces += [(vertex_trace(inputs, 0), np.eye(len(event.weights))[0])] if inputs.vertex_ids else []
            for trace, weights in traces:
                for lit in filter(None, map(_lit, trace.dots)):
                    yield (x, y), lit, _surface(event, inputs, weights)


def _lit(dot: DotProduct) -> Lit | None:
    roles, found = _roles(dot.text), ARGUMENTS.match(dot.text)
    if not (roles and found):
        return None
    normal, light = roles
    vectors = np.array(dot.vectors[normal]), np.array(dot.vectors[light])
    return Lit(dot, (found[normal + 1].strip(), found[light + 1].strip()), vectors)


def _lengths(lit: Lit) -> Iterator[tuple[str, str]]:
    for text, vector in zip(lit.texts, lit.vectors, strict=True):
        length = float(np.linalg.norm(vector))
        if length and abs(length - 1) > UNIT:
            message = (
                f"lights with `{text}`, whose length is {length:.3g}. "
                "A dot product is a cosine only between unit vectors."
            )
            yield message, f"Write normalize({text})."


def _surface(event: "Event", inputs: "ShaderInputs", weights: Array) -> Surface | None:
    shared = classic_pass(inputs.render_pass)
    if not shared or "world" not in event.spaces or (mesh := shared.draws[event.draw].mesh).normals is None:
        return None
    model, view = (np.array(event.matrices[each]) for each in ("model", "view"))
    normal = weights @ mesh.normals[mesh.indices[event.primitive % len(mesh.indices)]]
    in_world = np.linalg.pinv(model[:3, :3]).T @ normal
    normals = {"object": normal, "world": in_world, "eye": view[:3, :3] @ in_world}
    return Surface(normals, weights @ np.array(event.spaces["world"]), view)


def _is_along(first: Array, second: Array) -> bool:
    return bool(abs(first @ second) > PARALLEL * np.linalg.norm(first) * np.linalg.norm(second))


def _spaces(lit: Lit, surface: Surface | None, scene: Scene) -> Iterator[tuple[str, str]]:
    """Compare the two vectors with the normal and the lights that we have fed, as those are in each space."""
    if surface is None:
        return
    directions = []
    for light in scene.lights:
        is_far = light.type == "directional"
        directions.append(np.array(light.direction or light.position) if is_far else light.position - surface.position)
    of_normal = [space for space, each in surface.normals.items() if _is_along(each, lit.vectors[0])]
    to_spaces = {"world": np.eye(3), "eye": surface.view[:3, :3]}
    of_light = [
        space for space, turn in to_spaces.items() if any(_is_along(turn @ each, lit.vectors[1]) for each in directions)
    ]
    if of_normal and of_light and set(of_normal).isdisjoint(of_light):
        normal, direction = lit.texts
        message = (
            f"takes the dot product of `{normal}`, which is in {of_normal[-1]} space, "
            f"and `{direction}`, which is in {of_light[0]} space."
        )
        yield message, f"Bring the normal into {of_light[0]} space too."
