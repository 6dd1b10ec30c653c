"""A search that runs out of time says so, and excuses nothing."""

import itertools
import json
import math
from types import SimpleNamespace

import numpy as np
import pytest
from numba.core.compiler_lock import global_compiler_lock

import viewer
from cpu_pipeline.compiler import kernel
from tests.viewer.compare.test_inheritance import NOISE, chain
from tests.viewer.compare.test_shader_lines import beside_another_card
from viewer.compare import deadline, explain
from viewer.compare.deadline import Deadline, OutOfTimeError
from viewer.compare.shader_lines import precision

SIZE = (96, 72)
COARSE_SNAPPING = {"rules.subpixel_bits": 4}


def beside_coarse_snapping(**options):
    reference = viewer.render(viewer.load("default").updated(COARSE_SNAPPING), size=SIZE)
    return viewer.diff("default", reference=reference, budget_counts="unexplained", **options)


@pytest.fixture
def ticking(monkeypatch):
    """A clock that goes on by a second whenever the deadline looks at it."""
    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=itertools.count().__next__))


def test_with_time_enough_the_difference_is_legal():
    report = beside_coarse_snapping()
    assert report.passed
    assert not report.out_of_time


def test_with_no_time_nothing_is_explained():
    report = beside_coarse_snapping(search_seconds=0)
    assert report.causes == {"unexplained": report.over_tolerance}
    assert report.out_of_time
    assert "ran out of its time budget of 0 s" in report.verdict
    assert not report.legal


def test_the_causes_found_in_time_are_kept_but_do_not_pass(ticking):
    reference = viewer.render(viewer.load("default").updated(COARSE_SNAPPING), size=SIZE)
    reference[0, 0] = 255 - reference[0, 0]  # no search explains this pixel, and it is within the budget
    unhurried = viewer.diff("default", reference=reference, budget_counts="unexplained")
    hurried = viewer.diff("default", reference=reference, budget_counts="unexplained", search_seconds=60)
    assert unhurried.passed
    assert hurried.causes["edge"] > 0
    assert not hurried.passed


def test_a_pass_that_was_not_searched_hands_on_no_excuse(gl, tmp_path):
    scene = chain(tmp_path, NOISE)
    assert viewer.diff(scene, (64, 48)).legal
    report = viewer.diff(scene, (64, 48), search_seconds=0)
    assert report.out_of_time
    assert "inherited" not in report.causes


def test_the_command_reports_it(gl, cli):
    options = ["--size", "96x72", "--set", "rules.subpixel_bits=4", "--budget-counts", "unexplained", "--json"]
    status, output, _ = cli("diff", *options, "--search-seconds", "0")
    assert status == 1
    assert json.loads(output)["out_of_time"]


def test_compiling_kernels_does_not_count(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    for module in (deadline, kernel):
        monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: clock.now))
    limit = Deadline(5)
    with limit.running():
        with global_compiler_lock, global_compiler_lock:
            clock.now += 30
        clock.now += 4
        limit.check()
        clock.now += 2
        with pytest.raises(OutOfTimeError):
            limit.check()


def test_a_longer_wait_for_the_pictures_gives_a_longer_search():
    assert Deadline.after_waiting(0.1).seconds == 5
    assert math.isclose(Deadline.after_waiting(10).seconds, 27.5)


@pytest.mark.parametrize(("name", "changes"), [("lines", {}), ("polygon-modes", {"render.samples": 4})])
def test_leaving_out_distant_primitives_changes_no_cause(monkeypatch, name, changes):
    scene = viewer.load(name).updated(changes)
    plain, other = (viewer.render(each, size=SIZE) for each in (scene, scene.updated(COARSE_SNAPPING)))
    reference = np.where((np.arange(SIZE[1]) % 4 == 0)[:, None, None], other, plain)
    reference[30, 40:44] = 99
    quick = viewer.diff(scene, reference=reference)
    monkeypatch.setattr(explain, "VERY_FEW", 0)
    assert quick.causes["edge"] > 0
    assert np.array_equal(quick.cause_map, viewer.diff(scene, reference=reference).cause_map)


def test_pixels_that_are_shown_to_be_legal_stay_so_if_no_time_is_left_to_name_their_line(shaded, monkeypatch):
    def too_late(*_):
        raise OutOfTimeError

    monkeypatch.setattr(precision._ErrorSearch, "_name_lines", too_late)
    noise = "fract((sin(p.x * 9.0 + p.y){}) * 43758.5)"
    report = beside_another_card(shaded, noise.format(""), noise.format(" + 1e-4 * p.y"))
    assert report.legal
    assert "no time to tell which" in report.verdict
