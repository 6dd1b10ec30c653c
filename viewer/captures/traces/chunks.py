"""Unpacks a trace, one chunk at a time."""

import gzip
import re
import stat
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from ...errors import os_reason
from ...formats.limits import FormatError

SUFFIX = ".trace"
SNAPPY, GZIP = b"at", b"\x1f\x8b"
USUAL_CHUNK, LARGEST_CHUNK = 2**20, 2**26  # bytes
# A trace spells a function out where it is first called: its name, the count of its parameters, and their names.
SWAP_SIGNATURE = re.compile(rb"Swap\w{0,9}Buffers\w{0,20}[\x01-\x06]\x03(dpy|hdc)")
LONGEST_SIGNATURE = SHORTEST_REPEAT = 64


class CutShort(Exception):
    """The trace ends in the middle of something, as it does if its program is killed."""


def is_trace(name: str | Path) -> bool:
    return Path(name).suffix.lower() == SUFFIX


def chunks_of(path: Path) -> Iterator[bytes]:
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise FormatError("is not a regular file")
        with path.open("rb") as file:
            start = file.read(2)
            if start == SNAPPY:
                yield from _without_repeats(_snappy_chunks(file))
            elif start == GZIP:
                file.seek(0)
                yield from _gzip_chunks(file)
            elif start:
                raise FormatError("is no trace of apitrace's, or is packed with Brotli: `apitrace repack` undoes that")
    except OSError as error:
        raise FormatError(os_reason(error)) from None


def _snappy_chunks(file: BinaryIO) -> Iterator[bytes]:
    from cramjam import DecompressionError, snappy

    while heading := file.read(4):
        size = int.from_bytes(heading, "little")
        if size > LARGEST_CHUNK:
            raise FormatError("is damaged: a chunk is too long")
        packed = file.read(size)
        if len(heading) < 4 or len(packed) < size:
            yield _start_of_chunk(packed)
            raise CutShort
        try:
            if snappy.decompress_raw_len(packed) > LARGEST_CHUNK:
                raise FormatError("is damaged: a chunk is too long")
            yield bytes(snappy.decompress_raw(packed)) if packed else b""
        except DecompressionError:
            raise FormatError("is damaged: a chunk cannot be unpacked") from None


def _without_repeats(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """If a program forks, its child writes the chunk that is being filled. The parent writes it again later."""
    waiting = b""
    try:
        for chunk in chunks:
            if len(waiting) < SHORTEST_REPEAT or not chunk.startswith(waiting):
                yield waiting
            waiting = chunk
    except (CutShort, FormatError):
        yield waiting
        raise
    yield waiting


def _start_of_chunk(packed: bytes) -> bytes:
    """Unpack as much as there is of a chunk, which the library will not do. It may hold thousands of frames.

    After its length, Snappy has a series of tags. Each brings new bytes, or copies some that have come before.
    """
    unpacked = bytearray()
    at = next((index + 1 for index, each in enumerate(packed[:5]) if each < 0x80), len(packed))
    while at + 5 <= len(packed) and len(unpacked) < USUAL_CHUNK:
        kind, length = packed[at] & 3, packed[at] >> 2
        extra = (max(length - 59, 0), 1, 2, 4)[kind]
        number = int.from_bytes(packed[at + 1 : at + 1 + extra], "little")
        at += 1 + extra
        if kind == 0:
            length = 1 + (number if extra else length)
            unpacked += packed[at : at + length]
            at += length
            continue
        length, distance = (4 + (length & 7), number + (length >> 3 << 8)) if kind == 1 else (length + 1, number)
        if not 0 < distance <= len(unpacked):
            break
        earlier = unpacked[len(unpacked) - distance : len(unpacked) - distance + length]
        unpacked += (earlier * length)[:length]
    return bytes(unpacked)


def _gzip_chunks(file: BinaryIO) -> Iterator[bytes]:
    try:
        with gzip.open(file) as unpacked:
            while chunk := unpacked.read1(USUAL_CHUNK):
                yield chunk
    except EOFError:
        raise CutShort from None
    except (gzip.BadGzipFile, zlib.error):
        raise FormatError("is damaged: a chunk cannot be unpacked") from None


def has_swaps(path: Path) -> bool:
    """Say whether the program ever swaps its buffers. This is far quicker than reading its calls."""
    tail = b""
    try:
        for chunk in chunks_of(path):
            if SWAP_SIGNATURE.search(tail + chunk):
                return True
            tail = chunk[-LONGEST_SIGNATURE:]
    except CutShort:
        pass
    return False
