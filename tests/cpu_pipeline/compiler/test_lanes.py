"""The lane operations that are more than one instruction, compiled, against their meaning in plain NumPy."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from cpu_pipeline.compiler import lanes
from cpu_pipeline.compiler.kernel import entry

SEEDS = st.integers(0, 2**32)


@entry
def fetch(table, index, out):
    places = lanes.load(index, 0)
    lanes.prefetch(table, 1 << 40)
    lanes.store(out[0], 0, lanes.look_up(lanes.load(table, 0), places))
    lanes.store(out[1], 0, lanes.gather(table, places))
    lanes.store(out[2], 0, lanes.gather_pairs(table, places)[0])
    lanes.store(out[3], 0, lanes.gather_pairs(table, places)[1])


@entry
def overwrite_twice(first, second, array):
    lanes.store_where(lanes.unpack_mask(first), array, 1, lanes.lane_index())
    lanes.store_where(lanes.unpack_mask(second), array, 1, -7)
    return lanes.pack_mask(lanes.load(array, 1) == -7)


@given(SEEDS)
def test_lookups_and_gathers(seed):
    rng = np.random.default_rng(seed)
    table, index = rng.integers(-(2**31), 2**31, 17, np.int32), rng.integers(0, 16, 16, np.int32)
    out = np.zeros((4, 16), np.int32)
    fetch(table, index, out)
    assert (out[:3] == table[index]).all() and (out[3] == table[index + 1]).all()


@given(st.integers(0, lanes.ALL_LANES), st.integers(0, lanes.ALL_LANES))
def test_a_masked_store_changes_only_its_lanes_and_is_seen_at_once(first, second):
    array = np.full(18, 99, np.int32)
    assert overwrite_twice(first, second, array) == second
    assert array.tolist() == [99, *(-7 if second >> at & 1 else at if first >> at & 1 else 99 for at in range(16)), 99]
