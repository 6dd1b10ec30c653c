import time

import numpy as np
import pytest
from PIL import Image

import viewer

pytestmark = pytest.mark.slow

SCENE = """# My own scene.
[camera]
eye = [0, 0, 8]  # from the front
target = [0, 0, 0]

[[light]]
position = [-2, 1.5, 2]

[[object]]
mesh = "model.obj"
material = { texture = "paint.png" }
"""
MODEL = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nf 1/1 2/1 3/1 4/1\n"
MIDDLE = "session.results.pictures[1][1].image[session.size[1] // 2, session.size[0] // 2, :3].argmax().item()"


@pytest.fixture
def file(tmp_path):
    (tmp_path / "model.obj").write_text(MODEL)
    Image.new("RGB", (2, 2), "red").save(tmp_path / "paint.png")
    (tmp_path / "mine.toml").write_text(SCENE)
    return tmp_path / "mine.toml"


def test_undo_redo_and_save(start, file):
    app = start(file)
    app.do("key", "f")
    at = app.place(0, 100, 100)
    app.drag(at, np.add(at, (80, 0)))
    eye = app.ask("scene.camera.eye")
    app.do("key", "ctrl+z")
    assert app.ask("[scene.camera.eye, scene.fog.mode]") == [[0, 0, 8], "linear"]
    app.do("key", "ctrl+z")
    assert app.ask("[scene.fog.mode, document.has_unsaved_edits]") == ["off", False]
    app.do("key", "ctrl+shift+z", "ctrl+y")
    assert app.ask("[scene.camera.eye, scene.fog.mode, window.shell.title[0]]") == [eye, "linear", "*"]

    app.do("key", "ctrl+s")
    saved = viewer.load(file)
    assert (list(saved.camera.eye), saved.fog.mode, saved.size, saved.rules.model_fields_set) == (
        eye,
        "linear",
        None,
        set(),
    )
    assert all(text in file.read_text() for text in ("# My own scene.", "# from the front", '"model.obj"'))
    time.sleep(0.3)
    assert app.ask("[document.generation, document.has_unsaved_edits]") == [1, False]
    app.drag(at, np.add(at, (20, 0)))  # looking around is no edit
    app.send("key", "ctrl+q")
    assert app.process.wait(60) == 0


def test_nothing_is_lost_without_asking(start, file, tmp_path):
    app = start(file)
    app.do("key", "c", "ctrl+q")
    assert app.ask("dialogs.name") == "Unsaved edits"
    app.do("key", "Escape")
    file.write_text(theirs := SCENE + "# from another editor\n")
    app.until("'changed on the disk' in session.notice")
    app.do("key", "ctrl+s")
    assert app.ask("dialogs.name") == "Changed on the disk" and file.read_text() == theirs
    app.do("key", "Return")
    app.until("imgui.get_io().want_text_input")
    app.do("type", "other\n")
    assert viewer.load(tmp_path / "other.toml").render.cull == "front" and file.read_text() == theirs

    app.do("key", "c", "ctrl+shift+s")
    app.until("imgui.get_io().want_text_input")
    app.do("type", "mine.toml\n")
    assert app.ask("dialogs.name") == "It exists" and file.read_text() == theirs
    app.do("key", "o")
    assert viewer.load(file).render.cull == "both"
    app.do("key", "c", "ctrl+q")
    app.send("key", "d")
    assert app.process.wait(60) == 0 and viewer.load(file).render.cull == "both"


def test_a_built_in_scene_is_saved_as_a_copy(start, tmp_path):
    app = start("fog", "-o", "shots", "--size", "80x60")
    app.do("key", "m", "ctrl+s")
    app.until("imgui.get_io().want_text_input")
    app.do("key", "Return")
    assert viewer.load(tmp_path / "fog.toml").render.shading == "unlit" != viewer.load("fog").render.shading
    app.do("key", "ctrl+e")
    assert [Image.open(each).n_frames for each in tmp_path.glob("shots/*/orbit.gif")] == [48]


def test_files_are_read_again_when_they_change(start, file, tmp_path):
    app = start(file)
    assert app.ask(MIDDLE) == 0
    file.write_text("[camera\n")
    app.until("'not valid TOML' in session.notice")
    file.write_text("floor = true\n" + SCENE)
    app.until("scene.floor")
    app.do("key", "m")
    Image.new("RGB", (2, 2), "blue").save(tmp_path / "paint.png")
    app.until(f"{MIDDLE} == 2")
    (tmp_path / "model.obj").write_text(MODEL + "f 1/1 2/1 4/1\n")
    app.until("len(scene.arrangement.items[0].mesh.indices) == 3 and settled() and matches()")
    assert app.ask("scene.render.shading") == "unlit"
    app.do("key", "ctrl+z")
    assert app.ask(f"[scene.render.shading, {MIDDLE}, matches()]") == ["phong", 2, True]


def test_the_gizmo_moves_objects_and_lights(start, file):
    app = start(file)
    width, height = app.ask("session.size")
    unit = height / 2 / np.tan(np.radians(22.5)) / 8  # pixels, in the plane z = 0
    middle = np.array(app.place(1, width // 2, height // 2))
    app.do("key", "g")
    app.do("mousemove", *middle + (-25, 25), "click", 1)
    assert app.ask("[panes.gizmo.selected, session.pixel]") == ["object.0", None]
    app.drag(middle + (45, 0), middle + (105, 30))
    assert app.ask("scene.objects[0].translate") == pytest.approx([60 / unit, 0, 0], abs=0.01)

    light = middle + np.rint(np.array([-2, -1.5]) * unit * 8 / 6).astype(int)
    app.drag(light, light + (0, 50))
    x, y, _ = app.ask("scene.lights[0].position")
    assert x == pytest.approx(-2, abs=0.1) and y == pytest.approx(1.5 - 50 / unit * 6 / 8, abs=0.1)
    app.do("key", "ctrl+z")
    assert app.ask("[scene.lights[0].position, scene.camera.eye]") == [[-2, 1.5, 2], [0, 0, 8]]
