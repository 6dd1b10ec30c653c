"""Asks the driver for the fixed-function state: which parts are switched on, and the numbers that they use."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Sequence
from typing import NamedTuple

from .. import numbers as GL
from ..driver import Driver, Loan
from ..words import COMPARES
from . import numbers as OLD

MOST_LIGHTS = MOST_PLANES = 8
IDENTITY = [float(row == column) for column in range(4) for row in range(4)]
FOG_MODES = {0x2601: "linear", 0x0800: "exp", 0x0801: "exp2"}
MATERIAL = {"emission": OLD.EMISSION, "ambient": OLD.AMBIENT, "diffuse": OLD.DIFFUSE, "specular": OLD.SPECULAR}
MATERIAL["shininess"] = OLD.SHININESS
SIDES = {"front": GL.FRONT, "back": GL.BACK}

Values = dict[str, Sequence[float]]  # by the name of a uniform


class Light(NamedTuple):
    number: int
    is_near: bool  # it has a position, and not only a direction
    is_spot: bool
    is_attenuated: bool


class Combiner(NamedTuple):
    """How GL_COMBINE makes either the colour or the alpha."""

    function: str
    sources: tuple[str, ...]
    operands: tuple[str, ...]
    scale: float


class Unit(NamedTuple):
    """A texture unit that is enabled."""

    number: int
    kind: str
    holds: str  # rgb, rgba, alpha or intensity; grey counts as rgb
    mode: str
    generated: tuple[str, ...]  # for s, t, r and q: how it is made, if it is
    has_matrix: bool
    is_shadow: bool = False
    is_sprite: bool = False
    combiners: tuple[Combiner, ...] = ()


class Recipe(NamedTuple):
    """All that decides the text of a program."""

    is_lit: bool = False
    lights: tuple[Light, ...] = ()
    is_viewer_local: bool = False
    is_two_sided: bool = False
    adds_secondary_color: bool = False  # after texturing
    from_color: tuple[str, ...] = ()  # the parts of the materials that glColor sets, such as front.diffuse
    from_vertices: tuple[str, ...] = ()  # those that glMaterial sets between glBegin and glEnd
    normals: str = ""  # normalize or rescale
    is_flat: bool = False
    units: tuple[Unit, ...] = ()
    fog: str = ""
    has_fog_coordinate: bool = False
    alpha_test: str = ""
    clip_planes: tuple[int, ...] = ()
    stipple: str = ""  # line or polygon
    attenuates_points: bool = False
    outline: str = ""  # line or point, for polygons that a geometry shader takes apart
    culled: str = "none"  # by that shader
    is_clockwise_front: bool = False
    pixels: str = ""  # bitmap or image, for glBitmap and glDrawPixels
    is_smooth: bool = False  # its lines

    @property
    def has_geometry_shader(self) -> bool:
        return bool(self.outline) or self.is_smooth


def material_parts(face: int, setting: int) -> list[str]:
    """Name what glMaterial or glColorMaterial sets."""
    parts = (
        ["ambient", "diffuse"]
        if setting == OLD.AMBIENT_AND_DIFFUSE
        else [key for key in MATERIAL if MATERIAL[key] == setting]
    )
    return [f"{side}.{part}" for side, number in SIDES.items() if face in (number, GL.FRONT_AND_BACK) for part in parts]


def changing_values(gl: Driver, sides: Sequence[str]) -> Values:
    """Give the matrices and the materials, which programs change from one draw to the next."""
    values: Values = {
        "modelview": gl.floats(OLD.MODELVIEW_MATRIX, 16),
        "projection": gl.floats(OLD.PROJECTION_MATRIX, 16),
    }
    for side in sides:
        for part, setting in MATERIAL.items():
            values[f"{side}.{part}"] = gl.float_answers(
                1 if part == "shininess" else 4, gl.GetMaterialfv, SIDES[side], setting
            )
    return values


def light_values(gl: Driver, number: int) -> Values:
    def ask(setting: int, count: int = 1) -> list[float]:
        return gl.float_answers(count, gl.GetLightfv, OLD.LIGHT0 + number, setting)

    colors = {"ambient": OLD.AMBIENT, "diffuse": OLD.DIFFUSE, "specular": OLD.SPECULAR, "position": OLD.POSITION}
    values: Values = {name: ask(setting, 4) for name, setting in colors.items()}
    values["attenuation"] = [ask(OLD.CONSTANT_ATTENUATION + power)[0] for power in range(3)]
    values |= {"spot_direction": ask(OLD.SPOT_DIRECTION, 3), "spot_exponent": ask(OLD.SPOT_EXPONENT)}
    values["spot_cutoff"] = ask(OLD.SPOT_CUTOFF)
    values["spot_cosine"] = [math.cos(math.radians(values["spot_cutoff"][0]))]
    return {f"light{number}.{name}": each for name, each in values.items()}


def light_of(number: int, values: Values) -> Light:
    is_near = values[f"light{number}.position"][3] != 0
    is_attenuated = is_near and list(values[f"light{number}.attenuation"]) != [1, 0, 0]
    return Light(number, is_near, values[f"light{number}.spot_cutoff"][0] != 180, is_attenuated)


def fog_values(gl: Driver) -> Values:
    numbers = {"density": OLD.FOG_DENSITY, "start": OLD.FOG_START, "end": OLD.FOG_END}
    return {"fog_color": gl.floats(OLD.FOG_COLOR, 4)} | {
        f"fog_{name}": gl.floats(each, 1) for name, each in numbers.items()
    }


def plane_values(gl: Driver, number: int) -> list[float]:
    plane = (ctypes.c_double * 4)()
    gl.GetClipPlane(GL.CLIP_DISTANCE0 + number, plane)
    return list(plane)


def recipe_of(gl: Driver) -> tuple[Recipe, Values]:
    """Ask for all but the textures, the stipples and what `changing_values` gives."""
    values: Values = {}
    recipe = _lighting(gl, values) if gl.is_on(OLD.LIGHTING) else Recipe(adds_secondary_color=gl.is_on(OLD.COLOR_SUM))
    normals = "normalize" if gl.is_on(OLD.NORMALIZE) else "rescale" if gl.is_on(OLD.RESCALE_NORMAL) else ""
    planes = tuple(each for each in range(MOST_PLANES) if gl.is_on(GL.CLIP_DISTANCE0 + each))
    values |= {f"clip_plane{each}": plane_values(gl, each) for each in planes}
    recipe = recipe._replace(normals=normals, is_flat=gl.integer(OLD.SHADE_MODEL) == OLD.FLAT, clip_planes=planes)
    if gl.is_on(OLD.FOG):
        values |= fog_values(gl)
        has_coordinate = gl.integer(OLD.FOG_COORD_SOURCE) == OLD.FOG_COORD
        recipe = recipe._replace(fog=FOG_MODES[gl.integer(OLD.FOG_MODE)], has_fog_coordinate=has_coordinate)
    if gl.is_on(GL.ALPHA_TEST) and (compare := COMPARES[gl.integer(OLD.ALPHA_TEST_FUNC)]) != "always":
        values["alpha_reference"] = gl.floats(OLD.ALPHA_TEST_REF, 1)
        recipe = recipe._replace(alpha_test=compare)
    return recipe, values


def _lighting(gl: Driver, values: Values) -> Recipe:
    numbers = [each for each in range(MOST_LIGHTS) if gl.is_on(OLD.LIGHT0 + each)]
    for number in numbers:
        values |= light_values(gl, number)
    values["scene_ambient"] = gl.floats(OLD.LIGHT_MODEL_AMBIENT, 4)
    tracked = material_parts(gl.integer(OLD.COLOR_MATERIAL_FACE), gl.integer(OLD.COLOR_MATERIAL_PARAMETER))
    return Recipe(
        is_lit=True,
        lights=tuple(light_of(each, values) for each in numbers),
        is_viewer_local=bool(gl.integer(OLD.LIGHT_MODEL_LOCAL_VIEWER)),
        is_two_sided=bool(gl.integer(OLD.LIGHT_MODEL_TWO_SIDE)),
        adds_secondary_color=gl.integer(OLD.LIGHT_MODEL_COLOR_CONTROL) == OLD.SEPARATE_SPECULAR_COLOR,
        from_color=tuple(tracked) if gl.is_on(OLD.COLOR_MATERIAL) else (),
    )


def for_shape(gl: Driver, recipe: Recipe, shape: str) -> tuple[Recipe, Values]:
    """Add what applies only to points, to lines or to filled polygons, and leave out what does not."""
    units = tuple(each._replace(is_sprite=each.is_sprite and shape == "point") for each in recipe.units)
    recipe = recipe._replace(units=units)
    if shape == "fill" and gl.is_on(GL.POLYGON_STIPPLE):
        rows = (ctypes.c_ubyte * 128)()
        with Loan(gl) as loan:
            loan.plain_packing()
            gl.GetPolygonStipple(rows)
        words = [int.from_bytes(bytes(rows[4 * row : 4 * row + 4]), "big", signed=True) for row in range(32)]
        return recipe._replace(stipple="polygon"), {f"stipple[{row}]": [word] for row, word in enumerate(words)}
    if shape == "line" and gl.is_on(GL.LINE_STIPPLE):
        values: Values = {"stipple_pattern": [gl.integer(OLD.LINE_STIPPLE_PATTERN) & 0xFFFF]}
        return recipe._replace(stipple="line"), values | {"stipple_repeat": [gl.integer(OLD.LINE_STIPPLE_REPEAT)]}
    if shape == "point" and (attenuation := gl.floats(OLD.POINT_DISTANCE_ATTENUATION, 3)) not in ([1, 0, 0], [0, 0, 0]):
        limits = gl.floats(OLD.POINT_SIZE_MIN, 1) + gl.floats(OLD.POINT_SIZE_MAX, 1)
        sizes: Values = {
            "point_size": gl.floats(GL.POINT_SIZE, 1),
            "point_attenuation": attenuation,
            "point_limits": limits,
        }
        return recipe._replace(attenuates_points=True), sizes
    return recipe, {}
