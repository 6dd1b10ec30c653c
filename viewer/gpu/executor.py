"""Runs a Frame through OpenGL."""

import dataclasses
import weakref
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import moderngl
import numpy as np

from cpu_pipeline import Buffers, Draw, Frame, Light, Lighting, Pass, State
from cpu_pipeline.classic.surface import LAYERS
from cpu_pipeline.classic.user_shaders import UserShaders
from cpu_pipeline.commands.state import Cull, Equation, Factor, Polygon
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.compiler.records import to_records

from . import raw
from .failures import driver_errors
from .multisample import two_stage_program
from .own_program import OwnProgram, unit_of
from .parts import LIGHT_WORK, Area, Pacer
from .programs import Program, Programs, Variant, variant_of
from .resources import Resources
from .targets import Targets

if TYPE_CHECKING:
    from cpu_pipeline.glsl.linking import Program as LinkedProgram

# In the order of Factor and of Equation.
_FACTORS = (0, 1, 0x300, 0x301, 0x306, 0x307, 0x302, 0x303, 0x304, 0x305, 0x8001, 0x8002, 0x8003, 0x8004, 0x308)
FACTORS = dict(zip(Factor, _FACTORS, strict=True))
EQUATIONS = dict(zip(Equation, (0x8006, 0x800A, 0x800B, 0x8007, 0x8008), strict=True))
MANY_PRIMITIVES = 20_000
BUILT_IN_WORK = 300  # instructions for a pixel, as the Pacer counts them
PRIMITIVE_WORK = 1000  # for a primitive, besides its vertex shader
LIKELY_LOOP_STEPS = 1000  # for a program whose loops have not been counted
CULL_FACES = {Cull.BACK: "back", Cull.FRONT: "front", Cull.BOTH: "front_and_back"}


