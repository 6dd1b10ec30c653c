"""Finds the rows of an array that are equal, such as vertices at one position."""

import numpy as np

from cpu_pipeline.compiler.arrays import Array


def distinct_rows(*keys: Array) -> tuple[Array, Array]:
    """Pick one row for each distinct combination of the keys' values, and give each row's place among those."""
    order = np.lexsort(keys)
    fresh = np.zeros(len(order), bool)
    fresh[:1] = True
    for key in keys:
        in_order = key[order]
        fresh[1:] |= in_order[1:] != in_order[:-1]
    place = np.empty(len(order), np.int64)
    place[order] = np.cumsum(fresh) - 1
    return order[fresh], place


def weld(positions: Array) -> tuple[Array, Array]:
    """Do as `distinct_rows`, for float32 positions."""
    bits = (positions[:, :3] + np.float32(0)).view(np.uint32)  # adding zero makes -0 and 0 one value
    return distinct_rows(bits[:, 0].astype(np.uint64) << np.uint64(32) | bits[:, 1], bits[:, 2])


def scrambled(numbers: Array) -> Array:
    """Hash 64-bit numbers, so that sums of the results hardly ever collide."""
    numbers = (numbers ^ (numbers >> np.uint64(31))) * np.uint64(0x9E3779B97F4A7C15)
    numbers = (numbers ^ (numbers >> np.uint64(29))) * np.uint64(0xD6E8FEB86659FD93)
    return np.asarray(numbers ^ (numbers >> np.uint64(32)))


def position_hashes(positions: Array) -> Array:
    """Give each position a number that it shares only with equal positions. It is much faster than `weld`."""
    x, y, z = (positions[:, :3].astype(np.float32) + np.float32(0)).view(np.uint32).T.astype(np.uint64)
    return scrambled(scrambled((x << np.uint64(32) | y) + np.uint64(1)) + z)


def repeated(keys: Array) -> Array:
    """Say of each key whether it occurs more than once."""
    in_order = np.sort(keys)
    twice = in_order[1:][in_order[1:] == in_order[:-1]]
    return np.isin(keys, twice) if len(twice) else np.zeros(len(keys), bool)
