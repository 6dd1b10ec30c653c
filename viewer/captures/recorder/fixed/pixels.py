"""glBitmap and glDrawPixels, as a rectangle that reads a texture."""

from __future__ import annotations

import ctypes
import math

from .. import numbers as GL
from ..driver import Driver, Loan, Unsupported
from ..images import describe_texture, read_texels
from ..journal import Call
from ..log import Row
from ..recording import Recording
from ..sizes import image_bytes, packing_of, row_step
from ..words import BUFFER_BINDINGS, TEXTURE_KINDS
from . import numbers as OLD
from .draws import Piece, Setting, Start, row_of
from .meshes import Mesh, packed
from .operations import padded
from .recipe import Values

NUDGE = 1e-4  # a raster position that rounding has left just short of a pixel counts as on it
NOT_COLORS = (0x1900, 0x1901, GL.DEPTH_COMPONENT, GL.DEPTH_STENCIL)


def pixels_row(recording: Recording, setting: Setting, call: Call) -> Row | None:
    """Give None if the call draws nothing, as one that only moves the raster position does."""
    gl, (width, height, *rest) = call.gl, call.arguments
    if min(width, height) <= 0 or not gl.integer(OLD.CURRENT_RASTER_POSITION_VALID):
        return None
    if setting.own or not setting.target.parts:
        raise Unsupported("pixels that go through a shader")
    x, y, depth, _ = gl.floats(OLD.CURRENT_RASTER_POSITION, 4)
    if call.function == "glBitmap":
        kind, zoom, image = (
            "bitmap",
            [1.0, 1.0],
            _image(recording, "r8", width, height, _bits(gl, width, height, rest[-1])),
        )
        x, y = math.floor(x + NUDGE - rest[0]), math.floor(y + NUDGE - rest[1])
    else:
        kind, zoom = "image", gl.floats(OLD.ZOOM_X, 1) + gl.floats(OLD.ZOOM_Y, 1)
        image = _image(recording, "rgba8", width, height, _colors(gl, call.arguments))
        x, y = math.floor(x + 0.5), math.floor(y + 0.5)
    part = setting.target.parts[0]
    size = part.image.description.shape_of(part.level)[:2]
    xs, ys = (
        [2 * each / side - 1 for each in (start, start + length)]
        for start, length, side in zip((x, y), (width * zoom[0], height * zoom[1]), size)
    )
    corners = [(across, up, 2 * depth - 1, 1.0) for up in ys for across in xs]
    current = {
        "color": tuple(gl.floats(OLD.CURRENT_RASTER_COLOR, 4)),
        "fog_coordinate": padded(gl.floats(OLD.CURRENT_RASTER_DISTANCE, 1)),
    }
    current["uv0"] = tuple(gl.floats(OLD.CURRENT_RASTER_TEXTURE_COORDS, 4))

    # The raster position has been lit and clipped already.
    units = tuple(
        each._replace(generated=("",) * 4, has_matrix=False, is_sprite=False) for each in setting.recipe.units
    )
    recipe = setting.recipe._replace(
        pixels=kind, is_lit=False, is_two_sided=False, adds_secondary_color=False, units=units
    )
    recipe = recipe._replace(clip_planes=(), has_fog_coordinate=True, lights=())
    state = setting.state | {"viewport": [0, 0, *size], "depth_range": [0, 1], "cull": "none", "polygon": "fill"}
    state |= {"offset_factor": 0.0, "offset_units": 0.0, "clip_distances": 0}
    values: Values = {"corner": [x, y], "zoom": zoom}
    mesh = Mesh([], {"position": packed(recording.resources, "position", corners)})
    row = row_of(
        recording,
        setting,
        Start({}, current),
        Piece(recipe, values, state, "triangle_strip", mesh, {"count": 4, "first": 0}),
        call.place,
    )
    row["samplers"]["pixels"] = recording.log.share("samplers", {"unit": 0, "image": image})
    return row


def _image(recording: Recording, image_format: str, width: int, height: int, texels: bytes | bytearray) -> int:
    shape = {"kind": "two_d", "format": image_format, "size": (width, height), "layers": 1, "levels": 1, "samples": 1}
    return recording.log.share(
        "images", shape | {"owner": "texture", "name": 0, "texels": [recording.log.store(texels)], "buffer": None}
    )


def _bits(gl: Driver, width: int, height: int, address: int) -> bytes:
    """Give a byte for each of a bitmap's bits."""
    if gl.integer(BUFFER_BINDINGS[GL.PIXEL_UNPACK_BUFFER]):
        raise Unsupported("a bitmap in a buffer")
    packing = packing_of(gl)
    size, step = image_bytes(packing, (width, height), 1), row_step(packing, width, 1)
    content = ctypes.string_at(address, size) if address else bytes(size)
    columns = [divmod(packing.skipped_pixels + each, 8) for each in range(width)]
    return bytes(
        255
        * (content[(packing.skipped_rows + row) * step + byte] >> (bit if packing.lowest_bit_first else 7 - bit) & 1)
        for row in range(height)
        for byte, bit in columns
    )


def _colors(gl: Driver, arguments: tuple[int, ...]) -> bytearray:
    """The driver unpacks them, on their way into a texture and out again."""
    width, height, order, number, address = arguments
    if order in NOT_COLORS:
        raise Unsupported("glDrawPixels of depths, stencil values or colour indices")
    with Loan(gl) as loan:
        loan.texture(TEXTURE_KINDS["two_d"], name := loan.new("Texture"))
        gl.TexImage2D(GL.TEXTURE_2D, 0, GL.RGBA8, width, height, 0, order, number, ctypes.c_size_t(address))
        if not (image := describe_texture(gl, name, "two_d")):
            raise Unsupported("glDrawPixels with pixels that fit no texture")
        return read_texels(gl, image)
