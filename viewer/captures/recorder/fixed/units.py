"""Asks the driver how each texture unit makes its coordinates, and how it combines its texel with the colour."""

from __future__ import annotations

from typing import NamedTuple

from .. import numbers as GL
from ..driver import Driver, Loan, Unsupported
from ..images import TEXTURE, ImageKey
from ..log import Row
from ..recording import Recording
from ..resources import KnownImage
from ..samplers import sampler_on_active_unit
from ..words import TEXTURE_KINDS
from . import numbers as OLD
from .recipe import IDENTITY, Combiner, Unit, Values

MOST_UNITS = 8
KINDS = ("cube", "three_d", "rectangle", "two_d", "one_d")  # of several that are enabled, the first counts
MODES = {0x2100: "modulate", 0x2101: "decal", 0x0BE2: "blend", 0x1E01: "replace", 0x0104: "add", 0x8570: "combine"}
FUNCTIONS = MODES | {
    0x8574: "add_signed",
    0x8575: "interpolate",
    0x84E7: "subtract",
    0x86AE: "dot3",
    0x86AF: "dot3_rgba",
}
SOURCES = {0x1702: "texture", 0x8576: "constant", 0x8577: "primary", 0x8578: "previous"}
SOURCES |= {GL.TEXTURE0 + each: f"texel{each}" for each in range(MOST_UNITS)}
OPERANDS = dict(enumerate(("color", "one_minus_color", "alpha", "one_minus_alpha"), 0x0300))
GENERATORS = {0x2400: "eye", 0x2401: "object", 0x2402: "sphere", 0x8511: "normal", 0x8512: "reflection"}
HOLDS = {"000a": "alpha", "rrrr": "intensity", "rrr1": "rgb", "rrra": "rgba"}  # by the swizzle of an old format


class Textured(NamedTuple):
    """One unit, with its sampler's row and its uniforms."""

    unit: Unit
    sampler: Row
    values: Values
    is_complete: bool  # otherwise OpenGL takes the unit to be disabled


def units_of(recording: Recording, gl: Driver) -> list[Textured]:
    found = []
    used = {0, *(unit for unit, _ in recording.journal.latest("unit")), gl.integer(GL.ACTIVE_TEXTURE) - GL.TEXTURE0}
    with Loan(gl) as loan:
        loan.callback(gl.ActiveTexture, gl.integer(GL.ACTIVE_TEXTURE))
        for number in range(min(max(used), MOST_UNITS - 1) + 1):
            gl.ActiveTexture(GL.TEXTURE0 + number)
            if kind := next((each for each in KINDS if gl.is_on(TEXTURE_KINDS[each].target)), None):
                found.append(active_unit(recording, gl, number, kind))
    return list(filter(None, found))


def coordinates_of(gl: Driver, number: int) -> tuple[tuple[str, ...], Values]:
    """Say how the active unit makes each of its coordinates, and give its matrix and its planes."""
    values: Values = {f"texture_matrix{number}": gl.floats(OLD.TEXTURE_MATRIX, 16)}
    generated = []
    for index, letter in enumerate("strq"):
        is_on = gl.is_on(OLD.TEXTURE_GEN_S + index)
        generated.append(
            way := GENERATORS[gl.answer(gl.GetTexGeniv, OLD.S + index, OLD.TEXTURE_GEN_MODE)] if is_on else ""
        )
        if way in ("eye", "object"):
            plane = OLD.EYE_PLANE if way == "eye" else OLD.OBJECT_PLANE
            values[f"plane{number}_{letter}"] = gl.float_answers(4, gl.GetTexGenfv, OLD.S + index, plane)
    return tuple(generated), values


def active_unit(recording: Recording, gl: Driver, number: int, kind: str) -> Textured | None:
    sampler = sampler_on_active_unit(recording, gl, number, kind)
    known = recording.resources.known_image(gl, ImageKey(TEXTURE, gl.integer(TEXTURE_KINDS[kind].binding)))
    if sampler["image"] is None or known is None:
        return None
    generated, values = coordinates_of(gl, number)
    values[f"environment{number}"] = gl.float_answers(4, gl.GetTexEnvfv, OLD.TEXTURE_ENV, OLD.TEXTURE_ENV_COLOR)
    mode = MODES.get(gl.answer(gl.GetTexEnviv, OLD.TEXTURE_ENV, OLD.TEXTURE_ENV_MODE))
    if mode is None:
        raise Unsupported("a texture environment from an extension")
    image_format = known.description.format
    swizzle = sampler["swizzle"].replace("000r", "000a") if image_format.is_depth else image_format.swizzle
    unit = Unit(
        number=number,
        kind=kind,
        holds=HOLDS.get(swizzle, "rgba" if "a" in image_format.name else "rgb"),
        mode=mode,
        generated=generated,
        has_matrix=values[f"texture_matrix{number}"] != IDENTITY,
        is_shadow=bool(sampler["compare"]) and image_format.is_depth,
        is_sprite=gl.is_on(GL.POINT_SPRITE) and bool(gl.answer(gl.GetTexEnviv, GL.POINT_SPRITE, OLD.COORD_REPLACE)),
        combiners=(_combiner(gl, is_alpha=False), _combiner(gl, is_alpha=True)) if mode == "combine" else (),
    )
    return Textured(unit, sampler, values, _is_complete(known, sampler))


def _is_complete(known: KnownImage, sampler: Row) -> bool:
    image = known.description
    whole_chain = max(*image.size, image.layers if image.kind == "three_d" else 1).bit_length()
    needs_levels = sampler["between_levels"] and image.kind != "rectangle"
    return not needs_levels or image.levels >= min(whole_chain, sampler["max_level"] + 1)


def _combiner(gl: Driver, *, is_alpha: bool) -> Combiner:
    def ask(setting: int) -> int:
        return gl.answer(gl.GetTexEnviv, OLD.TEXTURE_ENV, setting)

    function, source, operand, scale = (
        (OLD.COMBINE_ALPHA, OLD.SOURCE0_ALPHA, OLD.OPERAND0_ALPHA, OLD.ALPHA_SCALE)
        if is_alpha
        else (OLD.COMBINE_RGB, OLD.SOURCE0_RGB, OLD.OPERAND0_RGB, OLD.RGB_SCALE)
    )
    if ask(function) not in FUNCTIONS or any(ask(source + each) not in SOURCES for each in range(3)):
        raise Unsupported("a texture environment from an extension")
    sources = tuple(SOURCES[ask(source + each)] for each in range(3))
    return Combiner(
        FUNCTIONS[ask(function)], sources, tuple(OPERANDS[ask(operand + each)] for each in range(3)), ask(scale)
    )
