import itertools
import time

import numpy as np
import pytest

from viewer.scene import load
from viewer.scene.loading import built_in_scenes
from viewer.ui.state.listings import listing_for, listings
from viewer.ui.state.lookup import featured, has_control, search
from viewer.ui.state.preferences import Preferences
from viewer.ui.widgets.blitter import Box
from viewer.ui.widgets.layout import LAYOUTS, LEAST_SIZES, Layout

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", LAYOUTS)
@pytest.mark.parametrize("share", [None, 0, 1])
@pytest.mark.parametrize(
    ("width", "height", "em"), [(800, 520, 15), (1366, 720, 15), (3840, 2100, 15), (3840, 2000, 45)]
)
def test_nothing_overlaps_or_vanishes(name, share, width, height, em):
    room, preferences = Box(0, 0, width, height), Preferences(layout=name)
    if share is not None:
        preferences.dividers = {each.split.name: share for each in Layout(preferences, room, em).dividers}
    layout = Layout(preferences, room, em)
    boxes = [*layout.areas.values(), *(each.box for each in layout.dividers)]
    assert not any(first.overlaps(second) for first, second in itertools.combinations(boxes, 2))
    assert sum(box.width * box.height for box in boxes) == width * height
    for area, (wide, tall) in LEAST_SIZES.items():
        assert layout.areas[area].width >= wide * em - 1 and layout.areas[area].height >= tall * em - 1


def test_damaged_preferences_give_the_defaults(tmp_path, monkeypatch):
    monkeypatch.setenv("RASTERTWIN_CONFIG", str(tmp_path))
    for content in (b"{", b"\xff", b'{"text_scale": 1e9}', b'{"dividers": {"four.rows": NaN}}', b"[]"):
        (tmp_path / "window.json").write_bytes(content)
        assert Preferences.load() == Preferences()


@pytest.mark.parametrize("name", built_in_scenes())
def test_a_built_in_scene_has_its_controls_and_its_code(name):
    scene = load(name)
    assert [key for key in (*scene.window.controls, *scene.window.versus) if not has_control(scene, key)] == []
    assert listings()[listing_for(scene)][0].text


def test_the_panel_leads_with_what_the_caption_names():
    assert featured(load("shadow-map"), {})[0] == "shadow.bias"
    assert featured(load("fog"), {"F": "fog.mode", "C": "render.cull"})[0] == "fog.mode"
    assert featured(load("shadow-map"), {"A": "render.samples"})[0] == "shadow.bias"
    assert search(load(), "acne") == ["shadow.bias"]
    assert search(load(), "knot shin")[0] == "object.1.material.shininess"


def test_the_code_tab_pairs_the_twins():
    glsl, python = listings()["phong"]
    assert "Lit phong(" in glsl.text and glsl.text.endswith("}") and python.text.startswith("def phong(")
    assert {"flat", "gouraud", "fog_visibility", "light_factors"} <= set(listings())
    assert listing_for(load("2d-line-clipping")) == "clipping/cohen_sutherland"
    assert listing_for(load("2d-lines"), "DDA") == "lines/dda"


def test_the_layout_is_the_user_s_and_is_remembered(start):
    app = start()
    usual = app.ask("session.size")
    assert np.prod(usual) > 0.23 * np.prod(app.ask("list(imgui.get_io().display_size)"))
    app.do("mousemove", *app.place(1, 50, 50), "click", "--repeat", 2, "--delay", 60, 1)
    assert app.ask("[list(interface.areas), session.pixel]") == [["second", "panel"], None]
    assert app.ask("session.size")[0] > usual[0]
    app.do("key", "Escape", "l")
    assert app.until("interface.findings.tab == 'Code' and interface.findings.code.shown") == "phong"
    app.do("key", "m")
    assert app.ask("interface.findings.code.shown") == "surface_color"

    app.do("key", "l", "n", "ctrl+plus", "ctrl+equal", "ctrl+minus")
    left, top, width, _ = map(int, app.ask("interface.areas['first']"))
    app.drag((left + width + 2, top + 80), (left + width - 100, top + 80))
    areas = app.ask("interface.areas")
    assert "panel" not in areas and areas["first"][2] == pytest.approx(width - 100, abs=6)
    assert app.ask("imgui.get_style().font_scale_dpi") == pytest.approx(1.1)
    app.send("key", "ctrl+q")
    assert app.process.wait(60) == 0
    assert start().ask("interface.areas") == areas


