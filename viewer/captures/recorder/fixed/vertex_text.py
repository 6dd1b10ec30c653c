"""Writes the vertex shader that does what OpenGL 1 does with a vertex."""

from __future__ import annotations

from .recipe import MATERIAL, Light, Recipe, Unit
from .text import OLD_OUTPUTS, function, indented, paragraphs, shader_text, varyings_of

MATERIAL_STRUCT = """struct Material {  // glMaterial
    vec4 emission, ambient, diffuse, specular;
    float shininess;
};"""
LIGHT_STRUCT = """struct Light {  // glLight
    vec4 ambient, diffuse, specular;
    vec4 position;  // in eye space, by the modelview matrix that there was when it was set
    vec3 attenuation;  // constant, linear and quadratic
    vec3 spot_direction;
    float spot_exponent, spot_cosine;
};"""
GENERATED = {
    "object": "dot(plane{0}_{1}, position)",
    "eye": "dot(plane{0}_{1}, eye_position)",
    "sphere": "on_sphere.{1}",
    "normal": "eye_normal[{2}]",
    "reflection": "reflected[{2}]",
}


def _declarations(recipe: Recipe, suffix: str) -> dict[str, str]:
    lines = {
        "Material": MATERIAL_STRUCT,
        "Light": LIGHT_STRUCT,
        "modelview": "uniform mat4 modelview;  // from the object to the eye",
        "projection": "uniform mat4 projection;",
        "front": "uniform Material front;",
        "back": "uniform Material back;",
        "scene_ambient": "uniform vec4 scene_ambient;  // glLightModel",
        **{f"light{each.number}": f"uniform Light light{each.number};" for each in recipe.lights},
        **{f"clip_plane{each}": f"uniform vec4 clip_plane{each};  // in eye space" for each in recipe.clip_planes},
        "point_size": "uniform float point_size;",
        "point_attenuation": "uniform vec3 point_attenuation;  // glPointParameter",
        "point_limits": "uniform vec2 point_limits;",
    }
    for number in (each.number for each in recipe.units):
        lines[f"texture_matrix{number}"] = f"uniform mat4 texture_matrix{number};"
        lines |= {f"plane{number}_{each}": f"uniform vec4 plane{number}_{each};  // glTexGen" for each in "strq"}
    lines |= {
        "position": "in vec4 position;  // glVertex",
        "normal": "in vec3 normal;  // glNormal",
        "color": "in vec4 color;  // glColor",
        "secondary_color": "in vec4 secondary_color;  // glSecondaryColor",
        "fog_coordinate": "in float fog_coordinate;  // glFogCoord",
        "steps": "in float steps;  // the pixels that the line has come along since glBegin",
        **{f"uv{each.number}": f"in vec4 uv{each.number};  // glTexCoord" for each in recipe.units},
    }
    for part in recipe.from_vertices:
        name = part.replace(".", "_")
        lines[name] = f"in {'float' if 'shininess' in part else 'vec4'} {name};  // glMaterial, at each vertex"
    return lines | {
        name + suffix: f"{kind.format('out')} {name}{suffix};" for name, kind in varyings_of(recipe).items()
    }


def vertex_text(recipe: Recipe, *, has_old_names: bool = False) -> str:
    suffix = "_in" if recipe.has_geometry_shader else ""
    if recipe.pixels:
        placing = ["gl_Position = position;  // a corner of the pixels, beside the raster position"]
    else:
        placing = ["gl_Position = (projection * modelview) * position;"]
    rest = paragraphs(_colors(recipe, suffix), *_coordinates(recipe, suffix), _others(recipe, suffix))
    if any("eye_position" in line for line in rest):
        placing.append("vec4 eye_position = modelview * position;")
    normal = _normal(recipe) if any("eye_normal" in line for line in rest) else []
    code = paragraphs(
        _lighting(recipe) if recipe.is_lit else [], function("void main()", paragraphs(placing, normal, rest))
    )
    return shader_text(_declarations(recipe, suffix), code, OLD_OUTPUTS if has_old_names else None)


def _normal(recipe: Recipe) -> list[str]:
    lines = [
        "// The inverse transpose keeps a normal at right angles to its surface.",
        "mat3 normal_matrix = transpose(inverse(mat3(modelview)));",
        "vec3 eye_normal = normal_matrix * normal;",
    ]
    if recipe.normals == "normalize":
        return [*lines, "eye_normal *= inversesqrt(max(dot(eye_normal, eye_normal), 1e-30));  // GL_NORMALIZE"]
    if recipe.normals == "rescale":
        return [*lines, "eye_normal /= length(normal_matrix[2]);  // GL_RESCALE_NORMAL"]
    return lines


