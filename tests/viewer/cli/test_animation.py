import numpy as np
import pytest
from PIL import Image, ImageSequence

import viewer


def frames_of(file):
    with Image.open(file) as image:
        return [np.asarray(frame.convert("RGB")).astype(int) for frame in ImageSequence.Iterator(image)]


@pytest.mark.parametrize("suffix", ["gif", "webp", "png"])
def test_an_orbit_goes_round_once(cli, tmp_path, suffix):
    assert (
        cli("render", "observer", "--animate", "orbit", "--frames", 4, "--size", "64x48", "-o", f"a.{suffix}")[0] == 0
    )
    frames = frames_of(tmp_path / f"a.{suffix}")
    behind = viewer.render(viewer.load("observer").updated({"camera.eye": [0, 1.6, -5]}), size=(64, 48))
    assert len(frames) == 4 and np.abs(frames[2] - behind[..., :3]).mean() < 0.5 < np.abs(frames[0] - frames[2]).mean()


@pytest.mark.parametrize("suffix", ["gif", "webp", "png"])
@pytest.mark.parametrize("name", ["2d-triangulation", "culling"])
def test_a_replay_has_every_frame_though_some_are_equal(cli, tmp_path, name, suffix):
    assert cli("render", name, "--animate", "replay", "--frames", 30, "--size", "64x48", "-o", f"a.{suffix}")[0] == 0
    frames = frames_of(tmp_path / f"a.{suffix}")
    assert len(frames) == 30 and np.ptp(frames[0], axis=(0, 1)).max() == 0
    assert np.abs(frames[-1] - viewer.render(name, size=(64, 48))[..., :3]).mean() < 0.5


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("--animate", "orbit", "-o", "a.jpg"), ".gif"),
        (("--frames", 3, "-o", "a.gif"), "--animate"),
        (("2d-lines", "--animate", "orbit", "-o", "a.gif"), "2D"),
        (("--animate", "orbit", "--frames", 9000, "-o", "a.gif"), "fewer"),
    ],
)
def test_bad_animations(cli, tmp_path, arguments, cause):
    status, _, errors = cli("render", *arguments)
    assert status == 2 and cause in errors and not list(tmp_path.iterdir())


def test_a_misspelled_command_and_help(cli):
    assert cli("dif", "--json")[0] == 2 and "'diff'" in cli("dif")[2]
    assert "Commands:" in cli("help")[1] and "--versus" in cli("help", "diff")[1]
    assert "'shading'" in cli("render", "shadin", "-o", "a.png")[2]
    assert "did you mean" not in cli("render", "zzzz", "-o", "a.png")[2]
