import os
import signal
import time
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import viewer
from tests.helpers import SOFTPIPE, python

KEYS = {
    "c": ("render.cull", "front"),
    "f": ("fog.mode", "linear"),
    "b": ("render.blend", False),
    "m": ("render.shading", "unlit"),
    "s": ("render.shadows", "volumes"),
    "w": ("render.polygon", "line"),
    "t": ("render.textures", False),
    "p": ("camera.projection", "orthographic"),
}


def ended(process):
    try:
        return Path(f"/proc/{process}/stat").read_text().split()[2] == "Z"
    except OSError:
        return True


def test_keys_and_screenshots(start, tmp_path):
    app = start("-o", "shots")
    assert app.send("search", "--name", "Rastertwin").strip()
    for key, (setting, value) in KEYS.items():
        app.do("key", key)
        assert app.ask(f"scene.value('{setting}')") == value and app.ask("matches()")
    app.do("key", "F12", "ctrl+d")
    first, second = sorted((tmp_path / "shots").iterdir())
    assert str(second) in app.ask("session.notice") and str(first) in app.logged()
    saved = np.asarray(Image.open(first / "cpu.png"))
    assert (viewer.render(viewer.load(first / "scene.toml")) == saved).all()
    app.do("key", "h")
    assert app.ask("dialogs.name") == "Help"
    app.do("key", "Escape")
    left, top = app.place(1, 0, 0)
    assert (app.screen()[top : top + saved.shape[0], left : left + saved.shape[1]] == saved[..., :3]).all()


def test_one_key_stands_a_model_up_and_an_empty_picture_says_so(start, tmp_path):
    (tmp_path / "a.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 0 4\nf 1 2 3")
    app = start("a.obj")
    app.do("key", "u")
    assert app.ask("scene.arrangement.centre.tolist()") == [0.5, 2, 0]
    app.do("key", "c", "c", "c")
    app.until("'Nothing of the model shows' in session.results.comparison.verdict")


def test_the_mouse_moves_the_camera_in_any_pane(start):
    app = start()
    eye, target = np.array(app.ask("[scene.camera.eye, scene.camera.target]"))
    distance = np.linalg.norm(eye - target)
    for pane in range(3):
        at = app.place(pane, 100, 100)
        app.drag(at, np.add(at, (60, 10)))
        moved = np.array(app.ask("scene.camera.eye"))
        assert np.linalg.norm(moved - target) == pytest.approx(distance) and moved[0] < eye[0] - 1
        app.do("click", 4)
        assert np.linalg.norm(app.ask("scene.camera.eye") - target) < distance * 0.95
        app.send(*(["keydown", "shift"] if pane else ["sleep", 0]))
        app.drag(at, np.add(at, (0, 40)), button=1 if pane else 2)
        assert app.ask("scene.camera.target")[1] > target[1] + 0.2
        app.do("keyup", "shift", "key", "Return")
        assert app.ask("scene.camera.eye") == eye.tolist() and app.ask("session.pixel") is None


@pytest.mark.slow
def test_the_inspector_the_magnifier_and_the_ways_to_compare(start):
    app = start("cycle", "--size", "100x75")
    app.do("mousemove", *app.place(2, 35, 47), "click", 1)
    history = app.until("session.results.history and session.results.history.as_dict()")
    assert history["pixel"] == [35, 47] and history["events"] and history["gpu"]["stencil"] == 0
    app.do("key", "Right")
    app.until("session.results.history.pixel == (36, 47)")
    before = app.place(0, 36, 47)
    app.do("mousemove", *before, "keydown", "ctrl", "click", 4, "click", 4, "keyup", "ctrl")
    assert app.ask("panes.magnifier.zoom") > 1.9 and np.abs(np.subtract(app.place(0, 36, 47), before)).max() <= 4
    for row, mode in enumerate(["heat", "causes", "wipe", "flicker", "flip"]):
        app.choose_content(2, row)
        assert app.ask("panes.mode") == mode
    assert app.until("session.results.comparison.flip and session.results.comparison.flip.mean") > 0


@pytest.mark.slow
def test_opening_files_good_and_bad(start, tmp_path):
    (tmp_path / "good ##%s.obj").write_text("mtllib gone.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3")
    (tmp_path / "bad.obj").write_text("v 0 0 0\nf 1 2 3")
    app = start()
    app.open("bad.obj")
    assert "line 2" in app.ask("session.notice") and app.ask("len(scene.objects)") == 8
    app.ask(f"window.native.dispatch_event('on_file_drop', 0, 0, [{str(tmp_path / 'good ##%s.obj')!r}])")
    app.until("len(scene.objects) == 1")
    app.settle()
    assert "gone.mtl" in app.logged() and app.ask("matches()")
    Image.fromarray(viewer.render(viewer.load(tmp_path / "good ##%s.obj"), size=(120, 90))[::-1]).save(
        tmp_path / "theirs.png"
    )
    app.open("theirs.png")
    assert "upside down" in app.until(
        "session.pair[0] == 'reference' and settled() and session.results.comparison.verdict"
    )
    app.open("good ##%s.obj")
    app.until("session.pair == ('gpu', 'cpu') and session.reference is None")


