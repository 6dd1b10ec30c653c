"""Seeded lists of commands, over all of OpenGL 3.3. Each module varies one part, and `case(dice)` gives one list."""

from . import blocks, merging, primitives, sampling, transfers, vertices
from .common import Dice

FAMILIES = {
    each.__name__.rpartition(".")[2]: each for each in (blocks, merging, primitives, sampling, transfers, vertices)
}


def random_case(family, seed):
    return FAMILIES[family].case(Dice(seed))
