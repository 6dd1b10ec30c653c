"""All that a draw's own shaders were given for one fragment, so that they can be run again, slowly."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

import numpy as np

from ..classic.frame import Pass
from ..classic.shaders.varyings import OWN, OWN_VARYINGS, Block
from ..compiler.arrays import Array
from ..compiler.lanes import LANES
from ..glsl.rows import FragmentRow
from ..runtime.pass_run import PassRun
from ..stages.layout import Primitive
from .events import Event

if TYPE_CHECKING:
    from ..runtime.glsl_draws import OwnDraw


@dataclass(frozen=True)
class ShaderInputs:
    render_pass: Pass
    draw: "OwnDraw"
    fixed_rows: Array  # of the block, by FragmentRow
    varyings: Array
    lane: int
    vertex_ids: list[int]
    attributes: Array  # the primitive's vertices, in the first lanes

    @classmethod
    def of(cls, draw: "OwnDraw", run: PassRun, primitive: Primitive, block: Block, lane: int) -> Self:
        mesh = run.render_pass.draws[primitive.draw].mesh
        ids = mesh.indices[primitive.source]
        attributes = run.memory.attributes.data[:, run.memory.attributes.offsets[mesh] + np.resize(ids, LANES)]
        rows = block.varyings.copy()
        return cls(
            render_pass=run.render_pass,
            draw=draw,
            fixed_rows=rows[OWN:OWN_VARYINGS],
            varyings=rows[OWN_VARYINGS:],
            lane=lane,
            vertex_ids=ids.tolist(),
            attributes=np.ascontiguousarray(attributes),
        )

    @property
    def is_discarded(self) -> bool:
        return bool(self.fixed_rows.view(np.int32)[FragmentRow.DISCARDED, self.lane])

    def describe(self, event: Event, depth_steps: float) -> None:
        """Put the varyings into the event, and the depth if the shader has chosen that."""
        program, given = self.draw.program, self.varyings[:, self.lane].copy()
        for row, varying in enumerate(program.varyings, start=1):
            is_float = varying.target.type.words[varying.word] == "float"
            number = (
                float(given[row] / (given[0] if varying.is_linear else 1))
                if is_float
                else int(given.view(np.int32)[row])
            )
            event.inputs.setdefault(program.fragment.dialect.original(varying.target.name), []).append(number)
        if program.writes_depth:
            depth = np.nan_to_num(self.fixed_rows[FragmentRow.NEW_DEPTH, self.lane]).clip(0, 1) * np.float32(
                depth_steps
            )
            event.depth = float((np.rint(depth) if depth_steps > 1 else depth) / np.float32(depth_steps))
