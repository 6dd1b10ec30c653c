"""All that a GLSL program was given for one fragment, so that its shaders can be run again, slowly."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..commands.passes import RenderPass
from ..compiler.arrays import Array
from ..compiler.lanes import LANES
from ..glsl.interface.varyings import FLAT
from ..glsl.rows import FragmentRow
from ..runtime.glsl_draw import GlslDraw
from ..runtime.glsl_shaders import running_glsl
from ..runtime.pass_run import PassRun
from ..stages.layout import Primitive
from ..stages.shaders import FIXED, Block
from .events import Event


@dataclass(frozen=True)
class ShaderInputs:
    render_pass: RenderPass
    draw: GlslDraw
    fixed_rows: Array  # of the block, by FragmentRow
    varyings: Array
    lane: int
    vertex_ids: list[int]  # none if a geometry shader has made the vertices
    attributes: Array  # the primitive's vertices, in the first lanes

    @classmethod
    def of(cls, run: PassRun, primitive: Primitive, block: Block, lane: int) -> Self | None:
        glsl = running_glsl(run.running)
        if glsl is None or primitive.draw not in glsl.draws:
            return None
        fetched, rows = run.bound.fetched[primitive.draw], block.varyings.copy()
        columns, numbers = fetched.primitives[primitive.source], fetched.numbers
        return cls(
            render_pass=run.submitted,
            draw=glsl.draws[primitive.draw],
            fixed_rows=rows[FIXED:],
            varyings=rows[:FIXED],
            lane=lane,
            vertex_ids=[int(numbers[column % len(numbers)]) for column in columns] if len(numbers) else [],
            attributes=np.ascontiguousarray(fetched.attributes[:, np.resize(columns, LANES)]),
        )

    def describe(self, event: Event, depth_steps: float) -> None:
        """Put the varyings into the event, and the depth if the shader has chosen that."""
        program, given = self.draw.program, self.varyings[:, self.lane].copy()
        for row, varying in enumerate(program.varyings, start=1):
            number: float = int(given.view(np.int32)[row])
            if varying.target.type.words[varying.word] == "float":
                number = float(given[row] / given[0] if varying.is_linear and varying.kind != FLAT else given[row])
            event.inputs.setdefault(program.fragment.dialect.original(varying.target.name), []).append(number)
        if program.writes_depth:
            steps = np.float32(depth_steps)
            depth = np.nan_to_num(self.fixed_rows[FragmentRow.NEW_DEPTH, self.lane]).clip(0, 1) * steps
            event.depth = float((np.rint(depth) if depth_steps > 1 else depth) / steps)
