"""Writes the fragment shader that does what OpenGL 1 does with a fragment."""

from __future__ import annotations

from .recipe import Combiner, Recipe, Unit
from .text import OLD_INPUTS, function, paragraphs, shader_text, varyings_of

SAMPLERS = {"one_d": "1D", "two_d": "2D", "three_d": "3D", "cube": "Cube", "rectangle": "2DRect"}
SIGNS = {"less": "<", "equal": "==", "lequal": "<=", "greater": ">", "notequal": "!=", "gequal": ">="}
# What each mode of glTexEnv makes of the colour, from the texel and the environment's own colour.
COLOR_MODES = {
    "replace": "{texel}.rgb",
    "modulate": "color.rgb * {texel}.rgb",
    "decal": "mix(color.rgb, {texel}.rgb, {texel}.a)",
    "blend": "mix(color.rgb, {environment}.rgb, {texel}.rgb)",
    "add": "min(color.rgb + {texel}.rgb, 1.0)",
}
ALPHA_MODES = {"replace": "{texel}.a", "modulate": "color.a * {texel}.a"}
INTENSITY_MODES = {"blend": "mix(color.a, {environment}.a, {texel}.a)", "add": "min(color.a + {texel}.a, 1.0)"}
COMBINED = {
    "replace": "{0}",
    "modulate": "{0} * {1}",
    "add": "{0} + {1}",
    "add_signed": "{0} + {1} - 0.5",
    "interpolate": "mix({1}, {0}, {2})",
    "subtract": "{0} - {1}",
    "dot3": "vec3(4.0 * dot({0} - 0.5, {1} - 0.5))",
}
FOGS = {
    "linear": "(fog_end - fog_distance) / (fog_end - fog_start)",
    "exp": "exp(-fog_density * fog_distance)",
    "exp2": "exp(-(fog_density * fog_distance) * (fog_density * fog_distance))",
}


def _declarations(recipe: Recipe) -> dict[str, str]:
    lines = {}
    for unit in recipe.units:
        kind = SAMPLERS[unit.kind] + ("Shadow" if unit.is_shadow else "")
        lines[f"texture{unit.number}"] = f"uniform sampler{kind} texture{unit.number};"
        lines[f"environment{unit.number}"] = f"uniform vec4 environment{unit.number};  // GL_TEXTURE_ENV_COLOR"
    lines |= {
        "pixels": "uniform sampler2D pixels;",
        "corner": "uniform vec2 corner;  // of the pixels, in the window",
        "zoom": "uniform vec2 zoom;  // glPixelZoom",
        "fog_color": "uniform vec4 fog_color;  // glFog",
        **{f"fog_{each}": f"uniform float fog_{each};" for each in ("start", "end", "density")},
        "alpha_reference": "uniform float alpha_reference;  // glAlphaFunc",
        "stipple": "uniform int stipple[32];  // glPolygonStipple: a bit for each pixel, with the left one highest",
        "stipple_pattern": "uniform int stipple_pattern;  // glLineStipple",
        "stipple_repeat": "uniform int stipple_repeat;",
        "in_line": "in vec4 in_line;  // from the geometry shader",
    }
    lines |= {name: f"{kind.format('in')} {name};" for name, kind in varyings_of(recipe).items()}
    return lines | {"result": "out vec4 result;"}


def fragment_text(recipe: Recipe, *, has_old_names: bool = False) -> str:
    recipe = recipe._replace(is_two_sided=recipe.is_two_sided and not (recipe.outline or has_old_names))

    def of_side(kind: str) -> str:
        return f"(gl_FrontFacing ? front_{kind} : back_{kind})" if recipe.is_two_sided else f"front_{kind}"

    start = [f"vec4 color = {of_side('color')};", *_pixels(recipe)]
    if any("primary" in each.sources for unit in recipe.units for each in unit.combiners):
        start.append("vec4 primary = color;")
    texels = [_texel(each) for each in recipe.units]
    environments = [line for each in recipe.units for line in _environment(each, recipe)]
    ending = []
    if recipe.adds_secondary_color:
        ending.append(f"color.rgb = min(color.rgb + {of_side('secondary')}.rgb, 1.0);")
    if recipe.fog:
        ending.append(f"float clearness = clamp({FOGS[recipe.fog]}, 0.0, 1.0);  // GL_{recipe.fog.upper()} fog")
        ending.append("color.rgb = mix(fog_color.rgb, color.rgb, clearness);")
    if recipe.is_smooth:
        ending.append("vec2 covered = clamp(in_line.zw - abs(in_line.xy), 0.0, 1.0);  // GL_LINE_SMOOTH")
        ending.append("color.a *= covered.x * covered.y;")
    ending += [*alpha_test(recipe, "color.a"), "result = color;"]
    body = paragraphs(stipple(recipe), start, texels + environments, ending)
    return shader_text(_declarations(recipe), function("void main()", body), OLD_INPUTS if has_old_names else None)


