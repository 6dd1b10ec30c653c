"""Runs the commands that move texels or bytes."""

import weakref

import numpy as np

from ..commands.images import ImageKind, Slice
from ..commands.rules import Rules
from ..commands.samplers import Filtering
from ..commands.transfers import Blit, BufferUpload, GenerateMips, Upload
from ..compiler.arrays import Array
from .encoding import as_colors, as_texels
from .memory import Memory

_encoded: weakref.WeakKeyDictionary[Upload, list[Array]] = weakref.WeakKeyDictionary()


def transfer(command: Upload | BufferUpload | Blit | GenerateMips, memory: Memory, rules: Rules) -> None:
    match command:
        case Upload():
            _upload(command, memory)
        case BufferUpload():
            memory.content_to_change(command.buffer)[command.offset :][: len(command.content)] = command.content
        case Blit():
            _blit(command, memory, rules)
        case GenerateMips():
            _generate_mips(command, memory, rules)


def _upload(upload: Upload, memory: Memory) -> None:
    """A captured frame begins with the same uploads whenever it is drawn, so each is encoded only once."""
    if upload.texels.shape[:3] != upload.image.shape_of(upload.level):
        _write(memory, Slice(upload.image, upload.level), upload.origin, upload.texels)
        return
    stored = memory.stored(upload.image)
    if upload not in _encoded:
        _encoded[upload] = stored.encoded(upload.level, upload.texels)
    stored.mark_changed()
    stored.replace(upload.level, _encoded[upload])


def _write(memory: Memory, part: Slice, origin: tuple[int, int, int], texels: Array) -> None:
    stored = memory.stored(part.image)
    stored.mark_changed()
    stored.write(part.level, origin, texels)


def resampled(values: Array, axis: int, places: Array, filtering: Filtering) -> Array:
    """Read an array along one axis at these places, where element n lies between n and n + 1."""

    def at(indices: Array) -> Array:
        return values.take(indices.astype(np.int64), axis, mode="clip")

    if filtering == Filtering.NEAREST:
        return at(np.floor(places))
    low = np.floor(places - 0.5)
    weights = (places - 0.5 - low).astype(np.float32).reshape(-1, *[1] * (values.ndim - 1 - axis))
    if not weights.any():
        return at(low)
    with np.errstate(all="ignore"):
        return np.asarray(at(low) * (1 - weights) + at(low + 1) * weights)


def _copy(source: Slice, target: Slice, memory: Memory) -> None:
    """Copy the words as they lie."""
    stored = memory.stored(target.image)
    stored.mark_changed()
    stored.blocks(target.level)[target.layer] = memory.stored(source.image).blocks(source.level)[source.layer]
    stored.forget_contents()


def _blit(blit: Blit, memory: Memory, rules: Rules) -> None:
    source_format, target_format = blit.source.image.format, blit.target.image.format
    is_copy = source_format is target_format and blit.filtering == Filtering.NEAREST
    is_whole = blit.source.size == blit.target.size and set(blit.corners) == {(0, 0, *blit.source.size)}
    if is_copy and is_whole and blit.source.image.samples == 1:
        _copy(blit.source, blit.target, memory)
        return
    values, (source, target), origin = memory.read(blit.source), blit.corners, []
    values = values if is_copy else as_colors(values, source_format)
    for side, axis in ((0, 2), (1, 1)):
        start, end = target[side], target[side + 2]
        pixels = np.arange(max(min(start, end), 0), min(max(start, end), blit.target.size[side]))
        if not len(pixels) or source[side] == source[side + 2]:
            return
        places = source[side] + (pixels + 0.5 - start) * (source[side + 2] - source[side]) / (end - start)
        values = resampled(values, axis, places, blit.filtering)
        origin.append(int(pixels[0]))
    texels = values if is_copy else as_texels(values, target_format, rules.truncated_floats)
    _write(memory, blit.target, (origin[0], origin[1], blit.target.layer or 0), texels)


def _generate_mips(command: GenerateMips, memory: Memory, rules: Rules) -> None:
    image = command.image
    for level in range(command.base_level + 1, image.levels):
        colors = as_colors(memory.read(Slice(image, level - 1, None)), image.format)
        for axis in (0, 1, 2) if image.kind == ImageKind.THREE_D else (1, 2):
            length = image.shape_of(level)[axis]
            colors = resampled(colors, axis, (np.arange(length) + 0.5) * colors.shape[axis] / length, Filtering.LINEAR)
        _write(memory, Slice(image, level), (0, 0, 0), as_texels(colors, image.format, rules.truncated_floats))
