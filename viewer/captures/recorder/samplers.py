"""Asks the driver which texture each of a draw's samplers reads, and how."""

from __future__ import annotations

from . import numbers as GL
from .driver import Driver, Loan, Unsupported
from .images import TEXTURE, Description, ImageKey, describe_texture
from .log import Row
from .programs import Program
from .recording import Recording
from .resources import KnownImage
from .words import COMPARES, FILTERS, SAMPLER_TYPES, SWIZZLES, TEXTURE_KINDS, WRAPS

# What a depth looks like to a shader in old OpenGL, by the texture's mode: as alpha, as luminance or as intensity.
DEPTH_SWIZZLES = {0x1906: "000r", 0x1909: "rrr1", 0x8049: "rrrr"}
WITHOUT_FILTERS = ("buffer", "multisample", "multisample_array")


def samplers_of(recording: Recording, gl: Driver, program: Program) -> dict[str, Row]:
    """Give each sampler's row, by the name of its uniform."""
    samplers: dict[str, Row] = {}
    if not program.samplers:
        return samplers
    with Loan(gl) as loan:
        loan.callback(gl.ActiveTexture, gl.integer(GL.ACTIVE_TEXTURE))
        for uniform in program.samplers:
            unit = gl.answer(gl.GetUniformiv, program.name, uniform.location)
            gl.ActiveTexture(GL.TEXTURE0 + unit)
            samplers[uniform.name] = sampler_on_active_unit(recording, gl, unit, SAMPLER_TYPES[uniform.type])
    return samplers


def sampler_on_active_unit(recording: Recording, gl: Driver, unit: int, kind: str) -> Row:
    name = gl.integer(TEXTURE_KINDS[kind].binding)
    known = texture_named(recording, gl, name, kind)
    row: Row = {"unit": unit, "image": known and known.index}
    if known and kind not in WITHOUT_FILTERS:
        row |= _settings(gl, known.description) | {"filter_at": recording.journal.places.get(("filter", name))}
    return row


def texture_named(recording: Recording, gl: Driver, name: int, kind: str) -> KnownImage | None:
    """Give a texture, up to date. None if it has no texels."""
    resources, buffer = recording.resources, None
    if kind == "buffer":
        source = gl.answer(
            gl.GetTexLevelParameteriv, TEXTURE_KINDS[kind].target, 0, GL.TEXTURE_BUFFER_DATA_STORE_BINDING
        )
        if not source:
            return None
        buffer = resources.buffer(gl, source).index
    known = resources.known_image(gl, ImageKey(TEXTURE, name))
    if known and (name or known.description.kind == kind):  # each kind has a texture 0 of its own
        resources.refresh(gl, known)
        return known
    image = describe_texture(gl, name, kind)
    return image and resources.add_image(gl, image, buffer=buffer)


def _settings(gl: Driver, image: Description) -> Row:
    """A sampler object on the active unit overrides most of what the texture has."""
    target, sampler = TEXTURE_KINDS[image.kind].target, gl.integer(GL.SAMPLER_BINDING)
    owner = sampler or target
    get_integers = gl.GetSamplerParameteriv if sampler else gl.GetTexParameteriv
    get_floats = gl.GetSamplerParameterfv if sampler else gl.GetTexParameterfv

    def integer(question: int) -> int:
        return gl.answer(get_integers, owner, question)

    def number(question: int) -> float:
        return gl.float_answers(1, get_floats, owner, question)[0]

    wraps = [WRAPS.get(integer(each)) for each in (GL.TEXTURE_WRAP_S, GL.TEXTURE_WRAP_T, GL.TEXTURE_WRAP_R)]
    if None in wraps:
        raise Unsupported("a wrap that mirrors a texture once")
    max_level = gl.answer(gl.GetTexParameteriv, target, GL.TEXTURE_MAX_LEVEL)
    if gl.answer(gl.GetTexParameteriv, target, GL.TEXTURE_IMMUTABLE_FORMAT):  # it is complete with the levels it has
        max_level = min(max_level, image.levels - 1)
    minify, between_levels = FILTERS[integer(GL.TEXTURE_MIN_FILTER)]
    return {
        "minify": minify,
        "magnify": FILTERS[integer(GL.TEXTURE_MAG_FILTER)][0],
        "between_levels": between_levels,
        "wrap": wraps,
        "border": gl.float_answers(4, get_floats, owner, GL.TEXTURE_BORDER_COLOR),
        "base_level": gl.answer(gl.GetTexParameteriv, target, GL.TEXTURE_BASE_LEVEL),
        "max_level": max_level,
        "min_lod": number(GL.TEXTURE_MIN_LOD),
        "max_lod": number(GL.TEXTURE_MAX_LOD),
        "lod_bias": number(GL.TEXTURE_LOD_BIAS),
        "swizzle": _swizzle(gl, target, image),
        "compare": COMPARES[integer(GL.TEXTURE_COMPARE_FUNC)] if integer(GL.TEXTURE_COMPARE_MODE) else None,
        "anisotropy": number(GL.TEXTURE_MAX_ANISOTROPY),
    }


def _swizzle(gl: Driver, target: int, image: Description) -> str:
    """Put the program's swizzle on top of the one that a format of old OpenGL amounts to."""
    of_format = image.format.swizzle
    if image.format.is_depth and not gl.is_core:
        of_format = DEPTH_SWIZZLES.get(gl.answer(gl.GetTexParameteriv, target, GL.DEPTH_TEXTURE_MODE), of_format)
    if gl.version < (3, 3):
        return of_format
    chosen = (SWIZZLES[each] for each in gl.answers(4, gl.GetTexParameteriv, target, GL.TEXTURE_SWIZZLE_RGBA))
    return "".join(of_format["rgba".index(letter)] if letter in "rgba" else letter for letter in chosen)
