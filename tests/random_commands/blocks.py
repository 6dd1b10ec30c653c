"""A uniform block with any members, in a buffer of noise that a command then changes. Feedback shows what is read."""

import numpy as np

from cpu_pipeline.commands import (
    Buffer,
    BufferRange,
    BufferUpload,
    DrawCall,
    Framebuffer,
    Geometry,
    RenderPass,
    State,
    Topology,
)
from tests.command_helpers import program_of, target_of

from .common import Case

SCALARS = ("float", "int", "uint", "bool")
VECTORS = tuple(f"{prefix}vec{size}" for prefix in ("", "i", "u", "b") for size in (2, 3, 4))
MATRICES = tuple(f"mat{columns}x{rows}" for columns in (2, 3, 4) for rows in (2, 3, 4))
MOST_SHOWN = 24


def case(dice):
    inner, inner_numbers = _members(dice, {})
    members, numbers = _members(dice, {"Inner": inner_numbers})
    instance = dice.choice(("", "block", "blocks[2]"))
    start = {"": "", "block": "block.", "blocks[2]": "blocks[1]."}[instance]
    shown = dice.sample(numbers, min(len(numbers), MOST_SHOWN))
    members = [f"layout(row_major) {each}" if "mat" in each and dice.chance() else each for each in members]
    vertex = f"""struct Inner {{ {" ".join(inner)} }};
    layout(std140, {dice.choice(("row_major", "column_major"))}) uniform Data {{
        {" ".join(members)}
    }} {instance};
    out float values[{len(shown)}];
    void main() {{ {" ".join(f"values[{index}] = float({start}{each});" for index, each in enumerate(shown))} }}"""
    program, name = program_of(vertex, captured=[["values"]]), "Data[1]" if "[" in instance else "Data"
    words = program.layout.blocks[name].size // 4
    buffer, result = Buffer(_noise(dice, words + 8)), Buffer(np.zeros(len(shown), np.float32))
    draw = DrawCall(
        program,
        Geometry(topology=Topology.POINTS, count=1),
        State(discards_primitives=True),
        blocks={name: BufferRange(buffer, 4 * dice.randrange(8))},
        feedback=(BufferRange(result),),
    )
    change = BufferUpload(buffer, _noise(dice, words // 2), 4 * dice.randrange(words // 2))
    return Case((change, RenderPass(Framebuffer((target_of("r8"),)), (draw,))), [result])


def _noise(dice, count):
    return (dice.arrays.uniform(1, 99, count) * dice.arrays.integers(2, size=count)).astype(np.float32)


def _members(dice, structs):
    """Give the declarations of some members, and an expression for each number in them."""
    declarations, numbers = [], []
    for index in range(dice.randint(1, 6)):
        kind, length = dice.choice((*SCALARS * 3, *VECTORS, *MATRICES, *list(structs) * 6)), dice.choice((0, 0, 1, 3))
        declarations.append(f"{kind} m{index}[{length}];" if length else f"{kind} m{index};")
        elements = [f"m{index}[{element}]" for element in range(length)] or [f"m{index}"]
        numbers += [element + part for element in elements for part in _parts_of(kind, structs)]
    return declarations, numbers


def _parts_of(kind, structs):
    if kind in structs:
        return [f".{each}" for each in structs[kind]]
    if kind in MATRICES:
        return [f"[{column}][{row}]" for column in range(int(kind[3])) for row in range(int(kind[5]))]
    return [f"[{index}]" for index in range(int(kind[-1]))] if kind in VECTORS else [""]