def alpha_test(recipe: Recipe, alpha: str) -> list[str]:
    """The two numbers are compared as the 8 bits that a framebuffer has for them."""
    if recipe.alpha_test == "never":
        return ["discard;  // the alpha test is GL_NEVER"]
    test = f"roundEven(255.0 * {alpha}) {SIGNS.get(recipe.alpha_test)} roundEven(255.0 * alpha_reference)"
    return [f"if (!({test})) discard;  // the alpha test"] if recipe.alpha_test else []


def stipple(recipe: Recipe) -> list[str]:
    if recipe.stipple == "polygon":
        return ["ivec2 at = ivec2(gl_FragCoord.xy) % 32;", "if ((stipple[at.y] >> (31 - at.x) & 1) == 0) discard;"]
    if recipe.stipple == "line":
        return ["int bit = int(pixels_along) / stipple_repeat % 16;", "if ((stipple_pattern >> bit & 1) == 0) discard;"]
    return []


def _pixels(recipe: Recipe) -> list[str]:
    if not recipe.pixels:
        return []
    place = "ivec2 at = min(ivec2((gl_FragCoord.xy - corner) / zoom), textureSize(pixels, 0) - 1);"
    if recipe.pixels == "bitmap":
        return [place, "if (texelFetch(pixels, at, 0).r == 0.0) discard;  // glBitmap draws only its ones"]
    return [place, "color = texelFetch(pixels, at, 0);  // glDrawPixels"]


def _texel(unit: Unit) -> str:
    sampler, coordinates = f"texture{unit.number}", f"coordinates{unit.number}"
    if unit.is_sprite:
        return f"vec4 texel{unit.number} = textureProj({sampler}, vec4(gl_PointCoord, 0.0, 1.0));  // GL_COORD_REPLACE"
    if unit.kind == "cube":
        return f"vec4 texel{unit.number} = texture({sampler}, {coordinates}.stp);"
    value = f"textureProj({sampler}, {coordinates})"
    if unit.is_shadow:
        value = {"alpha": f"vec4(0.0, 0.0, 0.0, {value})", "intensity": f"vec4({value})"}.get(
            unit.holds, f"vec4(vec3({value}), 1.0)"
        )
    return f"vec4 texel{unit.number} = {value};"


def _environment(unit: Unit, recipe: Recipe) -> list[str]:
    names = {"texel": f"texel{unit.number}", "environment": f"environment{unit.number}"}
    if unit.combiners:
        color, alpha = (
            _combined(each, unit, recipe, is_alpha=bool(index)) for index, each in enumerate(unit.combiners)
        )
        if unit.combiners[0].function == "dot3_rgba":
            alpha = f"({color}).r"
        return [f"color = clamp(vec4({color}, {alpha}), 0.0, 1.0);  // GL_COMBINE"]
    lines = []
    if unit.holds != "alpha" and (unit.mode != "decal" or unit.holds != "intensity"):
        lines.append(f"color.rgb = {COLOR_MODES[unit.mode].format(**names)};  // GL_{unit.mode.upper()}")
    if unit.holds != "rgb" and unit.mode != "decal":
        modes = ALPHA_MODES | (INTENSITY_MODES if unit.holds == "intensity" else {})
        lines.append(f"color.a = {modes.get(unit.mode, ALPHA_MODES['modulate']).format(**names)};")
    return lines


def _combined(combiner: Combiner, unit: Unit, recipe: Recipe, *, is_alpha: bool) -> str:
    sources = {"texture": f"texel{unit.number}", "constant": f"environment{unit.number}", "previous": "color"}
    sources |= {"primary": "primary", **{f"texel{each.number}": f"texel{each.number}" for each in recipe.units}}
    terms = []
    for source, operand in zip(combiner.sources, combiner.operands):
        term = sources.get(source, "vec4(1.0)") + (
            ".a" if is_alpha else ".aaa" if operand.endswith("alpha") else ".rgb"
        )
        terms.append(f"(1.0 - {term})" if operand.startswith("one_minus") else term)
    text = COMBINED[combiner.function.removesuffix("_rgba")].format(*terms)
    return text if combiner.scale == 1 else f"{combiner.scale:.1f} * ({text})"
