"""Describes a capture's commands in the words of a first course."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cpu_pipeline.commands import DrawCall
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.program import Program
from cpu_pipeline.glsl.types import Basic

from ..wording import counted
from . import tables as rows
from .frame import CapturedFrame, CapturedPass

Facts = list[tuple[str, str]]  # each with its title

COMPARES = {
    "never": "never",
    "less": "if it is less",
    "equal": "if it is equal",
    "lequal": "if it is less or equal",
    "greater": "if it is greater",
    "notequal": "if it is not equal",
    "gequal": "if it is greater or equal",
    "always": "always",
}
EQUATIONS = {"add": "{} + {}", "subtract": "{} - {}", "reverse_subtract": "{1} - {0}"}
NUMBERS = {"f2": "half", "f4": "float", "f8": "double", "i1": "byte", "i2": "short", "i4": "int"}
NUMBERS |= {"u1": "unsigned byte", "u2": "unsigned short", "u4": "unsigned int"}
WRAPS = {"repeat": "repeats", "clamp": "clamps", "mirror": "mirrors", "border": "has a border", "half_border": "clamps"}


class VertexTable(NamedTuple):
    headings: list[str]
    inputs: int  # the number of the headings that come before the vertex shader
    rows: list[list[str]]

    @property
    def lines(self) -> list[str]:
        widths = [max(map(len, column)) for column in zip(self.headings, *self.rows, strict=True)]
        cells = (
            [cell.ljust(width) for cell, width in zip(row, widths, strict=True)] for row in (self.headings, *self.rows)
        )
        return ["  ".join([*row[: self.inputs], "->", *row[self.inputs :]]).rstrip() for row in cells]


def numbers_text(numbers: object) -> str:
    texts = [f"{each:.5g}" for each in np.ravel(np.asarray(numbers, float))]
    return texts[0] if len(texts) == 1 else f"({', '.join(texts)})"


def pass_title(captured: CapturedPass) -> str:
    images = ", ".join(dict.fromkeys(part.image.name for part in captured.written))
    return f"Pass {captured.number}: {images or 'no image'}"


def summary_of(frame: CapturedFrame, command: rows.AnyCommand) -> str:
    """Say in a few words what a command does."""
    match command:
        case rows.DrawRow():
            vertices = frame.tables.vertices[command.vertices]
            copies = f", {vertices.instances:,} times" if vertices.instances != 1 else ""
            count = "1 vertex" if vertices.count == 1 else f"{vertices.count:,} vertices"
            return f"draw {count} as {command.topology.replace('_', ' ')}{copies}"
        case rows.ClearRow():
            cleared = {
                "colour": any(command.colors),
                "depth": command.depth is not None,
                "stencil": command.stencil is not None,
            }
            return "clear " + (", ".join(name for name, is_cleared in cleared.items() if is_cleared) or "nothing")
        case rows.CopyRow():
            pairs = (f"{frame.name_of_image(a.image)} to {frame.name_of_image(b.image)}" for a, b in command.copies)
            return "copy " + (", ".join(pairs) or "nothing")
        case rows.MipsRow():
            return f"make the mip levels of {frame.name_of_image(command.image)}"
        case rows.UploadRow():
            return f"upload {command.what}"
    return command.what


def state_facts(frame: CapturedFrame, command: rows.AnyCommand) -> Facts:
    """Describe the state as the program had set it."""
    if isinstance(command, rows.ClearRow):
        values = [("Colour", each) for each in command.colors] + [
            ("Depth", command.depth),
            ("Stencil", command.stencil),
        ]
        facts = [(title, numbers_text(value)) for title, value in values if value is not None]
        return facts + ([("Scissor", _area(command.scissor))] if command.scissor else [])
    if not isinstance(command, rows.DrawRow):
        return []
    state, target = frame.tables.states[command.state], frame.tables.targets[command.target]
    front = "clockwise" if state.clockwise_front else "counter-clockwise"
    culled = {"none": "off", "both": "all triangles are dropped"}.get(state.cull, f"{state.cull} faces are dropped")
    facts = [
        ("Draws into", ", ".join(frame.name_of_image(each.image) for each in (*target.colors, target.depth) if each)),
        ("Viewport", _area(state.viewport)),
        ("Culling", f"{culled}; the front is {front}"),
        ("Depth test", _depth_test(state, has_buffer=target.depth is not None)),
        ("Blending", _blend(*state.blend.color) if state.blend.outputs else "off"),
    ]
    return facts + list(_unusual_state(state))


def _area(box: rows.Box) -> str:
    return "{2}x{3} pixels from ({0}, {1})".format(*box)


def _depth_test(state: rows.StateRow, *, has_buffer: bool) -> str:
    if not state.depth_test:
        return "off, so later draws cover earlier ones"
    if not has_buffer:
        return "on, but there is no depth buffer"
    return f"a depth passes {COMPARES[state.depth_compare]}, and is {'' if state.depth_write else 'not '}written"


def _blend(source: str, destination: str, equation: str) -> str:
    def factor(name: str) -> str:
        words = name.replace("src", "new").replace("dst", "old").replace("one_minus_", "1 - ").replace("_", " ")
        return {"one": "1", "zero": "0"}.get(name) or (f"({words})" if "-" in words else words)

    if equation not in EQUATIONS:
        return f"the {equation} of the new colour and the old"
    return EQUATIONS[equation].format(f"new * {factor(source)}", f"old * {factor(destination)}")


def _unusual_state(state: rows.StateRow) -> Iterator[tuple[str, str]]:
    if state.scissor:
        yield "Scissor", _area(state.scissor)
    if state.stencil:
        test = state.stencil[0]
        failing, hidden, passing = (each.replace("_", " ") for each in test.operations)
        outcomes = f"then {passing}; if it is hidden, {hidden}; if it fails, {failing}"
        yield "Stencil test", f"{test.reference} passes {COMPARES[test.compare]}; {outcomes}"
    if state.polygon != "fill":
        yield "Polygons", f"drawn as {state.polygon}s"
    if any(mask != 0b1111 for mask in state.channels):
        masks = (
            "".join(letter for bit, letter in enumerate("RGBA") if mask >> bit & 1) or "none" for mask in state.channels
        )
        yield "Channels written", ", ".join(masks)
    if state.offset_factor or state.offset_units:
        yield "Polygon offset", numbers_text((state.offset_factor, state.offset_units))
    if state.depth_range != (0, 1):
        yield "Depth range", numbers_text(state.depth_range)
    if state.discards_primitives:
        yield "Rasteriser", "off"


def texture_facts(frame: CapturedFrame, command: rows.DrawRow) -> Facts:
    facts = []
    for name, index in command.samplers.items():
        sampler = frame.tables.samplers[index]
        if sampler.image is None:
            facts.append((name, f"unit {sampler.unit} has no texture, so it reads black"))
            continue
        image = frame.tables.images[sampler.image]
        what = "{} on unit {}: {}x{} {}".format(
            frame.name_of_image(sampler.image), sampler.unit, *image.size, image.format
        )
        mips = (
            f"{sampler.between_levels} between {counted(image.levels, 'mip level')}"
            if sampler.between_levels
            else "no mip levels"
        )
        facts.append(
            (
                name,
                f"{what}; {sampler.minify} when far, {sampler.magnify} when near, {mips}; it {WRAPS[sampler.wrap[0]]}",
            )
        )
    return facts


def attribute_facts(frame: CapturedFrame, command: rows.DrawRow) -> Facts:
    vertices, facts = frame.tables.vertices[command.vertices], []
    for name, row in vertices.attributes.items():
        if isinstance(row, rows.ConstantRow):
            facts.append((name, f"its array is not enabled, so it is always {numbers_text(row.constant)}"))
            continue
        each = f"every {counted(row.divisor, 'instance')}" if row.divisor else "each vertex"
        scaled = ", scaled to 1" if row.conversion == "normalized" else ""
        numbers = counted(row.components, NUMBERS.get(row.number, "packed number"))
        where = f"{row.stride} bytes apart from byte {row.offset:,} of {_buffer(frame, row.buffer)}"
        facts.append((name, f"{numbers}{scaled} for {each}, {where}"))
    if indices := vertices.indices:
        facts.append(
            ("indices", f"{NUMBERS[indices.number]}s from byte {indices.offset:,} of {_buffer(frame, indices.buffer)}")
        )
    return facts


def _buffer(frame: CapturedFrame, index: int) -> str:
    row = frame.tables.buffers[index]
    return f"buffer {row.name} ({row.content[1]:,} bytes)" if row.name else "an array of the program's"


def uniform_facts(draw: DrawCall, blocks: dict[str, Array]) -> Facts:
    """`blocks` has the bytes that each block reads."""
    assert isinstance(draw.program, Program)
    words, facts = draw.program.layout.filled(draw.uniforms, 0, (0, 1)), []
    for name in blocks.keys() & draw.program.layout.blocks.keys():
        draw.program.layout.blocks[name].unpack(blocks[name], words)
    for uniform in draw.program.uniforms:
        if isinstance(kind := uniform.type, Basic):
            numbers = words[uniform.offset :][: kind.size]
            numbers = (
                numbers != 0
                if kind.scalar == "bool"
                else numbers.view({"float": "f4", "uint": "u4"}.get(kind.scalar, "i4"))
            )
            text_rows = numbers.reshape(kind.columns, kind.rows).T if kind.columns > 1 else [numbers]
            facts.append((uniform.name, " ".join(map(numbers_text, text_rows))))
    return facts
