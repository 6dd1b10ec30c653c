import pytest

from viewer import load
from viewer.ui.state.pane_paths import PanePaths


@pytest.mark.parametrize(
    ("before", "side", "path", "after"),
    [
        (("gpu", "cpu"), 1, "ray", ("gpu", "ray")),
        (("gpu", "cpu"), 0, "cpu", ("cpu", "gpu")),
        (("ray", "cpu"), 1, "reference", ("reference", "ray")),
        (("reference", "ray"), 1, "gpu", ("gpu", "cpu")),
        (("cpu", "gpu"), 0, "reference", ("reference", "cpu")),
    ],
)
def test_choosing_a_path_leaves_two_that_can_be_compared(before, side, path, after):
    panes = PanePaths(before)
    panes.choose(side, path, has_contrast=False)
    assert panes.pair == after


def test_one_path_fills_both_panes_only_in_a_contrast():
    panes, scene = PanePaths(("gpu", "cpu")), load()
    panes.choose(0, "cpu", has_contrast=True)
    panes.follow(scene, has_contrast=True)
    assert panes.pair == ("cpu", "cpu")
    panes.follow(scene, has_contrast=False)
    assert panes.pair == ("gpu", "cpu")


def test_a_scene_that_is_no_capture_has_no_picture_of_a_program():
    panes = PanePaths(("program", "repaired"))
    panes.follow(load(), has_contrast=False)
    assert panes.pair == ("gpu", "cpu")
