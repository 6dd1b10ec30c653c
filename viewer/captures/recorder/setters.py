"""Notes the line that each setting comes from, and the array that each buffer and texture is filled from."""

from __future__ import annotations

from collections.abc import Callable

from . import numbers as GL
from .arrays import array_at
from .images import RENDERBUFFER, TEXTURE
from .journal import Call, Journal
from .resources import BUFFER
from .transfers import buffer_of, texture_of
from .words import BUFFER_BINDINGS, NUMBERS

# What these set, under the names that a draw's clues have for it.
SUBJECTS = {
    "glViewport": "viewport",
    "glScissor": "scissor",
    "glCullFace": "cull_face",
    "glFrontFace": "front_face",
    "glDepthFunc": "depth_compare",
    "glDepthMask": "depth_write",
    "glClearDepth": "clear_depth",
    "glColorMask": "channels",
    "glColorMaski": "channels",
    "glStencilFunc": "stencil",
    "glBlendFunc": "blend_function",
    "glBlendFuncSeparate": "blend_function",
    "glBindFramebuffer": "framebuffer",
}
SWITCHES = {
    GL.CULL_FACE: "cull",
    GL.DEPTH_TEST: "depth_test",
    GL.BLEND: "blend",
    GL.SCISSOR_TEST: "scissor_test",
    GL.RASTERIZER_DISCARD: "discards_primitives",
}
STATE_SUBJECTS = tuple(dict.fromkeys([*SUBJECTS.values(), *SWITCHES.values()]))
UNIFORM_BUFFER = 0x8A11
CHANNELS = {0x1903: 1, 0x8227: 2, 0x1907: 3, 0x1908: 4}  # in a pixel of each order
ROW_SETTINGS = (0x0CF2, 0x0CF3, 0x0CF4)  # with which an upload takes a part of a larger picture
MOST_SOURCES = 4000  # the search for each one takes a while


def note_setting(journal: Journal, call: Call) -> None:
    """Call this once the driver has accepted a call, of these functions or of those that upload."""
    if call.function in SUBJECTS:
        journal.note_setting(SUBJECTS[call.function], call.place, call.arguments)
    elif note := _NOTES.get(call.function):
        note(journal, call)


def _switch(journal: Journal, call: Call) -> None:
    if subject := SWITCHES.get(call.arguments[0]):
        journal.note_setting(subject, call.place, call.function)
    elif call.function == "glEnable":
        journal.note_setting(("switch", call.arguments[0]), call.place, call.function)


def _pointer(journal: Journal, call: Call) -> None:
    array = call.gl.integer(GL.VERTEX_ARRAY_BINDING)
    journal.note_setting(("pointer", array, call.arguments[0]), call.place)


def _bind_texture(journal: Journal, call: Call) -> None:
    unit = call.gl.integer(GL.ACTIVE_TEXTURE) - GL.TEXTURE0
    if call.arguments[1]:
        journal.units_of_frame.add(unit)
    journal.note_setting(("unit", unit, call.arguments[0]), call.place, call.arguments)


def _parameter(journal: Journal, call: Call) -> None:
    if call.arguments[1] == GL.TEXTURE_MIN_FILTER:
        journal.note_setting(("filter", texture_of(call)), call.place)


def _bind_block(journal: Journal, call: Call) -> None:
    if call.arguments[0] == UNIFORM_BUFFER:
        journal.note_setting(("binding", call.arguments[1]), call.place)


def _renderbuffer(journal: Journal, call: Call) -> None:
    journal.note_setting((RENDERBUFFER, call.gl.integer(GL.RENDERBUFFER_BINDING)), call.place)


def _buffer_data(journal: Journal, call: Call) -> None:
    subject, (_, size, address, _) = (BUFFER, buffer_of(call)), call.arguments
    journal.note_setting(subject, call.place)
    journal.sources.pop(subject, None)
    if address and len(journal.sources) < MOST_SOURCES and (found := array_at(address)):
        journal.note_source(subject, {"number": found.number}, address, found.size if found.size > size else 0)


def _buffer_sub_data(journal: Journal, call: Call) -> None:
    journal.note_setting(subject := (BUFFER, buffer_of(call)), call.place)
    journal.sources.pop(subject, None)


def _texture(journal: Journal, call: Call) -> None:
    if not call.arguments[1] or "Storage" in call.function or "Multisample" in call.function:  # it is level 0
        journal.note_setting(subject := (TEXTURE, texture_of(call)), call.place)
        journal.sources.pop(subject, None)


def _texture_2d(journal: Journal, call: Call) -> None:
    """Keep the pixels too, if the array has another size than the driver has taken it to have, or may have."""
    _texture(journal, call)
    gl, (target, level, _, width, height, _, order, kind, address) = call.gl, call.arguments
    number, channels = NUMBERS.get(kind, "_"), CHANNELS.get(order)
    if target != GL.TEXTURE_2D or level or not (address and channels and width and height) or "_" in number:
        return
    if any(map(gl.integer, (*ROW_SETTINGS, BUFFER_BINDINGS[GL.PIXEL_UNPACK_BUFFER]))):
        return
    row, alignment = width * channels * int(number[1]), gl.integer(GL.UNPACK_ALIGNMENT)
    step = row + -row % alignment
    found = array_at(address) if len(journal.sources) < MOST_SOURCES else None
    if found.size != step * height if found else step != row:
        layout = {"number": number, "channels": channels, "alignment": alignment}
        facts = {"number": found.number if found else "", "is_whole": bool(found), "read_as": layout}
        journal.note_source((TEXTURE, texture_of(call)), facts, address, found.size if found else row * height)


_NOTES: dict[str, Callable[[Journal, Call], None]] = {
    **dict.fromkeys(("glEnable", "glDisable"), _switch),
    **dict.fromkeys(("glVertexAttribPointer", "glVertexAttribIPointer"), _pointer),
    **dict.fromkeys(("glTexParameteri", "glTexParameterf"), _parameter),
    **dict.fromkeys(("glBindBufferBase", "glBindBufferRange"), _bind_block),
    **dict.fromkeys(("glRenderbufferStorage", "glRenderbufferStorageMultisample"), _renderbuffer),
    **dict.fromkeys(("glBufferData", "glBufferStorage", "glNamedBufferData"), _buffer_data),
    **dict.fromkeys(("glTexImage1D", "glTexImage3D", "glTexStorage2D", "glTexImage2DMultisample"), _texture),
    **dict.fromkeys(("glScalef", "glScaled"), lambda journal, call: journal.note_setting("scale", call.place)),
    "glBufferSubData": _buffer_sub_data,
    "glBindTexture": _bind_texture,
    "glTexImage2D": _texture_2d,
}
