"""A captured frame's buffers, images and passes, as objects that commands can use. No edit changes any of these."""

import bisect
import collections
import contextlib
import itertools
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cpu_pipeline.commands import FORMATS, Buffer, CommandError, Format, Image, ImageKind, Slice
from cpu_pipeline.compiler.arrays import Array

from . import tables as rows
from .file import Capture
from .soundness import check_capture, shape_of

PLAIN_FORMATS = {"srgb8": "rgb8", "srgb8_alpha8": "rgba8"}
NO_IMAGE = "nothing"  # is shown by a frame that draws into no image


@dataclass(frozen=True, eq=False)
class CapturedPass:
    """A run of commands that write to the same images."""

    number: int  # from 1
    commands: range  # their indices
    written: list[Slice]
    results: dict[Slice, Array]  # as the program's own driver left them
    named: dict[str, Slice] = field(default_factory=dict)  # what it leaves in its images, as `inspect.image` names that

    @property
    def name(self) -> str:
        return f"pass {self.number}"


class CapturedFrame:
    def __init__(self, capture: Capture, original: "CapturedFrame | None" = None, added: bytes = b"") -> None:
        """A changed copy of an `original` shares the buffers and the images whose rows it has kept.

        Its new rows may point into `added`, which counts as following the data.
        """
        if not original:
            check_capture(capture)
        self.capture, self.tables, self.added = capture, capture.tables, added
        self._made: dict[int, Buffer | Image] = {}  # by the identity of their rows
        known = original._made if original else {}
        self.buffers: list[Buffer] = []
        for buffer_row in self.tables.buffers:
            buffer = known.get(id(buffer_row))
            self.buffers.append(buffer if isinstance(buffer, Buffer) else Buffer(self.bytes_at(buffer_row.content)))
            self._made[id(buffer_row)] = self.buffers[-1]
        self._levels = {each.image: each.levels for each in self.tables.commands if isinstance(each, rows.MipsRow)}
        self._images: list[Image | CommandError] = []
        # Of each level, as the frame found them.
        self.first_texels: dict[Image, tuple[Array, ...]] = dict(original.first_texels) if original else {}
        for index, row in enumerate(self.tables.images):
            try:
                image = known.get(id(row))
                self._made[id(row)] = image = image if isinstance(image, Image) else self._image(index, row)
                self._images.append(image)
            except CommandError as error:
                self._images.append(error)
        self.spare = Slice(Image(ImageKind.TWO_D, FORMATS["rgba8"], (1, 1), name=NO_IMAGE))
        self.passes = self._passes()
        self._name_images()

    def bytes_at(self, span: rows.Span) -> Array:
        (start, length), data = span, self.capture.data
        if start >= len(data) and self.added:
            return np.frombuffer(self.added, np.uint8, length, start - len(data))
        return np.frombuffer(data, np.uint8, length, start)

    def texels_at(self, span: rows.Span, image_format: Format, shape: tuple[int, int, int]) -> Array:
        texels = self.bytes_at(span).view(image_format.dtype).reshape(*shape, image_format.channels)
        if image_format.has_stencil:  # OpenGL gives it as the low byte of an integer
            return np.stack([texels[..., 0], texels.view(np.uint32)[..., 1] & 0xFF], axis=-1, dtype=np.float32)
        return texels

    def _image(self, index: int, row: rows.ImageRow) -> Image:
        image_format = FORMATS[row.format if self._may_be_srgb(index) else PLAIN_FORMATS.get(row.format, row.format)]
        texels = tuple(
            self.texels_at(span, image_format, shape_of(row, level)) for level, span in enumerate(row.texels)
        )
        image = Image(
            ImageKind[row.kind.upper()],
            image_format,
            row.size,
            row.layers,
            max(row.levels, self._levels.get(index, 1)),
            row.samples,
            texels if row.samples == 1 else (),
            None if row.buffer is None else self.buffers[row.buffer],
            name=self.name_of_image(index),
        )
        self.first_texels[image] = texels
        return image

    def _may_be_srgb(self, index: int) -> bool:
        """Many windows can hold sRGB, and are plain bytes for as long as the program does not ask for that."""
        if self.tables.images[index].owner != "window":
            return True
        drawn = (each.colors for each in self.tables.targets if each.encodes_srgb)
        copies = (each for each in self.tables.commands if isinstance(each, rows.CopyRow) and each.converts_srgb)
        parts = itertools.chain(*drawn, *(pair for each in copies for pair in each.copies))
        return any(part and part.image == index for part in parts)

    def name_of_image(self, index: int) -> str:
        row = self.tables.images[index]
        if row.owner == "window":
            return "window_depth" if row.format.startswith("depth") else "window"
        return f"{row.owner}{row.name}"

    def image(self, index: int) -> Image:
        """Raises a CommandError for an image that commands cannot have, such as one with 16 samples."""
        image = self._images[index]
        if isinstance(image, CommandError):
            raise CommandError(str(image))
        return image

    def slice_of(self, part: rows.Part) -> Slice:
        return Slice(self.image(part.image), part.level, part.layer)

    def parts_written_by(self, command: rows.AnyCommand) -> list[rows.Part]:
        match command:
            case rows.DrawRow() | rows.ClearRow() | rows.UnsupportedRow():
                target = self.tables.targets[command.target]
                return [each for each in (*target.colors, target.depth) if each]
            case rows.CopyRow():
                return [target for _, target in command.copies]
            case rows.MipsRow():
                levels = range(command.base_level + 1, command.levels)
                return [rows.Part(image=command.image, level=level, layer=None) for level in levels]
        return []

    def _passes(self) -> list[CapturedPass]:
        """The commands after the last pass, which a crash has cut short, are a pass with no results."""
        listed, passes, start = list(self.tables.passes), [], 0
        if not listed or listed[-1].end < len(self.tables.commands):
            listed.append(rows.PassRow(end=len(self.tables.commands), results=()))
        for number, row in enumerate(listed, 1):
            commands = range(start, start := row.end)
            parts = {part: None for index in commands for part in self.parts_written_by(self.tables.commands[index])}
            spans = {each.part: each.texels for each in row.results}
            written, results = [], {}
            for part in parts | dict.fromkeys(spans):
                with contextlib.suppress(CommandError):  # the command that writes it is named as unsupported
                    written.append(whole := self.slice_of(part))
                    if part in spans:
                        shape = shape_of(self.tables.images[part.image], part.level, part.layer)
                        results[whole] = self.texels_at(spans[part], whole.image.format, shape)
            passes.append(CapturedPass(number, commands, written, results))
        return passes

    def _name_images(self) -> None:
        """An image has its plain name as the frame leaves it. What an earlier pass leaves is as in `texture3@2`."""
        taken: collections.Counter[str] = collections.Counter()
        for each in reversed(self.passes):
            for part in () if self.makes_mips(each) else each.written:
                name = f"{part.image.name}@{each.number}" if taken[part.image.name] else part.image.name
                taken[part.image.name] += 1
                each.named[f"{name}.{len(each.named)}" if name in each.named else name] = part
        if not any(each.named for each in self.passes):
            self.passes[-1].named[NO_IMAGE] = self.spare

    def makes_mips(self, captured: CapturedPass) -> bool:
        return any(isinstance(self.tables.commands[index], rows.MipsRow) for index in captured.commands[-1:])

    @cached_property
    def makers(self) -> dict[str, CapturedPass]:
        """The pass that leaves each image that can be shown, in the order of the passes."""
        return {name: each for each in self.passes for name in each.named}

    @cached_property
    def finished(self) -> str:
        """The name of the frame's picture."""
        shown = self.tables.shown and self._images[self.tables.shown.image]

        def rank(name: str) -> tuple[bool, bool, int]:
            image = self.makers[name].named[name].image
            return image is shown, not image.format.is_depth, self.makers[name].number

        return max(self.makers, key=rank)

    def bytes_before(self, buffer: int, command: int) -> Array:
        """Give a buffer's bytes as the uploads up to a command have left them. Transform feedback is left out."""
        content = self.buffers[buffer].content.copy()
        for change in (change for each in self.tables.commands[: command + 1] for change in each.changes):
            if isinstance(change, rows.NewBytes) and change.buffer == buffer:
                content[change.offset :][: change.content[1]] = self.bytes_at(change.content)
        return content

    def blocks_at(self, command: int) -> dict[str, Array]:
        """Give the bytes that each uniform block of a draw reads."""
        draw = self.tables.commands[command]
        blocks = draw.blocks.items() if isinstance(draw, rows.DrawRow) else ()
        return {name: self.bytes_before(each.buffer, command)[each.offset :] for name, each in blocks if each}

    def part_named(self, name: str) -> Slice:
        return self.makers[name].named[name]

    def pass_of(self, command: int) -> CapturedPass:
        return self.passes[bisect.bisect_right(self.passes, command, key=lambda each: each.commands.stop)]

    @cached_property
    def draws(self) -> list[int]:
        """The indices of the commands that draw, whether or not we can."""
        return [
            index
            for index, each in enumerate(self.tables.commands)
            if each.kind == "draw" or (each.kind == "unsupported" and self.parts_written_by(each))
        ]
