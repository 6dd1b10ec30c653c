"""Records the draws of OpenGL 1: immediate mode, the old arrays, evaluators and pixels."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from .. import numbers as GL
from ..draws import Draws
from ..driver import Unsupported
from ..journal import Call
from ..log import Row
from ..recording import Afterwards, Recording
from ..vertices import runs_of
from . import built_ins
from . import numbers as OLD
from .arrays import enabled_arrays
from .draws import Setting, Start, rows_of, setting_of, start_of
from .evaluators import mesh_operations
from .meshes import Mesh, blocks_of_run, copied_draw, mesh_of, slots_set_by, with_elements
from .operations import Operation, padded
from .pixels import pixels_row
from .suspicions import Suspicions

OLD_STATE = (GL.ALPHA_TEST, GL.POLYGON_STIPPLE, GL.LINE_STIPPLE)  # that applies to any program


class Batch(NamedTuple):
    """Blocks of glBegin and glEnd with no change of state between them. They become one draw."""

    recording: Recording
    call: Call  # the first glBegin
    setting: Setting
    start: Start
    operations: list[Operation]


class FixedFunction:
    def __init__(self, draws: Draws) -> None:
        self._draws, self.suspicions = draws, Suspicions()
        self._setting: tuple[Recording, Setting] | None = None
        self.batch: Batch | None = None
        self._unexpanded = 0  # the first of its operations that may be a glArrayElement

    def forget_state(self) -> None:
        self._setting = None

    def is_needed_for(self, recording: Recording, call: Call) -> bool:
        """Say whether a draw from arrays uses anything that a core context lacks."""
        gl = call.gl
        if not gl.is_old or call.arguments[0] > OLD.POLYGON:
            return False
        if not (name := gl.integer(GL.CURRENT_PROGRAM)):
            has_pipeline = gl.version >= (4, 1) and gl.integer(GL.PROGRAM_PIPELINE_BINDING)
            return not has_pipeline and "position" in enabled_arrays(gl)
        shaders = self._draws.program(recording, call, name)[0].shaders
        has_no_fragments = all(stage != "fragment" for stage, _ in shaders) and not gl.is_on(GL.RASTERIZER_DISCARD)
        is_old = built_ins.is_old(shaders) or (has_no_fragments and self._draws.feedback_draws is None)
        return is_old or call.arguments[0] >= OLD.QUADS or any(map(gl.is_on, OLD_STATE))

    def _setting_for(self, recording: Recording, call: Call) -> Setting:
        if self._setting is None or self._setting[0] is not recording:
            own, bound = self._draws.bound_for_old(recording, call)
            self._setting = recording, setting_of(recording, call.gl, own, bound)
            self.suspicions.look_at(recording, call.gl, self._setting[1])
        setting = self._setting[1]
        if setting.own or call.gl.integer(OLD.MATRIX_MODE) == OLD.TEXTURE:  # the next matrix call could change it
            self._setting = None
        recording.write_to(call.gl, setting.target.parts, "draws")
        return setting

    def _rows(self, recording: Recording, call: Call, setting: Setting, start: Start, mesh: Mesh) -> list[Row]:
        return [
            row | self.suspicions.variants_of(recording, setting, start, piece, call)
            for row, piece in rows_of(recording, setting, start, mesh, call.place)
        ]

    def _mesh(self, recording: Recording, call: Call, start: Start, operations: Sequence[Operation]) -> Mesh:
        return mesh_of(
            recording.resources,
            call.gl,
            operations,
            {each: start.value_of(each) for each in sorted(slots_set_by(operations))},
        )

    def _draw(
        self, recording: Recording, call: Call, mesh_from: Callable[[Setting, Start], Mesh], more: Row | None = None
    ) -> Afterwards:
        setting = self._setting_for(recording, call)
        start = start_of(call.gl, setting)
        rows = self._rows(recording, call, setting, start, mesh_from(setting, start))
        return _adding(recording, call, [each | (more or {}) for each in rows])

    def draw_operations(self, recording: Recording, call: Call, operations: Sequence[Operation]) -> Afterwards:
        return self._draw(recording, call, lambda _, start: self._mesh(recording, call, start, operations))

    def draw_listed(self, recording: Recording, call: Call, operations: list[Operation]) -> Afterwards:
        """Record vertices from a display list, which is often run many times."""

        def mesh_from(_setting: Setting, start: Start) -> Mesh:
            if id(operations) not in recording.old_meshes:
                recording.old_meshes[id(operations)] = operations, _needs_from_before(operations), {}
            _, needed, meshes = recording.old_meshes[id(operations)]
            key = tuple(map(start.value_of, needed or ()))
            if key not in meshes or needed is None:
                meshes[key] = self._mesh(recording, call, start, operations)
            return meshes[key]

        return self._draw(recording, call, mesh_from)

    def draw_arrays(self, recording: Recording, call: Call) -> Afterwards:
        gl, runs = call.gl, runs_of(call)

        def mesh_from(setting: Setting, start: Start) -> Mesh:
            arrays = enabled_arrays(gl)
            blocks = [each for run in runs for each in blocks_of_run(gl, call.arguments[0], run) if each.vertices]
            if "edge_flag" in arrays or gl.is_on(GL.LINE_STIPPLE):  # then the values themselves are needed
                return self._mesh(recording, call, start, copied_draw(gl, blocks)())
            last = max((max(each.vertices) for each in blocks), default=0)
            instances = max((each.instances for each in runs), default=0)
            rows = {
                slot: each.as_row(recording.resources, gl, instances - 1 if each.divisor else last)
                for slot, each in arrays.items()
            }
            return Mesh(blocks, rows, instances=max(instances, 0))

        has_no_program = not gl.integer(GL.CURRENT_PROGRAM)
        return self._draw(recording, call, mesh_from, self._draws.meant(recording, call, 0) if has_no_program else {})

    def draw_rectangle(self, recording: Recording, call: Call, corners: Sequence[float]) -> Afterwards:
        left, bottom, right, top = corners
        vertices = [("position", padded(each)) for each in ((left, bottom), (right, bottom), (right, top), (left, top))]
        return self.draw_operations(recording, call, [("begin", (OLD.QUADS,)), *vertices, ("end", ())])

    def draw_mesh(self, recording: Recording, call: Call) -> Afterwards:
        return self.draw_operations(recording, call, list(mesh_operations(*call.arguments)))

    def draw_pixels(self, recording: Recording, call: Call) -> Afterwards:
        row = pixels_row(recording, self._setting_for(recording, call), call)
        return _adding(recording, call, [row] if row else [])

    def begin(self, recording: Recording, call: Call) -> None:
        """Call this before the driver gets a glBegin, while there is no batch."""
        setting = self._setting_for(recording, call)
        self.batch, self._unexpanded = Batch(recording, call, setting, start_of(call.gl, setting), []), 0
        recording.unfinished = self.finish

    def end(self) -> None:
        """Call this after the driver has had a glEnd. The arrays may change before the batch is finished."""
        if batch := self.batch:
            batch.operations[self._unexpanded :] = with_elements(batch.call.gl, batch.operations[self._unexpanded :])
            self._unexpanded = len(batch.operations)

    def finish(self) -> None:
        """Add the batch's draws. Call this before any state changes."""
        if not self.batch:
            return
        (recording, call, setting, start, operations), self.batch = self.batch, None
        recording.unfinished = None
        try:
            rows = self._rows(recording, call, setting, start, self._mesh(recording, call, start, operations))
            _adding(recording, call, rows)(None)
        except Unsupported as error:
            target = recording.log.share("targets", setting.target.as_row())
            recording.add(call, "unsupported", {"what": str(error), "target": target})


def _needs_from_before(operations: list[Operation]) -> list[str] | None:
    """List the slots that some operations set, but only after their first vertex. None if they use evaluators."""
    slots = [slot for slot, _ in operations]
    if "evaluated" in slots or "grid_point" in slots:
        return None
    first = slots.index("position") if "position" in slots else 0
    return sorted(slots_set_by(operations) - slots_set_by(operations[:first]))


def _adding(recording: Recording, call: Call, rows: list[Row]) -> Afterwards:
    def add(error: str | None) -> None:
        for row in rows:
            recording.add(call, "draw", row, error)
        recording.draw_count += len(rows)

    return add
