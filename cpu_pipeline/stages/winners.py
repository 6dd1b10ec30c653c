"""Opaque fragments wait until their tile's depth is settled. Then only the one that has won each pixel is shaded."""

from ..compiler.kernel import kernel
from ..compiler.lanes import LANES, lane, load, lowest_bit, pack_mask, store
from ..compiler.records import Records
from .layout import BLOCK, BLOCKS_IN_TILE, Batch, Fragments, Primitive
from .raster import set_fragments

DRAW_BUCKETS = 64  # a power of two; draws that share a bucket only cost more calls to the shader


@kernel
def collect_winners(batch: Batch, left: int, bottom: int) -> int:
    """Turn the primitives that won the tile's pixels into Fragments, and forget them."""
    count = 0
    for block in range(BLOCKS_IN_TILE):
        winners = load(batch.winners, block * LANES)
        waiting = pack_mask(winners >= 0)
        store(batch.winners, block * LANES, winners | -1)
        while waiting:
            primitive = lane(winners, lowest_bit(waiting))
            mask = pack_mask(winners == primitive)
            x, y = left + (block & 15) * BLOCK, bottom + (block >> 4) * BLOCK
            set_fragments(batch.fragments[count], x, y, primitive, mask, -1)
            count, waiting = count + 1, waiting & ~mask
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
