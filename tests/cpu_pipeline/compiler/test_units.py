"""Units are compiled apart from each other, and only when something that they depend on has changed."""

import shutil

import numpy as np
import pytest

from cpu_pipeline.compiler.arrays import Floats
from cpu_pipeline.compiler.dependencies import units_needed_by
from cpu_pipeline.compiler.kernel import address_of, entry, seam, unit
from cpu_pipeline.raytrace.whitted import trace_samples
from cpu_pipeline.stages.sequence import run_steps, run_vertex_stage
from tests.helpers import ROOT, python

FINGERPRINTS = """
from cpu_pipeline.compiler.dependencies import dependencies_of, units_needed_by
from cpu_pipeline.stages.sequence import run_steps
from cpu_pipeline.classic.on_cpu import ClassicShaders
for kernel in (run_steps, *(unit.dispatcher for unit in (*units_needed_by(run_steps), *ClassicShaders.UNITS))):
    print(kernel.__name__, dependencies_of(kernel).fingerprint)
"""


@unit
def doubled(values: Floats, index: int) -> float:
    return values[index] * 2.0


@unit
def negated(values: Floats, index: int) -> float:
    return -values[index] * 1.0


@unit
def failing(values: Floats, index: int) -> float:
    if values[index]:
        raise ValueError("from inside a unit")
    return 0.0


def prototype(values: Floats, index: int) -> float: ...


call_either = seam(prototype)


@entry
def through_the_seam(address, values):
    return call_either(address, values, 1)


def test_a_seam_calls_the_unit_at_an_address():
    values = np.float32([0, 3])
    assert (through_the_seam(address_of(doubled), values), through_the_seam(address_of(negated), values)) == (6, -3)


def test_an_exception_in_a_unit_reaches_python():
    assert through_the_seam(address_of(failing), np.float32([0, 0])) == 0
    with pytest.raises(ValueError, match="from inside a unit"):
        through_the_seam(address_of(failing), np.float32([0, 3]))


def names_of(*entries):
    return {each.__name__.rpartition(".")[2] for root in entries for each in units_needed_by(root)}


def test_the_ray_tracer_needs_nothing_of_the_rasteriser():
    rasteriser = {"assemble", "setup_polygon", "bin_primitives", "draw_tiles", "shade_batch"}
    assert rasteriser <= names_of(run_steps) and not rasteriser & names_of(run_vertex_stage, trace_samples)


def test_a_change_reaches_only_the_units_that_depend_on_it(tmp_path):
    shutil.copytree(ROOT / "cpu_pipeline", tmp_path / "cpu_pipeline", ignore=shutil.ignore_patterns("__pycache__"))

    def fingerprints():
        result = python("-B", "-c", FINGERPRINTS, cwd=tmp_path, PYTHONPATH=str(tmp_path))
        return dict(line.split() for line in result.stdout.splitlines())

    def changed_by(file, old, new):
        nonlocal before
        path = tmp_path / "cpu_pipeline" / file
        assert old in path.read_text(encoding="utf-8")
        path.write_text(path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
        earlier, before = before, fingerprints()
        return {name for name in earlier if before[name] != earlier[name]}

    before = fingerprints()
    assert changed_by("stages/merge.py", "whole[1] << 8", "whole[1] << 9") == {"shade_batch"}
    assert changed_by("stages/lines.py", "float32(1.001)", "float32(1.002)") == {"setup_polygon"}
    assert changed_by("classic/shaders/fog.py", "(fog.end - depth)", "(depth - fog.end)") == {
        "vertex_shader",
        "fragment_shader",
    }
    assert changed_by("stages/clip.py", "Liang-Barsky, in place.", "Other words.\n\n") == set()
