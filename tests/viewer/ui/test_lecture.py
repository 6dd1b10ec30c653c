"""A teacher builds three slides with the mouse and the keys, and presents them another day."""

import numpy as np
import pytest
from PIL import Image

pytestmark = pytest.mark.slow

SHOWN = (
    "[scene.model_dump(exclude={'window', 'drafts'}), session.pair, session.pixel, "
    "panes.mode, list(session.observed_areas), session.observer.model_dump()]"
)


def save_slide(app):
    app.do("key", "ctrl+l")
    app.click("dialogs.browser.places.get('Save')")
    return app.ask(SHOWN)


def drag_handle(app, place, by):
    start = np.array(app.ask(f"panes.gizmo.handle.{place}.tolist()")).astype(int)
    app.drag(start, start + by)


def test_a_lecture_is_built_saved_and_presented(start, tmp_path):
    (tmp_path / "wedge.obj").write_text("v 0 0 0\nv 9 0 0\nv 0 9 1\nf 1 2 3\n")
    Image.new("RGB", (2, 2), "red").save(tmp_path / "red.png")
    app = start()
    app.do("key", "ctrl+n")
    app.do("key", "2")
    app.scroll_panel_to("object.1.material.texture...")
    app.click("panel.places.get('object.1.material.texture...')")
    app.click("dialogs.browser.places.get('red.png')")
    app.click("dialogs.browser.places.get('Open')")
    app.do("key", "r")
    drag_handle(app, "ring(1)[8]", (-30, 5))
    app.do("key", "e")
    drag_handle(app, "at", (15, -15))
    app.do("key", "shift+d")
    app.do("key", "shift+d", "Delete")
    app.do("key", "ctrl+m")
    app.until("imgui.get_io().want_text_input")
    app.do("type", "wedge.obj\n")
    app.do("key", "Escape")
    assert app.ask("[each.shape or each.name for each in scene.objects]") == ["plane", "cube", "cube", "wedge.obj"]
    assert app.ask("scene.objects[1].material.texture").endswith("red.png")
    assert abs(app.ask("scene.objects[1].rotate.angle")) > 5
    assert app.ask("scene.objects[1].scale[0]") > 1.1
    slides = [save_slide(app)]

    app.do("key", "ctrl+b")
    app.until("imgui.get_io().want_text_input")
    app.do("type", "shadow-map\n")
    app.click("interface.findings.places.get('Try 1')")
    assert app.ask("scene.shadow.bias") == 0
    app.do("mousemove", *app.place(1, 200, 200), "click", 1)
    slides.append(save_slide(app))

    app.do("key", "ctrl+b")
    app.click("dialogs.scenes.places.get('clipping')")
    app.drag(app.place(0, 100, 100), app.place(0, 160, 120))
    app.choose_content(2, 2)
    slides.append(save_slide(app))
    assert app.ask("session.slides.caption") == "Slide 3 of 3"
    app.send("key", "ctrl+q")
    app.process.wait(60)

    app = start("slide-1.toml", "slide-2.toml", "slide-3.toml")
    assert app.ask("len(scene.objects)") == 4
    app.do("key", "w", "Page_Down")
    assert app.ask(SHOWN) == slides[1]
    assert app.ask("interface.findings.tab") == "Pixel"
    app.do("key", "Page_Down")
    assert app.ask(SHOWN) == slides[2]
    assert app.ask("interface.findings.tab") == "Lesson"
    app.do("key", "Page_Up")
    assert app.ask("[document.name, len(interface.preferences.recent)]") == ["slide-2.toml", 3]


def test_a_newcomer_is_welcomed_once(start):
    app = start()
    app.click("interface.findings.places.get('Write a shader')")
    assert app.ask("[document.name, interface.findings.tab]") == ["untitled.frag", "Shader"]
    app.type_in_editor(3, 0, " ")
    app.click("interface.findings.shader.watch_place")
    app.do("type", "length(place)\n")
    assert app.ask("[scene.inspect.buffer, scene.inspect.variable]") == ["variable", "length(place)"]
    assert app.ask("interface.preferences.load().is_welcomed")


@pytest.mark.parametrize(("key", "name"), [("ctrl+p", "picture.png"), ("ctrl+shift+p", "page.html")])
def test_an_export_has_the_size_that_was_chosen(start, tmp_path, key, name):
    app = start("2d-line-clipping", "-o", "out")
    app.ask("setattr(interface.preferences, 'export_size', (1280, 720))")
    app.do("key", key)
    (file,) = (tmp_path / "out").rglob(name)
    assert b"outcode" in file.read_bytes() if name == "page.html" else Image.open(file).size == (1280, 720)
