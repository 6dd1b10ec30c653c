"""The CPU executor's memory. It keeps each image, buffer and geometry for as long as the original lives."""

import weakref
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ..commands.buffers import Buffer
from ..commands.formats import Number
from ..commands.geometry import Geometry
from ..commands.images import Image, Slice
from ..commands.program_inputs import VertexInput
from ..compiler.arrays import Array
from ..stages.fetch import fetch_attributes, select_vertices
from .allocation import aligned, staggered
from .blocks import to_image
from .encoding import as_colors, as_texels
from .storage import OPAQUE, StoredImage


class Fetched(NamedTuple):
    """A draw's vertices, as the vertex stage takes them."""

    attributes: Array  # a row for each number, and a column for each vertex
    vertex_count: int
    primitives: Array  # int32: a row for each, with its vertices' columns
    per_instance: int  # primitives
    numbers: range | Array = range(0)  # in their buffers, of one instance's vertices


class Memory:
    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._images: weakref.WeakKeyDictionary[Image, StoredImage] = weakref.WeakKeyDictionary()
        self._written: weakref.WeakKeyDictionary[Buffer, Array] = weakref.WeakKeyDictionary()
        self._fetched: weakref.WeakKeyDictionary[Geometry, dict[Hashable, Fetched]] = weakref.WeakKeyDictionary()
        self.buffer_writes = 0

    def stored(self, image: Image) -> StoredImage:
        stored = self._images.get(image)
        if stored is None:
            stored = self._images[image] = StoredImage(image)
            if image.buffer:
                stored.write(0, (0, 0, 0), _texels_in(self.content_of(image.buffer), image))
        return stored

    def content_of(self, buffer: Buffer) -> Array:
        return self._written.get(buffer, buffer.content)

    def content_to_change(self, buffer: Buffer) -> Array:
        """Give a buffer's bytes, and forget all that was made of them."""
        self.buffer_writes += 1
        for image in [each for each in self._images if each.buffer is buffer]:
            del self._images[image]
        for geometry in [each for each in self._fetched if buffer in each.buffers]:
            del self._fetched[geometry]
        if buffer not in self._written:
            self._written[buffer] = buffer.content.copy()
        return self._written[buffer]

    def fetched(self, geometry: Geometry, inputs: tuple[VertexInput, ...], first_provokes: bool) -> Fetched:
        known = self._fetched.setdefault(geometry, {})
        if (key := (inputs, first_provokes)) not in known:
            numbers, primitives = select_vertices(geometry, first_provokes)
            count = len(numbers) * geometry.instances
            attributes = aligned((sum(each.components for each in inputs), staggered(count)), np.float32)
            if count:
                fetch_attributes(geometry, numbers, inputs, self.content_of, attributes)
            known[key] = Fetched(attributes, count, primitives, len(primitives) // max(geometry.instances, 1), numbers)
        return known[key]

    def read(self, part: Slice) -> Array:
        """Give texels as commands/formats.py describes them. Several samples are resolved, as by a Blit."""
        layers = slice(None) if part.layer is None else slice(part.layer, part.layer + 1)
        samples, image_format = self.stored(part.image).read(part.level, layers), part.image.format
        if len(samples) == 1 or image_format.is_integer or image_format.is_depth:
            return np.asarray(samples[0])
        return as_texels(as_colors(samples, image_format).mean(axis=0), image_format, truncates=False)

    def read_buffer(self, buffer: Buffer) -> Array:
        return self.content_of(buffer).copy()

    def read_opaque(self, part: Slice) -> Array:
        stored, place, (width, height) = self.stored(part.image), (part.level, part.layer or 0, 0), part.size
        packed = to_image(stored.lanes(*place), part.size, self.threads, OPAQUE, stored.cleared(*place))
        return packed.view(np.uint8).reshape(height, width, 4)

    def copy_of(self, resource: Image | Buffer) -> Array:
        return self.read_buffer(resource) if isinstance(resource, Buffer) else self.stored(resource).words.copy()

    def restore(self, resource: Image | Buffer, copy: Array) -> None:
        if isinstance(resource, Buffer):
            self.content_to_change(resource)[:] = copy
        else:
            self.stored(resource).words[:] = copy
            self.stored(resource).forget_contents()


def _texels_in(content: Array, image: Image) -> Array:
    """Read a buffer's bytes as the texels of an image that shows it."""
    image_format, size = image.format, image.format.bits[0] // 8
    letter = {Number.FLOAT: "f", Number.INT: "i"}.get(image_format.number, "u")
    numbers = np.frombuffer(content, f"<{letter}{size}", image.size[0] * image_format.channels)
    if image_format.number == Number.UNORM and not image_format.is_bytes:
        numbers = numbers / image_format.steps[0]
    return numbers.astype(image_format.dtype).reshape(1, 1, -1, image_format.channels)
