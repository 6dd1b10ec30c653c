"""Records the commands that copy, upload and read, and notes which buffers and images they change."""

from __future__ import annotations

from . import numbers as GL
from .driver import Driver, Unsupported
from .images import MOST_MIP_LEVELS, RENDERBUFFER, TEXTURE, ImageKey, describe_texture
from .journal import Call
from .log import Row
from .pointers import numbers_at
from .recording import Afterwards, Recording
from .resources import Box
from .samplers import texture_named
from .state import scissor_of
from .targets import Part
from .words import BUFFER_BINDINGS, FILTERS, KINDS_BY_TARGET


def _is_direct(call: Call) -> bool:
    """Say whether a function names its object, as those of OpenGL 4.5 do, rather than a target that it is bound to."""
    return "Named" in call.function or "Texture" in call.function


def buffer_of(call: Call, argument: int = 0) -> int:
    given = call.arguments[argument]
    return given if _is_direct(call) else call.gl.integer(BUFFER_BINDINGS.get(given, 0))


def texture_of(call: Call) -> int:
    given = call.arguments[0]
    if _is_direct(call):
        return given
    return call.gl.integer(KINDS_BY_TARGET[given].binding) if given in KINDS_BY_TARGET else -1  # a proxy has none


def _listed_as_upload(recording: Recording, call: Call, what: str) -> Afterwards:
    """An upload's bytes are read only when a command uses them, and go with that command."""
    return lambda error: recording.add(call, "upload", {"what": what}, error)


def new_buffer_storage(recording: Recording, call: Call) -> Afterwards:
    recording.resources.forget_buffer(name := buffer_of(call))
    return _listed_as_upload(recording, call, f"{call.arguments[1]:,} bytes for buffer {name}")


def write_buffer(recording: Recording, call: Call) -> Afterwards:
    name, (_, offset, size, _) = buffer_of(call), call.arguments
    recording.resources.change_buffer(name, max(offset, 0), offset + size)
    return _listed_as_upload(recording, call, f"{size:,} bytes into buffer {name}")


def copy_buffer(recording: Recording, call: Call) -> Afterwards:
    name, (*_, offset, size) = buffer_of(call, 1), call.arguments
    recording.resources.change_buffer(name, max(offset, 0), offset + size)
    return _listed_as_upload(recording, call, f"{size:,} bytes from buffer {buffer_of(call)} into buffer {name}")


def write_whole_buffer(recording: Recording, call: Call) -> Afterwards:
    recording.resources.change_buffer(name := buffer_of(call))
    return _listed_as_upload(recording, call, f"new bytes in buffer {name}")


def new_texture_storage(recording: Recording, call: Call) -> Afterwards:
    key = ImageKey(TEXTURE, texture_of(call))
    _forget_image(recording, call.gl, key)
    return _listed_as_upload(recording, call, f"new storage for texture {key.name}")


def new_renderbuffer_storage(recording: Recording, call: Call) -> None:
    name = call.arguments[0] if _is_direct(call) else call.gl.integer(GL.RENDERBUFFER_BINDING)
    _forget_image(recording, call.gl, ImageKey(RENDERBUFFER, name))


def _forget_image(recording: Recording, gl: Driver, key: ImageKey) -> None:
    recording.end_pass_if_it_writes(gl, key)
    recording.resources.forget_image(key)


def write_texture(recording: Recording, call: Call) -> Afterwards:
    name, target = texture_of(call), call.arguments[0]
    recording.end_pass_if_it_writes(call.gl, ImageKey(TEXTURE, name))
    if (
        "SubImage2D" in call.function
        and target == GL.TEXTURE_2D
        and "Copy" not in call.function
        and not _is_direct(call)
    ):
        x, y, width, height = call.arguments[2:6]
        box: Box = (x, y, 0, x + width, y + height, 1)
        recording.resources.change_texture(name, call.arguments[1:2], box)
    else:
        recording.resources.change_texture(name, call.arguments[1:2])
    return _listed_as_upload(recording, call, f"texels into texture {name}")


def copy_image(recording: Recording, call: Call) -> Afterwards:
    """Record glCopyImageSubData, which names its target in its seventh to ninth arguments."""
    name, target, level = call.arguments[6:9]
    key = ImageKey(RENDERBUFFER if target == GL.RENDERBUFFER else TEXTURE, name)
    if key.owner == RENDERBUFFER:
        _forget_image(recording, call.gl, key)
    else:
        recording.end_pass_if_it_writes(call.gl, key)
        recording.resources.change_texture(name, [level])
    return _listed_as_upload(recording, call, f"texels from another image into {key.owner} {name}")


def delete(recording: Recording, call: Call) -> None:
    count, address = call.arguments
    for name in numbers_at("i", address, count) if address else ():
        if "Buffers" in call.function:
            recording.resources.forget_buffer(name)
        else:
            _forget_image(recording, call.gl, ImageKey(TEXTURE if "Textures" in call.function else RENDERBUFFER, name))


