"""Runs commands through OpenGL."""

import weakref
from collections.abc import Callable, Mapping

import moderngl

from cpu_pipeline.commands import Buffer, CommandList, Program, RenderPass, Slice
from cpu_pipeline.commands.rewinding import Rewinder
from cpu_pipeline.commands.shown import Buffers, ShownBuffers
from cpu_pipeline.compiler.arrays import Array

from . import constants as GL
from .abilities import Abilities
from .failures import driver_errors
from .framebuffers import bind_framebuffer
from .memory import DriverMemory
from .parts import Pacer
from .passes import PassDrawer
from .probes import Probes
from .programs import DriverShaders
from .raw import RawGL
from .samplers import TextureUnits
from .state import reset_state
from .vertices import VertexArray


class GpuExecutor:
    """The twin of cpu_pipeline's Executor. Its context must be current whenever it is used.

    It runs GLSL programs itself. `other_kinds` has a class for each other kind of program.
    """

    def __init__(self, context: moderngl.Context, other_kinds: Mapping[str, Callable[[RawGL], DriverShaders]]) -> None:
        self.context = context
        context.gc_mode = "context_gc"  # objects die on any thread, but are released only on this one
        self._gl = gl = RawGL(context)
        self.renderer, self.abilities, self.probes = gl.renderer, Abilities(gl), Probes(gl)
        self.loop_steps: weakref.WeakKeyDictionary[Program, int] = weakref.WeakKeyDictionary()  # as the CPU has counted
        self._memory = memory = DriverMemory(gl, self.abilities)
        with driver_errors(context):
            gl.Disable(GL.DITHER)  # it is on by default, and each driver has its own pattern
            self._vertices, self._units = VertexArray(gl, memory.buffers), TextureUnits(gl, memory)
        self._rewinder = Rewinder(memory)
        self._shaders = {kind: make(gl) for kind, make in other_kinds.items()}
        self._draws_done = 0
        self.draw_count = 0  # of the lists that it has begun; while this stays the same, so do its images
        self.framebuffer = ShownBuffers(memory, CommandList(()))

    @property
    def object_count(self) -> int:
        """The number of programs, buffers, textures and the like that it holds in the driver."""
        self._gl.delete_dead_objects()
        return self._gl.object_count

    def render(self, commands: CommandList) -> Buffers:
        self.draw(commands)
        return self.framebuffer.read_all()

    def read(self, part: Slice) -> Array:
        """Give an image's texels, as cpu_pipeline/commands/formats.py describes them."""
        return self._memory.read(part)

    def read_buffer(self, buffer: Buffer) -> Array:
        return self._memory.buffers.read(buffer)

    def draw(self, commands: CommandList, progress: Callable[[float], None] = lambda _: None) -> None:
        """Run the commands, and wait until the driver is done. A list that shows nothing leaves `framebuffer` as it is.

        Between the parts of a heavy frame, `progress` is told its share, and may raise to cancel.
        """

        def on_part(share: float) -> None:
            progress((self._draws_done - 1 + share) / sum(len(each.schedule) for each in commands.passes))

        pacer, self._draws_done = Pacer(self._gl.Finish, on_part), 0
        self.draw_count += 1
        if commands.shown:
            self.framebuffer = ShownBuffers(self._memory, commands)
        with driver_errors(self.context):
            self.context.gc()
            self._gl.delete_dead_objects()
            self._rewinder.begin(commands)
            try:
                for command in commands.commands:
                    if isinstance(command, RenderPass):
                        self._run_pass(command, pacer)
                    else:
                        self._memory.transfer(command)
            finally:
                self._units.unbind_all()
                reset_state(self._gl)
            self._gl.Finish()

    def _run_pass(self, render_pass: RenderPass, pacer: Pacer) -> None:
        framebuffer, memory, key = render_pass.framebuffer, self._memory, render_pass.content_key
        contents = [(part, memory.texture(part.image).contents) for part in framebuffer.slices]
        if key is not None and all(known.holds(part, key) for part, known in contents):
            self._draws_done += len(render_pass.schedule)
            return
        for part, known in contents:  # in case the pass is cut short
            known.note(part, None)
        for sampler in render_pass.every_sampler:
            if sampler.image:
                memory.texture(sampler.image)
        bind_framebuffer(self._gl, framebuffer, memory.texture)
        drawer = PassDrawer(self._gl, render_pass, pacer, self._vertices, self._units, memory.buffers)
        drawer.begin()
        shaders = {kind: self._shaders_for(kind) for kind in render_pass.calls.by_kind}
        for index, first, count in render_pass.schedule.tolist():
            self._draws_done += 1
            if count:
                drawer.draw(index, first, count, shaders[render_pass.draws[index].program.kind])
        self._units.unbind_all()
        if framebuffer.resolve and framebuffer.plain_color:
            memory.blit(framebuffer.plain_color, framebuffer.resolve)
        for part, known in contents:
            known.note(part, key)

    def _shaders_for(self, kind: str) -> DriverShaders:
        if kind not in self._shaders:
            from .glsl_shaders import GlslShaders  # it brings the GLSL compiler with it

            self._shaders[kind] = GlslShaders(self._gl, self._memory.buffers, self.loop_steps)
        return self._shaders[kind]
