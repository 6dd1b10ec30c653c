"""Up to 16 attributes of any type and layout, with any indices and instances. Transform feedback shows what arrives."""

import numpy as np

from cpu_pipeline.commands import (
    Attribute,
    Buffer,
    BufferRange,
    Conversion,
    DrawCall,
    Framebuffer,
    Geometry,
    RenderPass,
    State,
    Topology,
)
from cpu_pipeline.commands.geometry import FLOATS, PACKED, WHOLE_NUMBERS
from tests.command_helpers import program_of, target_of

from .common import Case

VALUES = 40  # in each attribute's buffer


def case(dice):
    attributes = {f"a{index}": _attribute(dice) for index in range(dice.choice((1, 3, 6, 16)))}
    shown = dice.sample(list(attributes), min(len(attributes), 3))
    inputs = [f"in {_prefix(each)}vec4 {name};" for name, each in attributes.items()]
    vertex = f"""{" ".join(inputs)}
    out vec4 values[{len(shown)}];
    out vec3 numbers;
    void main() {{
        {" ".join(f"values[{index}] = vec4({name});" for index, name in enumerate(shown))}
        numbers = vec3(gl_VertexID, gl_InstanceID, {" + ".join(f"abs(float({name}.x))" for name in attributes)});
    }}"""
    captured = [["values", "numbers"]] if dice.chance() else [["values[0]"], ["numbers"]]
    buffers = [Buffer(np.zeros(dice.choice((100, 4000)), np.float32)) for _ in captured]
    draw = DrawCall(
        program_of(vertex, captured=captured),
        _geometry(dice, attributes),
        State(discards_primitives=True),
        feedback=tuple(BufferRange(each, 4 * dice.randrange(8)) for each in buffers),
    )
    return Case((RenderPass(Framebuffer((target_of("rgba8"),)), (draw,)),), buffers)


def _prefix(attribute):
    return attribute.number[0] if isinstance(attribute, Attribute) and attribute.conversion == Conversion.NONE else ""


def _attribute(dice):
    if dice.chance(0.1):
        return dice.numbers(4)
    number = dice.choice((*WHOLE_NUMBERS, *FLOATS, *PACKED))
    conversions = list(Conversion) if number in WHOLE_NUMBERS else [Conversion.TO_FLOAT, Conversion.NORMALIZED]
    conversion = Conversion.TO_FLOAT if number in FLOATS else dice.choice(conversions)
    is_bgra = number in ("u1", *PACKED) and conversion == Conversion.NORMALIZED and dice.chance()
    components = 4 if number in PACKED or is_bgra else dice.randint(1, 4)
    size = 4 if number in PACKED else int(number[1])
    offset, stride = size * dice.randrange(5), dice.choice((0, size * dice.randint(4, 9)))
    if number in FLOATS:
        content = dice.arrays.uniform(-9, 9, 10 * VALUES).astype(number)
    else:
        content = dice.arrays.integers(256, size=10 * VALUES * size, dtype=np.uint8)
    if number == "i2_10_10_10":  # Mesa 22 does not raise the lowest w to -1
        content[3::4] &= 127
    if number == "u4" and conversion == Conversion.TO_FLOAT:  # llvmpipe takes the highest bit for a sign
        content[3::4] &= 127
    return Attribute(
        Buffer(content), components, number, offset, stride, conversion, dice.choice((0, 0, 1, 2)), is_bgra
    )


def _geometry(dice, attributes):
    topology = dice.choice([each for each in Topology if "ADJACENCY" not in each.name])
    count, first, instances = dice.randint(0, 20), dice.randint(0, 9), dice.choice((1, 1, 2, 5))
    if dice.chance(0.3):
        return Geometry(attributes, topology, count, first, instances=instances)
    indices = dice.arrays.integers(VALUES - 10, size=count).astype(dice.choice(("u1", "u2", "u4")))
    restart = dice.choice((None, 7, 255))
    if restart is not None:
        indices[dice.arrays.random(count) < 0.15] = restart
    return Geometry(attributes, topology, first=first, indices=indices, restart=restart, instances=instances)
