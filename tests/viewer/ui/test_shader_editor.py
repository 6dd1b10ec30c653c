import numpy as np
import pytest

import viewer

pytestmark = pytest.mark.slow

TOY = """uniform float level = 0.25;
void mainImage(out vec4 color, in vec2 pixel) {
    color = vec4(level, fract(iTime), iMouse.x / iResolution.x, 1.0);
}
"""
COLORS = "[each[1].image[5, 5, :3].tolist() for each in session.results.pictures.values()]"
FAULT = "document.shader_texts.fault"


def type_at(app, line, index, text):
    app.type_in_editor(line, index, text)
    app.settle()


def test_typing_draws_and_an_error_keeps_the_last_picture(start, tmp_path):
    (file := tmp_path / "toy.frag").write_bytes(TOY.replace("\n", "\r\n").encode())
    app = start(file)
    assert app.ask(f"[interface.findings.tab, {COLORS}]") == ["Shader", [[64, 0, 0]] * 2]
    type_at(app, 3, 17, "2.0 * ")
    app.until(f"{COLORS} == [[128, 0, 0]] * 2")
    app.do("type", "oops + ")
    assert app.until(f"{FAULT} and [{FAULT}.line, {FAULT}.column, {FAULT}.reason]") == [
        3,
        24,
        "there is no variable 'oops'",
    ]
    assert app.ask(f"[{COLORS}, window.shell.title[0]]") == [[[128, 0, 0]] * 2, "*"]
    app.do("key", *["BackSpace"] * 7)
    app.until(f"not {FAULT}")
    app.do("key", "ctrl+q")
    assert app.ask("interface.dialogs.name") == "Unsaved edits"
    app.send("key", "Return")
    assert app.process.wait(60) == 0
    assert file.read_bytes() == TOY.replace("(level", "(2.0 * level").replace("\n", "\r\n").encode()


def test_a_save_from_elsewhere_mends_a_shader_that_never_compiled(start, tmp_path):
    (file := tmp_path / "toy.frag").write_text(TOY.replace("1.0);", "1.0)"))
    app = start(file, settle=False)
    assert app.until(f"{FAULT} and {FAULT}.line") in (3, 4)
    file.write_text(TOY)
    app.until(f"{COLORS} == [[64, 0, 0]] * 2")
    file.write_text(TOY.replace("    color =", "    while (level > 0.0) {}\n    color ="))
    assert "endless" in app.until(f"{FAULT} and {FAULT}.reason")
    app.settle()
    app.do("key", "F12")
    folder = app.until("session.notice.startswith('Saved') and session.notice.partition(' in ')[2]")
    file.unlink()
    assert viewer.render(f"{folder}/scene.toml")[5, 5, :3].tolist() == [64, 0, 0]


def test_uniforms_time_and_mouse(start, tmp_path):
    (file := tmp_path / "toy.frag").write_text(TOY)
    app = start(file)
    left, top, _, bottom = map(int, app.ask("panel.places['shader.uniforms.level']"))
    app.drag((left + 10, (top + bottom) // 2), (left + 90, (top + bottom) // 2))
    level = app.ask("scene.shader.uniforms['level']")
    assert level > 0.3 and app.ask(COLORS)[1][0] == round(255 * level)
    at = app.place(1, 10, 10)
    app.drag(at, np.add(at, (60, 0)))
    assert app.ask(COLORS)[1][2] > 20 and app.ask("scene.shader.mouse[2]") < 0
    app.send("key", "space")
    seen = set()
    while len(seen) < 8:
        first, second = app.ask(COLORS)
        assert abs(first[1] - second[1]) <= 1
        seen.add(first[1])


def test_an_edited_example_is_saved_under_a_name_of_its_own(start, tmp_path):
    app = start("shader-noise")
    type_at(app, 1, 0, "// mine\n")
    app.do("key", "ctrl+s")
    app.until("interface.dialogs.name == 'Save as'")
    app.do("type", "mine\n")
    app.until("scene.shader.fragment.endswith('mine.frag') and not document.unsaved_names")
    assert (tmp_path / "mine.frag").read_text().startswith("// mine")
