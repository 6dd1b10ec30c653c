"""The buffers and the images that a frame uses. Each is read when it is first used, and again only after a change."""

from __future__ import annotations

import ctypes
from collections.abc import Iterable
from dataclasses import dataclass, field

from . import numbers as GL
from .driver import Driver, Loan, Unsupported
from .images import TEXTURE, WINDOW, Description, ImageKey, read_texels
from .journal import Journal
from .log import Log, Row

BUFFER = "buffer"
LARGEST_BUFFER = 2**30
WHOLE = (0, 2**62)
Box = tuple[int, int, int, int, int, int]  # x, y and the layer of one corner, and those just past the opposite one
WHOLE_LEVEL: Box = (0, 0, 0, 2**30, 2**30, 2**30)


@dataclass
class KnownBuffer:
    index: int  # in the frame's table
    size: int
    changed: tuple[int, int] | None = None  # the first byte that has to be read again, and the one after the last


@dataclass(eq=False)
class KnownImage:
    index: int
    description: Description
    is_overwritten: bool  # by the first command that uses it
    changed: dict[int, Box] = field(default_factory=dict)  # by level


class Resources:
    """`changes` gathers the bytes that the next command has to be given first."""

    def __init__(self, log: Log, journal: Journal) -> None:
        self._log, self._journal = log, journal
        # Contexts may share their objects, so a change under one name is taken to reach that name in all of them.
        self._buffers: dict[int, dict[int, KnownBuffer]] = {}  # by name and context
        self._images: dict[ImageKey, dict[int, KnownImage]] = {}
        self.changes: list[Row] = []

    def buffer(self, gl: Driver, name: int) -> KnownBuffer:
        by_context = self._buffers.setdefault(name, {})
        known = by_context.get(gl.context)
        if known is None:
            content, is_mapped = read_buffer(gl, name, *WHOLE)
            index = self._log.add(
                "buffers", {"name": name, "content": self._log.store(content)} | self._origin(BUFFER, name)
            )
            known = by_context[gl.context] = KnownBuffer(index, len(content))
        elif known.changed:
            content, is_mapped = read_buffer(gl, name, *known.changed)
            self.changes.append(
                {"buffer": known.index, "offset": known.changed[0], "content": self._log.store(content)}
            )
        else:
            return known
        known.changed = WHOLE if is_mapped else None  # a program may write to it at any time
        return known

    def _origin(self, kind: str, name: int) -> Row:
        return {
            "made_at": self._journal.places.get((kind, name)),
            "source": self._journal.source_row((kind, name), self._log),
        }

    def client_array(self, address: int, size: int) -> int:
        """Make a buffer of an array that old OpenGL reads from the program's own memory."""
        if not address or size > LARGEST_BUFFER:
            raise Unsupported("vertices that lie neither in a buffer nor in the program's memory")
        return self.plain_buffer(ctypes.string_at(address, size))

    def plain_buffer(self, content: bytes) -> int:
        """Add a buffer that OpenGL has no name for."""
        return self._log.share("buffers", {"name": 0, "content": self._log.store(content)})

    def change_buffer(self, name: int, start: int = WHOLE[0], end: int = WHOLE[1]) -> None:
        for known in self._buffers.get(name, {}).values():
            earlier = known.changed or (start, end)
            known.changed = min(start, earlier[0]), max(end, earlier[1])

    def forget_buffer(self, name: int) -> None:
        """It has been deleted, or given new storage. Whatever has its name from now on is another buffer."""
        self._buffers.pop(name, None)
        for key, by_context in list(self._images.items()):
            if any(each.description.kind == "buffer" for each in by_context.values()):
                del self._images[key]

    def known_image(self, gl: Driver, key: ImageKey) -> KnownImage | None:
        return self._images.get(key, {}).get(gl.context)

    def add_image(
        self, gl: Driver, image: Description, *, is_overwritten: bool = False, buffer: int | None = None
    ) -> KnownImage:
        """An image that the frame begins by overwriting need not be read."""
        has_content = buffer is None and not (is_overwritten and image.levels == image.layers == 1)
        texels = [self._log.store(read_texels(gl, image, level)) for level in range(image.levels if has_content else 0)]
        row = {
            "owner": image.key.owner,
            "name": image.key.name,
            "kind": image.kind,
            "format": image.format.name,
            "size": image.size,
            "layers": image.layers,
            "levels": image.levels,
            "samples": image.samples,
            "texels": texels,
            "buffer": buffer,
            **self._origin(image.key.owner, image.key.name),
        }
        known = self._images.setdefault(image.key, {})[gl.context] = KnownImage(
            self._log.add("images", row), image, is_overwritten
        )
        return known

    def refresh(self, gl: Driver, known: KnownImage) -> None:
        """Read again what uploads have changed in an image."""
        image = known.description
        for level, box in known.changed.items():
            shape = image.shape_of(level)
            low, high = [max(each, 0) for each in box[:3]], [min(each) for each in zip(box[3:], shape)]
            size = [end - start for start, end in zip(low, high)]
            if level < image.levels and min(size) > 0:
                texels = _cropped(read_texels(gl, image, level), shape, image.format.size, low, high)
                place = {"image": known.index, "level": level, "origin": low, "size": size}
                self.changes.append(place | {"texels": self._log.store(texels)})
        known.changed.clear()

    def change_texture(self, name: int, levels: Iterable[int], box: Box = WHOLE_LEVEL) -> None:
        for known in self._images.get(ImageKey(TEXTURE, name), {}).values():
            for level in levels:
                earlier = known.changed.get(level, box)
                left, bottom, first = map(min, earlier[:3], box[:3])
                right, top, last = map(max, earlier[3:], box[3:])
                known.changed[level] = left, bottom, first, right, top, last

    def forget_image(self, key: ImageKey) -> None:
        self._images.pop(key, None)

    def window_images(self, gl: Driver) -> list[KnownImage]:
        return [each[gl.context] for key, each in self._images.items() if key.owner == WINDOW and gl.context in each]

    def forget_window(self, gl: Driver) -> None:
        for image in self.window_images(gl):
            del self._images[image.description.key][gl.context]

    def forget_context(self, context: int) -> None:
        for buffers in self._buffers.values():
            buffers.pop(context, None)
        for images in self._images.values():
            images.pop(context, None)


def read_buffer(gl: Driver, name: int, start: int, end: int) -> tuple[bytes, bool]:
    """Give a buffer's bytes from `start` to `end`, as far as it has them, and whether the program has it mapped."""
    target = GL.COPY_READ_BUFFER if gl.version >= (3, 1) else GL.ARRAY_BUFFER
    with Loan(gl) as loan:
        loan.buffer(target, name)
        size = max(min(end, gl.answer(gl.GetBufferParameteriv, target, GL.BUFFER_SIZE)) - start, 0)
        if size > LARGEST_BUFFER:
            raise Unsupported(f"a buffer of more than {LARGEST_BUFFER:,} bytes")
        content = ctypes.create_string_buffer(size)
        gl.GetBufferSubData(target, ctypes.c_ssize_t(start), ctypes.c_ssize_t(size), content)
        return content.raw, bool(gl.answer(gl.GetBufferParameteriv, target, GL.BUFFER_MAPPED))


def _cropped(texels: bytearray, shape: tuple[int, int, int], texel_size: int, low: list[int], high: list[int]) -> bytes:
    rows = (layer * shape[1] + y for layer in range(low[2], high[2]) for y in range(low[1], high[1]))
    starts = ((row * shape[0] + low[0]) * texel_size for row in rows)
    return b"".join(texels[start : start + (high[0] - low[0]) * texel_size] for start in starts)
