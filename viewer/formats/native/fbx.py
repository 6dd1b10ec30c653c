"""Sees to what Assimp does not tell of an FBX file: hidden nodes, levels of detail, skins and animations."""

import re
import struct
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from ..limits import FormatError
from ..model import Part, Reading
from .assimp import read_with_assimp
from .fbx_media import embedded_images
from .fbx_records import Record, is_binary, records_of

OLDEST_VERSION = 7100  # of 2011
NO_OBJECT = 2**62 + 1
_LINES = re.compile(rb'(?<=GeometryS\x04\0\0\0)Line|(?<=", ")Line(?=" \{)')


class Node(NamedTuple):
    name: bytes
    kind: bytes
    is_hidden: bool
    inherits_visibility: bool


def read_fbx(data: bytes, reading: Reading) -> list[Part]:
    _check_version(data)
    data, count = _LINES.subn(b"Null", data)
    if count:
        reading.warn("its lines are left out")
    try:
        sections = {each.name: each.children for each in records_of(data)}
        objects, connections = sections.get(b"Objects", []), sections.get(b"Connections", [])
        if any(each.name == b"Deformer" and each.values[2:3] == [b"Skin"] for each in objects):
            reading.warn("its skin is not posed, and is shown as it was modelled")
        if any(each.name == b"AnimationCurve" for each in objects):
            reading.warn_of_animations()
        data = _without(data, _unseen_meshes(objects, connections, reading))
    except (struct.error, ValueError, LookupError, RecursionError):
        pass  # Assimp names the damage
    return read_with_assimp(data, ".fbx", reading, embedded_images(data))


def _check_version(data: bytes) -> None:
    stated = re.search(rb"FBXVersion:\s*(\d{1,9})", data[:4096])
    version = int.from_bytes(data[23:27], "little") if is_binary(data) else int(stated[1]) if stated else 0
    if 0 < version < OLDEST_VERSION:
        raise FormatError(
            f"it is FBX {version / 1000:.1f}, "
            "and only FBX 7.1 (2011) and later are read: save it again in a newer version"
        )


def _node_of(model: Record) -> Node:
    tables = (each for each in model.children if each.name == b"Properties70")
    properties = {each.values[0]: each.values[-1] for table in tables for each in table.children}
    name, kind = (each if isinstance(each, bytes) else b"" for each in model.values[1:3])
    return Node(
        name.partition(b"\0")[0],
        kind,
        properties.get(b"Visibility", 1) == 0,
        properties.get(b"Visibility Inheritance", 1) != 0,
    )


def _unseen_meshes(objects: list[Record], connections: list[Record], reading: Reading) -> list[Record]:
    """Give the connections that put a geometry into a node that is hidden, or is a coarser level of detail."""
    nodes = {each.values[0]: _node_of(each) for each in objects if each.name == b"Model"}
    geometries = {each.values[0] for each in objects if each.name == b"Geometry"}
    children = defaultdict(list)
    for _, child, parent, *_ in (each.values for each in connections if each.values[1] in nodes):
        children[parent].append(child)
    hidden = {key for key, node in nodes.items() if node.is_hidden}
    coarse = {each for parent, own in children.items() for each in _coarser(nodes, nodes.get(parent), own)}
    waiting = [*hidden, *coarse]
    while waiting:
        parent = waiting.pop()
        unseen = coarse if parent in coarse else hidden
        new = {each for each in children[parent] if unseen is coarse or nodes[each].inherits_visibility} - unseen
        unseen |= new
        waiting += new
    placing = [each for each in connections if each.values[1] in geometries and each.values[2] in nodes]
    left_out = [each for each in placing if each.values[2] in hidden or each.values[2] in coarse]
    if placing and len(left_out) == len(placing):
        reading.warn("all its meshes are hidden, and are shown all the same")
        return []
    return left_out


def _coarser(nodes: dict[object, Node], parent: Node | None, children: list[object]) -> Iterator[object]:
    """A group has its finest level first. Game engines go by names, which end in _LOD0, _LOD1 and so on."""
    if parent and parent.kind == b"LodGroup":
        yield from children[1:]
        return
    names = {nodes[each].name.upper() for each in children}
    for child in children:
        if (found := re.fullmatch(rb"(.*_LOD)[1-9]\d*", nodes[child].name.upper())) and found[1] + b"0" in names:
            yield child


def _without(data: bytes, connections: list[Record]) -> bytes:
    """A connection of an object that does not exist is ignored. In the binary form, nothing may change its length."""
    nothing = struct.pack("<q", NO_OBJECT) if is_binary(data) else b"%d" % NO_OBJECT
    pieces, end = [], 0
    for start, next_end in (each.spans[1] for each in connections):
        pieces += [data[end:start], nothing]
        end = next_end
    return b"".join([*pieces, data[end:]]) if pieces else data
