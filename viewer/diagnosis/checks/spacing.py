"""Strides, offsets and counts that do not fit the bytes in their buffer."""

import functools
import itertools
from collections.abc import Iterator

from ...captures import tables as rows
from ..draft import Draft, changed
from ..evidence import Draw, Evidence
from ..suspects import Proof, Repair, Suspect, Unproven, error_if
from .meshes import Mesh, meshes_of, size_of
from .vertices import gaps_between, with_arrays

Arrays = dict[str, rows.AttributeRow]
CLEARLY_SMOOTHER = 0.45  # in roughness
ROUGH = 0.8
LONGEST_TRIED_STRIDE = 64
MOST_SEARCHED = 24  # meshes whose stride only their shape can speak against


def wrong_spacing(evidence: Evidence) -> Iterator[Suspect]:
    for number, mesh in enumerate(meshes_of(evidence)):
        for buffer, arrays in mesh.by_buffer.items():
            if any(each.divisor for each in arrays.values()) and len({each.divisor for each in arrays.values()}) > 1:
                continue
            suspect = (
                _at_address(mesh, arrays)
                or _cut_short(mesh, buffer)
                or _misaligned(mesh, arrays)
                or _at_odds(mesh, arrays)
                or _too_few(mesh, arrays)
            )
            if not suspect and number < MOST_SEARCHED and buffer not in evidence.fed_buffers:
                suspect = _scrambled(mesh, arrays)
            yield from filter(None, [suspect])
        if indices := mesh.first.vertices.indices:
            yield from filter(None, [_indices_at_address(mesh, indices) or _cut_short(mesh, indices.buffer)])


def _is_address(mesh: Mesh, buffer: int, offset: int) -> bool:
    """PyOpenGL takes a plain number for an array of one element, and hands OpenGL that array's address."""
    return offset > max(mesh.size_of(buffer), 2**16)


def _at_address(mesh: Mesh, arrays: Arrays) -> Suspect | None:
    names = [each.name for each in mesh.first.program.inputs if each.name in arrays]
    wrong = [name for name in names if _is_address(mesh, arrays[name].buffer, arrays[name].offset)]
    if not wrong:
        return None
    new = {name: each for name, each in arrays.items() if name not in wrong}
    for name in wrong:
        gaps = gaps_between(list(new.values()), arrays[name].stride)
        start = next((start for start, length in gaps if length >= size_of(arrays[name])), 0)
        new[name] = changed(arrays[name], offset=start)
    offset = new[wrong[0]].offset
    fix = f"Give the offset as ctypes.c_void_p({offset}). PyOpenGL takes a plain number for an array."
    repair = Repair(f"With an offset of {offset} bytes", fix, functools.partial(with_arrays, mesh.draws, new))
    message = f"The offset of {wrong[0]!r} lies far past the end of its buffer, and looks like an address."
    return Suspect("layout", mesh.first.place_of(f"attribute {wrong[0]}"), message, mesh.draws, [repair], advice=fix)


def _indices_at_address(mesh: Mesh, indices: rows.IndicesRow) -> Suspect | None:
    if not _is_address(mesh, indices.buffer, indices.offset):
        return None
    fix = "With an index buffer bound, give the draw None as its last argument, and not 0 or the array."
    repair = Repair(
        "With an offset of 0", fix, lambda draft: draft.change_vertices(mesh.draws, indices=changed(indices, offset=0))
    )
    message = "The offset of the indices lies far past the end of their buffer, and looks like an address."
    return Suspect("layout", mesh.first.place, message, mesh.draws, [repair], advice=fix)


def _cut_short(mesh: Mesh, buffer: int) -> Suspect | None:
    """Find a buffer that was given the number of its array's elements, say, as its size in bytes."""
    source, size = mesh.evidence.tables.buffers[buffer].source, mesh.size_of(buffer)
    if not (source and source.content and (mesh.first.lack or not size)):
        return None
    whole, fix = source.content, "Give glBufferData the array's size in bytes, such as its nbytes."
    repair = Repair(
        "With all of it", fix, lambda draft: draft.change_row("buffers", buffer, content=whole, source=None)
    )
    message = f"The buffer gets only {size:,} of its array's {whole[1]:,} bytes, and the draw reads past those."
    return Suspect("layout", mesh.place_of(buffer), message, mesh.draws, [repair], advice=fix)


def _whole_stride(mesh: Mesh, array: rows.AttributeRow) -> int | None:
    """Give the stride with which the draws would use the buffer from end to end."""
    count = max(each.vertices.instances for each in mesh.draws) if array.divisor else mesh.vertex_count
    stride, rest = divmod(mesh.size_of(array.buffer), max(count, 1))
    return stride if not rest and stride % 4 == 0 and size_of(array) <= stride <= 255 else None