class GpuExecutor:
    """Draws Frames through OpenGL. Its context must be current whenever it is used."""

    def __init__(self, context: moderngl.Context) -> None:
        self.context = context
        context.gc_mode = "context_gc"  # objects die on any thread, but are released only on this one
        self.renderer: str = context.info["GL_RENDERER"]
        self._gl = raw.RawGL(context)
        with driver_errors(context):
            self._gl.Disable(raw.DITHER)  # it is on by default, and each driver has its own pattern
            self._gl.Disable(raw.TEXTURE_CUBE_MAP_SEAMLESS)  # each driver filters across a cube's edges in its own way
            self.framebuffer = Targets(context, self._gl)
        self._programs = Programs(context)
        self._own_programs: weakref.WeakKeyDictionary[object, OwnProgram] = weakref.WeakKeyDictionary()
        self._resources = Resources(context, self._gl)
        self.loop_steps: weakref.WeakKeyDictionary[LinkedProgram, int] = weakref.WeakKeyDictionary()  # as counted
        self._pacer = Pacer(self._gl.Finish, lambda _: None)
        self._draws_done = 0

    @property
    def object_count(self) -> int:
        """The number of programs, meshes and textures that it holds in the driver."""
        return len(self._programs) + len(self._own_programs) + len(self._resources)

    def render(self, frame: Frame) -> Buffers:
        self.draw(frame)
        return Buffers(self.framebuffer.read_color(), self.framebuffer.read_depth(), self.framebuffer.read_stencil())

    def draw(self, frame: Frame, progress: Callable[[float], None] = lambda _: None) -> None:
        """Draw into `self.framebuffer`, and wait until the driver is done.

        Between the parts of a heavy frame, `progress` is told its share, and may raise to cancel.
        """

        def on_part(share: float) -> None:
            progress((self._draws_done - 1 + share) / sum(len(each.schedule) for each in frame.passes))

        self._pacer, self._draws_done = Pacer(self._gl.Finish, on_part), 0
        with driver_errors(self.context):
            self._draw(frame)

    def shade_pixel(self, frame: Frame, render_pass: Pass, index: int, pixel: tuple[int, int], blank: float) -> Array:
        """Run a draw's own shaders at one pixel, with y up, and give the four floats that they put out.

        Nothing is tested, blended or rounded. The frame has to have been drawn, and its picture stays as it is.
        """
        draw, gl = render_pass.draws[index], self._gl
        kept = {name: getattr(draw.state, name) for name in ("clockwise_front", "polygon", "point_size")}
        draw = dataclasses.replace(draw, state=State(**kept))
        assert draw.surface.own
        with driver_errors(self.context):
            target = self.framebuffer.use_floats()
            gl.Viewport(*frame.viewport_of(render_pass))
            gl.Scissor(*pixel, 1, 1)
            gl.Enable(raw.SCISSOR_TEST)
            gl.ClearColor(*[blank] * 4)
            gl.Clear(raw.COLOR_BIT)
            self._pacer = Pacer(gl.Finish, lambda _: None)
            self._draw_own(draw, draw.surface.own, render_pass.uniform_words[index], range(draw.count), (*pixel, 1, 1))
            gl.Disable(raw.SCISSOR_TEST)
            self.context.clear_samplers()
            return np.frombuffer(target.read((*pixel, 1, 1), components=4, dtype="f4"), np.float32)

    def probe_row(self, shader_file: str, width: int, **uniforms: float) -> Array:
        """Draw one row of pixels with a shader of ours, and give its bytes by column and channel."""
        context = self.context
        with driver_errors(context):
            program = two_stage_program(context, shader_file)
            for name, value in uniforms.items():
                program[name] = value
            (target := context.framebuffer([context.texture((width, 1), 4)])).use()
            self._set_state(State(), widened=False)
            context.vertex_array(program, []).render(vertices=3)
            return np.frombuffer(target.read(components=4), np.uint8).reshape(width, 4)

    def _draw(self, frame: Frame) -> None:
        self.context.gc()
        self.framebuffer.prepare(frame)
        contents = self.framebuffer.layer_contents
        try:
            for render_pass in frame.passes:
                if render_pass.depth_layer is None or contents.get(render_pass.depth_layer) is not render_pass:
                    if render_pass.depth_layer is not None:  # in case the frame is cut short
                        contents.pop(render_pass.depth_layer, None)
                    self._begin_pass(frame, render_pass)
                    self._draw_pass(frame, render_pass)
                    if render_pass.depth_layer is not None:
                        contents[render_pass.depth_layer] = render_pass
        finally:
            self._set_state(State(), widened=False)
            self._gl.Disable(raw.SCISSOR_TEST)
            self._gl.Disable(raw.PROGRAM_POINT_SIZE)
            self.context.clear_samplers()
        self.framebuffer.finish()
        self._gl.Finish()  # unlike moderngl's, it lets other threads run

    def _begin_pass(self, frame: Frame, render_pass: Pass) -> None:
        gl = self._gl
        self.framebuffer.use(render_pass)
        gl.Viewport(*frame.viewport_of(render_pass))
        gl.Scissor(*frame.viewport_of(render_pass))
        gl.switch(raw.SCISSOR_TEST, render_pass.viewport is not None)
        gl.DepthRange(*render_pass.depth_range)
        gl.ColorMask(1, 1, 1, 1)
        gl.DepthMask(1)
        gl.ClearColor(*(render_pass.clear_color or (0, 0, 0)), 1)
        gl.ClearDepth(render_pass.clear_depth or 0)
        gl.Clear(
            raw.COLOR_BIT * (render_pass.clear_color is not None)
            | raw.DEPTH_BIT * (render_pass.clear_depth is not None)
            | raw.STENCIL_BIT * render_pass.clear_stencil
        )

    def _draw_pass(self, frame: Frame, render_pass: Pass) -> None:
        lighting = to_records(Lighting, [render_pass.lighting]).tobytes()
        lights = to_records(Light, render_pass.lights).tobytes()
        transforms = render_pass.transforms.tobytes()
        stride = render_pass.transforms.itemsize
        programs: dict[Variant, Program] = {}
        last, state, fresh = None, None, False
        area = frame.viewport_of(render_pass)
        is_large = area[2] * area[3] * frame.samples * BUILT_IN_WORK > LIGHT_WORK
        for index, first, count in render_pass.schedule.tolist():
            self._draws_done += 1
            if not count:
                continue
            draw = render_pass.draws[index]
            if own := draw.surface.own:
                self._draw_own(draw, own, render_pass.uniform_words[index], range(first, first + count), area)
                last = state = None
                continue
            # Copies of an object differ only in their matrices.
            if not (last and draw.mesh is last.mesh and draw.surface is last.surface and draw.state is last.state):
                variant = variant_of(draw)
                if fresh := variant not in programs:
                    programs[variant] = self._programs.get(variant, lighting, lights)
                    programs[variant].write("lighting", lighting)
                    programs[variant].write("lights", lights)
                program = programs[variant]
                geometry = self._resources.geometry(draw)
                last = draw
                program.write("surface", draw.surface_bytes)
                if program.widened:
                    self._set_line_uniforms(program, draw.state, frame.viewport_of(render_pass))
                if state != (draw.state_bytes, program.widened):
                    state = (draw.state_bytes, program.widened)
                    self._set_state(draw.state, program.widened)
                self._bind_textures(draw)
            program.write("transforms", transforms[index * stride : (index + 1) * stride])
            if is_large or count * PRIMITIVE_WORK > LIGHT_WORK:
                for run in self._parts(
                    range(first, first + count), area, PRIMITIVE_WORK, BUILT_IN_WORK * frame.samples
                ):
                    geometry.draw(program, draw.order, run.start, len(run), self._gl)
            else:
                geometry.draw(program, draw.order, first, count, self._gl if fresh or count > MANY_PRIMITIVES else None)
            fresh = False

    def _parts(self, primitives: range, area: Area, primitive_work: float, pixel_work: float) -> Iterator[range]:
        """Give the runs of primitives to make a draw in, each with the scissor set to one part of the area."""
        for run in self._pacer.runs(len(primitives), primitive_work, lambda _start, length: length):
            for part in self._pacer.areas(area, pixel_work):
                if part != area:
                    self._gl.Enable(raw.SCISSOR_TEST)
                    self._gl.Scissor(*part)
                yield primitives[run.start : run.stop]
            self._gl.Scissor(*area)

    def _draw_own(self, draw: Draw, own: UserShaders, words: Array, primitives: range, area: Area) -> None:
        if own.program not in self._own_programs:
            self._own_programs[own.program] = OwnProgram(self.context, self._gl, own.program)
        program, geometry = self._own_programs[own.program], self._resources.geometry(draw)
        program.write(own, words)
        self._resources.load(draw.textures)
        for index, sampler in enumerate(own.samplers):
            if sampler.texture:
                self._resources.bind_layer(sampler, sampler.texture, unit_of(own, index))
        self._set_state(draw.state, widened=False)
        self._gl.switch(raw.PROGRAM_POINT_SIZE, own.program.sizes_points)
        of_vertex, of_fragment = own.program.instructions_run(self.loop_steps.get(own.program, LIKELY_LOOP_STEPS))
        # Each call numbers its primitives from 0, so a draw whose shader reads that number is never cut into runs.
        is_numbered = "gl_PrimitiveID" in own.program.fragment.ports_of("in")
        of_primitive = 0 if is_numbered else PRIMITIVE_WORK + of_vertex * draw.mesh.corners
        with geometry.feeding(program, draw.mesh, own.attributes, self._gl):
            for run in self._parts(primitives, area, of_primitive, of_fragment):
                geometry.draw(program, draw.order, run.start, len(run), self._gl)
        self._gl.Disable(raw.PROGRAM_POINT_SIZE)

    def _bind_textures(self, draw: Draw) -> None:
        self._resources.load(draw.textures)
        for unit, (name, texture) in enumerate(zip(LAYERS, draw.textures, strict=True)):
            if texture:
                self._resources.bind_layer(getattr(draw.surface, name), texture, unit)

    @staticmethod
    def _set_line_uniforms(program: Program, state: State, viewport: tuple[int, int, int, int]) -> None:
        left, bottom, width, height = viewport
        program.set("viewport", (width / 2, height / 2, left + width / 2, bottom + height / 2))
        program.set("line_width", state.line_width)
        program.set("cull", int(state.cull))
        program.set("clockwise_front", state.clockwise_front)

    def _set_state(self, state: State, widened: bool) -> None:
        """Set OpenGL's fixed state.

        Widened lines reach the rasteriser as filled triangles that have been through culling already.
        """
        context, gl, blend = self.context, self._gl, state.blend
        culling = state.cull != Cull.NONE and not widened
        context.enable_only(moderngl.DEPTH_TEST | moderngl.CULL_FACE * culling | moderngl.BLEND * blend.enabled)
        if culling:
            context.cull_face = CULL_FACES[state.cull]
        context.front_face = "cw" if state.clockwise_front else "ccw"
        context.point_size = state.point_size
        if blend.enabled:
            context.blend_func = FACTORS[blend.source], FACTORS[blend.destination]
            context.blend_equation = (EQUATIONS[blend.equation],) * 2
            gl.BlendColor(*blend.constant)
        gl.PolygonMode(raw.FRONT_AND_BACK, raw.POLYGON_MODES[Polygon.FILL if widened else state.polygon])
        gl.set_depth_compare(state.depth_compare)
        gl.DepthMask(state.depth_write)
        gl.switch(raw.DEPTH_CLAMP, state.depth_clamp)
        gl.switch(raw.POLYGON_OFFSET_FILL, bool(state.offset_factor or state.offset_units) and not widened)
        gl.PolygonOffset(state.offset_factor, state.offset_units)
        gl.set_stencil(state.stencil)
        gl.ColorMask(*[state.color_write] * 4)
