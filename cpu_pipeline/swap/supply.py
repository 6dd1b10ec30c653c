"""The seam: another rasteriser's rows of pixels and weights become the Fragments that the pipeline shades."""

import time
from collections.abc import Iterator

import numpy as np

from ..compiler.arrays import Array
from ..compiler.kernel import entry
from ..compiler.lanes import LANES
from ..compiler.records import Records, empty_records, joined
from ..runtime.pass_run import PassRun
from ..stages.bindings import Setup
from ..stages.layout import BLOCK, Fragments, Primitive, Primitives, Shape, Supplied
from ..stages.raster import set_fragments
from .choices import Choices, Progress, Stage, WholeArrays
from .corners import corner_depths, drop_perspective, move_to_pixel_centres, submitted_order

BATCH_SECONDS = 0.05  # of calls between one packing and report of progress, and the next
LARGEST_BATCH = 4096
MOST_PADDED = 40_000  # pixels


@entry
def _pack(
    setups: Records[Setup],
    listed: Records[Primitive],
    order: Array,
    depths: Array,
    places: Array,
    ends: Array,
    rows: Array,
    latest: Array,
    before: int,
    out: Supplied,
) -> int:
    """Gather each primitive's rows into blocks. Gives the number of Fragments; with no room, it only counts them.

    `latest` holds, for each block of the picture, the primitive that came last, its Fragments and their mask.
    """
    setup = setups[0]
    count, first_row = 0, 0
    for each in range(len(places)):
        place, box, first = places[each], listed[places[each]].box, count
        box[0], box[1], box[2], box[3] = setup.scissor[2], setup.scissor[3], -1, -1
        for row in range(first_row, ends[each]):
            if not (
                setup.scissor[0] <= rows[row, 0] < setup.scissor[2] + 1
                and setup.scissor[1] <= rows[row, 1] < setup.scissor[3] + 1
            ):
                continue
            x, y = int(rows[row, 0]), int(rows[row, 1])
            box[0], box[1], box[2], box[3] = min(box[0], x), min(box[1], y), max(box[2], x), max(box[3], y)
            block, lane = latest[(y >> 2) * setup.blocks_x + (x >> 2)], (y & 3) * BLOCK + (x & 3)
            stamp = 2 * place + (len(out.fragments) > 0)
            if block[0] != stamp or block[2] >> lane & 1:  # a pixel that comes twice is drawn twice
                block[0], block[1], block[2], count = stamp, count, 0, count + 1
            block[2] |= 1 << lane
            if len(out.fragments):
                set_fragments(out.fragments[block[1]], x & -BLOCK, y & -BLOCK, 0, block[2], (before + block[1]) * LANES)
                depth = 0.0
                for corner in range(3):
                    out.values[order[place, corner], block[1] * LANES + lane] = rows[row, 2 + corner]
                    depth += rows[row, 2 + corner] * depths[place, order[place, corner]]
                out.values[3, block[1] * LANES + lane] = depth
        out.ranges[place, 0] = before + first
        out.ranges[place, 1] = before + count
        first_row = ends[each]
    return count


