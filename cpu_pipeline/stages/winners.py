"""Opaque fragments wait until their tile's depth is settled. Then only the one that has won each pixel is shaded."""

from ..compiler.kernel import kernel
from ..compiler.lanes import lane, load, lowest_bit, pack_mask, store
from ..compiler.records import Records
from .bindings import Setup
from .coverage import Coverage, covered, note_covered, sample_count
from .layout import BLOCK, TILE, Batch, Fragments, Primitive
from .raster import set_fragments

DRAW_BUCKETS = 64  # a power of two; draws that share a bucket only cost more calls to the shader


@kernel
def winners_start(sample: int, x: int, y: int) -> int:
    """Where a block's winners lie in the batch."""
    return sample * TILE * TILE + ((y & (TILE - 1)) * (TILE // BLOCK) + (x & (TILE - 1))) * BLOCK


@kernel
def take_winner(setup: Setup, batch: Batch, coverage: Coverage, primitive: int, x: int, y: int, count: int) -> None:
    """Make a Fragments of all that a primitive has won in one block."""
    pixels = 0
    for sample in range(sample_count(setup, coverage)):
        mask = pack_mask(load(batch.winners, winners_start(sample, x, y)) == primitive)
        note_covered(coverage, count, sample, mask)
        pixels |= mask
    set_fragments(batch.fragments[count], x, y, primitive, pixels, -1)


@kernel
def was_taken(batch: Batch, coverage: Coverage, first: int, end: int, sample: int) -> int:
    """The pixels whose winner at this sample is among these Fragments."""
    taken = 0
    for index in range(first, end):
        taken |= covered(batch, coverage, index, sample)
    return taken


@kernel
def collect_winners(setup: Setup, batch: Batch, coverage: Coverage, left: int, bottom: int, top: int) -> int:
    """Turn the primitives that won the pixels of some rows of a tile into Fragments, and forget them."""
    count = 0
    for y in range(bottom, top, BLOCK):
        for x in range(left, left + TILE, BLOCK):
            first = count
            for sample in range(sample_count(setup, coverage)):
                winners = load(batch.winners, winners_start(sample, x, y))
                waiting = pack_mask(winners >= 0) & ~was_taken(batch, coverage, first, count, sample)
                while waiting:
                    take_winner(setup, batch, coverage, lane(winners, lowest_bit(waiting)), x, y, count)
                    waiting &= ~covered(batch, coverage, count, sample)
                    count += 1
                store(batch.winners, winners_start(sample, x, y), winners | -1)
    return count


@kernel
def bucket_of(primitives: Records[Primitive], fragments: Fragments) -> int:
    """The draw's number modulo DRAW_BUCKETS, so that the sort needs no counter for each of thousands of draws."""
    return primitives[fragments.primitive].draw & (DRAW_BUCKETS - 1)


@kernel
def group_by_draw(primitives: Records[Primitive], batch: Batch, count: int) -> None:
    """Bring each draw's winners together, by a counting sort, since one call to a shader serves only one draw.

    No two winners share a pixel, so their order cannot change the picture.
    """
    fragments, unsorted, cursors = batch.fragments, batch.unsorted, batch.cursors
    for bucket in range(DRAW_BUCKETS):
        cursors[bucket] = 0
    for index in range(count):
        unsorted[index] = fragments[index]
        cursors[bucket_of(primitives, fragments[index])] += 1
    total = 0
    for bucket in range(DRAW_BUCKETS):  # each count becomes the total of those before it
        cursors[bucket], total = total, total + cursors[bucket]
    for index in range(count):
        bucket = bucket_of(primitives, unsorted[index])
        fragments[cursors[bucket]] = unsorted[index]
        cursors[bucket] += 1