def _respaced(mesh: Mesh, name: str, message: str, new: Arrays, proof: Proof = Proof.CHANGE) -> Suspect:
    old, words = mesh.arrays[name], mesh.evidence.words
    what, value = next(
        (each, getattr(new[name], each))
        for each in ("offset", "components", "stride")
        if getattr(new[name], each) != getattr(old, each)
    )
    amount = (
        f"{value} numbers" if what == "components" else f"{'an' if what == 'offset' else 'a'} {what} of {value} bytes"
    )
    fix = words(
        f"Write a format that gives {name!r} {amount}, such as {_format_of(mesh.by_buffer[old.buffer] | new)!r}.",
        f"Give glVertexAttribPointer {amount} for {name!r}.",
    )

    def edit(draft: Draft) -> None:
        with_arrays(mesh.draws, new, draft)
        if (
            mesh.evidence.tables.library == "moderngl"
            and mesh.indices is None
            and mesh.end == mesh.capacity
            and not old.divisor
        ):
            draft.change_vertices(mesh.draws, count=mesh.capacity_of(new[name]))  # it has counted by the format

    repairs = [Repair(f"With {amount}", fix, edit)]
    proof = (
        Proof.NONE
        if not any(each.written for each in mesh.draws) and proof == Proof.CHANGE and mesh.first.lack
        else proof
    )
    return Suspect(
        "layout", mesh.first.place_of(f"attribute {name}"), message, mesh.draws, repairs, proof, Unproven.NOTHING
    )


def _format_of(arrays: Arrays) -> str:
    stride = next(iter(arrays.values())).stride
    parts = [(each.offset, f"{each.components}{each.number.replace('f4', 'f')}") for each in arrays.values()]
    parts += [(start, f"{length}x") for start, length in gaps_between(list(arrays.values()), stride)]
    return " ".join(text for _, text in sorted(parts))


def _misaligned(mesh: Mesh, arrays: Arrays) -> Suspect | None:
    """Find strides and offsets that were given in floats, rather than in bytes."""
    floats = {name: each for name, each in arrays.items() if each.number == "f4"}
    if len(floats) < len(arrays):  # among bytes, a float may begin anywhere
        return None
    for name, array in floats.items():
        if array.stride % 4 or array.stride < size_of(array):
            strides = [each.stride for each in floats.values() if each.stride % 4 == 0 and each.stride > array.stride]
            stride = next(iter(strides), None) or _whole_stride(mesh, array) or 4 * array.stride
            new = {other: changed(each, stride=stride) for other, each in floats.items() if each.stride == array.stride}
            return _respaced(
                mesh,
                name,
                f"The stride of {name!r} is {array.stride} bytes, which cannot hold its floats.",
                new,
                Proof.NONE,
            )
    for name, array in floats.items():
        if array.offset % 4:
            message = f"The offset of {name!r} is {array.offset} bytes, which is in the middle of a float."
            return _respaced(mesh, name, message, {name: changed(array, offset=4 * array.offset)}, Proof.NONE)
    return None


def _overlap(first: rows.AttributeRow, second: rows.AttributeRow) -> bool:
    return first.offset < second.offset + size_of(second) and second.offset < first.offset + size_of(first)


def _at_odds(mesh: Mesh, arrays: Arrays) -> Suspect | None:
    """Find attributes that take turns in one buffer, and do not agree on how."""
    first, end = next(iter(arrays.values())), max(each.offset + size_of(each) for each in arrays.values())
    strides, whole = sorted({each.stride for each in arrays.values()}), _whole_stride(mesh, first)
    lie_apart = all(
        each.offset >= first.offset + first.stride * mesh.vertex_count for each in list(arrays.values())[1:2]
    )
    if lie_apart or first.offset >= strides[-1] or end > 255:
        return None
    fitting = [each for each in (whole, *reversed(strides)) if each and each >= end]
    if (len(strides) > 1 or end > strides[0]) and fitting and not (whole == strides[0] == strides[-1]):
        new = {name: changed(each, stride=fitting[0]) for name, each in arrays.items() if each.stride != fitting[0]}
        name = next(iter(new))
        message = (
            f"The stride of {name!r} is {arrays[name].stride} bytes, but each vertex in its buffer takes {fitting[0]}."
        )
        return _respaced(mesh, name, message, new)
    for (name, array), (other_name, other) in itertools.permutations(reversed(arrays.items()), 2):
        if _overlap(array, other) or array.offset + size_of(array) > strides[-1]:
            rest = [each for each_name, each in arrays.items() if each_name != name]
            gaps = [_start_in(gap, name, array) for gap in gaps_between(rest, array.stride) if gap[1] >= size_of(array)]
            message = f"The attributes {name!r} and {other_name!r} read some of the same bytes."
            if not _overlap(array, other):
                message = f"The attribute {name!r} reaches into the next vertex."
            if gaps and not _is_likelier_first(name, other_name, array, other):
                return _respaced(mesh, name, message, {name: changed(array, offset=gaps[0])})
    return _too_many(mesh, arrays, strides[-1])


