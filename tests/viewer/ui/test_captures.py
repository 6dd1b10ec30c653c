import sys

import pytest

from tests.capture_helpers import GAME
from tests.mistake_helpers import MODERNGL, planted

pytestmark = pytest.mark.slow

CPU_PICTURE = "session.results.comparison.compared.pictures[1].image"
IN_ORANGE = 110, 45


def test_a_capture_is_stopped_inspected_changed_and_saved(start, two_passes, tmp_path):
    app = start(two_passes, "-o", "shots")
    assert app.ask("session.pair") == ["program", "cpu"]
    assert app.ask("matches()")

    app.click("interface.findings.commands.places[5]")
    assert app.until("session.results.draw and len(session.results.draw.outline)") == 3
    assert app.ask("session.pair") == ["gpu", "cpu"]
    assert app.ask(f"{CPU_PICTURE}[45, 110, :3].tolist()") == [0, 51, 102]

    app.do("key", "o")
    app.until("session.results.observed")
    app.do("key", "o")
    app.click("interface.findings.commands.places[5]")
    assert app.ask("session.pair") == ["program", "cpu"]

    for key, setting in {"c": "cull", "b": "blend", "d": "depth_test", "w": "polygon"}.items():
        app.do("key", key)
        assert app.ask(f"scene.capture.{setting} is not None")
        assert app.ask("matches()")
        app.do("key", "ctrl+z")

    app.do("mousemove", *app.place(1, *IN_ORANGE), "click", 1)
    app.click("interface.findings.places['Pixel']")
    assert app.until("session.history and session.history.program.color") == [0, 102, 255]

    app.click("interface.findings.places['Shader']")
    app.type_in_editor(6, 0, "seen = vec3(1);")
    app.until(f"{CPU_PICTURE}[45, 110, 2] == 0 and settled()")
    assert app.ask("matches()")

    app.do("mousemove", *app.place(0, 5, 5), "click", 1, "key", "F12")
    app.until("list(Path().glob('shots/*/report.json'))")
    (saved,) = (tmp_path / "shots").iterdir()
    assert (saved / "frame.rtcap").exists()


def test_capture_opens_the_window_and_a_key_captures_again(start, tmp_path):
    app = start("capture", sys.executable, GAME, "glfw", "Moderngl")
    assert app.ask("matches()")
    first = app.ask("scene.capture.file")
    (tmp_path / "3.rgba").unlink()
    app.send("key", "F5")
    app.until(f"scene.capture.file != {first!r} and settled()")
    assert (tmp_path / "3.rgba").exists()
    assert app.ask("matches()")


def test_a_mistake_is_shown_with_the_repaired_picture(start, tmp_path):
    file = planted(tmp_path, MODERNGL, {'corners.astype("f4")': "corners"})
    app = start("capture", sys.executable, file)
    app.until("interface.findings.tab == 'Mistakes' and session.pair == ('program', 'repaired') and settled()")
    assert app.until("session.debugger.findings and session.debugger.findings.found[0].kind") == "layout"
    assert app.ask(f"{CPU_PICTURE}[60, 90, 0] > {CPU_PICTURE}[60, 90, 2]")  # the orange cube

    app.click("interface.findings.places['Commands']")
    app.click("interface.findings.commands.places[8]")
    assert app.ask("session.pair") == ["gpu", "cpu"]
