"""Binning: a counting sort of the primitives into the tiles that their boxes touch, in submission order."""

from typing import Any

from ..compiler.kernel import entry
from ..compiler.lanes import Array, take_next
from ..layout import TILE


@entry
def bin_primitives(
    primitives: Any, emitted: Array, tiles_x: int, cursors: Array, items: Array, fill: bool, jobs: Array
) -> None:
    """Advance `cursors[share, tile]` for each primitive in each tile; with `fill`, also list it there.

    The first call counts from zero. The second starts from the running totals of those counts.
    """
    shares, rows = len(cursors), len(primitives)
    while True:
        share = take_next(jobs)
        if share >= shares:
            break
        for row in range(rows * share // shares, rows * (share + 1) // shares):
            for index in range(emitted[row]):
                box = primitives[row, index].box
                for tile_y in range(box[1] // TILE, box[3] // TILE + 1):
                    for tile in range(tile_y * tiles_x + box[0] // TILE, tile_y * tiles_x + box[2] // TILE + 1):
                        if fill:
                            items[cursors[share, tile]] = row * primitives.shape[1] + index
                        cursors[share, tile] += 1
