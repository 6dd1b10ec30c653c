"""The mistakes of OpenGL 1. For most, the recorder has described each draw once more, without the mistake."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cpu_pipeline.commands.topology import Topology, primitives_of
from cpu_pipeline.compiler.arrays import Array

from ...captures import tables as rows
from ..draft import Draft
from ..evidence import Draw, Evidence
from ..results import Kind
from ..suspects import Proof, Repair, Suspect, Unproven
from .meshes import Mesh

FIRST_NORMAL = (0, 0, 1)  # until a program gives one
SURFACES = ("triangles", "triangle_strip", "triangle_fan")
MOST_REPAIRED = 200  # draws
ALIGNED = 0.99  # the cosine between a face and the normal that suits it


class Wording(NamedTuple):
    kind: Kind
    message: str
    trial: str
    fix: str


WORDINGS: dict[rows.VariantName, Wording] = {
    "matrix_mode": Wording(
        "matrix",
        "This glLoadIdentity wipes out the projection, since the matrix mode is wrong.",
        "With each matrix on its own stack",
        "Call glMatrixMode(GL_PROJECTION) before you set the projection, and glMatrixMode(GL_MODELVIEW) after it.",
    ),
    "no_light": Wording(
        "unset", "Lighting is enabled, but no light is.", "With light 0 enabled", "Call glEnable(GL_LIGHT0)."
    ),
    "incomplete_texture": Wording(
        "texture",
        "The texture's filter needs mip levels that it lacks, so OpenGL draws without it.",
        "With a filter that needs none",
        "Set GL_TEXTURE_MIN_FILTER to GL_LINEAR, or give the texture all its levels.",
    ),
    "texturing_off": Wording(
        "texture",
        "This draw has a texture and coordinates for it, but texturing is never enabled.",
        "With texturing enabled",
        "Call glEnable(GL_TEXTURE_2D).",
    ),
    "color_material": Wording(
        "unset",
        "With lighting enabled, the colours from glColor are ignored, and the material is still OpenGL's grey.",
        "With the colours as the material",
        "Call glEnable(GL_COLOR_MATERIAL), or set the colours with glMaterial.",
    ),
    "scaled_normals": Wording(
        "matrix",
        "The normals do not have length 1 when they are lit, so the light is too weak or too strong.",
        "With them normalised",
        "Call glEnable(GL_NORMALIZE). A scaling changes the normals' length too.",
    ),
}


def wrong_state(evidence: Evidence) -> Iterator[Suspect]:
    """A program that avoids a mistake in some of its draws has probably chosen it for the others."""
    lit = [each for each in evidence.draws if "normal" in each.vertices.attributes]
    for name, wording in WORDINGS.items():
        draws = [each for each in evidence.draws if name in each.row.variants]
        is_chosen = name == "color_material" and len(draws) < len(lit)
        if draws and not is_chosen:
            repair = Repair(wording.trial, wording.fix, functools.partial(_use_variant, draws, name))
            place = draws[0].row.variants[name].place or draws[0].place
            yield Suspect(wording.kind, place, wording.message, draws, [repair], Proof.CHANGE, Unproven.NOTHING)


def _use_variant(draws: list[Draw], name: rows.VariantName, draft: Draft) -> None:
    for draw in draws:
        variant = draw.row.variants[name]
        fields = {each: getattr(variant, each) for each in ("program", "uniforms", "vertices", "samplers")}
        draft.change_command(draw.index, **fields, variants={})


def missing_normals(evidence: Evidence) -> Iterator[Suspect]:
    lit = [each for each in evidence.drawn if "normal" in each.captured.row.supplied]
    normals = [each.vertices.attributes.get("normal") for each in lit]
    if not lit or any(not isinstance(each, rows.ConstantRow) or each.constant[:3] != FIRST_NORMAL for each in normals):
        return
    meant = {draw: found for draw in lit[:MOST_REPAIRED] if (found := _face_normals(evidence, draw)) is not None}
    if not any((np.abs(each[:, 2]) < ALIGNED)[each.any(axis=1)].any() for each in meant.values()):
        return  # it is flat, and faces the way that the first normal points

    def edit(draft: Draft) -> None:
        for draw, numbers in meant.items():
            buffer = draft.add("buffers", rows.BufferRow(name=0, content=draft.store(numbers)))
            layout = {"components": 3, "number": "f4", "offset": 0, "stride": 12, "divisor": 0, "is_bgra": False}
            array = rows.AttributeRow.model_validate(layout | {"buffer": buffer, "conversion": "to_float"})
            draft.change_attributes([draw], {"normal": array})

    fix = "Call glNormal3f before each face's vertices, or give an array with glNormalPointer."
    message = "Lighting is enabled, but no normal is ever given, so every face is lit as if it looked along z."
    repairs = [Repair("With the faces' own normals", fix, edit)]
    yield Suspect("unset", lit[0].place, message, list(meant), repairs, Proof.CHANGE, Unproven.NOTHING)


def _face_normals(evidence: Evidence, draw: Draw) -> Array | None:
    """Give each vertex the mean normal of the triangles that it belongs to."""
    mesh, array = Mesh(evidence, [draw]), draw.vertices.attributes.get("position")
    if not (isinstance(array, rows.AttributeRow) and array.components >= 3 and draw.row.topology in SURFACES):
        return None
    if "_" in array.number or array.offset > mesh.size_of(array.buffer) or not mesh.capacity:
        return None
    strides = array.stride, np.dtype(array.number).itemsize
    positions: Array = np.ndarray(
        (mesh.capacity, 3), array.number, mesh.content_of(array.buffer), array.offset, strides
    )
    indices = np.arange(draw.vertices.first, min(mesh.end, mesh.capacity)) if mesh.indices is None else mesh.indices
    if not indices.size or indices.min() < 0 or indices.max() >= len(positions):
        return None
    topology = Topology[draw.row.topology.upper()]
    triangles = indices[primitives_of(topology, np.zeros(1, np.int64), np.array([len(indices)]), False)]
    first, second, third = np.moveaxis(positions[triangles].astype(np.float64), 1, 0)
    sums = np.zeros((len(positions), 3))
    np.add.at(sums, triangles, np.cross(second - first, third - first)[:, None])
    return np.asarray(sums / np.maximum(np.linalg.norm(sums, axis=1, keepdims=True), 1e-30), np.float32)


def unpopped_matrices(evidence: Evidence) -> Iterator[Suspect]:
    for each in [incident for incident in evidence.tables.incidents if incident.kind == "unpopped"][:1]:
        yield Suspect(
            "matrix",
            (each.file, each.line),
            "The frame pushes more matrices than it pops, "
            "so each frame begins where the last one ended, until the stack is full.",
            advice="Answer each glPushMatrix with a glPopMatrix in the same matrix mode.",
            explains=frozenset({"glPushMatrix"}),
        )


def never_finished(evidence: Evidence) -> Iterator[Suspect]:
    if not (evidence.tables.never and evidence.tables.commands):
        return
    last = evidence.tables.commands[-1]
    if evidence.tables.never == "flushed":
        message = "The window has a single buffer, and nothing flushes this picture, so the driver need never draw it."
        fix = "Call glFlush() after the last draw, or ask for two buffers and swap them."
    else:
        message = "The picture is drawn into the back buffer, and the buffers are never swapped, so it is never shown."
        fix = "After the last draw, call your library's swap, such as glutSwapBuffers or glfwSwapBuffers."
    yield Suspect("target", (last.file, last.line), message, advice=fix)
