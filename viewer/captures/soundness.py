"""Checks that a capture's tables fit each other and its data. The file may be a stranger's."""

import math
from collections.abc import Sized

from cpu_pipeline.commands import FORMATS, Format, ImageKind, Topology
from cpu_pipeline.commands.state import Equation, Factor

from ..formats.limits import FormatError, check_limit
from . import tables as rows
from .file import Capture

MOST_IMAGE_BYTES = 2**32  # of all images together, on one path
MOST_COMMANDS, MOST_PROGRAMS = 500_000, 2000


def texel_size(image_format: Format) -> int:
    """Give the bytes that a capture has for each texel."""
    return image_format.channels * image_format.dtype.itemsize


def shape_of(image: rows.ImageRow, level: int, layer: int | None = None) -> tuple[int, int, int]:
    """Give the layers, the height and the width of one layer of a level, or of all."""
    layers = max(image.layers >> level, 1) if image.kind == "three_d" else image.layers
    return layers if layer is None else 1, max(image.size[1] >> level, 1), max(image.size[0] >> level, 1)


def check_capture(capture: Capture) -> None:
    _Checker(capture).check()


def _require(condition: object, what: str) -> None:
    if not condition:
        raise FormatError(f"is damaged: {what}")


class _Checker:
    def __init__(self, capture: Capture) -> None:
        self._tables, self._data_size = capture.tables, len(capture.data)

    def check(self) -> None:
        tables = self._tables
        check_limit(len(tables.commands), MOST_COMMANDS, "commands")
        check_limit(len(tables.programs), MOST_PROGRAMS, "programs")
        for buffer in tables.buffers:
            self._span(buffer.content)
        for image in tables.images:
            self._image(image)
        words = sum(math.prod(shape_of(each, 0)) * each.samples * FORMATS[each.format].words for each in tables.images)
        check_limit(4 * words, MOST_IMAGE_BYTES, "bytes of images")
        for target in tables.targets:
            self._parts(*target.colors, target.depth)
        for state in tables.states:
            for source, destination, equation in (state.blend.color, state.blend.alpha):
                is_known = {source.upper(), destination.upper()} <= Factor.__members__.keys()
                _require(is_known and equation.upper() in Equation.__members__, "a blend function is unknown")
        for sampler in tables.samplers:
            self._index(sampler.image, tables.images, "image")
        for vertices in tables.vertices:
            for each in (vertices.indices, vertices.other_cut, *vertices.attributes.values()):
                self._index(getattr(each, "buffer", None), tables.buffers, "buffer")
        for array in [each.source for each in tables.buffers] + [each.source for each in tables.images]:
            if array and array.content:
                self._span(array.content)
        for clues in tables.clues:
            for index in clues.textures:
                self._index(index, tables.samplers, "sampler")
            for index in [each.buffer for each in clues.blocks] + [each.buffer for each in clues.disabled.values()]:
                self._index(index, tables.buffers, "buffer")
        for command in tables.commands:
            self._command(command)
        self._passes()
        self._parts(tables.shown)

    def _index(self, index: int | None, table: Sized, noun: str) -> None:
        _require(index is None or index < len(table), f"it names a {noun} that it lacks")

    def _span(self, span: rows.Span, length: int | None = None) -> None:
        _require(sum(span) <= self._data_size and span[0] % 4 == 0, "some bytes lie outside its data")
        _require(length in (None, span[1]), "some bytes do not have the length that they should")

    def _texels(self, span: rows.Span, image: rows.ImageRow, shape: tuple[int, int, int]) -> None:
        self._span(span, math.prod(shape) * texel_size(FORMATS[image.format]))

    def _image(self, image: rows.ImageRow) -> None:
        is_known = image.format in FORMATS and image.kind.upper() in ImageKind.__members__
        _require(is_known, "an image is of an unknown format or kind")
        _require(len(image.texels) <= image.levels, "an image has more levels than it says")
        self._index(image.buffer, self._tables.buffers, "buffer")
        for level, span in enumerate(image.texels):
            self._texels(span, image, shape_of(image, level))

    def _parts(self, *parts: rows.Part | None) -> None:
        for part in filter(None, parts):
            self._index(part.image, self._tables.images, "image")

    def _command(self, command: rows.AnyCommand) -> None:
        tables = self._tables
        for change in command.changes:
            if isinstance(change, rows.NewBytes):
                self._index(change.buffer, tables.buffers, "buffer")
                self._span(change.content)
                _require(
                    change.offset + change.content[1] <= tables.buffers[change.buffer].content[1], "an upload overflows"
                )
            else:
                self._index(change.image, tables.images, "image")
                self._texels(change.texels, tables.images[change.image], change.size[::-1])
        if isinstance(command, rows.DrawingRow) and command.meant:
            self._command(command.meant)
        match command:
            case rows.DrawRow():
                self._draw(command)
            case rows.ClearRow():
                self._index(command.target, tables.targets, "target")
                count = len(tables.targets[command.target].colors)
                _require(len(command.colors) == len(command.channels) == count, "a clear does not fit its target")
            case rows.UnsupportedRow():
                self._index(command.target, tables.targets, "target")
            case rows.CopyRow():
                self._parts(*(part for pair in command.copies for part in pair))
            case rows.MipsRow():
                self._index(command.image, tables.images, "image")

    def _draw(self, draw: rows.DrawRow) -> None:
        tables = self._tables
        for variant in draw.variants.values():
            self._draw(draw.model_copy(update=dict(variant) | {"variants": {}}))
        self._index(draw.target, tables.targets, "target")
        self._index(draw.state, tables.states, "state")
        self._index(draw.program, tables.programs, "program")
        self._index(draw.vertices, tables.vertices, "list of vertices")
        self._index(draw.clues, tables.clues, "row of clues")
        _require(draw.topology.upper() in Topology.__members__, "a draw has an unknown topology")
        self._span(draw.uniforms, 4 * sum(count for _, count in tables.programs[draw.program].uniforms))
        for sampler in draw.samplers.values():
            self._index(sampler, tables.samplers, "sampler")
        for each in filter(None, (*draw.blocks.values(), *draw.feedback)):
            self._index(each.buffer, tables.buffers, "buffer")

    def _passes(self) -> None:
        ends = [each.end for each in self._tables.passes]
        _require(
            ends == sorted(ends) and max(ends, default=0) <= len(self._tables.commands), "its passes are out of order"
        )
        for result in (result for each in self._tables.passes for result in each.results):
            self._parts(result.part)
            image = self._tables.images[result.part.image]
            self._texels(result.texels, image, shape_of(image, result.part.level, result.part.layer))
