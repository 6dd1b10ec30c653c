"""The pipeline run with changed copies of a frame's own shaders."""

import dataclasses
import functools
from collections.abc import Callable, Mapping

import numpy as np

from ..classic.frame import Draw, Frame, Pass
from ..classic.user_shaders import UserShaders
from ..compiler.arrays import Array
from ..compiler.lanes import LANES
from ..glsl.debugging.board import VERTEX_MARKS, Heading, Mark
from ..glsl.errors import MOST_LOOP_STEPS
from ..glsl.linking import Program
from ..glsl.rows import SharedWord
from ..runtime.framebuffer import to_image
from ..runtime.glsl_draws import code_addresses
from ..runtime.pass_run import PassRun
from ..runtime.pass_setup import block_count
from ..runtime.pipeline import Pipeline
from ..stages.layout import BLOCK


def programs_of(frame: Frame) -> list[Program]:
    """List the programs that draw into the picture. Those of the shadow maps are never changed."""
    passes = [each for each in frame.passes if each.depth_layer is None]
    return list(dict.fromkeys(own.program for each in passes for own in each.draw_list.with_user_shaders.values()))


def changed_programs(frame: Frame, change: Callable[[Program], Program]) -> dict[Program, Program]:
    return {program: change(program) for program in programs_of(frame)}


def with_programs(frame: Frame, programs: Mapping[Program, Program]) -> Frame:
    """Give the same frame with other programs, which have the same inputs, in the place of these."""

    @functools.cache
    def new_shaders(own: UserShaders) -> UserShaders:
        return dataclasses.replace(own, program=programs[own.program])

    def new_draw(draw: Draw) -> Draw:
        if not draw.surface.own:
            return draw
        return dataclasses.replace(draw, surface=dataclasses.replace(draw.surface, own=new_shaders(draw.surface.own)))

    def new_pass(each: Pass) -> Pass:
        return dataclasses.replace(each, draws=tuple(map(new_draw, each.draws))) if each.depth_layer is None else each

    return dataclasses.replace(frame, passes=tuple(map(new_pass, frame.passes)))


class Experiment(Pipeline):
    """Draws with other programs, which share one board. A loop that does not end is left, and is no error."""

    def __init__(self, programs: dict[Program, Program], table_size: int, size: tuple[int, int]) -> None:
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

    def pixel_marks(self) -> Array:
        return to_image(self.marks[VERTEX_MARKS:], self._size)

    def run(self, run: PassRun) -> None:
        is_picture = run.render_pass.depth_layer is None
        code = run.uniforms.bindings["own"]  # a pass with shaders of its own has a copy
        for index, own in run.own_draws.items() if is_picture else ():
            own.switch_to(program := self._programs[own.program], self.board)
            code["vertex"][index], code["fragment"][index] = code_addresses(program)
        run.draw(run.bin(self.primitives(run), self.tiles if is_picture else None))
        for own in run.own_draws.values():
            own.forget_endless_loop()
