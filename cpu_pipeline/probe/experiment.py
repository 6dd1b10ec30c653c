"""The pipeline run with changed copies of a frame's GLSL programs."""

import dataclasses
from collections.abc import Callable, Mapping

import numpy as np

from ..commands import Command, CommandList, DrawCall, RenderPass
from ..commands.draws import Program as AnyProgram
from ..compiler.arrays import Array
from ..compiler.lanes import LANES
from ..glsl.debugging.board import VERTEX_MARKS, Heading, Mark
from ..glsl.errors import MOST_LOOP_STEPS
from ..glsl.program import Program
from ..glsl.rows import SharedWord
from ..runtime.blocks import block_count, plane_length, to_image
from ..runtime.glsl_shaders import running_glsl
from ..runtime.pass_run import PassRun
from ..runtime.pipeline import Pipeline
from ..stages.layout import BLOCK


def programs_of(commands: CommandList) -> list[Program]:
    """List the GLSL programs whose pixels are the picture's. Those of a shadow map, say, are never changed."""
    programs = (program for each in commands.passes if commands.is_seen(each) for program in each.calls.programs)
    return [program for program in dict.fromkeys(programs) if isinstance(program, Program)]


def changed_programs(commands: CommandList, change: Callable[[Program], Program]) -> dict[AnyProgram, Program]:
    return {program: change(program) for program in programs_of(commands)}


def with_programs(commands: CommandList, programs: Mapping[AnyProgram, Program]) -> CommandList:
    """Give the same commands with other programs, which have the same inputs, in the place of these."""

    def new_draw(draw: DrawCall) -> DrawCall:
        return dataclasses.replace(draw, program=programs[draw.program]) if draw.program in programs else draw

    def new_command(each: Command) -> Command:
        if isinstance(each, RenderPass) and commands.is_seen(each):
            return dataclasses.replace(each, draws=tuple(map(new_draw, each.draws)), content_key=None)
        return each

    return dataclasses.replace(commands, commands=tuple(map(new_command, commands.commands)))


class Experiment(Pipeline):
    """Draws with other programs, which share one board. A loop that does not end is left, and is no error."""

    def __init__(self, programs: Mapping[AnyProgram, Program], table_size: int, size: tuple[int, int]) -> None:
        self._programs, self._size = programs, size
        self.tiles: Array | None = None  # if given, only these are drawn
        first_mark = Heading.TABLE + table_size
        pixels = block_count(size[0]) * block_count(size[1]) * LANES
        self.board = np.zeros(first_mark + VERTEX_MARKS + pixels, np.int32)
        self.table, self.marks = self.board[Heading.TABLE : first_mark], self.board[first_mark:]
        self.board[[Heading.MARKS, Heading.LAST_MARK]] = first_mark, len(self.marks) - 1
        self.board[[Heading.WATCHED, Heading.FOCUS]] = -1
        self.board[SharedWord.STEP_LIMIT] = MOST_LOOP_STEPS

    def want_only(self, x: Array, y: Array) -> None:
        """Let a program with errors in it spare all blocks but those of these pixels, with y up."""
        blocks = self.marks[VERTEX_MARKS:].reshape(block_count(self._size[1]), -1, LANES)
        blocks[:] = Mark.UNWANTED
        blocks[y // BLOCK, x // BLOCK] = 0

    def pixel_marks(self, size: tuple[int, int] | None = None) -> Array:
        """`size` is that of the pass which has set them, if it is smaller than the board's."""
        size = size or self._size
        return to_image(self.marks[VERTEX_MARKS:][: plane_length(size)], size)

    def stand_in(self, program: AnyProgram) -> tuple[Program, Array] | None:
        return (self._programs[program], self.board) if program in self._programs else None

    def run(self, run: PassRun) -> None:
        if glsl := running_glsl(run.running):
            glsl.allows_endless_loops = True
        run.draw(run.bin(self.primitives(run), self.tiles if run.commands.is_local(run.render_pass) else None))
