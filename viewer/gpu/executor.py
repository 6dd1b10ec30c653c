"""Runs a Frame through OpenGL."""

import dataclasses
import weakref

import moderngl
import numpy as np

from cpu_pipeline import Buffers, Draw, Frame, Light, Lighting, Pass, State
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.compiler.records import to_records
from cpu_pipeline.frame.own_shaders import OwnShaders
from cpu_pipeline.frame.state import Cull, Equation, Factor, Polygon
from cpu_pipeline.frame.surface import LAYERS

from . import raw
from .failures import driver_errors
from .own_program import OwnProgram, unit_of
from .programs import Program, Programs, Variant, variant_of
from .resources import Resources
from .targets import Targets

# In the order of Factor and of Equation.
_FACTORS = (0, 1, 0x300, 0x301, 0x306, 0x307, 0x302, 0x303, 0x304, 0x305, 0x8001, 0x8002, 0x8003, 0x8004, 0x308)
FACTORS = dict(zip(Factor, _FACTORS, strict=True))
EQUATIONS = dict(zip(Equation, (0x8006, 0x800A, 0x800B, 0x8007, 0x8008), strict=True))
MANY_PRIMITIVES = 20_000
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

    @property
    def object_count(self) -> int:
        """The number of programs, meshes and textures that it holds in the driver."""
        return len(self._programs) + len(self._own_programs) + len(self._resources)

    def render(self, frame: Frame) -> Buffers:
        self.draw(frame)
        return Buffers(self.framebuffer.read_color(), self.framebuffer.read_depth(), self.framebuffer.read_stencil())

    def draw(self, frame: Frame) -> None:
        """Draw into `self.framebuffer`, and wait until the driver is done."""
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
            self._draw_own(draw, draw.surface.own, render_pass.uniform_words[index], 0, draw.count)
            gl.Disable(raw.SCISSOR_TEST)
            self.context.clear_samplers()
            return np.frombuffer(target.read((*pixel, 1, 1), components=4, dtype="f4"), np.float32)

    def _draw(self, frame: Frame) -> None:
        self.context.gc()
        self.framebuffer.prepare(frame)
        contents = self.framebuffer.layer_contents
        try:
            for render_pass in frame.passes:
                if render_pass.depth_layer is None or contents.get(render_pass.depth_layer) is not render_pass:
                    self._begin_pass(frame, render_pass)
                    self._draw_pass(frame, render_pass)
                    if render_pass.depth_layer is not None:
                        contents[render_pass.depth_layer] = render_pass
        finally:
            self._set_state(State(), widened=False)
            self._gl.Disable(raw.SCISSOR_TEST)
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
        for index, first, count in render_pass.schedule.tolist():
            if not count:
                continue
            draw = render_pass.draws[index]
            if own := draw.surface.own:
                self._draw_own(draw, own, render_pass.uniform_words[index], first, count)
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
            geometry.draw(program, draw.order, first, count, self._gl if fresh or count > MANY_PRIMITIVES else None)
            fresh = False

    def _draw_own(self, draw: Draw, own: OwnShaders, words: Array, first: int, count: int) -> None:
        if own.program not in self._own_programs:
            self._own_programs[own.program] = OwnProgram(self.context, self._gl, own.program)
        program, geometry = self._own_programs[own.program], self._resources.geometry(draw)
        program.write(own, words)
        for index, sampler in enumerate(own.samplers):
            if sampler.texture:
                self._resources.bind_layer(sampler, sampler.texture, unit_of(own, index))
        self._set_state(draw.state, widened=False)
        self._gl.switch(raw.PROGRAM_POINT_SIZE, own.program.sizes_points)
        with geometry.feeding(program, draw.mesh, own.attributes, self._gl):
            geometry.draw(program, draw.order, first, count, self._gl)
        self._gl.Disable(raw.PROGRAM_POINT_SIZE)

    def _bind_textures(self, draw: Draw) -> None:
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
