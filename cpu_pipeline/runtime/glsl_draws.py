"""Binds the draws that have shaders of their own: compiles those, and lays out all that they can reach."""

import weakref
from collections import Counter

import numpy as np

from ..classic.frame import Frame, Pass
from ..classic.shaders.uniforms import Binding, Images, Setup, Timing
from ..classic.texture import Filter
from ..classic.user_shaders import Image, Sampler, UserShaders
from ..compiler.arrays import Array
from ..compiler.kernel import address_of
from ..compiler.lanes import INTERPRETED, LANES, UNCOMPILED
from ..compiler.records import Records, empty_records, to_records
from ..glsl.backends.interpreter import Interpreter
from ..glsl.errors import MOST_LOOP_STEPS, ShaderError
from ..glsl.interface import CENTROID, SMOOTH
from ..glsl.ir import Variable
from ..glsl.linking import Program
from ..glsl.lowering.library import RULE_NAMES, RULES
from ..glsl.rows import FIXED_ROWS, INPUTS, OUTPUTS, SHARED, SharedWord
from ..texturing.requests import Environment, Request, answer_request, texture_unit
from .glsl_calls import own_fragment_shader, own_vertex_shader
from .memory import Memory, texel_count

_machine_code: weakref.WeakKeyDictionary[Program, tuple[object, tuple[int, int]]] = weakref.WeakKeyDictionary()
_by_environment: "weakref.WeakValueDictionary[int, OwnDraw]" = weakref.WeakValueDictionary()


def code_addresses(program: Program) -> tuple[int, int]:
    """Compile a program's two entries, once. Where kernels are not compiled, they are interpreted instead."""
    if UNCOMPILED:
        for stage in (0, 1):
            INTERPRETED[stage] = lambda address, *rows, stage=stage: _by_environment[address].interpret(stage, *rows)
        return 0, 1
    if program not in _machine_code:
        from ..glsl.backends.machine_code import compiled

        vertex, fragment = (compiled(entry, program.layout.offsets) for entry in program.entries)
        _machine_code[program] = (vertex, fragment), (vertex.address, fragment.address)
    return _machine_code[program][1]


def bind_own_shaders(render_pass: Pass, bindings: Records[Binding]) -> None:
    """Fill in what stays the same from frame to frame."""
    for index, own in render_pass.draw_list.with_user_shaders.items():
        program, binding = own.program, bindings[index]
        kinds = Counter(varying.kind for varying in program.varyings)
        has_mip_levels = any(each.texture and each.filtering == Filter.TRILINEAR for each in own.samplers)
        binding.vertex_shader, binding.fragment_shader = address_of(own_vertex_shader), address_of(own_fragment_shader)
        binding.varyings, binding.derivatives = 0, program.takes_derivatives or has_mip_levels
        if own.decides_coverage:
            binding.timing = Timing.BEFORE_TESTS
        code = binding.own
        code.vertex, code.fragment = code_addresses(program)
        code.vertex_count = len(render_pass.draws[index].mesh.positions)
        code.smooth_rows = 1 + kinds[SMOOTH]
        code.centroid_rows, code.rows = code.smooth_rows + kinds[CENTROID], 1 + len(program.varyings)
        code.sizes_points, code.writes_depth = program.sizes_points, program.writes_depth


class OwnDraw:
    """The memory of one draw's shaders, for one run of a pass. The machine code knows it only by its addresses."""

    def __init__(
        self,
        own: UserShaders,
        words: Array,
        shared: Array,
        samplers: Records[Sampler],
        environment: Records[Environment],
    ) -> None:
        self.words, self.samplers, self.environment = words, samplers, environment
        self.switch_to(own.program, shared)
        environment["uniforms"] = words.ctypes.data
        environment["samplers"], environment["sampler_count"] = samplers.ctypes.data, len(samplers)
        if UNCOMPILED:
            _by_environment[environment.ctypes.data] = self

    def switch_to(self, program: Program, shared: Array) -> None:
        self.program, self.shared = program, shared
        self.environment["shared"] = shared.ctypes.data

    def memory(self, inputs: Array, own: Array, outputs: Array) -> dict[Variable, Array]:
        """Give the interpreter the same memory that the machine code has."""
        rows = {INPUTS: inputs, FIXED_ROWS: own, OUTPUTS: outputs}
        uniforms = {variable: self.words[offset:] for variable, offset in self.program.layout.offsets.items()}
        return {SHARED: self.shared} | uniforms | {name: each[:, :LANES].view(np.int32) for name, each in rows.items()}

    def sample(self, rows: Array) -> Array:
        request = empty_records(Request, 1)
        request["rows"][0] = rows.view(np.float32)
        answer_request(request, self.environment)
        return request["rows"][0, :4]

    def interpret(self, stage: int, inputs: Array, own: Array, outputs: Array) -> None:
        Interpreter(self.memory(inputs, own, outputs), self.sample).run(self.program.entries[stage])

    def forget_endless_loop(self) -> None:
        self.shared[SharedWord.ENDLESS_LOOP] = 0

    def cancel(self) -> None:
        """Let the shaders skip their loops from now on. Any thread may call this while they run."""
        self.shared[SharedWord.CANCELLED] = 1

    @property
    def loop_steps(self) -> int:
        return int(self.shared[SharedWord.MOST_STEPS])

    def check_loops(self) -> None:
        if number := self.shared[SharedWord.ENDLESS_LOOP]:
            message = f"this loop is endless, or takes more than the limit of {MOST_LOOP_STEPS:,} steps"
            raise ShaderError(message, self.program.loops[number - 1])


def own_draws(frame: Frame, render_pass: Pass, setup: Setup, images: Images, memory: Memory) -> dict[int, OwnDraw]:
    shaders = render_pass.draw_list.with_user_shaders
    environments = empty_records(Environment, len(shaders))
    environments["rules"], environments["picture"] = setup.rules, frame.size
    environments["samples"] = frame.samples
    environments["layers"] = frame.layer_size, frame.layer_count
    for name, array in images._asdict().items():
        environments[name] = array.ctypes.data
    if any(own.samplers for own in shaders.values()):
        environments["texture_unit"] = address_of(texture_unit)
    shared = {own.program: shared_words() for own in shaders.values()}
    samplers = {own: _sampler_records(own, memory) for own in set(shaders.values())}
    rules = [getattr(setup.rules, name) for name in RULE_NAMES]
    draws = {}
    for place, (index, own) in enumerate(shaders.items()):
        words = np.zeros(own.program.layout.size, np.int32)
        given = render_pass.uniform_words.get(index, words)[: len(words)]
        words[: len(given)] = given
        words[: RULES.size] = rules
        draws[index] = OwnDraw(own, words, shared[own.program], samplers[own], environments[place : place + 1])
    return draws


def shared_words() -> Array:
    """Give the words through which a program that is not being debugged is steered."""
    words = np.zeros(SharedWord.END, np.int32)
    words[SharedWord.STEP_LIMIT] = MOST_LOOP_STEPS
    return words


def _sampler_records(own: UserShaders, memory: Memory) -> Records[Sampler]:
    records = to_records(Sampler, own.samplers)
    for index, sampler in enumerate(own.samplers):
        if sampler.texture:
            records["start"][index] = memory.texels.offsets[sampler.texture]
            records["face_size"][index] = texel_count(sampler.texture) // 6 * (sampler.image == Image.CUBE)
    return records
