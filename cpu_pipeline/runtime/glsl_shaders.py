"""Runs GLSL programs on the CPU: compiles them, and lays out all that they can reach."""

from collections import Counter
from collections.abc import Mapping
from typing import cast

from ..commands.draws import DrawCall, Program
from ..commands.passes import RenderPass
from ..commands.rules import Rules
from ..commands.state import State
from ..compiler.arrays import Array
from ..compiler.kernel import address_of
from ..compiler.lanes import UNCOMPILED
from ..compiler.records import Records, empty_records, records_from_bytes, to_records
from ..glsl import program as glsl
from ..glsl.interface.varyings import CENTROID, SMOOTH
from ..stages.bindings import NO_ROW, ROW_WORDS, ROWS_IN_WORD, Binding, Timing
from ..texturing.descriptors import Descriptor, Environment
from ..texturing.requests import texture_unit
from .allocation import address_in
from .descriptors import descriptor_of
from .early_shaders import run_early_shaders
from .glsl_calls import glsl_fragment_shader, glsl_vertex_shader, pass_on_emitted
from .glsl_draw import GlslDraw, code_addresses, shared_words, uniform_words
from .memory import Fetched, Memory
from .program_code import code_of
from .programs import Running, Shaders, StandIn

SLOW_WORK = 1e10  # instructions; a pass whose shaders may take more tells its progress


def program_of(draw: DrawCall) -> glsl.Program:
    return cast(glsl.Program, draw.program)


class RunningGlsl(Running):
    def __init__(self, render_pass: RenderPass, draws: dict[int, GlslDraw]) -> None:
        self._render_pass, self.draws = render_pass, draws  # by their indices
        self.addresses = [each.address for each in draws.values()]
        self.allows_endless_loops = False

    @property
    def may_be_slow(self) -> bool:
        width, height = self._render_pass.framebuffer.size
        for index, draw in self.draws.items():
            geometry = self._render_pass.draws[index].geometry
            of_vertex, of_fragment = draw.program.instructions_run()
            if of_vertex * len(geometry.used) * geometry.instances + of_fragment * width * height > SLOW_WORK:
                return True
        return False

    def cancel(self) -> None:
        for draw in self.draws.values():
            draw.cancel()

    def leave_out_colors(self) -> None:
        for index, draw in self.draws.items():
            program, state = draw.program, self._render_pass.draws[index].state
            if (program.discards or program.writes_depth) and not (state.alpha_to_coverage or UNCOMPILED):
                draw.environment["fragment_code"] = code_of(program).coverage_address(program)

    def earn(self, seconds: float) -> None:
        programs = set() if UNCOMPILED else {draw.program for draw in self.draws.values()}
        for program in programs:
            code_of(program).earned_seconds += seconds / len(programs)

    def finish(self, loop_steps: dict[Program, int]) -> None:
        for draw in self.draws.values():
            if self.allows_endless_loops:
                draw.forget_endless_loop()
            draw.check_loops()
            loop_steps[draw.program] = max(draw.loop_steps, loop_steps.get(draw.program, 0))


def running_glsl(running: Mapping[str, Running]) -> RunningGlsl | None:
    """Pick what belongs to the GLSL programs out of a run, if it has any."""
    return cast("RunningGlsl | None", running.get(glsl.Program.kind))


