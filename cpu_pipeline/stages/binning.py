"""Binning: a counting sort of the primitives into the tiles that their boxes touch, in submission order."""

from typing import Any

from ..compiler.kernel import entry, kernel
from ..compiler.lanes import Array
from ..compiler.threads import Jobs, next_job
from ..layout import TILE


@kernel
def note_tiles(primitives: Any, count: int, reaches: Array) -> None:
    """Each box in tiles: eight bytes, so that the sort need not read the large records again."""
    for index in range(count):
        for side in range(4):
            reaches[index, side] = primitives[index].box[side] // TILE


@entry
def bin_primitives(
    reaches: Array, emitted: Array, tiles_x: int, cursors: Array, items: Array, fill: bool, jobs: Jobs
) -> None:
    """Advance `cursors[share, tile]` for each primitive in each tile; with `fill`, also list it there.

    The first call counts from zero. The second starts from the running totals of those counts.
    """
    shares, rows = len(cursors), len(reaches)
    while True:
        share = next_job(jobs, shares)
        if share >= shares:
            break
        for row in range(rows * share // shares, rows * (share + 1) // shares):
            for index in range(emitted[row]):
                left, bottom, right, top = reaches[row, index]
                for tile_y in range(bottom, top + 1):
                    for tile in range(tile_y * tiles_x + left, tile_y * tiles_x + right + 1):
                        if fill:
                            items[cursors[share, tile]] = row * reaches.shape[1] + index
                        cursors[share, tile] += 1
