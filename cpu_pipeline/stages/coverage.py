"""Coverage: which samples of which pixels lie inside a primitive.

With several samples in a pixel, each Fragments has a row of a table, with a mask for each sample. With one sample
there is no table, and `coverage` is None. The compiler knows which it is, so it makes two versions of each kernel
that takes one, and neither pays for the other.

A sample's edge function differs from the centre's only by a constant.
"""

from ..compiler.arrays import Array
from ..compiler.kernel import kernel
from ..compiler.lanes import Lanes, lane_index, pack_mask, to_long
from ..compiler.records import Records
from .bindings import Setup
from .layout import BLOCK, Batch, Primitive, Primitives, Shape
from .raster import Edge, across_block, edge_at, edge_of, rasterize, take_supplied, walk_blocks

Coverage = Array | None


@kernel
def sample_edge(primitive: Primitive, setup: Setup, start: int, sample: int) -> Edge:
    offset, unit = setup.sample_offsets[sample], 1 << setup.rules.subpixel_bits
    return edge_of(primitive, setup, start, int(offset[0] * unit), int(offset[1] * unit))


@kernel
def loosest_edge(primitive: Primitive, setup: Setup, start: int) -> Edge:
    """An edge that has on its inner side each pixel that may have a sample there."""
    edge = edge_of(primitive, setup, start)
    return Edge(edge.constant + half_a_pixel(edge), edge.per_x, edge.per_y)


@kernel
def half_a_pixel(edge: Edge) -> int:
    """The most that an edge's value differs between a pixel's centre and any of its samples."""
    return (abs(edge.per_x) + abs(edge.per_y)) // 2 + 1


@kernel
def is_well_inside(loosest: Edge, x: int, y: int) -> bool:
    """Whether every sample of a block is on the inner side."""
    least = edge_at(loosest, x, y) + (BLOCK - 1) * (min(loosest.per_x, 0) + min(loosest.per_y, 0))
    return least >= 2 * half_a_pixel(loosest)


@kernel
def sample_mask(primitive: Primitive, setup: Setup, sample: int, x: int, y: int) -> int:
    """The pixels of a block in which this sample is inside."""
    lanes: Lanes = to_long(lane_index())
    values = lanes & 0
    for start in range(3 if primitive.shape == Shape.TRIANGLE else 4):
        values = values | across_block(sample_edge(primitive, setup, start, sample), lanes, x, y)
    return pack_mask(values >= 0)


@kernel
def cover_whole_pixels(setup: Setup, coverage: Array, mask: int) -> None:
    for sample in range(setup.samples):
        coverage[sample] = mask


@kernel
def rasterize_samples(
    setup: Setup, primitives: Records[Primitive], index: int, left: int, bottom: int, batch: Batch, count: int
) -> int:
    """Append the primitive's Fragments in a tile, each with its row of the batch's coverage. Gives the new count."""
    primitive = primitives[index]
    a, b, c = loosest_edge(primitive, setup, 0), loosest_edge(primitive, setup, 1), loosest_edge(primitive, setup, 2)
    d = loosest_edge(primitive, setup, 3)
    end = walk_blocks(primitive, index, (a, b, c, d), to_long(lane_index()), left, bottom, batch.fragments, count)
    for each in range(count, end):
        x, y, mask = batch.fragments[each].x, batch.fragments[each].y, batch.fragments[each].mask
        is_whole = is_well_inside(a, x, y) and is_well_inside(b, x, y) and is_well_inside(c, x, y)
        if is_whole and (primitive.shape == Shape.TRIANGLE or is_well_inside(d, x, y)):
            cover_whole_pixels(setup, batch.coverage[each], mask)
        else:
            for sample in range(setup.samples):
                batch.coverage[each, sample] = mask & sample_mask(primitive, setup, sample, x, y)
    return end


@kernel
def sample_count(setup: Setup, coverage: Coverage) -> int:
    if coverage is None:
        return 1
    return setup.samples


@kernel
def covered(batch: Batch, coverage: Coverage, index: int, sample: int) -> int:
    """The pixels in which one of the batch's Fragments covers this sample."""
    if coverage is None:
        return int(batch.fragments[index].mask)
    return int(coverage[index, sample])


@kernel
def note_covered(coverage: Coverage, index: int, sample: int, mask: int) -> None:
    if coverage is not None:
        coverage[index, sample] = mask


@kernel
def find_fragments(
    setup: Setup,
    primitives: Primitives,
    index: int,
    left: int,
    bottom: int,
    batch: Batch,
    coverage: Coverage,
    count: int,
) -> int:
    """Append a primitive's Fragments in the tile whose corner is (left, bottom). Gives the new count."""
    supplied = primitives.supplied
    if len(supplied.ranges) and supplied.ranges[index, 0] >= 0:
        end = take_supplied(supplied, primitives.records[index].box, index, left, bottom, batch.fragments, count)
        if coverage is not None:  # other rasterisers know no samples
            for each in range(count, end):
                cover_whole_pixels(setup, coverage[each], batch.fragments[each].mask)
        return end
    if coverage is None:
        return rasterize(setup, primitives.records, index, left, bottom, batch.fragments, count)
    return rasterize_samples(setup, primitives.records, index, left, bottom, batch, count)