def _start_in(gap: tuple[int, int], name: str, array: rows.AttributeRow) -> int:
    """A gap may hold attributes that the shader does not use. Texture coordinates usually come after those."""
    start, length = gap
    return start + length - size_of(array) if "tex" in name.lower() or "uv" in name.lower() else start


def _is_likelier_first(name: str, other_name: str, array: rows.AttributeRow, other: rows.AttributeRow) -> bool:
    """Of two attributes at the start of a vertex, the position belongs there."""
    return array.offset == other.offset and _is_position(name) and not _is_position(other_name)


def _is_position(name: str) -> bool:
    return "pos" in name.lower() or "vert" in name.lower()


def _too_many(mesh: Mesh, arrays: Arrays, stride: int) -> Suspect | None:
    """Find an attribute that is given more numbers than there is room for."""
    starts = [*(each.offset for each in list(arrays.values())[1:]), stride]
    for (name, array), next_start in zip(arrays.items(), starts, strict=True):
        room = (next_start - array.offset) // 4
        if array.number == "f4" and 0 < room < array.components:
            message = f"The attribute {name!r} is given {array.components} numbers, but there is room for {room}."
            return _respaced(mesh, name, message, {name: changed(array, components=room)})
    return None


def _too_few(mesh: Mesh, arrays: Arrays) -> Suspect | None:
    """Find an attribute that leaves out a number which the shader wants, and which lies right behind it."""
    wanted = {each.name: each.components for each in mesh.first.program.inputs}
    for name, array in arrays.items():
        components = wanted.get(name, 4)
        if array.number != "f4" or not array.components < components < 4:
            continue
        message = (
            f"The attribute {name!r} is given {array.components} numbers, "
            f"but the shader and the buffer have {components}."
        )
        gaps = dict(gaps_between(list(arrays.values()), array.stride))
        if gaps.get(array.offset + size_of(array)) == 4 * (components - array.components):
            return _respaced(mesh, name, message, {name: changed(array, components=components)})
        is_left_over = mesh.size_of(array.buffer) % array.stride or _whole_stride(mesh, array) == 4 * components
        if len(arrays) == 1 and is_left_over and mesh.size_of(array.buffer) % (4 * components) == 0:
            return _respaced(mesh, name, message, {name: changed(array, components=components, stride=4 * components)})
    return None


