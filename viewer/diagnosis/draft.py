"""A captured frame with some repairs made. A repair changes rows of the tables, and never the original."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

import numpy as np

from cpu_pipeline.commands import FORMATS
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.interface.uniforms import Uniform

from ..captures import tables as rows
from ..captures.file import Capture
from ..captures.frame import CapturedFrame
from .evidence import Draw

_Row = TypeVar("_Row", bound=rows.Row)
TABLES = ("buffers", "images", "targets", "programs", "states", "samplers", "vertices")


def changed(row: _Row, **fields: object) -> _Row:
    return row.model_copy(update=fields)


class Draft:
    """`order` has, for each command, its index in the frame as it was captured."""

    def __init__(self, frame: CapturedFrame, order: Sequence[int]) -> None:
        self.frame, self.order = frame, list(order)
        self.commands = list(frame.tables.commands)
        self._tables: dict[str, list[rows.Row]] = {name: list(getattr(frame.tables, name)) for name in TABLES}
        self._added = bytearray(frame.added)
        self._indices: dict[tuple[str, int, str], int] = {}  # of the changed copies of shared rows

    def finished(self) -> CapturedFrame:
        tables = {name: tuple(table) for name, table in self._tables.items()} | {"commands": tuple(self.commands)}
        capture = Capture(changed(self.frame.tables, **tables), self.frame.capture.data)
        return CapturedFrame(capture, self.frame, bytes(self._added))

    def store(self, content: Array) -> rows.Span:
        start = len(self.frame.capture.data) + len(self._added)
        self._added += content.tobytes() + bytes(-content.nbytes % 8)
        return start, content.nbytes

    def add(self, table: str, row: rows.Row) -> int:
        self._tables[table].append(row)
        return len(self._tables[table]) - 1

    def change_row(self, table: str, index: int, **fields: object) -> None:
        """Change a row for all the commands that use it."""
        self._tables[table][index] = changed(self._tables[table][index], **fields)

    def copy_of(self, table: str, index: int, **fields: object) -> int:
        """Give the index of a changed copy of a row."""
        key = table, index, repr(fields)
        if key not in self._indices:
            self._indices[key] = self.add(table, changed(self._tables[table][index], **fields))
        return self._indices[key]

    def change_command(self, index: int, **fields: object) -> None:
        self.commands[index] = changed(self.commands[index], **fields)

    def row_of(self, draw: Draw) -> rows.DrawRow:
        row = self.commands[draw.index]
        assert isinstance(row, rows.DrawRow)
        return row

    def change_state(self, draws: Iterable[Draw], **fields: object) -> None:
        for draw in draws:
            self.change_command(draw.index, state=self.copy_of("states", self.row_of(draw).state, **fields))

    def change_vertices(self, draws: Iterable[Draw], **fields: object) -> None:
        for draw in draws:
            self.change_command(draw.index, vertices=self.copy_of("vertices", self.row_of(draw).vertices, **fields))

    def change_attributes(self, draws: Iterable[Draw], new: dict[str, rows.AttributeRow]) -> None:
        for draw in draws:
            self.change_vertices([draw], attributes=draw.vertices.attributes | new)

    def set_sampler(self, draws: Iterable[Draw], name: str, sampler: int) -> None:
        for draw in draws:
            self.change_command(draw.index, samplers=self.row_of(draw).samplers | {name: sampler}, error=None)

    def set_uniform(self, draw: Draw, uniform: Uniform, numbers: Array) -> None:
        """Give one draw's uniform these 32-bit numbers, with a matrix column by column."""
        row, content = self.row_of(draw), np.ascontiguousarray(numbers).reshape(-1).view(np.uint8)
        if uniform.block:
            self._set_in_block(draw, uniform, content)
            return
        words, start = self._bytes_at(row.uniforms).copy(), 0
        for name, count in draw.captured.row.uniforms:
            if name == uniform.name:
                words[start : start + 4 * count] = content
            start += 4 * count
        self.change_command(draw.index, uniforms=self.store(words))

    def _set_in_block(self, draw: Draw, uniform: Uniform, content: Array) -> None:
        row = self.row_of(draw)
        for name, block in draw.program.layout.blocks.items():
            is_its = (block.words >= uniform.offset) & (block.words < uniform.offset + uniform.type.size)
            if (bound := row.blocks.get(name)) and is_its.any():
                places = block.places[is_its]
                words = np.zeros(places.max() + 1 - places.min(), np.int32)  # any gaps are only its own padding
                words[places - places.min()] = content.view(np.int32)
                offset = bound.offset + 4 * int(places.min())
                upload = rows.NewBytes(buffer=bound.buffer, offset=offset, content=self.store(words))
                self.change_command(draw.index, changes=(*row.changes, upload))

    def _bytes_at(self, span: rows.Span) -> Array:
        start = span[0] - len(self.frame.capture.data)
        return (
            np.frombuffer(bytes(self._added[start : start + span[1]]), np.uint8)
            if start >= 0
            else self.frame.bytes_at(span)
        )

    def convert_buffer(self, index: int, old: str, new: str) -> None:
        """Turn a buffer's numbers into another type, and those of the uploads into it."""
        old_size, new_size = np.dtype(old).itemsize, np.dtype(new).itemsize

        def converted(span: rows.Span) -> rows.Span:
            with np.errstate(all="ignore"):
                return self.store(self.frame.bytes_at(span)[: span[1] // old_size * old_size].view(old).astype(new))

        self.change_row("buffers", index, content=converted(self.frame.tables.buffers[index].content), source=None)
        for place, command in enumerate(self.commands):
            changes = [
                changed(each, offset=each.offset // old_size * new_size, content=converted(each.content))
                if isinstance(each, rows.NewBytes) and each.buffer == index
                else each
                for each in command.changes
            ]
            if changes:
                self.change_command(place, changes=tuple(changes))

    def set_texels(self, index: int, texels: Array, levels: int) -> None:
        """Give an image a new first level, and make the others from it as glGenerateMipmap would."""
        spans = [self.store(texels)]
        for _ in range(levels - 1):
            spans.append(self.store(texels := _halved(texels, self.frame.tables.images[index].kind == "three_d")))
        self.change_row("images", index, texels=tuple(spans), levels=levels, source=None)

    def far_depths(self, image: rows.ImageRow) -> tuple[rows.Span]:
        """Give the texels of a depth buffer that has just been cleared."""
        texels = np.zeros((image.layers, *image.size[::-1], FORMATS[image.format].channels), np.float32)
        texels[..., 0] = 1
        return (self.store(texels),)

    def move(self, index: int, to: int) -> None:
        self.commands.insert(to, self.commands.pop(index))
        self.order.insert(to, self.order.pop(index))

    def reorder(self, indices: Sequence[int]) -> None:
        """Put these commands into this order, in the places that they have. Uploads stay where they are."""
        commands, order = list(self.commands), list(self.order)
        for place, index in zip(sorted(indices), indices, strict=True):
            self.commands[place] = changed(commands[index], changes=commands[place].changes)
            self.order[place] = order[index]


def _halved(texels: Array, halves_layers: bool) -> Array:
    means = texels.astype(np.float32)
    for axis in (0, 1, 2) if halves_layers else (1, 2):
        if (length := means.shape[axis]) > 1:
            even, odd = (means.take(range(start, length // 2 * 2, 2), axis) for start in (0, 1))
            means = (even + odd) / 2
    return np.asarray((means if texels.dtype.kind == "f" else np.rint(means)).astype(texels.dtype))