def _colors(recipe: Recipe, suffix: str) -> list[str]:
    if not recipe.is_lit:
        lines = ["// Lighting is off.", f"front_color{suffix} = clamp(color, 0.0, 1.0);"]
        secondary = f"front_secondary{suffix} = clamp(secondary_color, 0.0, 1.0);"
        return [*lines, secondary] if recipe.adds_secondary_color else lines
    parts = []
    for side in ("front", "back") if recipe.is_two_sided else ("front",):
        lines = [f"Material of_{side} = {side};"]
        for part in MATERIAL:
            if f"{side}.{part}" in recipe.from_color:
                lines.append(f"of_{side}.{part} = color;  // GL_COLOR_MATERIAL")
            elif f"{side}.{part}" in recipe.from_vertices:
                lines.append(f"of_{side}.{part} = {side}_{part};")
        normal = "eye_normal" if side == "front" else "-eye_normal"
        lines.append(f"vec3 {side}_matte, {side}_gloss;")
        lines.append(f"light_up(of_{side}, eye_position.xyz / eye_position.w, {normal}, {side}_matte, {side}_gloss);")
        lit = f"{side}_matte" if recipe.adds_secondary_color else f"{side}_matte + {side}_gloss"
        lines.append(f"{side}_color{suffix} = clamp(vec4({lit}, of_{side}.diffuse.a), 0.0, 1.0);")
        if recipe.adds_secondary_color:
            lines.append(
                f"{side}_secondary{suffix} = clamp(vec4({side}_gloss, 0.0), 0.0, 1.0);  // is added after texturing"
            )
        parts.append(lines)
    return paragraphs(*parts)


def _lighting(recipe: Recipe) -> list[str]:
    start = ["matte = material.emission.rgb + material.ambient.rgb * scene_ambient.rgb;", "gloss = vec3(0.0);"]
    if recipe.lights and recipe.is_viewer_local:
        start.append("vec3 to_eye = normalize(-point);")
    elif recipe.lights:
        start.append("vec3 to_eye = vec3(0.0, 0.0, 1.0);  // the viewer counts as infinitely far away")
    heading = "void light_up(Material material, vec3 point, vec3 n, out vec3 matte, out vec3 gloss)"
    lights = [[f"{{  // GL_LIGHT{each.number}", *indented(_light(each)), "}"] for each in recipe.lights]
    return ["// Lighting is done at each vertex, in eye space.", *function(heading, paragraphs(start, *lights))]


def _light(light: Light) -> list[str]:
    name = f"light{light.number}"
    if light.is_near:
        lines = [f"vec3 way = {name}.position.xyz / {name}.position.w - point;", "vec3 to_light = normalize(way);"]
    else:
        lines = [f"vec3 to_light = normalize({name}.position.xyz);  // its w is 0, so it is a direction"]
    lines.append("float share = 1.0;  // of the light, that arrives")
    if light.is_attenuated:
        lines.append(f"share /= dot({name}.attenuation, vec3(1.0, length(way), dot(way, way)));")
    if light.is_spot:
        lines.append(f"float along = dot(-to_light, normalize({name}.spot_direction));")
        lines.append(f"share *= along < {name}.spot_cosine ? 0.0 : pow(max(along, 1e-30), {name}.spot_exponent);")
    return [
        *lines,
        "float facing = max(dot(n, to_light), 0.0);",
        f"matte += share * (material.ambient * {name}.ambient + facing * material.diffuse * {name}.diffuse).rgb;",
        "if (facing > 0.0) {",
        "    float mirroring = max(dot(n, normalize(to_light + to_eye)), 1e-30);",
        "    float shine = min(pow(mirroring, material.shininess), 1e30);  // a long normal makes it huge",
        f"    gloss += share * shine * (material.specular * {name}.specular).rgb;",
        "}",
    ]


def _coordinates(recipe: Recipe, suffix: str) -> list[list[str]]:
    ways = {way for each in recipe.units for way in each.generated}
    shared = []
    if ways & {"sphere", "reflection"}:
        shared.append("vec3 reflected = reflect(normalize(eye_position.xyz), eye_normal);")
    if "sphere" in ways:
        shared.append("vec2 on_sphere = reflected.xy / (2.0 * length(reflected + vec3(0.0, 0.0, 1.0))) + 0.5;")
    return [shared, *(_unit(each, suffix) for each in recipe.units if not each.is_sprite)]


def _unit(unit: Unit, suffix: str) -> list[str]:
    number = unit.number
    name, lines = f"coordinates{number}{suffix}", []
    for index, (letter, way) in enumerate(zip("strq", unit.generated)):
        if way:
            lines.append(
                f"{name}[{index}] = {GENERATED[way].format(number, letter, index)};  // glTexGen, for {letter}"
            )
    if unit.has_matrix:
        lines.append(f"{name} = texture_matrix{number} * {name};")
    return [f"{name} = uv{number};", *lines]


def _others(recipe: Recipe, suffix: str) -> list[str]:
    lines = [f"gl_ClipDistance[{each}] = dot(clip_plane{each}, eye_position);" for each in recipe.clip_planes]
    if recipe.fog:
        lines.append(
            f"fog_distance{suffix} = {'fog_coordinate' if recipe.has_fog_coordinate else 'abs(eye_position.z)'};"
        )
    if recipe.stipple == "line":
        lines.append(f"pixels_along{suffix} = steps;")
    if recipe.attenuates_points:
        lines += [
            "float away = abs(eye_position.z);",
            "float shrunk = point_size * inversesqrt(dot(point_attenuation, vec3(1.0, away, away * away)));",
            "gl_PointSize = clamp(shrunk, point_limits.x, point_limits.y);",
        ]
    return lines