def generate_mips(recording: Recording, call: Call) -> Afterwards:
    """The levels of a texture that the frame has not drawn are an input, like its first level."""
    gl, key = call.gl, ImageKey(TEXTURE, texture_of(call))
    known = recording.resources.known_image(gl, key)
    if not (known and any(each.image is known for each in recording.written)):
        recording.resources.forget_image(key)
        return _listed_as_upload(recording, call, f"mip levels for texture {key.name}")
    recording.resources.refresh(gl, known)
    recording.end_pass(gl)
    base_level = 0 if _is_direct(call) else gl.answer(gl.GetTexParameteriv, call.arguments[0], GL.TEXTURE_BASE_LEVEL)

    def add(error: str | None) -> None:
        known.description = describe_texture(gl, key.name, known.description.kind) or known.description
        levels = range(base_level + 1, min(known.description.levels, MOST_MIP_LEVELS))
        recording.write_to(gl, [Part(known, level, None) for level in levels], "mips")
        recording.add(
            call, "mips", {"image": known.index, "base_level": base_level, "levels": known.description.levels}, error
        )
        recording.end_pass(gl)

    return add


def blit(recording: Recording, call: Call) -> Afterwards:
    gl, framebuffers, (*corners, mask, filtering) = call.gl, recording.framebuffers, call.arguments
    target = framebuffers.drawn_into(gl)
    pairs = []
    if mask & GL.COLOR_BUFFER_BIT:
        pairs += [(framebuffers.color_read(gl), each) for each in target.colors]
    if mask & (GL.DEPTH_BUFFER_BIT | GL.STENCIL_BUFFER_BIT):
        if not mask & GL.DEPTH_BUFFER_BIT:
            raise Unsupported("a blit of the stencil alone")
        pairs.append((framebuffers.depth_read(gl), target.depth))
    copies = [(source, copy) for source, copy in pairs if source and copy]
    row: Row = {
        "source_corners": corners[:4],
        "target_corners": corners[4:],
        "filtering": FILTERS.get(filtering, FILTERS[GL.NEAREST])[0],
        "scissor": scissor_of(gl),
        "converts_srgb": target.encodes_srgb,
        "copies_stencil": bool(mask & GL.STENCIL_BUFFER_BIT),
    }
    return _copied(recording, call, copies, row)


def copy_to_texture(recording: Recording, call: Call) -> Afterwards:
    """Record glCopyTexSubImage2D, and glCopyTexImage2D, which makes new storage first."""
    gl, (target, level, *rest) = call.gl, call.arguments
    if target not in KINDS_BY_TARGET:
        raise Unsupported("a copy into an unknown kind of texture")
    kind, name = KINDS_BY_TARGET[target].word, texture_of(call)
    is_new = "Sub" not in call.function
    left, bottom, x, y, width, height = (0, 0, *rest[1:5]) if is_new else rest

    def begin() -> Afterwards:
        known = texture_named(recording, gl, name, kind)
        if not known or level >= known.description.levels or kind == "one_d_array":
            recording.resources.change_texture(name, [level])
            return _listed_as_upload(recording, call, f"texels from the framebuffer into texture {name}")
        copy = Part(known, level, target - GL.TEXTURE_CUBE_MAP_POSITIVE_X if kind == "cube" else 0)
        framebuffers = recording.framebuffers
        source = framebuffers.depth_read(gl) if known.description.format.is_depth else framebuffers.color_read(gl)
        row: Row = {
            "source_corners": [x, y, x + width, y + height],
            "target_corners": [left, bottom, left + width, bottom + height],
            "filtering": "nearest",
            "scissor": None,
            "converts_srgb": False,
            "copies_stencil": True,
        }
        return _copied(recording, call, [(source, copy)] if source else [], row)

    if not is_new:
        return begin()
    _forget_image(recording, gl, ImageKey(TEXTURE, name))
    return lambda error: begin()(error)


def _copied(recording: Recording, call: Call, copies: list[tuple[Part, Part]], row: Row) -> Afterwards:
    recording.write_to(call.gl, [copy for _, copy in copies], "copies")
    row["copies"] = [(source.as_row(), copy.as_row()) for source, copy in copies]
    return lambda error: recording.add(call, "copy", row, error)


def read_pixels(recording: Recording, call: Call) -> None:
    """What a headless program reads is most likely its picture."""
    gl = call.gl
    recording.end_pass(gl)
    recording.resources.change_buffer(gl.integer(BUFFER_BINDINGS[GL.PIXEL_PACK_BUFFER]))
    if call.function == "glReadPixels":
        is_color = call.arguments[4] not in (GL.DEPTH_COMPONENT, GL.DEPTH_STENCIL)
        part = recording.framebuffers.color_read(gl) if is_color else None
    else:
        known = recording.resources.known_image(gl, ImageKey(TEXTURE, texture_of(call)))
        part = Part(known, call.arguments[1]) if known and not known.description.format.is_depth else None
    if part in recording.written:
        recording.last_read = part
        recording.log.add("facts", {"shown": part.as_row()})
        recording.log.flush()
