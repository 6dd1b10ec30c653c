"""Vertices and primitives in the form that a draw's rows need, from operations or from arrays."""

from __future__ import annotations

import array
import ctypes
import functools
import itertools
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from .. import numbers as GL
from ..driver import Driver
from ..log import Row
from ..resources import Resources, read_buffer
from ..vertices import INDEX_CODES, Run, restart_index
from ..words import BUFFER_BINDINGS, NUMBERS
from .arrays import Elements
from .evaluators import Evaluator
from .operations import Numbers, Operation
from .primitives import Block
from .recipe import material_parts

COMPONENTS = {"normal": 3, "fog_coordinate": 1, "steps": 1, "front.shininess": 1, "back.shininess": 1}


@dataclass
class Mesh:
    """A slot is either in `arrays` or has one value for all vertices. Its name may be a material's part too."""

    blocks: list[Block]
    arrays: dict[str, Row]  # their rows
    constants: dict[str, Numbers] = field(default_factory=dict)  # those that differ from the driver's current ones
    columns: dict[str, Sequence[Numbers]] = field(default_factory=dict)  # the arrays' values, where those are at hand
    instances: int = 1
    indices: dict[object, Row] = field(default_factory=dict)  # the rows of those that have been worked out


def packed(resources: Resources, slot: str, column: Sequence[Numbers]) -> Row:
    count = COMPONENTS.get(slot, 4)
    numbers = array.array(
        "f", itertools.chain.from_iterable(column if count == 4 else (each[:count] for each in column))
    )
    layout = {"components": count, "number": "f4", "offset": 0, "stride": 4 * count, "conversion": "to_float"}
    return layout | {"buffer": resources.plain_buffer(numbers.tobytes()), "divisor": 0, "is_bgra": False}


def slots_set_by(operations: Iterable[Operation]) -> set[str]:
    slots = {slot if slot != "material" else numbers[:2] for slot, numbers in operations}
    parts = {part for each in slots if isinstance(each, tuple) for part in material_parts(int(each[0]), int(each[1]))}
    if slots & {"evaluated", "grid_point"}:
        parts |= {"color", "normal", "uv0"}
    return {each for each in slots if isinstance(each, str)} - {
        "begin",
        "end",
        "evaluated",
        "grid_point",
        "position",
    } | parts


def mesh_of(resources: Resources, gl: Driver, operations: Sequence[Operation], start: dict[str, Numbers]) -> Mesh:
    """`start` has what each slot that the operations set has held before them."""
    current, vertices, blocks = {**start, "position": ()}, list[tuple[Numbers, ...]](), []
    evaluator = functools.cache(lambda dimensions: Evaluator(gl, dimensions))
    topology, first = None, 0
    for slot, numbers in operations:
        if slot in current:
            current[slot] = numbers
            if slot == "position":
                vertices.append(tuple(current.values()))
        elif slot == "begin":
            topology, first = int(numbers[0]), len(vertices)
        elif slot == "end" and topology is not None:
            blocks.append(Block(topology, range(first, len(vertices))))
            topology = None
        elif slot == "material":
            current.update(dict.fromkeys(material_parts(int(numbers[0]), int(numbers[1])), numbers[2:]))
        elif slot in ("evaluated", "grid_point"):
            maps = evaluator(len(numbers))
            if values := maps.vertex_at(maps.on_grid(numbers) if slot == "grid_point" else numbers):
                vertices.append(tuple((current | values).values()))
    mesh = Mesh([each for each in blocks if each.vertices], {})
    for slot, column in zip(current, zip(*vertices)):
        if slot != "position" and column.count(column[0]) == len(column):
            mesh.constants[slot] = column[0]
        else:
            mesh.columns[slot], mesh.arrays[slot] = column, packed(resources, slot, column)
    return mesh


def with_elements(gl: Driver, operations: list[Operation]) -> list[Operation]:
    """Put the values from the arrays in the place of each glArrayElement."""
    numbers = [int(each[0]) for slot, each in operations if slot == "element"]
    if not numbers:
        return operations
    elements = Elements(gl, numbers)
    return [
        one
        for slot, each in operations
        for one in (elements.operations([int(each[0])]) if slot == "element" else [(slot, each)])
    ]


def blocks_of_run(gl: Driver, topology: int, run: Run) -> list[Block]:
    """List the vertices that a draw takes from its arrays."""
    if not run.index_type:
        return [Block(topology, range(run.first, run.first + max(run.length, 0)))]
    number = NUMBERS.get(run.index_type, "")
    if number not in INDEX_CODES:
        return []
    size = max(run.length, 0) * int(number[1])
    if name := gl.integer(BUFFER_BINDINGS[GL.ELEMENT_ARRAY_BUFFER]):
        content = read_buffer(gl, name, run.index_offset, run.index_offset + size)[0]
    else:
        content = ctypes.string_at(run.index_offset, size) if run.index_offset else b""
    indices, restart = (
        array.array(INDEX_CODES[number], content[: len(content) - len(content) % int(number[1])]),
        restart_index(gl, number),
    )
    strips = itertools.groupby(indices, lambda each: each == restart)
    return [Block(topology, [each + run.first for each in strip]) for is_restart, strip in strips if not is_restart]


def copied_draw(gl: Driver, blocks: list[Block]) -> Callable[[], list[Operation]]:
    """Copy a draw's vertices now. The result gives them as operations, which takes longer."""
    ends = [each for block in blocks if block.vertices for each in (min(block.vertices), max(block.vertices))]
    elements = Elements(gl, ends)
    return lambda: [
        each
        for block in blocks
        for each in (("begin", (block.topology,)), *elements.operations(block.vertices), ("end", ()))
    ]
