"""The container of a glTF or GLB file: its JSON, buffers and accessors."""

import base64
import binascii
import json
import re
import struct
from collections.abc import Iterable
from typing import Any
from urllib.parse import unquote

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from ..files import decoded, plain_text
from ..limits import VERTICES, FormatError, check_limit
from ..model import LARGEST_COORDINATE, Reading
from ..native.draco import DracoMesh, decode_draco

Json = dict[str, Any]  # one object of the file, which may hold anything

_COMPONENTS = {5120: "<i1", 5121: "<u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}
DRACO = "KHR_draco_mesh_compression"
MESHOPT = ("EXT_meshopt_compression", "KHR_meshopt_compression")


def numbers(values: Iterable[float], count: int) -> Array:
    """Check a list of numbers from the JSON."""
    checked = np.array([float(value) for value in values])
    if len(checked) != count or not (np.abs(checked) < LARGEST_COORDINATE).all():
        raise FormatError(f"{str(values)[:60]} should be {count} finite numbers")
    return checked


def number(table: Json, key: str, default: float) -> float:
    return float(numbers([table.get(key, default)], 1)[0])


def extension(table: Json, name: str) -> Json:
    """Give an object's table for an extension, or an empty one."""
    return table.get("extensions", {}).get(name, {})


def _whole_if_it_is(text: str) -> float:
    """The specification lets an integer be written as 0.0."""
    value = float(text)
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def _glb_chunks(data: bytes) -> dict[bytes, bytes]:
    if len(data) < 20 or struct.unpack_from("<I", data, 8)[0] > len(data):
        raise FormatError("the file is truncated: it is shorter than its header says")
    version, length = struct.unpack_from("<II", data, 4)
    if version != 2:
        raise FormatError(f"it is glTF {version}; only glTF 2 is supported")
    chunks: dict[bytes, bytes] = {}
    offset = 12
    while offset + 8 <= length and len(chunks) < 2:
        size, kind = struct.unpack_from("<I4s", data, offset)
        if offset + 8 + size > len(data) or kind in chunks:
            raise FormatError("the file is truncated or damaged: a chunk does not fit")
        chunks[kind] = data[offset + 8 : offset + 8 + size]
        offset += 8 + size
    return chunks


class GltfData:
    """A file's JSON, and the arrays that it describes."""

    def __init__(self, data: bytes, reading: Reading) -> None:
        self._reading = reading
        chunks = _glb_chunks(data) if data.startswith(b"glTF") else {b"JSON": data}
        self._binary = chunks.get(b"BIN\0")
        self._buffers: dict[int, bytes] = {}
        self._draco: dict[int, DracoMesh] = {}  # by their views
        try:
            self.json: Json = json.loads(
                decoded(plain_text(chunks.get(b"JSON", b"")).rstrip(b"\0\n")), parse_float=_whole_if_it_is
            )
        except json.JSONDecodeError as error:
            raise FormatError(f"the JSON is truncated or damaged ({error.msg})", error.lineno) from None
        if str(self.json.get("asset", {}).get("version", "2")).startswith("1"):
            raise FormatError("it is glTF 1; only glTF 2 is supported")

    def item(self, kind: str, index: int) -> Json:
        items = self.json.get(kind, [])
        if not isinstance(index, int):
            raise FormatError(
                f"an index into its {kind} is {json.dumps(index)[:40]}, and has to be an integer such as 0"
            )
        if not 0 <= index < len(items):
            raise FormatError(f"index {index} is out of range: there are {len(items)} {kind}")
        return items[index]

    def fetch(self, uri: str) -> bytes:
        if uri.startswith("data:"):
            try:
                return base64.b64decode(unquote(uri.partition(",")[2]) + "==")
            except (binascii.Error, ValueError):
                raise FormatError("a data URI is not valid base64") from None
        if re.match(r"(?!file:)[a-z][a-z0-9+.-]+:|//", uri, re.IGNORECASE):
            raise FormatError(f"'{uri[:80]}' is a network address, and those are never opened")
        file = self._reading.find(unquote(uri), uri)
        if file is None:
            raise FormatError(f"'{unquote(uri)}' is missing")
        try:
            return self._reading.read(file)
        except FormatError as error:
            raise FormatError(f"'{file.name}' {error}") from None

    def view(self, index: int) -> memoryview:
        view = self.item("bufferViews", index)
        buffer = view["buffer"]
        if buffer not in self._buffers:
            uri = self.item("buffers", buffer).get("uri")
            if uri is None and (self._binary is None or buffer != 0):
                if name := next((name for name in MESHOPT if extension(view, name)), None):
                    raise FormatError(f"it is compressed with meshopt ({name}), which is not supported")
                raise FormatError(f"buffer {buffer} has no data")
            self._buffers[buffer] = self.fetch(uri) if uri else self._binary or b""
        start, length = view.get("byteOffset", 0), view["byteLength"]
        if start < 0 or length < 0 or start + length > len(self._buffers[buffer]):
            raise FormatError(f"buffer {buffer} is truncated: view {index} runs past its end")
        return memoryview(self._buffers[buffer])[start : start + length]

    def _table(self, source: Json, count: int, width: int, dtype: np.dtype[np.generic]) -> Array:
        data = self.view(source["bufferView"])
        start = source.get("byteOffset", 0)
        stride = self.item("bufferViews", source["bufferView"]).get("byteStride") or width * dtype.itemsize
        if (
            start < 0
            or stride < width * dtype.itemsize
            or start + (count - 1) * stride + width * dtype.itemsize > len(data)
        ):
            raise FormatError(f"an accessor of {count:,} elements runs past the end of view {source['bufferView']}")
        return np.ndarray((count, width), dtype, data, start, (stride, dtype.itemsize))

    def accessor(self, index: int, stored: Array | None = None) -> Array:
        """Read an accessor, with a row for each element. For Draco, `stored` stands in for the buffer."""
        accessor = self.item("accessors", index)
        count, width = accessor["count"], _WIDTHS[accessor["type"]]
        dtype = np.dtype(_COMPONENTS[accessor["componentType"]])
        check_limit(count, VERTICES, "elements of an accessor")
        if stored is not None:
            values = stored
        elif "bufferView" in accessor and count:
            values = self._table(accessor, count, width, dtype)
        else:
            values = np.zeros((count, width), dtype)
        if sparse := accessor.get("sparse"):
            rows = self._table(
                sparse["indices"], sparse["count"], 1, np.dtype(_COMPONENTS[sparse["indices"]["componentType"]])
            )
            if rows.max(initial=0) >= count:
                raise FormatError(f"sparse index {rows.max()} is out of range: accessor {index} has {count} elements")
            values = values.copy()
            values[rows[:, 0]] = self._table(sparse["values"], sparse["count"], width, dtype)
        if accessor.get("normalized") and values.dtype.kind != "f":
            return np.maximum(values / np.float32(np.iinfo(dtype).max), -1)
        return values

    def primitive(self, primitive: Json, names: list[str]) -> tuple[dict[str, Array], Array | None]:
        """Read those of the named attributes that a primitive has, and its indices."""
        accessors = {name: primitive["attributes"][name] for name in names if name in primitive["attributes"]}
        if not self._needs_draco(primitive):
            indices = self.accessor(primitive["indices"]).ravel() if "indices" in primitive else None
            return {name: self.accessor(index) for name, index in accessors.items()}, indices
        draco = extension(primitive, DRACO)
        mesh = self._decoded_draco()[draco["bufferView"]]
        stored = {name: mesh.attributes[identifier] for name, identifier in draco["attributes"].items()}
        return {name: self.accessor(index, stored.get(name)) for name, index in accessors.items()}, mesh.indices

    def _needs_draco(self, primitive: Json) -> bool:
        """Say whether a primitive is compressed, and has no plain copy."""
        positions = primitive["attributes"].get("POSITION")
        is_compressed = bool(extension(primitive, DRACO)) and positions is not None
        return is_compressed and "bufferView" not in self.item("accessors", positions)

    def _decoded_draco(self) -> dict[int, DracoMesh]:
        """Decode all compressed primitives at once, since it takes a process."""
        if not self._draco:
            primitives = [each for mesh in self.json["meshes"] for each in mesh["primitives"]]
            views = {extension(each, DRACO)["bufferView"] for each in primitives if self._needs_draco(each)}
            self._draco = decode_draco({index: bytes(self.view(index)) for index in views})
        return self._draco
