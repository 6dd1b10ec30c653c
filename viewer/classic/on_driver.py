"""Runs the built-in program through the driver."""

import dataclasses
import weakref
from collections import OrderedDict

import numpy as np

from cpu_pipeline import Draw, Light, Lighting, Mesh, Pass, State
from cpu_pipeline.classic.program import ATTRIBUTES, LIGHT_MASK_SAMPLES
from cpu_pipeline.classic.to_commands import required_pass
from cpu_pipeline.classic.transforms import Transforms
from cpu_pipeline.commands import Attribute, Buffer, Geometry, RenderPass
from cpu_pipeline.commands.state import Cull, Polygon
from cpu_pipeline.compiler.records import record_type, to_records

from ..gpu.programs import PRIMITIVE_WORK, DriverDraw, DriverProgram, DriverShaders
from ..gpu.raw import RawGL
from .preamble import modes_of
from .variants import FACE_CENTRE, CompiledVariant, PassModes, Variant, variant_of

TRANSFORM_BYTES = record_type(Transforms).itemsize
TRANSFORM_VECTORS = TRANSFORM_BYTES // 16 + 1
MOST_PROGRAMS = 96
PIXEL_WORK = 300  # instructions for each sample, as the Pacer counts them


class _PassUniforms:
    """What the draws of one pass share."""

    def __init__(self, render_pass: RenderPass) -> None:
        self.render_pass = render_pass
        self.shared: Pass = required_pass(render_pass)
        self.lighting = to_records(Lighting, [self.shared.lighting]).tobytes()
        self.lights = to_records(Light, self.shared.lights).tobytes()
        self._padded = np.frombuffer(self.shared.transforms.tobytes() + bytes(16), np.uint8)
        self.transforms: int = self._padded.ctypes.data  # the address of the first draw's
        is_mask_multisampled = LIGHT_MASK_SAMPLES in render_pass.samplers
        self.modes = PassModes(modes_of(Lighting, self.lighting), modes_of(Light, self.lights), is_mask_multisampled)


class ClassicShaders(DriverShaders):
    def __init__(self, gl: RawGL) -> None:
        self._gl = gl
        self._programs: OrderedDict[tuple[Variant, PassModes], CompiledVariant] = OrderedDict()  # the latest last
        self._flat_geometries: weakref.WeakKeyDictionary[Mesh, Geometry] = weakref.WeakKeyDictionary()
        self._uniforms: _PassUniforms | None = None
        self._last: tuple[Draw, CompiledVariant, DriverDraw] | None = None

    def use(self, render_pass: RenderPass, index: int, is_in_use: DriverProgram | None) -> DriverDraw:
        if self._uniforms is None or self._uniforms.render_pass is not render_pass:
            self._uniforms = _PassUniforms(render_pass)
        uniforms, last = self._uniforms, self._last
        draw = uniforms.shared.draws[index]
        if not (last and last[1] is is_in_use and _are_copies(draw, last[0])):
            last = self._last = draw, *self._prepare(uniforms, index)
        self._gl.Uniform4fv(last[1].transforms, TRANSFORM_VECTORS, uniforms.transforms + index * TRANSFORM_BYTES)
        return last[2]

    def _prepare(self, uniforms: _PassUniforms, index: int) -> tuple[CompiledVariant, DriverDraw]:
        draw, call = uniforms.shared.draws[index], uniforms.render_pass.draws[index]
        program = self._program(variant := variant_of(draw), uniforms.modes)
        self._gl.UseProgram(program.name)
        program.write("lighting", uniforms.lighting)
        program.write("lights", uniforms.lights)
        program.write("surface", draw.surface_bytes)
        geometry, state = self._flat_geometry(draw.mesh, faces) if (faces := draw.faces) else call.geometry, call.state
        if variant.widened:
            self._set_line_uniforms(program, state, uniforms.render_pass.area)
            # Its lines reach the rasteriser as filled triangles that have been through culling already.
            state = dataclasses.replace(state, cull=Cull.NONE, polygon=Polygon.FILL, offset_factor=0, offset_units=0)
        if state.line_width != 1:
            state = dataclasses.replace(state, line_width=1)
        pixel_work = PIXEL_WORK * uniforms.render_pass.framebuffer.samples
        return program, DriverDraw(program, geometry, state, PRIMITIVE_WORK, pixel_work)

    def _program(self, variant: Variant, modes: PassModes) -> CompiledVariant:
        if (key := (variant, modes)) not in self._programs:
            self._programs[key] = CompiledVariant(self._gl, variant, modes)
            if len(self._programs) > MOST_PROGRAMS:
                self._programs.popitem(last=False)
        self._programs.move_to_end(key)
        return self._programs[key]

    def _flat_geometry(self, mesh: Mesh, faces: Mesh) -> Geometry:
        """Give each triangle three vertices of its own, which carry the face's centre, normal and colour."""
        if faces not in self._flat_geometries:
            corners, of_faces = mesh.unwelded(), faces.with_vertices(faces.indices.repeat(3), faces.indices)
            flat = dataclasses.replace(corners, normals=of_faces.normals, colors=of_faces.colors).geometry(ATTRIBUTES)
            centres = {FACE_CENTRE: Attribute(Buffer(of_faces.positions), 3)}
            self._flat_geometries[faces] = dataclasses.replace(flat, attributes={**flat.attributes, **centres})
        return self._flat_geometries[faces]

    def _set_line_uniforms(self, program: CompiledVariant, state: State, viewport: tuple[int, int, int, int]) -> None:
        gl, (left, bottom, width, height) = self._gl, viewport
        mapping = np.array([width / 2, height / 2, left + width / 2, bottom + height / 2], np.float32)
        gl.Uniform4fv(program.location_of("viewport"), 1, mapping.tobytes())
        gl.Uniform1fv(program.location_of("line_width"), 1, np.float32(state.line_width).tobytes())
        gl.Uniform1i(program.location_of("cull"), state.cull)
        gl.Uniform1i(program.location_of("clockwise_front"), state.clockwise_front)


def _are_copies(first: Draw, second: Draw) -> bool:
    """Say whether two draws differ only in their matrices."""
    return first.mesh is second.mesh and first.surface is second.surface and first.state is second.state
