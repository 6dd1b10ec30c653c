"""The mistakes that only OpenGL 1 allows. For each that a draw may have, it is described once more without it."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterator

from .. import numbers as GL
from ..callers import Place
from ..driver import Driver
from ..journal import Call
from ..log import Row
from ..recording import Recording
from ..words import TEXTURE_KINDS
from . import numbers as OLD
from .draws import Piece, Setting, Start, row_of
from .matrices import is_perspective, product
from .recipe import IDENTITY, Values, light_of, light_values
from .units import Textured, active_unit

SCALED = 0.2  # a normal's length has to be so far from 1
STACKS = {OLD.MODELVIEW: OLD.MODELVIEW_STACK_DEPTH, OLD.PROJECTION: OLD.PROJECTION_STACK_DEPTH}
MATRICES = {OLD.MODELVIEW: OLD.MODELVIEW_MATRIX, OLD.PROJECTION: OLD.PROJECTION_MATRIX}
PROJECTING = ("glFrustum", "glOrtho", "gluPerspective", "gluOrtho2D")


class Suspicions:
    """It follows the calls that change matrices, and keeps what the other mistakes' descriptions need."""

    def __init__(self) -> None:
        self._projection: tuple[list[float], int] | None = None  # the last that was made, with the stack that got it
        self._wiped_at: Place | None = None  # where glLoadIdentity has replaced it
        self._pushes: dict[int, list[Place]] = {mode: [] for mode in STACKS}  # of this frame, that are not popped yet
        self._first_light: Values = {}
        self._idle_texture: Textured | None = None  # that is bound, and not enabled
        self._is_in_projection = False

    def note_matrix_call(self, call: Call) -> None:
        """Call this once the driver has had a call that changes a matrix or its stack."""
        gl, name = call.gl, call.function
        if (mode := gl.integer(OLD.MATRIX_MODE)) not in STACKS:
            return
        if name == "glPushMatrix":
            self._pushes[mode].append(call.place)
        elif name == "glPopMatrix":
            del self._pushes[mode][-1:]
        elif name == "glLoadIdentity":
            if self._projection and self._projection[1] == mode and not (self._wiped_at or self._pushes[mode]):
                self._wiped_at = call.place
        elif name in PROJECTING or ("Matrix" in name and _has_just_become_perspective(gl, mode)):
            self._projection, self._wiped_at = (gl.floats(MATRICES[mode], 16), mode), None

    def unpopped(self) -> list[Place]:
        """End a frame. Give the places of its glPushMatrix calls that no glPopMatrix has answered."""
        places = [each[-1] for each in self._pushes.values() if each]
        self._pushes = {mode: [] for mode in STACKS}
        return places

    def look_at(self, recording: Recording, gl: Driver, setting: Setting) -> None:
        """Ask the driver for more, while that is allowed."""
        recipe, is_on_first_unit = setting.recipe, gl.integer(GL.ACTIVE_TEXTURE) == GL.TEXTURE0
        self._first_light = light_values(gl, 0) if recipe.is_lit and not recipe.lights else {}
        self._is_in_projection = gl.integer(OLD.MATRIX_MODE) == OLD.PROJECTION
        self._idle_texture = None
        has_never_textured = ("switch", GL.TEXTURE_2D) not in recording.journal.places
        has_texture = gl.integer(TEXTURE_KINDS["two_d"].binding) or ("texture", 0) in recording.journal.places
        if has_texture and has_never_textured and is_on_first_unit and not (setting.textured or setting.own):
            self._idle_texture = active_unit(recording, gl, 0, "two_d")

    def variants_of(self, recording: Recording, setting: Setting, start: Start, piece: Piece, call: Call) -> Row:
        """Give, under each mistake's name, the row of the draw without it and the place that it was made at."""
        if setting.own:
            return {}
        variants = {}
        for name, subject, other_setting, other in self._variants(setting, start, piece):
            row = row_of(recording, other_setting, start, other, call.place)
            place = self._wiped_at if name == "matrix_mode" else recording.journal.places.get(subject)
            variants[name] = {key: row[key] for key in ("program", "uniforms", "vertices", "samplers")} | {
                "place": place
            }
        return {"variants": variants} if variants else {}

    def _variants(self, setting: Setting, start: Start, piece: Piece) -> Iterator[tuple[str, object, Setting, Piece]]:
        recipe, mesh, lighting = piece.recipe, piece.mesh, ("switch", OLD.LIGHTING)

        def changed(values: Values | None = None, **parts: object) -> Piece:
            return piece._replace(recipe=recipe._replace(**parts), values={**piece.values, **(values or {})})  # type: ignore[arg-type]

        if matrices := self._meant_matrices(start):
            yield "matrix_mode", None, setting, changed(matrices)
        if self._first_light:
            yield "no_light", lighting, setting, changed(self._first_light, lights=(light_of(0, self._first_light),))
        if recipe.lights and not recipe.normals and abs(_normal_length(start, piece) - 1) > SCALED:
            yield "scaled_normals", "scale", setting, changed(normals="normalize")
        is_colored = "color" in mesh.arrays or (mesh.constants.get("color") or start.value_of("color"))[:3] != (1, 1, 1)
        if recipe.is_lit and is_colored and not recipe.from_color and _has_first_material(start, piece):
            parts = tuple(f"{side}.{part}" for side in ("front", "back") for part in ("ambient", "diffuse"))
            yield "color_material", lighting, setting, changed(from_color=parts)
        incomplete = [each for each in setting.textured if not each.is_complete]
        for name, texture in (
            ("incomplete_texture", next(iter(incomplete), None)),
            ("texturing_off", self._idle_texture),
        ):
            if (
                texture
                and not recipe.units
                and (f"uv{texture.unit.number}" in mesh.arrays or any(texture.unit.generated))
            ):
                plain = (
                    {"minify": texture.sampler["magnify"], "between_levels": None} if not texture.is_complete else {}
                )
                textured = dataclasses.replace(
                    setting, textured=[texture._replace(sampler=texture.sampler | plain, is_complete=True)]
                )
                yield name, None, textured, changed(texture.values, units=(texture.unit._replace(is_sprite=False),))

    def _meant_matrices(self, start: Start) -> Values:
        """A projection is lost if the matrix mode is not switched before it is made, or not switched back after."""
        if not (self._projection and self._wiped_at):
            return {}
        (projection, mode), modelview, present = self._projection, start.values["modelview"], start.values["projection"]
        if mode == OLD.PROJECTION and self._is_in_projection and not is_perspective(present):
            return {"projection": projection, "modelview": product(present, modelview)}
        return {"projection": projection} if mode == OLD.MODELVIEW and list(present) == IDENTITY else {}


def _has_just_become_perspective(gl: Driver, mode: int) -> bool:
    """In a trace, gluPerspective is a glMultMatrix."""
    matrix = gl.floats(MATRICES[mode], 16)
    return matrix[11] == -1 and not any(matrix[each] for each in (1, 2, 3, 4, 6, 7, 12, 13, 15))


def _normal_length(start: Start, piece: Piece) -> float:
    """Estimate how long the first normal is in eye space."""
    mesh, modelview = piece.mesh, start.values["modelview"]
    normal = mesh.columns["normal"][0] if "normal" in mesh.columns else mesh.constants.get("normal")
    scale = math.prod(math.hypot(*modelview[each : each + 3]) for each in (0, 4, 8)) ** (1 / 3)
    return (math.hypot(*normal[:3]) if normal else 1) / (scale or 1)


def _has_first_material(start: Start, piece: Piece) -> bool:
    """Say whether the diffuse colour is still OpenGL's own grey."""
    is_given = "front.diffuse" in piece.mesh.arrays or "front.diffuse" in piece.mesh.constants
    return not is_given and all(abs(each - 0.8) < 1e-6 for each in start.values["front.diffuse"][:3])
