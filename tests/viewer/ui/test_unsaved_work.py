"""No edit is dropped without a question, and none is lost in a crash."""

import json
import stat

import pytest

import viewer

pytestmark = pytest.mark.slow

TOY = "void mainImage(out vec4 color, vec2 pixel) {\n    color = vec4(0.25);\n}\n"
TEXT = "next(iter(document.shader_texts.files.values())).text"
LAMP = "session.change({f'light.{len(scene.lights)}': {'type': 'point', 'position': [1, 2, 3]}})"


def copies_in(folder):
    return list(folder.glob("config/unsaved/*.json"))


def wait_for_copy(app, words):
    app.until(f"any({words!r} in each.read_text() for each in Path('config').glob('unsaved/*.json'))")


@pytest.mark.parametrize("source", ["fog", "model.obj"])
def test_any_source_asks_about_work_but_not_about_looking(start, tmp_path, source):
    (tmp_path / "model.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    (tmp_path / "other.toml").write_text("floor = true\n")
    app = start(source, "--size", "80x60")
    app.do("key", "m", "c", "p", "u")
    app.drag(app.place(0, 10, 10), app.place(0, 40, 20))
    assert app.ask("document.unsaved_names") == []

    app.ask(LAMP)
    lights = app.ask("len(scene.lights)")
    for leave in (lambda: app.open("other.toml"), lambda: app.do("key", "ctrl+r"), lambda: app.do("key", "ctrl+q")):
        leave()
        assert app.ask("dialogs.name") == "Unsaved edits"
        app.do("key", "Escape")
        assert app.ask("len(scene.lights)") == lights

    app.open("other.toml")
    app.do("key", "Return")
    app.until("imgui.get_io().want_text_input")
    app.do("type", "kept\n")
    app.until("document.name == 'other.toml'")
    assert len(viewer.load(tmp_path / "kept.toml").lights) == lights
    assert app.until("not list(Path('config').glob('unsaved/*.json'))")


def test_an_edit_made_while_another_scene_loads_is_kept(start):
    app = start("fog", "--size", "80x60")
    app.ask(f"session.open('lines'), {LAMP}")
    app.until("'was not opened' in session.notice")
    assert app.ask("document.unsaved_names") == ["fog"]


def test_a_scene_s_edits_come_back_after_a_crash(start, tmp_path):
    app = start("fog", "--size", "80x60")
    app.ask(LAMP)
    lights = app.ask("len(scene.lights)")
    wait_for_copy(app, "[1.0, 2.0, 3.0]")
    other = start("lines", "--size", "80x60")
    assert other.ask("dialogs.name") == ""  # the first window is still alive
    other.crash()
    app.crash()

    app = start("--size", "80x60")
    assert app.until("dialogs.name") == "Recover your edits"
    app.do("key", "Return")
    app.until("'are back' in session.notice")
    assert app.ask("[document.unsaved_names, len(scene.lights)]") == [["fog"], lights]
    assert len(copies_in(tmp_path)) == 1
    app.do("key", "ctrl+q")
    app.send("key", "d")
    assert app.process.wait(60) == 0
    assert copies_in(tmp_path) == []


def test_half_a_sentence_of_a_shader_comes_back_after_a_crash(start, tmp_path):
    (file := tmp_path / "toy.frag").write_text(TOY)
    app = start("toy.frag")
    app.type_in_editor(2, 17, "2.0 * oops")
    wait_for_copy(app, "oops")
    app.crash()

    app = start("--size", "80x60")
    app.until("dialogs.name")
    app.do("key", "Return")
    assert "oops" in app.until("document.shader_texts.fault and " + TEXT)
    assert file.read_text() == TOY


def test_a_copy_of_version_1_opens_though_its_source_has_gone(start, tmp_path):
    scene = {"object": [{"shape": "torus"}], "floor": True}
    copy = {"version": 1, "names": ["gone.toml"], "source": str(tmp_path / "gone.toml"), "scene": scene, "shaders": {}}
    (tmp_path / "config" / "unsaved").mkdir(parents=True)
    (tmp_path / "config" / "unsaved" / "good.json").write_text(json.dumps(copy))
    (tmp_path / "config" / "unsaved" / "damaged.json").write_text('{"version": 1, "na')
    app = start("--size", "80x60")
    app.until("dialogs.name")
    app.do("key", "Return")
    assert app.until("document.unsaved_names and [each.shape for each in scene.objects]") == ["torus"]


def test_a_shader_s_edits_survive_a_change_of_its_scene_file(start, tmp_path):
    (tmp_path / "toy.frag").write_text(TOY)
    (scene := tmp_path / "scene.toml").write_text('shader.fragment = "toy.frag"\n')
    app = start("scene.toml")
    app.type_in_editor(2, 17, "2.0 * ")
    app.until(f"'2.0 * 0.25' in {TEXT}")
    scene.write_text('shader.fragment = "toy.frag"\nshader.time = 3.0\n')
    app.until("scene.shader.time == 3 and session.results.pictures[0][1].image[0, 0, 0].item() == 128")
    assert app.ask("document.unsaved_names") == ["toy.frag"]


def test_saving_keeps_a_shader_s_encoding_line_ends_and_mode(start, tmp_path):
    content = f"// 计算颜色\n{TOY}".replace("\n", "\r\n").encode("gbk")
    (file := tmp_path / "toy.frag").write_bytes(content)
    file.chmod(0o640)
    app = start("toy.frag")
    app.type_in_editor(3, 17, "2.0 * ")
    app.until(f"'2.0 * 0.25' in {TEXT}")
    app.do("key", "ctrl+s")
    assert file.read_bytes() == content.replace(b"(0.25", b"(2.0 * 0.25")
    assert stat.S_IMODE(file.stat().st_mode) == 0o640

    app.ask("window.native.dispatch_event('on_text', '/* \\u00df */')")
    app.until(f"'\\u00df' in {TEXT}")
    app.do("key", "ctrl+s")
    assert app.ask("dialogs.name") == "Another encoding"
    app.do("key", "Return")
    assert file.read_bytes().decode().startswith("// 计算颜色\r\n")
