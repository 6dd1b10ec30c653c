"""The container of a glTF or GLB file: its JSON, buffers and accessors."""

import base64
import binascii
import json
import re
import struct
from typing import Any
from urllib.parse import unquote

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from .files import decoded, find_file, plain_text, read_bytes
from .limits import VERTICES, FormatError, check_limit
from .model import Reading

_COMPONENTS = {5120: "<i1", 5121: "<u1", 5122: "<i2", 5123: "<u2", 5125: "<u4", 5126: "<f4"}
_WIDTHS = {"SCALAR": 1, "VEC2": 2, "VEC3": 3, "VEC4": 4, "MAT4": 16}
DRACO = "KHR_draco_mesh_compression"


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
    def __init__(self, data: bytes, reading: Reading) -> None:
        self._reading = reading
        chunks = _glb_chunks(data) if data.startswith(b"glTF") else {b"JSON": data}
        self._binary = chunks.get(b"BIN\0")
        self._buffers: dict[int, bytes] = {}
        try:
            self.json: dict[str, Any] = json.loads(decoded(plain_text(chunks.get(b"JSON", b"")).rstrip(b"\0\n")))
        except json.JSONDecodeError as error:
            raise FormatError(f"the JSON is truncated or damaged ({error.msg})", error.lineno) from None
        if str(self.json.get("asset", {}).get("version", "2")).startswith("1"):
            raise FormatError("it is glTF 1; only glTF 2 is supported")

    def item(self, kind: str, index: Any) -> Any:
        items = self.json.get(kind, [])
        if not isinstance(index, int) or not 0 <= index < len(items):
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
        path = find_file(self._reading.folder, unquote(uri)) or find_file(self._reading.folder, uri)
        if path is None:
            raise FormatError(f"'{unquote(uri)}' is missing")
        try:
            return read_bytes(path)
        except FormatError as error:
            raise FormatError(f"'{path.name}' {error}") from None

    def view(self, index: Any) -> memoryview:
        view = self.item("bufferViews", index)
        number = view["buffer"]
        if number not in self._buffers:
            uri = self.item("buffers", number).get("uri")
            if uri is None and (self._binary is None or number != 0):
                needs = ", ".join(self.json.get("extensionsRequired", []))
                raise FormatError(
                    f"buffer {number} has no data" + (f": it needs the unsupported {needs}" if needs else "")
                )
            self._buffers[number] = self.fetch(uri) if uri else self._binary or b""
        start, length = view.get("byteOffset", 0), view["byteLength"]
        if start < 0 or length < 0 or start + length > len(self._buffers[number]):
            raise FormatError(f"buffer {number} is truncated: view {index} runs past its end")
        return memoryview(self._buffers[number])[start : start + length]

    def _table(self, source: dict[str, Any], count: int, width: int, dtype: Any) -> Array:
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

    def accessor(self, index: Any, stored: Array | None = None) -> Array:
        """A row for each element. `stored` stands in for the buffer, for Draco."""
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

    def primitive(self, primitive: dict[str, Any], names: list[str]) -> tuple[dict[str, Array], Array | None]:
        """Those of the named attributes that a primitive has, and its indices."""
        accessors = {name: primitive["attributes"][name] for name in names if name in primitive["attributes"]}
        draco = primitive.get("extensions", {}).get(DRACO)
        if draco is None or "bufferView" in self.item("accessors", accessors["POSITION"]):
            indices = self.accessor(primitive["indices"]).ravel() if "indices" in primitive else None
            return {name: self.accessor(index) for name, index in accessors.items()}, indices
        try:
            import DracoPy
        except ImportError:
            raise FormatError("it is compressed with Draco: install the 'draco' extra, rastertwin[draco]") from None
        try:
            mesh = DracoPy.decode(bytes(self.view(draco["bufferView"])))
            stored = {
                name: mesh.get_attribute_by_unique_id(number)["data"] for name, number in draco["attributes"].items()
            }
        except Exception as error:  # DracoPy has several kinds of its own
            raise FormatError(f"its Draco data is damaged ({error})") from None
        indices = np.ravel(mesh.faces) if hasattr(mesh, "faces") else None
        return {name: self.accessor(index, stored.get(name)) for name, index in accessors.items()}, indices
