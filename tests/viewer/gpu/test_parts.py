"""Heavy frames reach the driver in parts, and both executors tell their progress and can be cancelled."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import viewer
from tests.helpers import python, report_on
from viewer.gpu import parts

HEAVY = """uniform int steps = {steps};
void main() {{
    float sum = 0.0;
    for (int i = 0; i < {end}; i++) sum += sin(gl_FragCoord.x * float(i) + gl_FragCoord.y + sum);
    gl_FragColor = vec4(fract(sum));
}}"""


@given(st.tuples(*[st.integers(0, 9)] * 2, *[st.integers(1, 70)] * 2), st.floats(1, 1e10))
def test_the_parts_cover_each_pixel_once_and_none_is_too_heavy(area, work):
    counts = np.zeros((80, 80), int)
    for left, bottom, width, height in parts.Pacer(lambda: None, lambda _: None).areas(area, work):
        counts[bottom : bottom + height, left : left + width] += 1
        assert width * height * work <= max(parts.MOST_WORK, parts.ROWS**2 * work)
    left, bottom, width, height = area
    assert (counts[bottom : bottom + height, left : left + width] == 1).all()
    assert counts.sum() == width * height


def test_many_small_draws_are_waited_for_in_between():
    waits = []
    pacer = parts.Pacer(lambda: waits.append(1), lambda _: None)
    for _ in range(95):
        assert list(pacer.areas((0, 0, 4, 4), parts.MOST_WORK / 160)) == [(0, 0, 4, 4)]
    assert len(waits) == 9


@pytest.mark.parametrize(
    "name", ["shader-ray-march", "shader-wave", "sorting", "standard-views", "shadow-map", "lines"]
)
def test_a_picture_in_parts_is_the_same_picture(gl, monkeypatch, name):
    whole = gl.picture(viewer.load(name), "gpu", (90, 70)).image
    shares = []
    monkeypatch.setattr(gl, "progress", lambda _what, share: shares.append(share))
    monkeypatch.setattr(parts, "SMALL_WORK", 5e5)
    monkeypatch.setattr(parts, "MOST_WORK", 2e6)
    assert np.array_equal(gl.picture(viewer.load(name), "gpu", (90, 70)).image, whole)
    assert len(shares) > 3
    assert all(0 <= share <= 1 for share in shares)


def test_the_steps_that_the_cpu_has_counted_decide_the_parts(gl, shaded):
    scene = shaded(HEAVY.format(steps=5000, end="steps"))
    gl.picture(scene, "gpu", (8, 8))
    (shaders,) = scene.arrangement.shaders.values()
    assert gl.gpu.loop_steps[shaders.program] == 5000


@pytest.mark.parametrize("path", ["cpu", "gpu"])
def test_a_picture_that_would_take_minutes_can_be_cancelled(gl, shaded, monkeypatch, path):
    def cancel(_what, share):
        told.append(share)
        if share is not None and len(told) > 2:
            raise KeyboardInterrupt

    told = []
    monkeypatch.setattr(gl, "progress", cancel)
    with pytest.raises(KeyboardInterrupt):
        gl.picture(shaded(HEAVY.format(steps=0, end=60_000)), path, (2000, 2000))
    monkeypatch.undo()
    assert report_on(gl, viewer.load(), (64, 48)).passed


def test_a_command_shows_progress_on_work_that_tells_nothing_of_itself(tmp_path):
    """The stage waits until the line has been written."""
    (tmp_path / "stages.py").write_text(
        "import sys, time, io\n"
        "class Seen(io.StringIO):\n"
        "    def write(self, text):\n"
        "        sys.__stderr__.write(text)\n"
        "        return super().write(text)\n"
        "sys.stderr = Seen()\n"
        "while not sys.stderr.getvalue():\n"
        "    time.sleep(0.05)\n"
    )
    result = python("-m", "viewer", "check", "--stages", "stages.py", cwd=tmp_path)
    assert result.stderr.startswith("Working: ")


def test_sixteen_textures_on_a_card_with_sixteen_units(gl, shaded, tmp_path, monkeypatch):
    monkeypatch.setattr(gl.gpu.context, "default_texture_unit", 15)
    for number in range(16):
        Image.new("RGB", (2, 2), (number, 0, 0)).save(tmp_path / f"{number}.png")
    total = " + ".join(f"texture2D(maps[{number}], vec2(0.5))" for number in range(16))
    uniforms = {"maps": [str(tmp_path / f"{number}.png") for number in range(16)]}
    scene = shaded(f"uniform sampler2D maps[16];\nvoid main() {{ gl_FragColor = {total}; }}", shader__uniforms=uniforms)
    assert gl.picture(scene, "gpu", (4, 4)).image[0, 0, 0] == sum(range(16))
