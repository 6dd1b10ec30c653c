"""Attributes that are read as the wrong type, or not read at all."""

import functools
import re
from collections.abc import Iterator

from ...captures import tables as rows
from ...captures.wording import numbers_text
from ..draft import Draft, changed
from ..evidence import Draw, Evidence
from ..funnel import Step, lost_at
from ..suspects import Proof, Repair, Suspect, Unproven, error_if
from .incidents import POINTERS
from .meshes import Mesh, meshes_of, size_of
from .numbers import guessed_vertex_type, type_name
from .uniforms import LEAST_LIKENESS, likeness


def with_arrays(draws: list[Draw], arrays: dict[str, rows.AttributeRow], draft: Draft) -> None:
    draft.change_attributes(draws, arrays)


def wrong_types(evidence: Evidence) -> Iterator[Suspect]:
    for mesh in meshes_of(evidence):
        for buffer, arrays in mesh.by_buffer.items():
            if buffer not in evidence.fed_buffers and (suspect := _wrong_type(mesh, buffer, arrays)):
                yield suspect
        yield from _wrong_conversions(mesh)


def _wrong_type(mesh: Mesh, buffer: int, arrays: dict[str, rows.AttributeRow]) -> Suspect | None:
    """Bytes, packed numbers and arrays of several types may be anything."""
    source, numbers = mesh.evidence.tables.buffers[buffer].source, {each.number for each in arrays.values()}
    is_known = source is not None and source.number not in ("", "u1")
    written_as = source.number if source and is_known else guessed_vertex_type(mesh.content_of(buffer))
    if written_as is None or written_as in numbers:
        return None
    if numbers == {"f4"}:
        message = f"The vertex buffer holds {type_name(written_as)}, and is read as float32."
        repair = Repair(
            "As float32", "Give the array dtype='f4'.", functools.partial(_to_floats, mesh, buffer, written_as)
        )
        proof = Proof.NONE if is_known or all(lost_at(each) < Step.SCISSOR for each in mesh.draws) else Proof.CHANGE
        return Suspect("layout", mesh.place_of(buffer), message, mesh.draws, [repair], proof, Unproven.NOTHING)
    name, array = next(pair for pair in arrays.items() if pair[1].number != "f4")
    is_suspect = array.number in ("i4", "u4", "f8") or (is_known and "_" not in array.number and len(numbers) == 1)
    if written_as != "f4" or not is_suspect or array.conversion == "none":
        return None
    stride = 4 * array.components if array.stride == size_of(array) else array.stride
    fix = mesh.evidence.words(
        f"Give it the format '{array.components}f'.", "Give glVertexAttribPointer the type GL_FLOAT."
    )
    edit = functools.partial(
        with_arrays, mesh.draws, {name: changed(array, number="f4", stride=stride, conversion="to_float")}
    )
    message = f"The attribute {name!r} is read as {type_name(array.number)}, but its buffer holds float32."
    place = mesh.first.place_of(f"attribute {name}")
    return Suspect(
        "layout", place, message, mesh.draws, [Repair("As float32", fix, edit)], Proof.CHANGE, Unproven.NOTHING
    )


def _to_floats(mesh: Mesh, buffer: int, written_as: str, draft: Draft) -> None:
    """Strides and counts that were worked out from the array's size in bytes shrink with it."""
    evidence, ratio = mesh.evidence, int(written_as[1]) / 4
    draft.convert_buffer(buffer, written_as, "f4")
    for each in meshes_of(evidence):
        arrays = each.by_buffer.get(buffer, {})
        if not arrays or ratio == 1:
            continue
        first = next(iter(arrays.values()))
        capacity = int(each.size_of(buffer) / ratio) // max(first.stride, 1)
        needed = max(draw.vertices.instances for draw in each.draws) if first.divisor else each.vertex_count
        is_counted = (
            each.indices is None
            and not first.divisor
            and needed == each.capacity
            and evidence.tables.library == "moderngl"
        )
        if is_counted:
            draft.change_vertices(each.draws, count=capacity)
        elif needed > capacity:
            shrunk = {
                name: changed(one, stride=int(one.stride / ratio), offset=int(one.offset / ratio))
                for name, one in arrays.items()
            }
            if all(one.stride >= size_of(one) for one in shrunk.values()):
                draft.change_attributes(each.draws, shrunk)
            elif each.indices is None:
                draft.change_vertices(each.draws, count=capacity)


