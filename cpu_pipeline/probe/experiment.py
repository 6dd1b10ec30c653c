"""The pipeline run with changed copies of a frame's own shaders."""

from collections.abc import Callable

import numpy as np

from ..compiler.arrays import Array
from ..compiler.lanes import LANES
from ..frame.passes import Frame
from ..glsl.debugging.board import VERTEX_MARKS, Heading
from ..glsl.errors import MOST_LOOP_STEPS
from ..glsl.linking import Program
from ..glsl.rows import SharedWord
from ..runtime.framebuffer import to_image
from ..runtime.own_shaders import code_addresses
from ..runtime.pass_run import PassRun
from ..runtime.pass_setup import block_count
from ..runtime.pipeline import Pipeline


def changed_programs(frame: Frame, change: Callable[[Program], Program]) -> dict[Program, Program]:
    """Change each program that draws into the picture. The shadow maps stay as they are."""
    passes = [each for each in frame.passes if each.depth_layer is None]
    programs = dict.fromkeys(own.program for each in passes for own in each.draw_list.with_own_shaders.values())
    return {program: change(program) for program in programs}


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