def test_what_cannot_be_drawn_is_refused_and_undone(start):
    app = start("shadow-lamp")
    for changes, cause in (({"shadow.size": 16384}, "lower shadow.size"), ({"light": [{}] * 9}, "at most 8")):
        app.ask(f"session.change({changes})")
        app.until(f"{cause!r} in session.notice")
        app.settle()
        assert app.ask("[scene.shadow.size, len(scene.lights), session.results.failure]") == [512, 1, ""]


@pytest.mark.slow
def test_every_control_of_the_panel_can_be_shown(start):
    app = start()
    opening = "setattr(imgui, '{0}', lambda *given, real=imgui.{0}: (imgui.set_next_item_open(True), real(*given))[1])"
    for widget in ("collapsing_header", "tree_node", "tree_node_ex"):
        app.ask(opening.format(widget))
    for name in (
        "texture-layers",
        "projections",
        "kay",
        "lines",
        "stipple",
        "transforms",
        "2d-polygons",
        "2d-seed-fills",
        "2d-transforms",
    ):
        app.ask(f"session.open({name!r})")
        app.settle()
        assert app.ask("scene.model_dump_json()") == viewer.load(name).model_dump_json()


def test_it_resizes_and_rests(start):
    app = start()
    before = app.ask("session.size")
    app.do("search", "--name", "Rastertwin", "windowsize", 700, 500)
    assert (
        app.until(f"list(session.size) != {before} and settled() and session.results.comparison.compared.heat.shape[1]")
        < before[0]
    )
    time.sleep(1)
    frames = app.ask("[window.frames, session.dispatcher.job.number]")
    time.sleep(0.5)
    assert app.ask("[window.frames, session.dispatcher.job.number]") == frames


def test_on_a_dense_screen_pictures_keep_the_screen_s_pixels(start):
    app = start()
    small = app.ask("session.size")
    app.ask("setattr(type(window.native), 'scale', 1.5)")
    app.do("mousemove", 90, 90)
    assert app.ask("imgui.get_style().font_scale_dpi") == 1.5 and app.ask("session.size")[1] < small[1]
    assert app.place(0, 10, 0)[0] - app.place(0, 0, 0)[0] == 10


@pytest.mark.slow
def test_a_user_s_stages_are_loaded_again_when_saved(start, tmp_path):
    stages, right = (
        tmp_path / "stages.py",
        "from cpu_pipeline.textbook.triangles.edge_table import edge_table as triangle",
    )
    stages.write_text("def triangle(corners):\n    return corners[7]")
    app = start("piercing", "--stages", stages)
    assert all(
        part in app.ask("session.results.failure") for part in ("line 2", "IndexError", "corners[7]", "input: [[")
    )
    left, top, *_ = map(int, app.ask("body_of(interface.areas['second'])"))
    red_rows = (app.screen()[top : top + 200, left : left + 300].astype(int) @ (2, -1, -1) > 150).any(axis=1)
    assert np.ptp(np.flatnonzero(red_rows)) > 35  # all of its lines show, though the mouse has not moved
    stages.write_text("def triangle(corners):\n    print('looping', flush=True)\n    while True:\n        pass")
    app.until("'looping' in Path('log.txt').read_text()")
    app.send("key", "m")
    app.until("scene.render.shading == 'flat' and session.is_current(session.results.pictures[0][0])")
    stages.write_text(right)
    app.until("session.results.comparison")
    app.settle()
    assert app.ask("[session.results.failure, matches(), session.results.pictures[1][1].by_user]") == [
        "",
        True,
        True,
    ]


def test_the_window_names_the_mistake_in_a_user_s_stages(start, tmp_path):
    source = "from cpu_pipeline.textbook.triangles.edge_table import edge_table\ndef triangle(corners):\n    return "
    (tmp_path / "stages.py").write_text(source + "edge_table(corners)[:, [1, 0, 2, 3, 4]]")
    app = start("cycle", "--stages", "stages.py", "--size", "64x64")
    assert "swapped" in app.ask("[each.failure.message for each in session.results.checks if each.failure][0]")


@pytest.mark.slow
def test_either_pane_can_show_the_ray_tracer(start):
    app = start("ray-spheres", "--size", "480x360")
    assert app.ask("session.pair") == ["gpu", "ray"]
    app.choose_content(0, 2)
    assert (
        app.ask("session.pair") == ["ray", "gpu"] and app.ask("session.results.comparison.causes")["algorithm"] > 1000
    )
    app.do("mousemove", *app.place(0, 240, 190), "click", 1)
    assert len(app.until("session.results.history and session.results.history.as_dict()")["rays"]) > 3