def _scrambled(mesh: Mesh, arrays: Arrays) -> Suspect | None:
    """Find a stride with which the positions make a surface, where the present one makes noise or reads too far."""
    name, array = next(iter(arrays.items()))
    is_position = name == next(filter(_is_position, mesh.arrays), None) or list(mesh.arrays) == [name]
    is_position |= not any(map(_is_position, mesh.arrays)) and name == mesh.first.program.inputs[0].name
    if (
        array.divisor
        or not is_position
        or len({each.stride for each in arrays.values()}) > 1
        or array.offset >= array.stride
    ):
        return None
    size, count, whole = mesh.size_of(array.buffer), mesh.vertex_count, _whole_stride(mesh, array)
    if size > count * array.stride and not mesh.content_of(array.buffer)[count * array.stride :].any():
        return None  # it has room to grow
    end = max(each.offset + size_of(each) for each in arrays.values())
    present = mesh.roughness(array, min(count, mesh.capacity))
    reads_too_far = count > mesh.capacity_of(array)
    if not reads_too_far and (present is None or (present < ROUGH and whole in (None, array.stride))):
        return None
    is_counted = mesh.evidence.tables.library == "moderngl" and mesh.indices is None and count == mesh.capacity
    strides = (
        [each for each in range(end, LONGEST_TRIED_STRIDE + 1, 4) if size % (3 * each) == 0] if is_counted else [whole]
    )
    scores = {
        each: mesh.roughness(changed(array, stride=each), size // each)
        for each in strides
        if each and each >= end and each != array.stride
    }
    best = min(
        (each for each in scores if scores[each] is not None),
        key=lambda each: (round(scores[each] or 0, 1), each),
        default=None,
    )
    is_left_over = size % array.stride != 0 and len(mesh.draws) == 1
    margin = (
        -0.1 if (reads_too_far and present is None) or is_left_over else 0.01 if reads_too_far else CLEARLY_SMOOTHER
    )
    if best is None or (
        present is not None and (scores[best] or 0) > present - margin and not (reads_too_far and mesh.capacity % 3)
    ):
        return None
    message = f"The stride of {name!r} is {array.stride} bytes, but each vertex in its buffer takes {best}."
    return _respaced(mesh, name, message, {other: changed(each, stride=best) for other, each in arrays.items()})


def wrong_counts(evidence: Evidence) -> Iterator[Suspect]:
    meshes = meshes_of(evidence)
    for mesh in meshes:
        indices = mesh.first.vertices.indices
        there = mesh.size_of(indices.buffer) // int(indices.number[1]) if indices else mesh.capacity
        noun = "indices" if indices else "vertices"
        if mesh.end > there:
            message = f"The draw asks for {mesh.end:,} {noun}, but its buffer has only {there:,}."
            yield _recounted(
                mesh,
                [each for each in mesh.draws if not each.fate] or mesh.draws,
                message,
                there,
                Proof.NONE,
                Unproven.ERROR,
            )
        elif mesh.vertex_count > mesh.capacity:
            message = (
                f"An index names vertex {mesh.vertex_count - 1:,}, but the vertex buffer has only {mesh.capacity:,}."
            )
            yield Suspect("layout", mesh.place_of(indices.buffer) if indices else mesh.first.place, message, mesh.draws)
        elif thirds := _drawing_a_third(mesh, there):
            message = f"The draw asks for {there // 3:,} {noun}, which is the number of triangles in its buffer."
            yield _recounted(mesh, thirds, message, there, Proof.CHANGE, Unproven.NOTHING)
        elif mesh.end < there < 2**31 and _is_rest_unused(mesh, meshes, there):
            message = f"The draw asks for only {mesh.end:,} of the {there:,} {noun} in its buffer."
            is_triangles = mesh.first.row.topology == "triangles" and there % 3 == 0
            if is_triangles and mesh.end % 3:
                yield _recounted(mesh, mesh.draws, message, there, Proof.CHANGE, Unproven.NOTHING)
            else:
                yield Suspect(
                    "layout",
                    mesh.first.place,
                    message,
                    mesh.draws,
                    unproven=error_if(not mesh.end and evidence.is_empty),
                )


def _is_rest_unused(mesh: Mesh, meshes: list[Mesh], there: int) -> bool:
    """Say whether the end of a buffer holds something, and no draw reads it. Room that is kept for later is all 0."""
    indices = mesh.first.vertices.indices
    array = min((each for each in mesh.arrays.values() if not each.divisor), key=mesh.capacity_of, default=None)
    buffer = indices.buffer if indices else array.buffer if array else None
    if (
        buffer is None
        or buffer in mesh.evidence.fed_buffers | mesh.evidence.changed_buffers
        or len({each.row.vertices for each in mesh.draws}) > 1
    ):
        return False
    sharing = [
        each
        for each in meshes
        if buffer in each.by_buffer or getattr(each.first.vertices.indices, "buffer", None) == buffer
    ]
    content = mesh.content_of(buffer)
    return (
        all(each.end <= mesh.end for each in sharing)
        and bool(content[len(content) * (there - 1) // there :].any() or indices)
        and bool(content[len(content) * mesh.end // there :].any())
    )


def _drawing_a_third(mesh: Mesh, there: int) -> list[Draw]:
    """A mesh that is drawn in parts has a draw that begins further on."""
    starts = {each.vertices.indices.offset if each.vertices.indices else each.vertices.first for each in mesh.draws}
    if starts != {0} or mesh.first.row.topology != "triangles" or not 9 < there < 2**31:
        return []
    is_used_up = mesh.end == there or _is_rest_unused(mesh, meshes_of(mesh.evidence), there)
    return [each for each in mesh.draws if 3 * each.vertices.count == there and is_used_up]


def _recounted(mesh: Mesh, draws: list[Draw], message: str, there: int, proof: Proof, unproven: Unproven) -> Suspect:
    noun = "indices" if mesh.first.vertices.indices else "vertices"

    def edit(draft: Draft) -> None:
        for draw in draws:
            vertices, indices = draw.vertices, draw.vertices.indices
            start = indices.offset // int(indices.number[1]) if indices else vertices.first
            draft.change_vertices([draw], count=max(there - start, 0))

    fix = mesh.evidence.words(
        "Let render() count them itself.",
        f"Give the draw the number of {noun}, not that of floats, bytes or triangles.",
    )
    return Suspect(
        "layout", draws[0].place, message, draws, [Repair(f"With {there:,}", fix, edit)], proof, unproven, fix
    )
