"""A tile's winners are sorted by draw before they are shaded."""

import numpy as np
import pytest

from cpu_pipeline.compiler.kernel import entry
from cpu_pipeline.compiler.records import empty_records
from cpu_pipeline.runtime.workspace import allocate_batch
from cpu_pipeline.stages.layout import TILE, Primitive
from cpu_pipeline.stages.winners import DRAW_BUCKETS, group_by_draw
from tests.helpers import FACING, quad, scene_of


@entry
def grouped(primitives, batch, count):
    group_by_draw(primitives, batch, count)


@pytest.mark.parametrize("count", [0, 1, TILE * TILE])
def test_each_draws_winners_come_together_and_keep_their_order(count):
    random, primitives, batch = np.random.default_rng(0), empty_records(Primitive, 500), allocate_batch()
    primitives["draw"] = random.integers(1000, 1000 + DRAW_BUCKETS, len(primitives))
    fragments = batch.fragments[:count]
    fragments["primitive"], fragments["mask"] = random.integers(0, len(primitives), count), np.arange(count)
    before = fragments.copy()
    grouped(primitives, batch, count)

    draws_before, draws = primitives["draw"][before["primitive"]], primitives["draw"][fragments["primitive"]]
    for draw in np.unique(draws_before):
        places = np.flatnonzero(draws == draw)
        assert places[-1] - places[0] == len(places) - 1
        assert fragments[places].tobytes() == before[draws_before == draw].tobytes()


def test_a_tile_with_more_draws_than_buckets_gives_each_pixel_its_own_draws_colour(paths):
    side = 12
    assert side * side > 2 * DRAW_BUCKETS
    levels = np.random.default_rng(0).integers(0, 256, (side, side, 3))
    centres = (np.arange(side) + 0.5) * 2 / side - 1
    squares = [
        quad(scale=1 / side, diffuse=(levels[row, column] / 255).tolist()) | {"translate": [float(x), float(-y), 0]}
        for row, y in enumerate(centres)
        for column, x in enumerate(centres)
    ]
    image = paths.picture(scene_of(*squares, camera=FACING, render__shading="unlit"), "cpu", (3 * side, 3 * side)).image
    assert np.array_equal(image[..., :3], levels.repeat(3, axis=0).repeat(3, axis=1))
