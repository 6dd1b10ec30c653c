"""Matches the outputs of one stage with the inputs of the next."""

import difflib
from collections import defaultdict
from typing import NamedTuple

from ..errors import MOST_VARYINGS, LinkError
from ..lowering.context import Port
from ..lowering.ports import BUILT_IN_BLOCK
from ..shader import Shader
from ..types import spelled_out

SMOOTH, CENTROID, FLAT = range(3)  # the rows of each kind lie together, in this order
CLIP_W = 0  # the first row of all: the vertex's w, by which the fragment stage undoes the perspective
# The fixed stages give a fragment shader these, unless a geometry shader has done so.
FROM_GEOMETRY = ("gl_PrimitiveID", "gl_Layer")
FROM_FIXED_STAGES = ("gl_FragCoord", "gl_FrontFacing", "gl_PointCoord", "gl_PrimitiveIDIn")


class Varying(NamedTuple):
    """One number that passes from one stage to the next."""

    source: Port | None  # None if it is a built-in one that the earlier stage leaves alone
    target: Port
    word: int
    kind: int

    @property
    def is_linear(self) -> bool:
        """Whether it is interpolated in the window, with no correction for perspective."""
        return "noperspective" in self.target.qualifiers


def varyings_between(earlier: Shader, later: Shader) -> list[Varying]:
    """List the varyings that the later stage reads, in the order of their rows."""
    check_blocks(earlier, later, "out", "in")
    _check_legacy_colors(earlier, later)
    varyings = []
    for name, port in later.ports_of("in").items():
        if name in FROM_FIXED_STAGES or (name in FROM_GEOMETRY and earlier.stage != "geometry"):
            continue
        starts = range(port.offset, port.variable.size, port.stride) if port.stride else [port.offset]
        words = [
            word for word in range(port.type.size) if any((port.variable, at + word) in later.loaded for at in starts)
        ]
        source = _source_of(port, earlier, later, is_read=bool(words))
        is_flat = "flat" in port.qualifiers or name in FROM_GEOMETRY
        kind = FLAT if is_flat else CENTROID if "centroid" in port.qualifiers else SMOOTH
        varyings += [
            Varying(source if source and word < source.type.size else None, port, word, kind) for word in words
        ]
        if len(varyings) > MOST_VARYINGS + (13 if port.stride else 0):  # gl_in has so many, which do not count
            raise LinkError(f"the varyings have more than the limit of {MOST_VARYINGS} numbers", port.place)
    return sorted(varyings, key=lambda varying: varying.kind)


def _source_of(port: Port, earlier: Shader, later: Shader, is_read: bool) -> Port | None:
    """Find the output that feeds an input: the one with its location, if it has one, or else the one with its name."""
    outputs, shown = earlier.ports_of("out"), later.dialect.original(port.name)
    source = outputs.get(port.name)
    if (location := port.qualifiers.get("location")) is not None and not port.block:
        source = next((each for each in outputs.values() if each.qualifiers.get("location") == location), None)
    if shown.startswith("gl_"):
        return source
    if source:
        check_agreement(source, port, earlier)
        if max(earlier.dialect.core_version, later.dialect.core_version) < 440:
            _check_interpolation(source, port)
    elif is_read and location is not None and not port.block:
        raise LinkError(f"the {earlier.stage} shader has no output at location {location}, for '{shown}'", port.place)
    elif is_read:
        close = difflib.get_close_matches(port.name, [each for each in outputs if not each.startswith("gl_")], n=1)
        hint = f": did you mean '{close[0]}'?" if close else ""
        raise LinkError(f"the {earlier.stage} shader has no output '{shown}'{hint}", port.place)
    return source


def check_agreement(first: Port, second: Port, earlier: Shader) -> None:
    if spelled_out(first.type) != spelled_out(second.type):
        message = f"'{second.name}' is {second.type.name} here, but {first.type.name} in the {earlier.stage} shader"
        raise LinkError(message, second.place)


def _check_interpolation(first: Port, second: Port) -> None:
    for qualifier in ("flat", "noperspective"):
        if (qualifier in first.qualifiers) != (qualifier in second.qualifiers):
            raise LinkError(f"'{second.name}' has to be {qualifier} in both shaders, or in neither", second.place)


def check_blocks(earlier: Shader, later: Shader, earlier_role: str, later_role: str) -> None:
    """An interface block has to have the same members, in the same order, in both stages."""

    def members(shader: Shader, role: str) -> dict[str, list[Port]]:
        blocks = defaultdict(list)
        for port in shader.ports_of(role).values():
            if port.block and port.block != BUILT_IN_BLOCK:
                blocks[port.block.partition("[")[0]].append(port)
        return blocks

    def described(ports: list[Port]) -> list[object]:
        return [(port.block, port.name.rpartition(".")[2], "row_major" in port.qualifiers) for port in ports]

    firsts, seconds = members(earlier, earlier_role), members(later, later_role)
    for name in firsts.keys() & seconds.keys():
        is_alike = described(firsts[name]) == described(seconds[name])
        if not is_alike or firsts[name][0].name != seconds[name][0].name:
            raise LinkError(
                f"the block {name} is declared in another way in the {earlier.stage} shader", seconds[name][0].place
            )
        for first, second in zip(firsts[name], seconds[name], strict=True):
            check_agreement(first, second, earlier)


def _check_legacy_colors(vertex: Shader, fragment: Shader) -> None:
    """gl_Color comes from gl_FrontColor or gl_BackColor, so all three have to be interpolated in one way."""
    for name in ("Color", "SecondaryColor"):
        sides = [vertex.ports_of("out").get(f"rt_{side}{name}") for side in ("", "Back")]
        ports = [port for port in sides if port and port.variable in vertex.written]
        ports += [
            port for port in [fragment.ports_of("in").get(f"rt_{name}")] if port and port.variable in fragment.used
        ]
        if len({frozenset(port.qualifiers.keys() & {"flat", "smooth", "noperspective"}) for port in ports}) > 1:
            place = max(ports, key=lambda port: port.place.file.is_users).place
            raise LinkError(f"gl_{name}, gl_Front{name} and gl_Back{name} need the same qualifier", place)
