"""Compiled shader programs, one for each combination of modes in use."""

import contextlib
from collections import OrderedDict
from typing import NamedTuple

import moderngl

from cpu_pipeline import Draw, Light, Lighting, Surface
from cpu_pipeline.classic.surface import LAYERS
from cpu_pipeline.commands.state import SOLID_DASH, Polygon

from ..errors import DriverError
from . import glsl

SAMPLERS = (*(f"{layer}_image" for layer in LAYERS), "light_mask", "depth_layers")
LIGHT_MASK_UNIT, DEPTH_LAYERS_UNIT = len(LAYERS), len(LAYERS) + 1
MOST_PROGRAMS = 96
WIDENED_VERTICES = 12  # a triangle's three edges, as parallelograms


class Variant(NamedTuple):
    """What a draw asks of its program."""

    surface: bytes
    has_colors: bool
    corners: int
    filled: bool
    widened: bool  # its lines go through the geometry shader


def variant_of(draw: Draw) -> Variant:
    corners, state = draw.mesh.corners, draw.state
    has_lines = corners == 2 or (corners == 3 and state.polygon == Polygon.LINE)
    return Variant(
        glsl.modes_of(Surface, draw.surface_bytes),
        draw.mesh.colors is not None,
        corners,
        corners == 3 and state.polygon == Polygon.FILL,
        has_lines and (state.exact_lines or state.line_width != 1 or draw.surface.dash != SOLID_DASH),
    )


class Program:
    def __init__(self, context: moderngl.Context, variant: Variant, lighting: bytes, lights: bytes) -> None:
        defines = {"HAS_COLORS": variant.has_colors, "CORNERS": variant.corners, "FILLED": variant.filled}
        macros, uniforms = glsl.preamble(
            variant.surface, lighting, lights, {**defines, "WIDENED": int(variant.widened)}
        )
        self.widened = variant.widened
        if variant.widened and context.info["GL_MAX_GEOMETRY_OUTPUT_VERTICES"] < WIDENED_VERTICES:
            raise DriverError(
                f"the driver ({context.info['GL_RENDERER']}) has no geometry shader, which wide and dashed lines need"
            )
        self.linked = context.program(
            vertex_shader=macros + uniforms + glsl.source("vertex.glsl"),
            geometry_shader=macros + glsl.source("lines.glsl") if variant.widened else None,
            fragment_shader=macros + uniforms + glsl.source("fragment.glsl"),
        )
        for unit, name in enumerate(SAMPLERS):
            self.set(name, unit)
        arrays = {
            name: self.linked.get(f"{name}_data", None) for name in ("surface", "lighting", "lights", "transforms")
        }
        self._arrays = {
            name: (array, array.array_length * 16)
            for name, array in arrays.items()
            if isinstance(array, moderngl.Uniform)
        }
        self._written: dict[str, bytes] = {}

    def set(self, name: str, value: object) -> None:
        with contextlib.suppress(KeyError):  # the compiler drops what a variant does not use
            self.linked[name] = value

    def write(self, name: str, records: bytes) -> None:
        if name in self._arrays and self._written.get(name) != records:
            array, size = self._arrays[name]
            array.write(records[:size].ljust(size, b"\0"))
            self._written[name] = records


class Programs:
    """The compiled programs, of which the most recently used are kept."""

    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self._programs: OrderedDict[tuple[Variant, bytes, bytes], Program] = OrderedDict()

    def __len__(self) -> int:
        return len(self._programs)

    def get(self, variant: Variant, lighting: bytes, lights: bytes) -> Program:
        key = (variant, glsl.modes_of(Lighting, lighting), glsl.modes_of(Light, lights))
        if key not in self._programs:
            self._programs[key] = Program(self._context, *key)
            if len(self._programs) > MOST_PROGRAMS:
                self._programs.popitem(last=False)
        self._programs.move_to_end(key)
        return self._programs[key]
