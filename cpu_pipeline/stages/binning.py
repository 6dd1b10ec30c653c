"""Binning: a counting sort of the primitives into the tiles that their boxes touch, in submission order."""

from ..compiler.arrays import Array
from ..compiler.jobs import Jobs, next_job
from ..compiler.kernel import kernel, unit
from ..compiler.records import Records
from .layout import TILE, Bins, Count, Primitive


@kernel
def note_tiles(primitives: Records[Primitive], count: int, tile_boxes: Array) -> None:
    """Note each primitive's box in tiles. That is eight bytes, so the sort need not read the large records again."""
    for index in range(count):
        for side in range(4):
            tile_boxes[index, side] = primitives[index].box[side] // TILE


@kernel
def _enter(item: int, tile: int, cursors: Array, items: Array, fill: bool) -> None:
    if fill:
        items[cursors[tile]] = item
    cursors[tile] += 1


@unit
def bin_primitives(bins: Bins, tiles_x: int, fill: bool, jobs: Jobs) -> None:
    """Advance `cursors[share, tile]` for each primitive in each tile; with `fill`, also list it there.

    The first call counts from zero. The second starts from the running totals of those counts.
    """
    tile_boxes, counts, cursors, items = bins.primitives.tile_boxes, bins.primitives.counts, bins.cursors, bins.items
    shares, rows = len(cursors), len(tile_boxes)
    while True:
        share = next_job(jobs, shares)
        if share >= shares:
            break
        of_share = cursors[share]
        if not fill:
            for tile in range(len(of_share)):
                of_share[tile] = 0
        for row in range(rows * share // shares, rows * (share + 1) // shares):
            for index in range(counts[row, Count.EMITTED.value]):
                reach, item = tile_boxes[row, index], row * tile_boxes.shape[1] + index
                left, bottom, right, top = reach[0], reach[1], reach[2], reach[3]
                if left == right and bottom == top:  # true of most; starting the loops costs more than the work
                    _enter(item, bottom * tiles_x + left, of_share, items, fill)
                    continue
                for tile_y in range(bottom, top + 1):
                    for tile_x in range(left, right + 1):
                        _enter(item, tile_y * tiles_x + tile_x, of_share, items, fill)


@kernel
def start_lists(bins: Bins, jobs: Jobs) -> None:
    """Turn the counts of the first call into the cursors of the second: each becomes the total of all before it."""
    if next_job(jobs, 1) != 0:  # another thread does it
        return
    cursors, starts, total = bins.cursors, bins.starts, 0
    for tile in range(cursors.shape[1]):
        starts[tile] = total
        for share in range(len(cursors)):
            cursors[share, tile], total = total, total + cursors[share, tile]
    starts[-1] = total