def test_full_screen_and_back(start):
    app = start()
    app.resize(800, 600)
    app.send("key", "F11")
    app.until("list(imgui.get_io().display_size) == [1100, 800] and settled()")
    app.do("mousemove", 90, 90, "key", "F11")
    app.until("list(imgui.get_io().display_size) == [800, 600] and settled() and matches()")


@pytest.mark.parametrize("interruption", ["window.events.on_deactivate()", "interface.press('F11', typing=False)"])
def test_a_key_whose_release_was_lost_still_works(start, interruption):
    app = start()
    app.ask(f"[window.native.pressed_keys.add(ord('b')), {interruption}, window.events.on_expose()]")
    app.settle()
    app.do("mousemove", 90, 90, "key", "b")
    app.until("not scene.render.blend")


def test_the_panel_searches_edits_and_sets_apart(start):
    app = start()
    app.click("panel.places['render.blend']")
    assert app.ask("scene.render.blend") is False
    app.do("key", "ctrl+f")
    app.until("imgui.get_io().want_text_input")
    app.do("type", "acne\n")
    assert app.ask("[list(panel.places), scene.render.cull]") == [["shadow.bias"], "back"]
    left, top, right, _ = map(int, app.ask("panel.places['shadow.bias']"))
    app.drag((left + 20, top + 8), (right - 20, top + 8))
    bias = app.ask("scene.shadow.bias")
    assert bias > 1
    app.do("mousemove", left - 100, top + 8, "click", 3)
    app.do("mousemove", left - 80, top + 24, "click", 1)
    assert app.ask("scene.window.versus") == {"shadow.bias": bias}

    app.do("key", "l", "l")
    app.choose(*app.click("panel.places['window.versus']"), 1)
    assert app.ask("[scene.render.shading, session.scene_of(1).render.shading]") == ["gouraud", "phong"]
    assert app.ask("session.results.comparison.outcome.name") == "INTENDED"
    app.choose_content(0, 1)
    assert app.ask("session.pair") == ["cpu", "cpu"]
    app.choose(*app.click("panel.places['window.versus']"), 0)
    assert app.ask("[session.pair, matches()]") == [["gpu", "cpu"], True]


def test_scenes_open_on_their_contrast(start):
    app = start("shadow-z-pass", "--size", "160x120")
    assert "z-pass against z-fail" in app.ask("session.results.comparison.verdict")
    app.ask("session.open('shading')")
    app.until("document.name == 'shading' and settled()")
    assert [label[0] for label in app.ask("session.results.pictures[0][1].labels")][:2] == ["unlit", "flat"]
    before = app.ask("int(session.results.pictures[1][1].image.sum())")
    app.do("key", "m")
    assert app.ask("int(session.results.pictures[1][1].image.sum())") != before and "3 of the 4" in app.ask(
        "session.notice"
    )
    left, top, *_ = map(int, app.ask("interface.areas['second']"))
    app.do("mousemove", left + 140, top + 14, "click", 1)
    app.choose(left + 110, top + 24, 2)
    assert app.ask("scene.window.versus") == {"inspect.buffer": "stencil"}
    assert app.ask("['zero' in each[1].notice for each in session.results.pictures.values()].count(True)") == 1


def test_a_narrow_pane_does_not_crop_the_scene(start):
    app = start("shading")
    app.resize(800, 780)
    width, height = app.ask("session.size")
    assert width >= 4 / 3 * height - 1
    assert app.ask("int(session.results.pictures[1][1].image[:, [0, -1], 0].max())") < 40


def test_the_observer_has_its_own_orbit_and_shows_the_pixel_s_rays(start):
    app = start("ray-spheres", "--size", "240x180", "--paths", "gpu,cpu")
    eye = app.ask("scene.camera.eye")
    app.choose_content(2, 5)
    magenta = "int((session.results.observed.image[..., :3] == (255, 115, 255)).all(axis=2).sum())"
    assert app.until(f"session.results.observed and [{magenta}]") == [0]
    app.do("mousemove", *app.place(1, 150, 100), "click", 1)
    app.until(f"{magenta} > 10")
    at = app.place(2, 100, 100)
    app.drag(at, np.add(at, (30, 0)))
    assert app.ask("session.observer.turn") < 50 and app.ask("scene.camera.eye") == eye
    app.do("key", "period", "period", "period")
    app.until("'cube' in session.results.observed.legend.title")
    app.send("key", "space")
    app.until("session.observer.space == 'window' and not interface.playback.is_playing")
    assert len(app.ask("session.history.events[session.history.winner].spaces")) == 6
    time.sleep(1)
    frames = app.ask("window.frames")
    time.sleep(0.4)
    assert app.ask("window.frames") == frames
