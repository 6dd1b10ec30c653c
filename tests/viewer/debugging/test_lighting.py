import pytest

import viewer

SHADER = """#version 330
uniform mat4 view;
uniform vec3 lightPos;
in vec3 FragPos;
in vec3 Normal;
out vec4 color;
void main() {{
    vec3 normal = {normal};
    vec3 to_light = {to_light};
    color = vec4(vec3(0.1 + max(dot(normal, to_light), 0.0)), 1.0);
}}
"""
VERTEX = """#version 330
uniform mat4 model, view, projection;
in vec3 aPos;
in vec3 aNormal;
out vec3 FragPos;
out vec3 Normal;
void main() {
    FragPos = vec3(model * vec4(aPos, 1.0));
    Normal = mat3(transpose(inverse(model))) * aNormal;
    gl_Position = projection * view * vec4(FragPos, 1.0);
}
"""
NORMAL, TO_LIGHT = "normalize(Normal)", "normalize(lightPos - FragPos)"


def notes(folder, normal, to_light):
    (folder / "lit.vert").write_text(VERTEX, encoding="utf-8")
    (folder / "lit.frag").write_text(SHADER.format(normal=normal, to_light=to_light), encoding="utf-8")
    scene = viewer.load().updated({f"shader.{key}": str(folder / f"lit.{key[:4]}") for key in ("vertex", "fragment")})
    return viewer.debug(scene, (96, 72)).findings


@pytest.mark.parametrize(
    ("normal", "to_light", "words"),
    [
        (NORMAL, "lightPos - FragPos", "lights with `to_light`, whose length is"),
        ("2.0 * Normal", TO_LIGHT, "lights with `normal`, whose length is"),
        (
            f"mat3(view) * {NORMAL}",
            TO_LIGHT,
            "`normal`, which is in eye space, and `to_light`, which is in world space",
        ),
        (
            NORMAL,
            f"mat3(view) * {TO_LIGHT}",
            "`normal`, which is in world space, and `to_light`, which is in eye space",
        ),
    ],
)
def test_doubtful_lighting_gets_a_note(tmp_path, normal, to_light, words):
    (note,) = notes(tmp_path, normal, to_light)
    assert (note.kind, note.level, note.line) == ("lighting", "note", 10)
    assert words in note.message


@pytest.mark.parametrize("turn", ["", "mat3(view) * "])
def test_sound_lighting_gets_none_in_either_space(tmp_path, turn):
    assert notes(tmp_path, turn + NORMAL, turn + TO_LIGHT) == []
