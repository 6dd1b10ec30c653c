"""Uniform blocks that have no buffer, or whose buffer was filled without the padding of std140."""

import functools
from collections.abc import Iterator

import numpy as np

from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.interface.blocks import UniformBlock

from ...captures import tables as rows
from ..draft import Draft
from ..evidence import Draw, Evidence, grouped
from ..suspects import Proof, Repair, Suspect, Unproven, error_if
from .numbers import viewed

MOST_REPACKED = 200  # draws whose buffer changes in between


def wrong_blocks(evidence: Evidence) -> Iterator[Suspect]:
    for draws in grouped(evidence.draws, lambda each: each.row.program).values():
        for name, bound in draws[0].row.blocks.items():
            if block := draws[0].program.layout.blocks.get(name):
                suspect = (
                    _unpadded(evidence, draws, name, block, bound) if bound else _unbound(evidence, draws, name, block)
                )
                yield from filter(None, [suspect])


def _bind(draws: list[Draw], name: str, bound: rows.RangeRow, draft: Draft) -> None:
    for draw in draws:
        draft.change_command(draw.index, blocks=draft.row_of(draw).blocks | {name: bound})


def _unbound(evidence: Evidence, draws: list[Draw], name: str, block: UniformBlock) -> Suspect:
    draws = [each for each in draws if not each.row.blocks.get(name)]
    fix = evidence.words(
        f"Give program[{name!r}].binding and buffer.bind_to_uniform_block() the same number.",
        "Give glUniformBlockBinding and glBindBufferBase the same number.",
    )
    buffers = evidence.frame.buffers
    spares = [each for each in draws[0].clues.blocks if each not in draws[0].row.blocks.values()]
    spares = [each for each in spares if (each.length or buffers[each.buffer].size - each.offset) >= block.used_size]
    repairs = [
        Repair("With the buffer that is bound elsewhere", fix, functools.partial(_bind, draws, name, each))
        for each in spares[:2]
    ]
    is_lost = all(each.is_black or not each.written for each in draws)
    message = f"The uniform block {name!r} has no buffer at its binding point."
    return Suspect("unset", draws[0].place, message, draws, repairs, Proof.CHANGE, error_if(is_lost), fix)


def _words_at(evidence: Evidence, draw: Draw, name: str) -> Array:
    bound = draw.row.blocks[name]
    assert bound
    return viewed(evidence.frame.bytes_before(bound.buffer, draw.index)[bound.offset :][: bound.length], "i4")


def _unpadded(
    evidence: Evidence, draws: list[Draw], name: str, block: UniformBlock, bound: rows.RangeRow
) -> Suspect | None:
    """Numbers that were packed without gaps end too soon, and some of them lie in the padding."""
    words, count, needed = _words_at(evidence, draws[0], name), len(block.places), block.used_size // 4
    place = evidence.tables.buffers[bound.buffer].made_at or draws[0].place
    padding = np.setdiff1d(np.arange(min(needed, len(words))), block.places)
    is_short = len(words) < needed
    if not (count <= len(words) and (is_short or words[padding].any()) and not words[count:needed].any()):
        message = f"The uniform block {name!r} takes {4 * needed:,} bytes, but its buffer has only {4 * len(words):,}."
        return Suspect("layout", place, message, draws) if is_short else None
    draws = [each for each in draws if each.row.blocks.get(name)]
    is_steady = bound.buffer not in evidence.changed_buffers and all(each.row.blocks[name] == bound for each in draws)

    def edit(draft: Draft) -> None:
        for alike in [draws] if is_steady else [[each] for each in draws[:MOST_REPACKED]]:
            padded = np.zeros(block.size // 4, np.int32)
            padded[block.places] = np.resize(_words_at(evidence, alike[0], name), count)
            buffer = draft.add("buffers", rows.BufferRow(name=0, content=draft.store(padded)))
            _bind(alike, name, rows.RangeRow(buffer=buffer, offset=0, length=None), draft)

    first = int(np.argmax(block.places != np.arange(count)))
    member = next(
        each.name
        for each in draws[0].program.layout.uniforms.values()
        if 0 <= block.words[first] - each.offset < each.type.size
    )
    message = (
        f"The buffer of the block {name!r} has no padding, "
        f"so {member!r} is read from byte {4 * block.places[first]} and not {4 * first}."
    )
    fix = (
        "Pad it as std140 does: each vec3, "
        "each column of a matrix and each element of an array begins at a multiple of 16 bytes."
    )
    proof = Proof.NONE if is_short else Proof.CHANGE
    return Suspect("layout", place, message, draws, [Repair("With the padding", fix, edit)], proof, Unproven.NOTHING)