class GlslShaders(Shaders):
    UNITS = (glsl_vertex_shader, glsl_fragment_shader)

    def __init__(self, render_pass: RenderPass, indices: list[int], memory: Memory) -> None:
        super().__init__(render_pass, indices, memory)
        self._shared = self.key(render_pass)

    @staticmethod
    def key(render_pass: RenderPass) -> frozenset[str]:
        """Name the pass's samplers for which a shader needs its neighbouring pixels."""
        return frozenset([name for name, each in render_pass.samplers.items() if each.heeds_footprint])

    def bind(self, bindings: Records[Binding], states: Records[State]) -> None:
        of_programs: dict[Program, Records[Binding]] = {}
        for index in self.indices:
            program = program_of(self.draws[index])
            if program not in of_programs:
                of_programs[program] = _binding_of(program)
            bindings[index : index + 1] = of_programs[program]
            if program.picks_mip_levels:
                samplers = self.draws[index].samplers
                wanting = {name for name, each in samplers.items() if each.heeds_footprint} | (
                    self._shared - samplers.keys()
                )
                bindings["derivatives"][index] |= not wanting.isdisjoint(program.sampler_types)

    def vertices(self, index: int) -> tuple[Fetched, None]:
        draw = self.draws[index]
        return self.memory.fetched(draw.geometry, program_of(draw).inputs, draw.state.first_vertex_provokes), None

    def start(self, render_pass: RenderPass, rules: Rules, stand_in: StandIn) -> RunningGlsl:
        environments = empty_records(Environment, len(self.indices))
        environments["rules"] = to_records(Rules, [rules])
        running: dict[Program, tuple[Program, Array]] = {}
        descriptors: dict[object, Records[Descriptor]] = {}
        draws = {}
        for place, index in enumerate(self.indices):
            draw = self.draws[index]
            if draw.program not in running:
                running[draw.program] = stand_in(draw.program) or (draw.program, shared_words())
            if (key := (draw.program, id(draw.samplers), draw.state.seamless_cubes)) not in descriptors:
                descriptors[key] = self._descriptors(render_pass, draw)
            program, shared = running[draw.program]
            words = uniform_words(program_of(draw), render_pass, index, rules, self.memory)
            environment = environments[place : place + 1]
            draws[index] = GlslDraw(cast(glsl.Program, program), shared, words, descriptors[key], environment)
        _fill_in(environments, list(draws.values()))
        result = RunningGlsl(render_pass, draws)
        if render_pass.calls.runs_shaders_early:
            early = {index: self._run_early(index, draw) for index, draw in draws.items()}
            result.emitted = {index: each for index, each in early.items() if each}
        return result

    def _descriptors(self, render_pass: RenderPass, draw: DrawCall) -> Records[Descriptor]:
        described = (
            descriptor_of(
                render_pass.sampler_of(draw, name), kind.scalar != "float", draw.state.seamless_cubes, self.memory
            )
            for name, kind in program_of(draw).sampler_types.items()
        )
        return records_from_bytes(Descriptor, described)

    def _run_early(self, index: int, running: GlslDraw) -> tuple[Fetched, Array] | None:
        draw = self.draws[index]
        if not (draw.feedback or draw.program.makes_primitives):
            return None
        return run_early_shaders(draw, running, self.vertices(index)[0], self.memory)


def _binding_of(program: glsl.Program) -> Records[Binding]:
    kinds, rows = (
        Counter(varying.kind for varying in program.varyings),
        1 + len(program.varyings) if program.reads_rows else 0,
    )
    binding = empty_records(Binding, 1)
    binding["vertex_shader"] = address_of(pass_on_emitted if program.geometry else glsl_vertex_shader)
    binding["fragment_shader"] = address_of(glsl_fragment_shader)
    binding["varyings"] = [(2**rows - 1) >> word * ROWS_IN_WORD & 2**ROWS_IN_WORD - 1 for word in range(ROW_WORDS)]
    binding["vertex_rows"] = program.output_rows
    binding["first_centroid_row"] = 1 + kinds[SMOOTH]
    binding["first_flat_row"] = 1 + kinds[SMOOTH] + kinds[CENTROID]
    binding["has_two_sides"], binding["first_sided_row"] = True, NO_ROW
    binding["timing"] = Timing.BEFORE_TESTS if program.discards or program.writes_depth else Timing.NEVER
    binding["derivatives"], binding["wants_facts"] = program.takes_derivatives, program.reads_facts
    binding["sizes_points"], binding["writes_depth"] = program.sizes_points, program.writes_depth
    binding["clip_distances"], binding["outputs"] = program.clip_distances, program.output_mask
    return binding


def _fill_in(environments: Records[Environment], draws: list[GlslDraw]) -> None:
    codes = {program: code_addresses(program) for program in {draw.program for draw in draws}}
    environments["vertex_code"] = [codes[draw.program][0] for draw in draws]
    environments["fragment_code"] = [codes[draw.program][-1] for draw in draws]
    environments["uniforms"] = [address_in(draw.words) for draw in draws]
    environments["shared"] = [address_in(draw.shared) for draw in draws]
    environments["descriptors"] = [address_in(draw.descriptors) for draw in draws]
    environments["descriptor_count"] = [len(draw.descriptors) for draw in draws]
    if environments["descriptor_count"].any():
        environments["texture_unit"] = address_of(texture_unit)
