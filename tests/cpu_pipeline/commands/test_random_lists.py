"""Seeded lists of commands give the same images and buffers on both executors."""

import os

import pytest

import viewer
from cpu_pipeline.commands import CommandList
from tests.random_commands import FAMILIES, random_case
from tests.random_commands.common import differences
from viewer.compare.driver import following_driver
from viewer.rendering.settings import rules_of

MOST_DIFFERING = 0.004  # of a result: four texels in a thousand may lie on an edge, or on a border between texels
LISTS = int(os.environ.get("RASTERTWIN_COMMAND_LISTS", 40))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(LISTS))
@pytest.mark.parametrize("family", FAMILIES)
def test_both_executors_agree(gl, family, seed):
    case = random_case(family, seed)
    commands = CommandList(case.commands)
    gl.cpu.draw(commands, rules_of(following_driver(viewer.load(), gl, wanted=True, beside_opengl=True)))
    gl.gpu.draw(commands)
    for result, differing in zip(case.results, differences(case, gl.cpu, gl.gpu), strict=True):
        assert differing.mean() <= MOST_DIFFERING, result