class Supplier:
    """Calls another rasteriser for the listed Primitives, and changes their boxes to fit what it gives."""

    def __init__(self, run: PassRun, listed: Records[Primitive], progress: Progress) -> None:
        self._run, self._listed, self._progress = run, listed, progress
        self._ranges = np.full((len(listed), 2), -1, np.int64)
        self._parts = [Supplied(self._ranges, empty_records(Fragments, 0), np.empty((4, 0), np.float32))]
        self._packed = 0

    def primitives(self, choices: Choices, owners: Array | None, owned: int) -> Primitives:
        """Rasterise the triangles and the lines with the chosen stages.

        With `owners`, each of the first `owned` primitives gets only the pixels at which that image names it.
        """
        run, listed, triangle, line = self._run, self._listed, choices.triangle, choices.line
        if not (triangle or line or owners is not None):
            return Primitives.from_list(listed)
        self._order = submitted_order(run, listed)
        self._depths = corner_depths(run, listed)
        swapped = np.isin(listed["shape"], ([Shape.TRIANGLE] if triangle else []) + ([Shape.LINE] if line else []))
        if choices.whole_corners:
            move_to_pixel_centres(run, listed, swapped)
        if choices.window_weights:
            drop_perspective(listed, swapped)
        self._latest = np.full((len(run.target.depth) // LANES, 3), -1, np.int64)
        corners = np.stack([np.take_along_axis(listed[axis], self._order, 1) for axis in "xy"], axis=2).astype(
            np.float64
        )
        if triangle:
            for places, counts, rows in self._calls("triangles", triangle, corners, Shape.TRIANGLE):
                if owners is not None:
                    _keep_owned(rows, places.repeat(counts), owners, owned)
                self._add(places, counts, rows)
        elif owners is not None:
            self._add(*self._owned_rows(owners, owned))
        if line:
            for places, counts, rows in self._calls("lines", line, np.ascontiguousarray(corners[:, :2]), Shape.LINE):
                self._add(places, *self._widened(places, counts, rows, corners))
        listed["depth_offset"] = np.nan_to_num(listed["depth_offset"], posinf=0, neginf=0)
        drawn = (self._ranges[:, 0] < 0) | (self._ranges[:, 1] > self._ranges[:, 0])
        _, fragments, values = zip(*self._parts, strict=True)
        run.statistics.lap("other rasteriser")
        return Primitives.from_list(listed[drawn], Supplied(self._ranges[drawn], joined(fragments), np.hstack(values)))

    def _calls(self, name: str, stage: Stage, inputs: Array, shape: Shape) -> Iterator[tuple[Array, Array, Array]]:
        """Call the stage for each primitive of one shape, in batches that grow while it is quick."""
        places = np.flatnonzero(self._listed["shape"] == shape)
        done = 0
        size = 1
        while done < len(places):
            self._progress(f"Drawing {name}", done / len(places))
            batch, start = places[done : done + size], time.monotonic()
            if isinstance(stage, WholeArrays):  # it pads every box to the largest, so those bound the batch
                batch = places[done : done + LARGEST_BATCH]
                boxes = np.maximum.accumulate(np.ptp(inputs[batch], axis=1) + 2)
                padded = (boxes.prod(axis=1) if shape == Shape.TRIANGLE else boxes.max(axis=1)) * np.arange(
                    1, len(batch) + 1
                )
                batch = batch[: max(np.searchsorted(padded, MOST_PADDED), 1)]
                (rows, owners), done = stage.many(inputs[batch]), done + len(batch)
                yield batch, np.bincount(owners, minlength=len(batch)), rows
                continue
            results = list(map(stage, inputs[batch]))
            done = done + size
            size = min(2 * size, LARGEST_BATCH) if time.monotonic() - start < BATCH_SECONDS else size // 2 + 1
            yield batch, np.fromiter(map(len, results), np.int64), np.concatenate(results)

    def _add(self, places: Array, counts: Array, rows: Array) -> None:
        rows = np.ascontiguousarray(rows, np.float64)
        given = (
            self._run.tables.setup,
            self._listed,
            self._order,
            self._depths,
            places,
            np.cumsum(counts),
            rows,
            self._latest,
        )
        count = _pack(*given, self._packed, self._parts[0])
        self._parts.append(
            Supplied(self._ranges, empty_records(Fragments, count), np.zeros((4, count * LANES), np.float32))
        )
        self._packed += _pack(*given, self._packed, self._parts[-1])

    def _widened(self, places: Array, counts: Array, rows: Array, corners: Array) -> tuple[Array, Array]:
        """Turn a line's rows of x, y, t into rows of weights.

        A wide line repeats each pixel along its minor axis, as in OpenGL.
        """
        widths = self._run.tables.states["line_width"][self._listed["draw"][places]]
        minor = 1 - np.abs(corners[places, 1] - corners[places, 0]).argmax(axis=1)
        copies = widths.repeat(counts)
        rows = np.column_stack([rows[:, :2], 1 - rows[:, 2], rows[:, 2], np.zeros(len(rows))]).repeat(copies, axis=0)
        offsets = np.arange(len(rows)) - (np.cumsum(copies) - copies + copies // 2).repeat(copies)
        rows[np.arange(len(rows)), minor.repeat(counts * widths)] += offsets
        return counts * widths, rows

    def _owned_rows(self, owners: Array, owned: int) -> tuple[Array, Array, Array]:
        pixels = np.flatnonzero(owners >= 0)
        pixels = pixels[np.argsort(owners.ravel()[pixels], kind="stable")]
        owner = owners.ravel()[pixels]
        y, x = np.divmod(pixels, owners.shape[1])
        listed = self._listed
        dx = x + 0.5 - listed["x"][owner, 0]
        dy = y + 0.5 - listed["y"][owner, 0]
        gradients = listed["gradients"][owner]
        beta, gamma = (gradients[:, each, 0] * dx + gradients[:, each, 1] * dy for each in (0, 1))
        self._order[:owned] = (0, 1, 2)
        return (
            np.arange(owned),
            np.bincount(owner, minlength=owned),
            np.column_stack([x, y, 1 - beta - gamma, beta, gamma]),
        )


def _keep_owned(rows: Array, places: Array, owners: Array, owned: int) -> None:
    """Move the rows out of the picture whose pixel belongs to another primitive."""
    x, y = np.nan_to_num(rows[:, :2]).clip(0, np.subtract(owners.shape[::-1], 1)).astype(np.int64).T
    rows[(places < owned) & (owners[y, x] != places), 0] = -1
