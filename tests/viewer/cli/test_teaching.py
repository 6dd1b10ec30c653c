"""Exports, web pages and a class's grades."""

import html
import json
import os
import re
import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image, ImageSequence

import viewer

MARKUP = "</p><script>document.title = 'ran'</script>"
BOX = """
def triangle(corners):
    (left, bottom), (right, top) = corners.min(axis=0).astype(int), corners.max(axis=0).astype(int)
    return [(x, y, 1, 0, 0) for x in range(left, right) for y in range(bottom, top)]
"""
# It lies in a page of its own, around ours, whose policy lets no other script run.
USING_THE_PAGE = """<iframe src="lecture.html"></iframe><pre></pre><script>
onload = () => {
  const page = frames[0].document, shown = (all) => [...all].findIndex((each) => !each.hidden);
  const slide = (input, value) => { input.value = value; input.dispatchEvent(new Event("input")); };
  page.dispatchEvent(new KeyboardEvent("keydown", { key: "PageDown" }));
  slide(page.querySelector(".wipe input"), 20);
  slide(page.querySelector(".replay input"), 7);
  document.querySelector("pre").textContent = JSON.stringify({
    slide: shown(page.querySelectorAll(".slide")),
    wipe: page.querySelector(".over").style.clipPath,
    step: shown(page.querySelectorAll(".replay img")),
    broken: [...page.images].filter((each) => !each.naturalWidth).length,
    title: page.title,
    caption: page.querySelectorAll(".slide")[1].querySelector("p").textContent,
  });
};
</script>"""


def frames_in(file):
    with Image.open(file) as image:
        return [np.asarray(each.convert("RGB")) for each in ImageSequence.Iterator(image)]


def test_a_2d_replay_is_large_and_has_its_clip_window(cli, tmp_path):
    assert cli("render", "2d-line-clipping", "--animate", "replay", "--frames", "3", "-o", "a.png")[0] == 0
    middle = frames_in(tmp_path / "a.png")[1]
    assert middle.shape == (720, 960, 3)
    assert (middle == (140, 255, 115)).all(axis=2).sum() > 1000
    assert middle[-45:].max() > 200  # the step's text


def test_the_replay_of_shadow_volumes_is_blank_only_at_its_start(cli, tmp_path):
    cli("render", "shadow-volumes", "--animate", "replay", "--frames", "24", "--size", "96x72", "-o", "a.png")
    assert [bool(np.ptp(each, axis=(0, 1)).any()) for each in frames_in(tmp_path / "a.png")][1:].count(False) <= 2


def test_the_observer_is_in_its_own_exports(gl, cli, tmp_path):
    cli("render", "observer", "--animate", "replay", "--frames", "2", "--size", "160x120", "-o", "a.png")
    outside = viewer.render(viewer.load("observer").updated({"observer": {}}), "cpu", (160, 120))
    assert np.array_equal(frames_in(tmp_path / "a.png")[0], outside[..., :3])
    cli("diff", "observer", "--size", "400x300", "-o", "out")
    assert frames_in(tmp_path / "out" / "sheet.png")[0].shape[1] > 4 * 400


@pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
def test_a_page_of_slides_works_in_a_browser(gl, cli, tmp_path):
    viewer.load("culling").updated({"description": MARKUP}).save(tmp_path / "mine.toml")
    cli("diff", "2d-lines", "mine.toml", "--size", "128x96", "-o", "lecture.html")
    assert not re.search(r'(src|href)="(?!data:)', (tmp_path / "lecture.html").read_text(encoding="utf-8"))
    (outer := tmp_path / "outer.html").write_text(USING_THE_PAGE)
    quiet = [
        "disable-gpu",
        "disable-quic",
        "no-first-run",
        "disable-background-networking",
        "disable-component-update",
        "disable-sync",
    ]
    flags = ["headless", *quiet, "allow-file-access-from-files", f"user-data-dir={tmp_path / 'profile'}", "dump-dom"]
    flags += ["no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    dumped = subprocess.run(
        ["chromium", *(f"--{each}" for each in flags), outer.as_uri()], capture_output=True, text=True, timeout=120
    ).stdout
    seen = json.loads(html.unescape(re.search("<pre>(.*?)</pre>", dumped)[1]))
    assert seen == {
        "slide": 1,
        "wipe": "inset(0px 80% 0px 0px)",
        "step": 7,
        "broken": 0,
        "title": "lecture",
        "caption": MARKUP,
    }


def test_a_page_has_a_shader_s_findings_and_its_lesson(gl, cli, tmp_path):
    cli("diff", "trouble-black", "--size", "64x48", "-o", "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "trouble-black.frag:9" in page
    assert "<em>NaN</em>" in page


def test_no_file_of_a_class_can_harm_another(cli, tmp_path):
    texts = {"crash": "import os\nos._exit(3)", "meddle": "import numpy\nnumpy.array = None", "a&b": BOX}
    for name, text in texts.items():
        (tmp_path / f"{name}.py").write_text(text)
    status, printed, _ = cli("check", *(f"{name}.py" for name in texts), "--json", "-o", "class.html")
    crash, _, box = json.loads(printed)["files"]
    assert status == 1
    assert "status 3" in crash["error"]
    assert any(each["passed"] for each in box["checks"])
    page = (tmp_path / "class.html").read_text(encoding="utf-8")
    assert "a&amp;b.py" in page
    assert "the exact outline" in page


@pytest.mark.parametrize("name", ["shadow-map", "shadow-lamp"])
def test_a_shadowed_pixel_gives_the_depths_that_were_compared(cli, name):
    def terms_at(x, y):
        events = json.loads(cli("pixel", name, str(x), str(y), "--size", "160x120", "--json")[1])["events"]
        return next(each for each in reversed(events) if each["lights"] and not each["rejected_by"])["lights"][0]

    scene = viewer.load(name)
    lit = viewer.render(scene.updated({"light.0.shadows": False}), "cpu", (160, 120)).astype(int)
    y, x = np.unravel_index((lit - viewer.render(scene, "cpu", (160, 120))).sum(axis=2).argmax(), (120, 160))
    dark = terms_at(x, y)
    assert dark["own_depth"] - dark["bias"] > dark["stored_depth"]
    assert 0 < dark["bias"] < 0.01


def test_a_pixel_in_a_shadow_volume_gives_its_count(cli):
    scene = viewer.load("shadow-volumes")
    lit = viewer.render(scene.updated({"light.0.shadows": False}), "cpu", (160, 120)).astype(int)
    y, x = np.unravel_index((lit - viewer.render(scene, "cpu", (160, 120))).sum(axis=2).argmax(), (120, 160))
    assert re.search(
        r"its stencil count is [1-9]", cli("pixel", "shadow-volumes", str(x), str(y), "--size", "160x120")[1]
    )


def test_a_watched_expression_is_drawn():
    watch = {"inspect.buffer": "variable", "inspect.line": 8, "inspect.variable": "length(normal) / 2.0"}
    assert abs(int(viewer.render(viewer.load("trouble-black").updated(watch), "cpu", (32, 24))[12, 16, 0]) - 128) <= 1


@pytest.mark.parametrize("text", ["a = 1.0", "i++", "a); discard; (a", "a, b", "a // b"])
def test_a_watched_expression_cannot_change_the_shader(text):
    with pytest.raises(viewer.RastertwinError, match="changes nothing"):
        viewer.load().updated({"inspect.variable": text})
