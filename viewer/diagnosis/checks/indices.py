"""Indices that are read as another type than they were written as."""

import functools
from collections.abc import Iterator

import numpy as np

from ...captures import tables as rows
from ..draft import Draft, changed
from ..evidence import Evidence
from ..suspects import Repair, Suspect
from .meshes import Mesh, meshes_of
from .numbers import guessed_index_type, type_name

OPENGL_TYPES = {"1": "GL_UNSIGNED_BYTE", "2": "GL_UNSIGNED_SHORT", "4": "GL_UNSIGNED_INT"}


def wrong_types(evidence: Evidence) -> Iterator[Suspect]:
    for mesh in meshes_of(evidence):
        if not (indices := mesh.first.vertices.indices):
            continue
        source = evidence.tables.buffers[indices.buffer].source
        if source and source.number not in ("", "u1"):  # bytes may hold anything
            written_as: str | None = source.number
        else:
            written_as = guessed_index_type(mesh.content_of(indices.buffer), indices.number, _most_vertices(mesh))
        if written_as and written_as.replace("i", "u") != indices.number:
            yield _suspect(mesh, indices, written_as)


def _most_vertices(mesh: Mesh) -> int:
    """The stride may be wrong too, so this goes by the buffer's size alone."""
    sizes = [mesh.size_of(each.buffer) // 4 for each in mesh.arrays.values() if not each.divisor]
    return max(mesh.capacity if mesh.capacity < 2**31 else 2**20, min(sizes, default=0) // 2)


def _suspect(mesh: Mesh, indices: rows.IndicesRow, written_as: str) -> Suspect:
    message = f"The index buffer holds {type_name(written_as)}, and is read as {type_name(indices.number)}."
    if written_as[0] == "f" or written_as[1] == "8":  # OpenGL has no such indices
        place, fix = mesh.place_of(indices.buffer), f"Give the array dtype='{indices.number}'."
    else:
        place = mesh.place_of(indices.buffer) if mesh.evidence.tables.library == "moderngl" else mesh.first.place
        fix = mesh.evidence.words(
            f"Give the array dtype='{indices.number}', or the vertex array index_element_size={written_as[1]}.",
            f"Draw with {OPENGL_TYPES[written_as[1]]}, or give the array dtype='{indices.number}'.",
        )
    edit = functools.partial(_convert, mesh, indices, written_as)
    return Suspect("layout", place, message, mesh.draws, [Repair("With the two types alike", fix, edit)], advice=fix)


def _convert(mesh: Mesh, indices: rows.IndicesRow, written_as: str, draft: Draft) -> None:
    """A count that covers the whole buffer was worked out from its size, and so follows the type."""
    size, old_size = mesh.size_of(indices.buffer), int(indices.number[1])
    count = size // np.dtype(written_as).itemsize
    draft.convert_buffer(indices.buffer, written_as, "u4")
    for draw in mesh.evidence.draws:
        if (own := draw.vertices.indices) and own.buffer == indices.buffer:
            first = own.offset // old_size
            new_count = (
                count if draw.vertices.count == size // old_size else min(draw.vertices.count, max(count - first, 0))
            )
            draft.change_vertices([draw], count=new_count, indices=changed(own, number="u4", offset=4 * first))
