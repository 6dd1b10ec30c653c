"""Pictures that were uploaded with the wrong alignment, type, number of channels or shape."""

import functools
import itertools
from collections.abc import Iterator

import numpy as np

from cpu_pipeline.commands import FORMATS, CommandError
from cpu_pipeline.compiler.arrays import Array

from ...captures import tables as rows
from ..draft import Draft
from ..evidence import Evidence
from ..suspects import Proof, Repair, Suspect, Unproven
from .numbers import type_name

ORDERS = {1: "GL_RED", 2: "GL_RG", 3: "GL_RGB", 4: "GL_RGBA"}
TYPES = {"u1": "GL_UNSIGNED_BYTE", "u2": "GL_UNSIGNED_SHORT", "f4": "GL_FLOAT"}
MEASURED_ROWS, FEWEST_ROUGH_ROWS = 48, 4
CLEARLY_SMOOTHER = 0.5
MOST_TEXTURES = 64


def wrong_pixels(evidence: Evidence) -> Iterator[Suspect]:
    for index in sorted(evidence.sampled_images)[:MOST_TEXTURES]:
        row = evidence.tables.images[index]
        try:
            levels = evidence.frame.first_texels[evidence.frame.image(index)]
        except CommandError:
            continue
        if row.kind == "two_d" and levels and FORMATS[row.format].is_bytes:
            suspect = (
                _misread(evidence, index, levels[0][0]) if row.source else _sides_swapped(evidence, index, levels[0][0])
            )
            yield from filter(None, [suspect])


def _row_differences(pixels: Array) -> Array:
    lower = np.unique(np.linspace(0, len(pixels) - 2, MEASURED_ROWS).astype(int))
    return np.asarray(np.abs(pixels[lower].astype(float) - pixels[lower + 1]).mean(axis=(1, 2)))


def _roughness(pixels: Array) -> float:
    """Give the mean difference between one row and the next. Rows that are cut wrongly have little in common."""
    return float(_row_differences(pixels).mean()) if len(pixels) > 1 else 0.0


def _suspect(
    evidence: Evidence, index: int, message: str, repairs: list[Repair], unproven: Unproven = Unproven.NOTHING
) -> Suspect:
    draws = [each for each in evidence.draws if index in evidence.images_read_by(each)]
    return Suspect(
        "layout",
        evidence.tables.images[index].made_at or draws[0].place,
        message,
        draws,
        repairs,
        Proof.CHANGE,
        unproven,
    )


def _set_pixels(evidence: Evidence, index: int, pixels: Array, draft: Draft) -> None:
    row = evidence.tables.images[index]
    texels = np.zeros((1, *pixels.shape[:2], 4), np.uint8)
    texels[..., 3] = 255
    texels[0, ..., : pixels.shape[2]] = pixels
    size = pixels.shape[1], pixels.shape[0]
    draft.change_row("images", index, size=size)
    draft.set_texels(index, texels[..., : FORMATS[row.format].channels], row.levels)


def _misread(evidence: Evidence, index: int, taken: Array) -> Suspect | None:
    """Find the layout that has just the size of the program's array."""
    row = evidence.tables.images[index]
    (width, height), source = row.size, row.source
    if not (source and source.content and (read_as := source.read_as)):
        return None
    content = evidence.frame.bytes_at(source.content)
    numbers = [source.number] if source.number not in ("", "u1") else [read_as.number, "u1", "f4"]
    for number, channels in itertools.product(numbers, (read_as.channels, 4, 3, 1)):
        if len(content) != width * height * channels * np.dtype(number).itemsize:
            continue
        values = content.view(number).reshape(height, width, channels)
        pixels = (
            np.rint(np.nan_to_num(values).clip(0, 1) * 255)
            if number[0] == "f" and values.max() <= 1
            else values.clip(0, 255)
        )
        if not source.is_whole and not _seems_tight(pixels, taken, content, read_as):
            return None
        message, fix = _words_for(read_as, number, channels, width)
        repair = Repair(
            "Read as they were meant", fix, functools.partial(_set_pixels, evidence, index, pixels.astype(np.uint8))
        )
        return _suspect(evidence, index, message, [repair])
    needed = width * height * read_as.channels * int(read_as.number[1])
    if source.is_whole and len(content) < needed:
        message = (
            f"The array has {len(content):,} bytes, "
            f"but {width}x{height} pixels of {ORDERS[read_as.channels]} take {needed:,}."
        )
        return _suspect(evidence, index, message, [], Unproven.ERROR)
    return None


def _seems_tight(pixels: Array, taken: Array, content: Array, read_as: rows.PixelLayout) -> bool:
    """Where the array's length is not known, rows that really are padded have zeros there."""
    row_bytes = pixels.shape[1] * read_as.channels * int(read_as.number[1])
    padding = content[row_bytes :: row_bytes + -row_bytes % read_as.alignment]
    return _roughness(pixels) < CLEARLY_SMOOTHER * _roughness(taken) or (
        bool(padding.any()) and _roughness(pixels) <= _roughness(taken)
    )


def _words_for(read_as: rows.PixelLayout, number: str, channels: int, width: int) -> tuple[str, str]:
    if number != read_as.number:
        fix = f"Upload them as {TYPES[number]}." if number in TYPES else f"Give the array dtype='{read_as.number}'."
        return f"The pixels are {type_name(number)}, and are read as {type_name(read_as.number)}.", fix
    if channels != read_as.channels:
        return (
            f"The pixels have {channels} channels, and are read as {ORDERS[read_as.channels]}.",
            f"Upload them as {ORDERS[channels]}.",
        )
    row_bytes = width * channels * int(number[1])
    message = (
        f"Each row of pixels has {row_bytes:,} bytes, "
        f"but OpenGL expects it to be padded to a multiple of {read_as.alignment}."
    )
    return message, "Call glPixelStorei(GL_UNPACK_ALIGNMENT, 1) before the upload."


def _sides_swapped(evidence: Evidence, index: int, taken: Array) -> Suspect | None:
    height, width, channels = taken.shape
    if width == height or min(width, height) < 8 or max(width, height) > 8 * min(width, height):
        return None
    if np.count_nonzero(_row_differences(taken)) < FEWEST_ROUGH_ROWS:  # one sharp edge can vanish by chance
        return None
    swapped = taken.reshape(width, height, channels)
    if not _roughness(swapped) < CLEARLY_SMOOTHER**2 * _roughness(taken):
        return None
    fix = f"Give the size as ({height}, {width}). An array's shape has the height first."
    repair = Repair("With the two swapped", fix, functools.partial(_set_pixels, evidence, index, swapped))
    return _suspect(
        evidence,
        index,
        f"The texture is made {width} wide and {height} high, but its rows have {height} pixels.",
        [repair],
    )
