"""Writes the geometry shader for what a core context cannot draw by itself: polygons' outlines, and smooth lines."""

from __future__ import annotations

from .recipe import Recipe
from .text import function, paragraphs, shader_text, varyings_of

DECLARATIONS = {
    "half_viewport": "uniform vec2 half_viewport;  // in pixels",
    "reach": "uniform float reach;  // half of glLineWidth, and half a pixel more",
    "in_line": "out vec4 in_line;  // across the line and along it, and how far it reaches each way",
}


def geometry_text(recipe: Recipe) -> str:
    varyings, ends = varyings_of(recipe), 1 if recipe.outline == "point" else 2
    shape, most = ("triangle_strip", 4) if recipe.is_smooth else ("line_strip" if ends == 2 else "points", ends)
    lines = [
        f"layout({'lines_adjacency' if recipe.outline else 'lines'}) in;",
        f"layout({shape}, max_vertices = {most}) out;",
        *(f"{kind.format('in')} {name}_in[];" for name, kind in varyings.items()),
        *(f"{kind.format('out')} {name};" for name, kind in varyings.items() if not name.startswith("back")),
    ]
    if recipe.is_smooth:
        drawing = _smooth_line(recipe)
    else:
        body = ["gl_Position = gl_in[end].gl_Position;", *_passed_on(recipe, "{0}[end]{1}"), "EmitVertex();"]
        drawing = function(f"for (int end = 1; end <= {ends}; end++)", body)
    main = function("void main()", paragraphs(_facing(recipe) if recipe.outline else [], drawing))
    declarations = list(DECLARATIONS.values()) if recipe.is_smooth else []
    return shader_text({}, paragraphs(lines, declarations, main))


def _facing(recipe: Recipe) -> list[str]:
    """A polygon's outline is no polygon any more, so this shader has to cull it, and to choose its side's colours."""
    lines = [
        "// Vertices 1 and 2 are the edge, and 3 is another corner of its polygon. Vertex 0 has the flat colour.",
        "mat3 corners = mat3(gl_in[1].gl_Position.xyw, gl_in[2].gl_Position.xyw, gl_in[3].gl_Position.xyw);",
        f"bool is_front = determinant(corners) {'<' if recipe.is_clockwise_front else '>'} 0.0;",
    ]
    if recipe.culled != "none":
        lines.append(f"if ({'is_front' if recipe.culled == 'front' else '!is_front'}) return;")
    return lines


def _passed_on(recipe: Recipe, form: str) -> list[str]:
    """`form` makes a vertex's value out of an array's name, and of what follows the index."""
    lines = [
        f"gl_ClipDistance[{each}] = {form.format('gl_in', f'.gl_ClipDistance[{each}]')};" for each in recipe.clip_planes
    ]
    for name, kind in ((key, each) for key, each in varyings_of(recipe).items() if not key.startswith("back")):
        value = f"{name}_in[{0 if recipe.outline else 1}]" if kind.startswith("flat") else form.format(f"{name}_in", "")
        if recipe.is_two_sided and name.startswith("front"):
            value = f"is_front ? {value} : {value.replace('front', 'back')}"
        lines.append(f"{name} = {value};")
    return lines


def _smooth_line(recipe: Recipe) -> list[str]:
    first, second = (1, 2) if recipe.outline else (0, 1)
    clipping = [
        "float way_in = plane < 3 ? 1.0 : -1.0;",
        "float before = first.w + way_in * first[plane % 3], after = second.w + way_in * second[plane % 3];",
        "if (before < 0.0 && after < 0.0) return;",
        "if (before < 0.0) from = max(from, before / (before - after));",
        "if (after < 0.0) to = min(to, before / (before - after));",
    ]
    corner = [
        "float share = corner < 2 ? from : to;",
        "vec2 side = vec2(corner % 2 == 0 ? -1.0 : 1.0, corner < 2 ? -1.0 : 1.0);",
        "gl_Position = mix(first, second, share);",
        "gl_Position.xy += (side.x * reach * across + side.y * 0.5 * along) / half_viewport * gl_Position.w;",
        "in_line = vec4(side * vec2(reach, half_length), reach, half_length);",
        *_passed_on(recipe, f"mix({{0}}[{first}]{{1}}, {{0}}[{second}]{{1}}, share)"),
        "EmitVertex();",
    ]
    return [
        "// GL_LINE_SMOOTH: the line is clipped, and becomes a rectangle with a margin to fade out in.",
        f"vec4 first = gl_in[{first}].gl_Position, second = gl_in[{second}].gl_Position;",
        "float from = 0.0, to = 1.0;",
        *function("for (int plane = 0; plane < 6; plane++)", clipping),
        "vec4 start = mix(first, second, from), stop = mix(first, second, to);",
        "vec2 way = (stop.xy / stop.w - start.xy / start.w) * half_viewport;",
        "if (from >= to || way == vec2(0.0)) return;",
        "vec2 along = normalize(way), across = vec2(-along.y, along.x);",
        "float half_length = min(length(way), length(way) / 2.0 + 0.5);",
        *function("for (int corner = 0; corner < 4; corner++)", corner),
    ]
