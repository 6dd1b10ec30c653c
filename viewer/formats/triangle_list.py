"""The flat triangle lists of graphics courses: an .npz, or an .npy that holds a pickled dict."""

import io
import math
import pickle
import pickletools
import zipfile
from typing import Any

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from .limits import FILE_BYTES, FormatError, check_limit
from .model import FileMaterial, Part, Reading, unit_colors

CANVAS = 512
_WIDTHS = {"verts2d": 2, "faces": 3, "vcolors": 3, "depth": 1}


class _Recorded:
    """Stands in for NumPy's classes while unpickling. It only notes what it was given, so nothing in NumPy runs."""

    def __init__(self, *arguments: Any) -> None:
        self.arguments, self.state = arguments, None

    def __setstate__(self, state: Any) -> None:
        self.state = state


def _latin_bytes(text: str, _encoding: str) -> bytes:
    return text.encode("latin-1")


class _ArrayUnpickler(pickle._Unpickler):  # the Python one: the C one allocates whatever a memo index asks for
    def find_class(self, module: str, name: str) -> Any:
        if module.split(".")[0] == "numpy" and name in ("_reconstruct", "_frombuffer", "ndarray", "dtype", "scalar"):
            return lambda *arguments: _Recorded(*arguments)
        if (module, name) == ("_codecs", "encode"):
            return lambda *arguments: _latin_bytes(*arguments)
        raise FormatError(f"its pickle asks for {module}.{name}, but only plain arrays are allowed")


def _plain_array(data: Any, dtype: Any, shape: Any, fortran: bool) -> Array:
    if dtype.kind not in "iufb":
        raise FormatError(f"it holds an array of {dtype}, not of plain numbers")
    if len(data) < math.prod(shape) * dtype.itemsize:
        raise FormatError(f"the file is truncated: an array of shape {shape} does not fit")
    return np.frombuffer(data, dtype, math.prod(shape)).reshape(shape, order="F" if fortran else "C")


def _rebuilt(value: Any) -> Any:
    if not isinstance(value, _Recorded):
        return value
    if value.state is None:  # protocol 5
        data, recorded, shape, order = value.arguments
        fortran = order == "F"
    else:
        shape, recorded, fortran, data = value.state[-4:]
    if isinstance(data, list):  # the array of one object that numpy.save wraps around a dict
        return data[0]
    dtype = np.dtype(str(recorded.arguments[0])).newbyteorder(recorded.state[1])
    return _plain_array(data.encode("latin-1") if isinstance(data, str) else data, dtype, shape, fortran)


def _read_npy(data: bytes) -> Any:
    file, npy = io.BytesIO(data), np.lib.format
    read_header = npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    shape, fortran, dtype = read_header(file)
    body = file.read()
    if not dtype.hasobject:
        return _plain_array(body, dtype, shape, fortran)
    for _ in pickletools.genops(body):  # fails on any length that runs past the end, before it is allocated
        pass
    return _rebuilt(_ArrayUnpickler(io.BytesIO(body), encoding="latin-1").load())


def _as_table(value: Any) -> Array:
    """Lists are taken only one row deep: a pickle can nest one list in itself many times over in a few bytes."""
    if isinstance(value, list) and all(isinstance(row, list | tuple) and len(row) <= 4 for row in value):
        value = [[float(number) for number in row] for row in value]
    elif not isinstance(value, np.ndarray):
        value = [float(number) for number in value]
    return np.asarray(value, np.float64)


def _read_arrays(data: bytes) -> dict[str, Array]:
    try:
        if data.startswith(b"PK"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            members = [member for member in archive.infolist() if member.filename.removesuffix(".npy") in _WIDTHS]
            check_limit(sum(member.file_size for member in members), FILE_BYTES // 4, "unpacked bytes")
            found = {member.filename.removesuffix(".npy"): _read_npy(archive.read(member)) for member in members}
        else:
            found = _read_npy(data)
        if missing := [name for name in _WIDTHS if not isinstance(found, dict) or name not in found]:
            raise FormatError(f"not a triangle list: it has no {', '.join(missing)}")
        return {name: _as_table(_rebuilt(found[name])) for name in _WIDTHS}
    except FormatError:
        raise
    except Exception as error:  # zip, npy and pickle each have many ways to be damaged
        raise FormatError(f"the file is truncated or damaged ({error})") from None


def read_triangle_list(data: bytes, reading: Reading) -> list[Part]:
    arrays = _read_arrays(data)
    arrays["depth"] = arrays["depth"].reshape(-1, 1)
    count = len(arrays["depth"])
    for name, width in _WIDTHS.items():
        shape = arrays[name].shape
        if len(shape) != 2 or shape[1] != width or (name != "faces" and shape[0] != count):
            raise FormatError(f"'{name}' has shape {shape}, not ({'K' if name == 'faces' else count}, {width})")
    faces = arrays["faces"]
    if len(outside := faces[~((faces >= 0) & (faces < count))]):
        raise FormatError(f"index {outside[0]:.0f} is out of range: there are {count} vertices")
    # Pixels count from the top left, and a whole number is a pixel's centre.
    x, y = arrays["verts2d"].T + 0.5
    positions = np.column_stack([x, CANVAS - y, -arrays["depth"]])
    mesh = reading.mesh(positions, faces.astype(np.int64), colors=unit_colors(arrays["vcolors"]))[0]
    return [Part(mesh, FileMaterial())]
