"""The calls that give vertices, such as glColor3ub and glVertex2f, all brought into one form.

An *operation* is a slot, such as "color", and its numbers. "begin" and "end" are slots too.
"""

from __future__ import annotations

import ctypes
import functools
import re
from collections.abc import Callable, Iterable, Sequence

from .. import numbers as GL
from ..api import TYPES, Function
from ..driver import Driver
from . import numbers as OLD
from .recipe import material_parts

Numbers = tuple[float, ...]
Operation = tuple[str, Numbers]
Decoder = Callable[..., Operation]

SLOTS = {
    "Vertex": "position",
    "Normal": "normal",
    "Color": "color",
    "SecondaryColor": "secondary_color",
    "TexCoord": "uv0",
    "FogCoord": "fog_coordinate",
    "EvalCoord": "evaluated",
}
SCALED = ("Normal", "Color", "SecondaryColor", "VertexAttrib4N")  # their integers stand for 0 to 1, or for -1 to 1
LARGEST = {"b": 255, "c": 127, "h": 65535, "s": 32767, "u": 2**32 - 1, "i": 2**31 - 1}
LEFT_OUT = (0.0, 0.0, 0.0, 1.0)
OTHERS = {
    "glEdgeFlag": "edge_flag",
    "glEvalPoint1": "grid_point",
    "glEvalPoint2": "grid_point",
    "glArrayElement": "element",
}
CURRENT = {
    "color": OLD.CURRENT_COLOR,
    "normal": OLD.CURRENT_NORMAL,
    "secondary_color": OLD.CURRENT_SECONDARY_COLOR,
    "fog_coordinate": OLD.CURRENT_FOG_COORD,
    "edge_flag": OLD.EDGE_FLAG,
}


def padded(numbers: Sequence[float]) -> Numbers:
    return (*numbers, *LEFT_OUT[len(numbers) :])


def attribute_slot(location: int) -> str:
    return f"attribute{location}" if location else "position"


def decoder_of(name: str, function: Function) -> Decoder | None:
    """Give what turns a call's arguments into an operation, if the function makes one."""
    last, family = function.parameters[-1:], function.family
    if name in ("glBegin", "glEnd"):
        return lambda *arguments: (name[2:].lower(), arguments)
    if re.fullmatch("glMaterial[fi]v?", name):
        return lambda face, setting, value: _material(face, setting, value, last[0].letter, name.endswith("v"))
    if name in OTHERS:
        return lambda *arguments: (OTHERS[name], arguments if name != "glEdgeFlag" else padded(arguments))
    if name == "glEdgeFlagv":
        return lambda address: ("edge_flag", padded([ctypes.c_ubyte.from_address(address).value]))
    if family not in SLOTS and not family.startswith(("MultiTexCoord", "VertexAttrib")):
        return None
    is_numbered, letter = family not in SLOTS, last[0].letter
    count = int(last[0].length) if last[0].length else len(function.parameters) - is_numbered
    array = TYPES[letter] * count if last[0].length else None
    scale = 1 / LARGEST[letter] if family in SCALED and letter in LARGEST else None
    rest, slot = () if family == "EvalCoord" else LEFT_OUT[count:], SLOTS.get(family, "")
    if not (is_numbered or array or scale):
        return lambda *numbers: (slot, numbers + rest)

    def decode(*arguments: int) -> Operation:
        numbers = array.from_address(arguments[-1])[:] if array else arguments[is_numbered:]
        own = slot or (f"uv{arguments[0] - GL.TEXTURE0}" if family == "MultiTexCoord" else attribute_slot(arguments[0]))
        return own, (*(numbers if scale is None else (max(each * scale, -1) for each in numbers)), *rest)

    return decode


def _material(face: int, setting: int, value: int, letter: str, is_array: bool) -> Operation:
    if setting == OLD.SHININESS or not material_parts(face, setting):
        return "material", (face, setting, TYPES[letter].from_address(value).value if is_array else value, 0, 0, 0)
    numbers = (TYPES[letter] * 4).from_address(value)[:] if is_array else [0] * 4
    return "material", (face, setting, *(each / LARGEST.get(letter, 1) for each in numbers))


def current_value(gl: Driver, slot: str) -> Numbers:
    """Ask what a slot holds for a vertex that is not given its own."""
    if slot.startswith("uv"):
        active = gl.integer(GL.ACTIVE_TEXTURE)
        gl.ActiveTexture(GL.TEXTURE0 + int(slot[2:]))
        numbers = gl.floats(OLD.CURRENT_TEXTURE_COORDS, 4)
        gl.ActiveTexture(active)
        return tuple(numbers)
    if slot.startswith("attribute"):
        return tuple(gl.float_answers(4, gl.GetVertexAttribfv, int(slot[9:]), GL.CURRENT_VERTEX_ATTRIB))
    return padded(gl.floats(CURRENT[slot], {"color": 4, "normal": 3, "secondary_color": 3}.get(slot, 1)))


class Emitter:
    """Gives operations to the driver."""

    def __init__(self, gl: Driver) -> None:
        self._gl = gl
        self._senders: dict[str, Callable[..., object]] = {}

    def emit(self, operations: Iterable[Operation]) -> None:
        senders = self._senders
        for slot, numbers in operations:
            (senders.get(slot) or self._new_sender(slot))(*numbers)

    def _new_sender(self, slot: str) -> Callable[..., object]:
        typed = self._gl.typed
        senders: dict[str, Callable[..., object]] = {
            "begin": typed("glBegin"),
            "end": typed("glEnd"),
            "position": typed("glVertex4f"),
            "color": typed("glColor4f"),
            "normal": _first(3, typed("glNormal3f")),
            "secondary_color": _first(3, typed("glSecondaryColor3f")),
            "fog_coordinate": _first(1, typed("glFogCoordf")),
            "edge_flag": lambda flag, *_: typed("glEdgeFlag")(bool(flag)),
            "evaluated": lambda *place: typed(f"glEvalCoord{len(place)}f")(*place),
            "grid_point": lambda *place: typed(f"glEvalPoint{len(place)}")(*place),
            "material": lambda face, setting, *numbers: self._gl.Materialfv(
                face, setting, (ctypes.c_float * 4)(*numbers)
            ),
        }
        if slot.startswith("uv"):
            senders[slot] = functools.partial(typed("glMultiTexCoord4f"), GL.TEXTURE0 + int(slot[2:]))
        elif slot.startswith("attribute"):
            senders[slot] = functools.partial(typed("glVertexAttrib4f"), int(slot[9:]))
        return self._senders.setdefault(slot, senders[slot])


def _first(count: int, function: Callable[..., object]) -> Callable[..., object]:
    return lambda *numbers: function(*numbers[:count])