def _wrong_conversions(mesh: Mesh) -> Iterator[Suspect]:
    draw, words = mesh.first, mesh.evidence.words
    for wanted in draw.program.inputs:
        if not (array := mesh.arrays.get(wanted.name)) or array.number[0] == "f" or "_" in array.number:
            continue
        if wanted.is_integer and array.conversion != "none":
            message = f"The shader takes {wanted.name!r} as integers, but they are turned into floats on the way."
            fix, conversion = (
                words("Give it an integer format, such as 'i4'.", "Call glVertexAttribIPointer for it."),
                "none",
            )
        elif array.number == "u1" and array.conversion == "to_float" and _is_unscaled_color(draw, wanted.name):
            message = f"The bytes of {wanted.name!r} reach the shader as 0 to 255, rather than 0 to 1."
            fix = words(
                f"Give it the format '{array.components}f1'.", "Give glVertexAttribPointer GL_TRUE, to normalise them."
            )
            conversion = "normalized"
        else:
            continue
        edit = functools.partial(with_arrays, mesh.draws, {wanted.name: changed(array, conversion=conversion)})
        repair = Repair("Read as they were meant", fix, edit)
        yield Suspect(
            "layout",
            draw.place_of(f"attribute {wanted.name}"),
            message,
            mesh.draws,
            [repair],
            Proof.CHANGE,
            Unproven.NOTHING,
        )


def _is_unscaled_color(draw: Draw, name: str) -> bool:
    return "col" in name.lower() and not any(re.search("25[56]|0039", each.text) for each in draw.captured.row.shaders)


def disabled_attributes(evidence: Evidence) -> Iterator[Suspect]:
    for mesh in meshes_of(evidence):
        draw = mesh.first
        constants = {
            name: each for name, each in draw.vertices.attributes.items() if isinstance(each, rows.ConstantRow)
        }
        for name, row in constants.items():
            is_chosen = row.constant != (0, 0, 0, 1) or name in draw.captured.row.supplied
            if not is_chosen:
                yield _disabled(mesh, name, row)


def _disabled(mesh: Mesh, name: str, row: rows.ConstantRow) -> Suspect:
    evidence, draw = mesh.evidence, mesh.first
    always = f"so it is {numbers_text(row.constant)} for every vertex"
    is_lost = all(lost_at(each) < Step.SCISSOR or (each.is_black and evidence.is_plain) for each in mesh.draws)
    place, array = draw.place_of(f"attribute {name}"), draw.clues.disabled.get(name)
    if array:
        message, fix = (
            f"The array of the attribute {name!r} is not enabled, {always}.",
            "Call glEnableVertexAttribArray for it.",
        )
    else:
        message, array = f"The attribute {name!r} has no array, {always}.", _array_in_gap(mesh, name)
        fix = evidence.words(
            f"Name {name!r} in the vertex array.", "Call glVertexAttribPointer and glEnableVertexAttribArray for it."
        )
    for each in evidence.tables.incidents:
        if each.kind == "name" and each.call == "glGetAttribLocation" and likeness(each.text, name) >= LEAST_LIKENESS:
            place, fix = (each.file, each.line), f"Write {name!r} in place of {each.text!r}."
            message = f"The program has no attribute {each.text!r}, and {name!r} gets no array."
    repairs = (
        [Repair("With its array", fix, functools.partial(with_arrays, mesh.draws, {name: array}))] if array else []
    )
    proof = Proof.NONE if is_lost and name in draw.clues.disabled else Proof.CHANGE
    return Suspect("unset", place, message, mesh.draws, repairs, proof, error_if(is_lost), fix, POINTERS)


def _array_in_gap(mesh: Mesh, name: str) -> rows.AttributeRow | None:
    """Find bytes between the other attributes that would just hold this one."""
    components = next((each.components for each in mesh.first.program.inputs if each.name == name), 0)
    for arrays in mesh.by_buffer.values():
        first = next(iter(arrays.values()))
        for start, length in gaps_between(list(arrays.values()), first.stride):
            if length == 4 * components or (length, components) == (12, 4):
                return changed(first, offset=start, components=length // 4, number="f4", conversion="to_float")
    return None


def gaps_between(arrays: list[rows.AttributeRow], stride: int) -> Iterator[tuple[int, int]]:
    """Give the start and the length of each run of bytes in a vertex that none of these arrays reads."""
    end = 0
    for start, size in [*sorted((each.offset, size_of(each)) for each in arrays if each.offset < stride), (stride, 0)]:
        if start > end:
            yield end, start - end
        end = max(end, start + size)
