"""The memory of one draw's GLSL shaders. Their machine code knows it only by its addresses."""

import weakref

import numpy as np

from ..commands.passes import RenderPass
from ..commands.rules import Rules
from ..compiler.arrays import Array
from ..compiler.lanes import INTERPRETED, LANES, UNCOMPILED
from ..compiler.records import Records, empty_records
from ..glsl.backends.interpreter import Interpreter
from ..glsl.errors import MOST_LOOP_STEPS, ShaderError
from ..glsl.ir import Variable
from ..glsl.lowering.library import RULE_NAMES
from ..glsl.program import Program
from ..glsl.rows import FIXED_ROWS, INPUTS, OUTPUTS, SHARED, SharedWord
from ..texturing.descriptors import Descriptor, Environment, Request
from ..texturing.requests import answer_request
from .allocation import address_in
from .memory import Memory
from .program_code import code_of

_by_environment: "weakref.WeakValueDictionary[int, GlslDraw]" = weakref.WeakValueDictionary()


def code_addresses(program: Program) -> list[int]:
    """Give the address of each of a program's entries. Where kernels are not compiled, they are interpreted instead."""
    if UNCOMPILED:
        stages = list(range(len(program.entries)))
        for stage in stages:
            INTERPRETED[stage] = lambda address, *rows, stage=stage: _by_environment[address].interpret(stage, *rows)
        return stages
    return code_of(program).addresses()


def shared_words() -> Array:
    """Give the words through which a program that is not being debugged is steered."""
    words = np.zeros(SharedWord.END, np.int32)
    words[SharedWord.STEP_LIMIT] = MOST_LOOP_STEPS
    return words


def uniform_words(program: Program, render_pass: RenderPass, index: int, rules: Rules, memory: Memory) -> Array:
    """Gather all of a draw's uniforms: its own, those of its blocks, and those that OpenGL itself provides."""
    draw = render_pass.draws[index]
    given = render_pass.uniforms.get(index, draw.uniforms)
    words = program.layout.filled(given, render_pass.framebuffer.size[1], render_pass.depth_range)
    words[: len(RULE_NAMES)] = [getattr(rules, name) for name in RULE_NAMES]
    for name, part in draw.blocks.items():
        if block := program.layout.blocks.get(name):
            block.unpack(memory.content_of(part.buffer)[part.offset :], words)
    return words


class GlslDraw:
    def __init__(
        self,
        program: Program,
        shared: Array,
        words: Array,
        descriptors: Records[Descriptor],
        environment: Records[Environment],
    ) -> None:
        self.program, self.shared, self.words = program, shared, words
        self.descriptors, self.environment = descriptors, environment
        self.address = address_in(environment)
        if UNCOMPILED:
            _by_environment[self.address] = self

    def memory(self, inputs: Array, fixed: Array, outputs: Array) -> dict[Variable, Array]:
        """Give the interpreter the same memory that the machine code has."""
        rows = {INPUTS: inputs, FIXED_ROWS: fixed, OUTPUTS: outputs}
        uniforms = {variable: self.words[offset:] for variable, offset in self.program.layout.offsets.items()}
        return {SHARED: self.shared} | uniforms | {name: each[:, :LANES].view(np.int32) for name, each in rows.items()}

    def sample(self, rows: Array) -> Array:
        request = empty_records(Request, 1)
        request["rows"][0] = rows.view(np.float32)
        answer_request(request, self.environment)
        return request["rows"][0, :4]

    def interpret(self, stage: int, inputs: Array, fixed: Array, outputs: Array) -> None:
        Interpreter(self.memory(inputs, fixed, outputs), self.sample).run(self.program.entries[stage])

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
