"""Writes the stage that a user has left out."""

import re
from collections import defaultdict

from cpu_pipeline.glsl.lowering.context import Port
from cpu_pipeline.glsl.shader import Shader
from cpu_pipeline.glsl.types import ArrayOf, Basic

from ..wording import suggestion
from .conventions import VARYINGS

SUPPLIED_ATTRIBUTES = {
    "rt_position": "positions",
    "rt_normal": "normals",
    "rt_uv": "uvs",
    "rt_more_uvs": "more_uvs",
    "rt_color": "colors",
    "rt_tangent": "tangents",
}
INTERPOLATION = ("flat", "noperspective", "smooth", "centroid")  # in the order that GLSL 3.30 asks for
_VERTEX_HEADING = """#version 330 core
in vec4 rt_position, rt_color, rt_tangent, rt_more_uvs;
in vec3 rt_normal;
in vec2 rt_uv;
uniform mat4 rt_model, rt_to_eye, rt_to_clip;
uniform mat3 rt_normal_to_eye, rt_normal_to_world;
"""

# Put after a vertex shader, this hands on what the inspection buffers and a supplied fragment shader need.
PAINTING_MAIN = """
in vec4 rt_paint_position, rt_paint_color;
in vec3 rt_paint_normal;
uniform mat4 rt_paint_to_eye;
uniform mat3 rt_paint_normal_to_eye;
out vec4 rt_painted_color;
out vec3 rt_painted_position, rt_painted_normal;
void main() {
    mai_();
    rt_painted_color = rt_paint_color;
    rt_painted_position = (rt_paint_to_eye * rt_paint_position).xyz;
    rt_painted_normal = normalize(rt_paint_normal_to_eye * rt_paint_normal);
}
"""
SUPPLIED_ATTRIBUTES |= {"rt_paint_position": "positions", "rt_paint_color": "colors", "rt_paint_normal": "normals"}
SUPPLIED_UNIFORMS = {"rt_paint_to_eye": "to eye", "rt_paint_normal_to_eye": "normal to eye"}
SUPPLIED_UNIFORMS |= {"rt_probe_wanted": "wanted probe", "rt_probe_range": "probe range"}
_FRAGMENT_HEADING = """#version 330 core
#include <rastertwin.glsl>
in vec4 rt_painted_color;
in vec3 rt_painted_position, rt_painted_normal;
out vec4 rt_painted;
vec3 rt_shown_normal() {
    return normalize(rt_painted_normal) * (rt_material.two_sided && !gl_FrontFacing ? -1.0 : 1.0);
}
"""
PAINTED_FRAGMENT = (
    _FRAGMENT_HEADING
    + """uniform vec4 rt_paint;
uniform bool rt_paints_normals;
void main() {
    rt_painted = rt_paints_normals ? vec4(rt_shown_normal() * 0.5 + 0.5, 1.0) : rt_paint * rt_painted_color;
}
"""
)
_LIT_FRAGMENT = """void main() {
    vec3 light = rt_ambient * rt_material.ambient, normal = rt_shown_normal();
    for (int index = 0; index < 8 && index < rt_light_count; index++) {
        vec4 arriving = rt_light_at(index, rt_painted_position);
        light += rt_lights[index].color * rt_material.diffuse * arriving.w * max(dot(normal, arriving.xyz), 0.0);
    }
    rt_painted = vec4(rt_fogged(light * rt_painted_color.rgb, rt_painted_position), rt_material.opacity);
}
"""


# A geometry shader hands on no normal that we know of, so its primitives cannot be lit.
_PLAIN_HEADING = "#version 330 core\n#include <rastertwin.glsl>\nout vec4 rt_painted;\n"
_UNLIT_FRAGMENT = "void main() { rt_painted = vec4(rt_material.diffuse, rt_material.opacity); }"


def _declaration(port: Port, role: str) -> str:
    qualifiers = [word for word in INTERPOLATION if word in port.qualifiers]
    kind, length = (port.type.element, f"[{port.type.length}]") if isinstance(port.type, ArrayOf) else (port.type, "")
    return " ".join([*qualifiers, role, kind.name, port.name.rpartition(".")[2] + length]) + ";"


def vertex_for(later: Shader) -> tuple[str, list[str]]:
    """Write a vertex shader that feeds the next stage's inputs by name, and warn of those that it cannot."""
    blocks: dict[str, list[str]] = defaultdict(list)
    statements, warnings = ["gl_Position = rt_to_clip * rt_position;"], []
    for name, port in later.ports_of("in").items():
        if name.startswith("gl_"):
            continue
        blocks[port.block].append(_declaration(port, "out"))
        member, is_array = name.rpartition(".")[2], isinstance(port.type, ArrayOf)
        kind = port.type.element if isinstance(port.type, ArrayOf) else port.type
        target = (f"rt_{port.block}_." if port.block else "") + member + ("[0]" if is_array else "")
        is_fed = member in VARYINGS and isinstance(kind, Basic) and kind.columns == 1
        if isinstance(kind, Basic):
            statements.append(f"{target} = {kind.name}({VARYINGS[member] if is_fed else '0'});")
        if not is_fed and port.variable in later.used and not member.startswith("rt_"):
            hint = suggestion(member, [each for each in VARYINGS if not each.startswith("rt_")])
            warnings.append(f"{port.place}: nothing feeds the input '{member}', so it is zero{hint}")
    declarations = blocks.pop("", []) + [
        f"out {name} {{ {' '.join(members)} }} rt_{name}_;" for name, members in blocks.items()
    ]
    return _VERTEX_HEADING + "\n".join([*declarations, "void main() {", *statements, "}"]), warnings


def fragment_for(earlier: Shader) -> str:
    """Write a fragment shader that shows the colour which the stage before it gives; or else the material."""
    heading = _FRAGMENT_HEADING if earlier.stage == "vertex" else _PLAIN_HEADING
    for name, port in earlier.ports_of("out").items():
        is_color = re.search("colou?r", name, re.IGNORECASE) and not re.search("rt_(paint|Back|Secondary)", name)
        if is_color and port.variable in earlier.written and port.type.name in ("vec3", "vec4") and not port.block:
            color = name if port.type.name == "vec4" else f"vec4({name}, 1.0)"
            return f"{heading}{_declaration(port, 'in')}\nvoid main() {{ rt_painted = {color}; }}"
    return heading + (_LIT_FRAGMENT if earlier.stage == "vertex" else _UNLIT_FRAGMENT)