@pytest.mark.slow
def test_vertices_can_be_dragged_and_algorithms_replayed(start, tmp_path):
    app = start("2d-lines", "-o", "shots")
    x, y = app.place(1, 29, 47 - 41)  # the last pixel, which the scene is about, is not hidden by its handle
    assert app.screen()[y - 2, x + 2].tolist() == [255, 204, 76]
    assert "orbit" not in app.ask("sys.modules['viewer.ui.widgets.status_line'].hint(session, window.preferences)")
    app.drag(app.place(1, 4, 47 - 30), app.place(1, 10, 47 - 45))
    assert app.ask("scene.figures[0].points[0]") == [10.5, 45.5]
    left, top, width, _ = app.ask("interface.areas['findings']")
    app.do("mousemove", int(left + width / 2), int(top + 18), "click", 1)
    assert 0 < app.ask("scene.canvas.step") < app.ask("session.results.replay.steps")

    app.do("key", "Home", "period", "period", "period", "comma")
    assert app.ask("[scene.canvas.step, session.results.comparison.outcome.name]") == [2, "INTENDED"]
    assert "step 2 of" in app.ask("session.results.comparison.verdict")
    app.send("key", "space")
    app.until("scene.canvas.step > 5")
    app.do("key", "space")
    assert not app.ask("interface.playback.is_playing") and app.ask("scene.canvas.step") is not None
    app.do("key", "End", "ctrl+shift+e")
    assert app.ask("scene.canvas.step") is None
    assert [Image.open(file).n_frames for file in tmp_path.glob("shots/*/replay.gif")] == [48]


@pytest.mark.slow
@pytest.mark.parametrize("how", ["key", "destroy", "signal"])
def test_with_an_empty_cache_opengl_works_and_closing_ends_the_compilation(start, tmp_path, how):
    app = start(settle=False, RASTERTWIN_CACHE=str(tmp_path / "cache"))
    app.until("session.results.status and 'Compiling' in session.results.status.what")
    app.send("key", "m")
    app.until("scene.render.shading == 'unlit' and session.is_current(session.results.pictures.get(0, [0])[0])")
    worker = app.ask("session.dispatcher.link.process.pid")
    assert app.ask("session.results.comparison") is None
    if how == "signal":
        os.kill(app.process.pid, signal.SIGINT)
    else:
        app.send(*(["key", "ctrl+q"] if how == "key" else ["search", "--name", "Rastertwin", "windowclose"]))
    assert app.process.wait(60) == (-signal.SIGINT if how == "signal" else 0)
    while not ended(worker):
        time.sleep(0.05)
    assert not list(tmp_path.glob("cache/*/*run_steps*"))


def test_a_bad_first_file_ends_with_status_2(display, gl):
    result = python("-m", "viewer", "gone.obj", DISPLAY=display)
    assert result.returncode == 2 and result.stderr.count("\n") == 1 and "gone.obj" in result.stderr


def test_a_key_with_no_symbol_is_ignored(start):
    """macOS sends one for each key outside ASCII."""
    app = start()
    app.ask("[window.native.dispatch_event(each, None, 0) for each in ('on_key_press', 'on_key_release')]")
    app.do("key", "m")
    assert app.ask("scene.render.shading") == "unlit"


def test_the_wheel_zooms_the_same_way_on_a_mac(start):
    app = start()
    distance = "sum((a - b) ** 2 for a, b in zip(scene.camera.eye, scene.camera.target))"
    before = app.ask(distance)
    app.ask("setattr(sys.modules['viewer.ui.events'], 'sys', type(sys)('sys'))")
    app.ask("setattr(sys.modules['viewer.ui.events'].sys, 'platform', 'darwin')")
    app.ask("window.native.dispatch_event('on_mouse_scroll', 100, window.native.height - 100, 0, -1)")
    app.settle()
    assert app.ask(distance) < before


@pytest.mark.slow
@pytest.mark.parametrize(("options", "outcome"), [((), "MATCH"), (("--no-driver-rules",), "LEGAL")])
def test_the_window_follows_the_driver_unless_told_not_to(start, tmp_path, options, outcome):
    app = start("affine", "--size", "200x150", "-o", "shots", *options, **SOFTPIPE)
    assert app.ask("session.results.comparison.outcome.name") == outcome
    app.do("key", "F12")
    (saved,) = (tmp_path / "shots").iterdir()
    assert (viewer.render(viewer.load(saved / "scene.toml")) == np.asarray(Image.open(saved / "cpu.png"))).all()
