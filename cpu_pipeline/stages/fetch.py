"""Vertex fetch: from a Geometry's bytes to rows of attributes, and to the vertices of each primitive.

Every instance gets vertices of its own, so the later stages know no instances, strips or number formats.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..commands.buffers import Buffer
from ..commands.geometry import FLOATS, PACKED, Attribute, Conversion, Geometry
from ..commands.limits import MOST_VERTICES, require
from ..commands.program_inputs import INSTANCE_ID, VERTEX_ID, VertexInput
from ..commands.topology import primitives_of
from ..compiler.arrays import Array

UNFED = (0.0, 0.0, 0.0, 1.0)
SPARSE = 4  # if the indices skip more than this many vertices for each that they use, only the used ones are shaded
PACKED_SHIFTS, PACKED_BITS = np.array([0, 10, 20, 30]), np.array([10, 10, 10, 2])


class Selection(NamedTuple):
    """The vertices of one instance that are shaded, and the primitives of all instances."""

    numbers: range | Array  # in their buffers
    primitives: Array  # int32: a row for each, with its vertices' columns


def select_vertices(geometry: Geometry, first_provokes: bool) -> Selection:
    used, indices, topology = geometry.used, geometry.indices, geometry.topology
    if not geometry.primitive_count:
        return Selection(range(0), np.empty((0, topology.vertices), np.int32))
    if indices is not None and topology.is_list and geometry.restart is None:
        picked = indices[: len(indices) - len(indices) % topology.vertices].reshape(-1, topology.vertices)
    else:
        places = primitives_of(topology, *geometry.strips, first_provokes)
        picked = places if indices is None else indices[places]
    numbers: range | Array = range(geometry.first, used.stop)
    if geometry.first < 0 or len(numbers) > SPARSE * geometry.count:
        distinct, columns = np.unique(picked, return_inverse=True)
        numbers, picked = distinct.astype(np.int64) + geometry.first, columns.reshape(picked.shape)
    require(len(numbers) * geometry.instances <= MOST_VERTICES, f"a draw has more than {MOST_VERTICES:,} vertices")
    primitives = picked.view(np.int32) if picked.dtype == np.uint32 else picked.astype(np.int32)
    if geometry.instances > 1:
        starts = np.arange(geometry.instances, dtype=np.int32) * len(numbers)
        primitives = (starts[:, None, None] + primitives).reshape(-1, topology.vertices)
    return Selection(numbers, primitives)


def fetch_attributes(
    geometry: Geometry,
    numbers: range | Array,
    inputs: Sequence[VertexInput],
    content_of: Callable[[Buffer], Array],
    out: Array,
) -> None:
    """Fill a row of words for each component of each input, with a column for each vertex of each instance."""
    instances = np.arange(geometry.instances)
    rows = iter(out.view(np.int32)[:, : len(instances) * len(numbers)])
    for name, components, is_integer in inputs:
        attribute = geometry.attributes.get(name, UNFED)
        if name == VERTEX_ID:
            words: Array = np.asarray(numbers, np.int32)[None, :, None]
        elif name == INSTANCE_ID:
            words = instances[:, None, None]
        elif not isinstance(attribute, Attribute):
            words = _constant_words(attribute, is_integer)[None, None]
        elif attribute.divisor:
            words = _words_of(attribute, content_of(attribute.buffer), instances // attribute.divisor)[:, None]
        else:
            words = _words_of(attribute, content_of(attribute.buffer), numbers)[None]
        is_whole = attribute.conversion == Conversion.NONE if isinstance(attribute, Attribute) else is_integer
        for component in range(components):
            given = words[..., component] if component < words.shape[2] else _constant_words(UNFED, is_whole)[component]
            next(rows).reshape(len(instances), len(numbers))[:] = given


def _constant_words(values: Sequence[float], is_integer: bool) -> Array:
    return np.array(values, np.int64).astype(np.int32) if is_integer else np.array(values, np.float32).view(np.int32)


def _words_of(attribute: Attribute, content: Array, numbers: range | Array) -> Array:
    """Read these values of an attribute, as the 32-bit words that a shader gets."""
    is_packed = attribute.number in PACKED
    stored = np.dtype("<u4" if is_packed else f"<{attribute.number}")
    shape = attribute.count, 1 if is_packed else attribute.components
    values = np.ndarray(shape, stored, content, attribute.offset, (attribute.step, stored.itemsize))
    values = values[numbers.start : numbers.stop] if isinstance(numbers, range) else values[numbers]
    bits, is_signed = PACKED_BITS if is_packed else np.array(8 * stored.itemsize), attribute.number[0] == "i"
    if is_packed:
        values = values >> PACKED_SHIFTS & 2**bits - 1
        values = np.where(values >= 2 ** (bits - 1), values - 2**bits, values) if is_signed else values
    if attribute.is_bgra:
        values = values[:, (2, 1, 0, 3)]
    if attribute.conversion == Conversion.NONE:
        return values.astype(np.int32)
    if attribute.conversion == Conversion.NORMALIZED and attribute.number not in FLOATS:
        values = np.maximum(values / (2.0 ** (bits - is_signed) - 1), -1)
    with np.errstate(over="ignore", invalid="ignore"):
        return values.astype(np.float32, copy=False).view(np.int32)
