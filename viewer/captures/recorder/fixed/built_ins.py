"""What an old shader of the user's gets from the fixed-function state, and what goes on happening around it."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from .. import numbers as GL
from ..driver import Driver, Loan, Unsupported
from . import numbers as OLD
from .fragment_text import alpha_test, stipple
from .matrices import inverse, product, transposed
from .recipe import MATERIAL, MOST_LIGHTS, SIDES, Recipe, Unit, Values, changing_values, fog_values, light_values
from .text import function
from .units import MOST_UNITS, coordinates_of

# The vertex's own values, by the names that old shaders have for them.
SLOTS = {
    "gl_Vertex": "position",
    "gl_Normal": "normal",
    "gl_Color": "color",
    "gl_SecondaryColor": "secondary_color",
    "gl_FogCoord": "fog_coordinate",
    **{f"gl_MultiTexCoord{each}": f"uv{each}" for each in range(MOST_UNITS)},
}
STATE = re.compile(r"\bftransform\b|\bgl_(\w*Matrix\w*|NormalScale|\w*Material|\w*Light\w+|Fog)\b")
WRITTEN_COLORS = re.compile(r"\bgl_Front(?:Secondary)?Color\b")
MAIN = re.compile(r"\bvoid(\s+)main\b")
AROUND = "// Rastertwin has added this, for the fixed-function state that applies to any shader."


def words_in(shaders: Sequence[tuple[str, str]], stage: str | None = None) -> set[str]:
    texts = (text for each, text in shaders if stage in (None, each))
    return set(
        re.findall(r"\bgl_\w+|\bftransform\b", re.sub(r"//[^\n]*|/\*.*?\*/", "", "\n".join(texts), flags=re.DOTALL))
    )


def is_old(shaders: Sequence[tuple[str, str]]) -> bool:
    """Say whether a program needs anything from the fixed-function pipeline."""
    words, stages = words_in(shaders), {stage for stage, _ in shaders}
    is_fed = bool(words & SLOTS.keys()) or any(STATE.fullmatch(each) for each in words)
    return is_fed or "vertex" not in stages or any(WRITTEN_COLORS.fullmatch(each) for each in words)


def built_in_values(gl: Driver, words: set[str]) -> Values:
    """Give the uniforms that begin with gl_, as far as the shaders mention them."""
    words = words | ({"gl_ModelViewProjectionMatrix"} if "ftransform" in words else set())
    plain = changing_values(gl, list(SIDES))
    values = _matrices(gl, plain, words)
    if any("Light" in each or "Material" in each for each in words):
        values |= _lighting(gl, plain)
    if "gl_Fog" in words:
        fog = fog_values(gl)
        values |= {name.replace("fog_", "gl_Fog."): each for name, each in fog.items()}
        values["gl_Fog.scale"] = [1 / ((fog["fog_end"][0] - fog["fog_start"][0]) or 1)]
    return {name: each for name, each in values.items() if re.split(r"[.\[]", name)[0] in words}


def _matrices(gl: Driver, plain: Values, words: set[str]) -> Values:
    modelview, projection = plain["modelview"], plain["projection"]
    matrices = {"gl_ModelViewMatrix{}": modelview, "gl_ProjectionMatrix{}": projection}
    matrices["gl_ModelViewProjectionMatrix{}"] = product(projection, modelview)
    with Loan(gl) as loan:
        loan.callback(gl.ActiveTexture, gl.integer(GL.ACTIVE_TEXTURE))
        for unit in range(MOST_UNITS) if any(each.startswith("gl_TextureMatrix") for each in words) else ():
            gl.ActiveTexture(GL.TEXTURE0 + unit)
            matrices[f"gl_TextureMatrix{{}}[{unit}]"] = gl.floats(OLD.TEXTURE_MATRIX, 16)
    values: Values = {}
    for pattern, matrix in matrices.items():
        values[pattern.format("")], values[pattern.format("Transpose")] = matrix, transposed(matrix)
        if any(each.startswith(pattern.partition("{")[0] + "Inverse") for each in words):
            values[pattern.format("Inverse")] = inverse(matrix)
            values[pattern.format("InverseTranspose")] = transposed(inverse(matrix))
    if words & {"gl_NormalMatrix", "gl_NormalScale"}:
        turning = transposed(inverse(modelview))
        values["gl_NormalMatrix"] = [turning[4 * column + row] for column in range(3) for row in range(3)]
        values["gl_NormalScale"] = [1 / (math.hypot(*turning[8:11]) or 1)]
    return values


def _times(first: Sequence[float], second: Sequence[float]) -> list[float]:
    return [a * b for a, b in zip(first, second)]


def _unit_vector(vector: Sequence[float]) -> list[float]:
    return [each / (math.hypot(*vector) or 1) for each in vector]


def _lighting(gl: Driver, plain: Values) -> Values:
    values: Values = {"gl_LightModel.ambient": (ambient := gl.floats(OLD.LIGHT_MODEL_AMBIENT, 4))}
    for side in SIDES:
        values |= {f"gl_{side.title()}Material.{part}": plain[f"{side}.{part}"] for part in MATERIAL}
        scene = [a + b for a, b in zip(plain[f"{side}.emission"], _times(plain[f"{side}.ambient"], ambient))]
        values[f"gl_{side.title()}LightModelProduct.sceneColor"] = [*scene[:3], plain[f"{side}.diffuse"][3]]
    for number in range(MOST_LIGHTS):
        light = {name.partition(".")[2]: each for name, each in light_values(gl, number).items()}
        x, y, z = _unit_vector(light["position"][:3])
        members = {name: light[name] for name in ("ambient", "diffuse", "specular", "position")} | {
            "halfVector": [*_unit_vector([x, y, z + 1]), 1],
            "spotDirection": light["spot_direction"],
            "spotExponent": light["spot_exponent"],
            "spotCutoff": light["spot_cutoff"],
            "spotCosCutoff": light["spot_cosine"],
        }
        powers = ("constant", "linear", "quadratic")
        members |= {f"{power}Attenuation": [each] for power, each in zip(powers, light["attenuation"])}
        values |= {f"gl_LightSource[{number}].{name}": each for name, each in members.items()}
        for side in SIDES:
            for part in ("ambient", "diffuse", "specular"):
                of_material = plain[f"{side}.{part}"]
                values[f"gl_{side.title()}LightProduct[{number}].{part}"] = [
                    *_times(light[part], of_material)[:3],
                    of_material[3],
                ]
    return values


def with_fixed_stages(stage: str, text: str, recipe: Recipe) -> str:
    """Let a shader's main() be followed by what OpenGL 1 does after it. Its own lines keep their numbers."""
    if not MAIN.search(text):
        return text
    words = words_in([(stage, text)])
    declarations, before, after = [], list[str](), []
    if stage == "vertex":
        after = [f"{each} = clamp({each}, 0.0, 1.0);" for each in sorted(words) if WRITTEN_COLORS.fullmatch(each)]
        if "gl_ClipVertex" in words:
            declarations = [f"uniform vec4 clip_plane{each};" for each in recipe.clip_planes]
            after += [f"gl_ClipDistance[{each}] = dot(clip_plane{each}, gl_ClipVertex);" for each in recipe.clip_planes]
    elif stage == "fragment":
        if recipe.is_flat and words & {"gl_Color", "gl_SecondaryColor"}:
            raise Unsupported("flat shading of the colour that an old shader reads")
        if recipe.stipple:
            if recipe.stipple == "line":
                raise Unsupported("line stipple with a shader")
            declarations, before = ["uniform int stipple[32];"], stipple(recipe)
        if recipe.alpha_test:
            named = re.search(r"\bout\s+(?:\w+p\s+)?vec4\s+(\w+)", text)
            color = (
                "gl_FragData[0]"
                if "gl_FragData" in words
                else named[1]
                if named and "gl_FragColor" not in words
                else "gl_FragColor"
            )
            declarations.append("uniform float alpha_reference;")
            after = alpha_test(recipe, f"clamp({color}.a, 0.0, 1.0)")
    if not (before or after):
        return text
    added = [AROUND, *declarations, *function("void main()", [*before, "shader_main();", *after])]
    return "\n".join([MAIN.sub(r"void\1shader_main", text), "", *added, ""])


def for_fragment_shader(gl: Driver, recipe: Recipe, values: Values, shaders: Sequence[tuple[str, str]]) -> Recipe:
    """Let the fixed vertex stage give all that a fragment shader reads, whether or not that is switched on."""
    text, words = "\n".join(each for _, each in shaders), words_in(shaders)
    numbers = {int(each) for each in re.findall(r"gl_TexCoord\s*\[\s*([0-7])", text)} - {
        each.number for each in recipe.units
    }
    units = list(recipe.units)
    with Loan(gl) as loan:
        loan.callback(gl.ActiveTexture, gl.integer(GL.ACTIVE_TEXTURE))
        for number in sorted(numbers):
            gl.ActiveTexture(GL.TEXTURE0 + number)
            generated, of_unit = coordinates_of(gl, number)
            values |= of_unit
            units.append(Unit(number, "two_d", "rgba", "modulate", generated, has_matrix=True))
    has_secondary = recipe.adds_secondary_color or ("gl_SecondaryColor" in words and not recipe.is_lit)
    fog = recipe.fog or ("linear" if "gl_FogFragCoord" in words else "")
    return recipe._replace(units=tuple(units), adds_secondary_color=has_secondary, fog=fog)
