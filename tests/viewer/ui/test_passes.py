import json

import pytest

from tests.pass_helpers import buffer, channel, export, tab

pytestmark = pytest.mark.slow

COUNTING = "color = texelFetch(iChannel0, ivec2(at), 0) + vec4(0.001, texelFetch(iChannel1, ivec2(65, 0), 0).r, 0, 0);"


def test_an_export_is_played_looked_into_edited_and_saved(start, tmp_path):
    file = export(
        tmp_path,
        tab("Image", "color = texture(iChannel0, at / iResolution.xy);", buffer(0, "A")),
        tab("Buffer A", COUNTING, buffer(0, "A"), channel(1, "keyboard", 33)),
    )
    app = start(file, "--size", "64x48")
    app.do("key", "period", "period")
    assert app.ask("scene.shader.frame") == 2

    app.send("mousemove", *app.place(0, 30, 20), "key", "space")
    app.until("scene.shader.frame > 4")
    app.send("key", "a")
    app.until("session.results.comparison.compared.pictures[1].image[0, 0, 1] == 255")
    app.send("mousemove", 5, 5)
    app.until("not session.shader_input.is_pointed_at")
    app.do("key", "space")
    assert app.ask("matches()")
    assert app.ask("[each.keys for each in scene.shader.recording]") == [[65], []]

    app.do("mousemove", *app.place(1, 30, 20), "click", 1)
    app.until("session.history and session.history.reads")
    app.ask("session.follow(session.history.reads[0].place)")
    app.until("session.history and session.history.place.image == 'Buffer A'")
    assert app.ask("interface.findings.shader.shown.name") == "toy.json#Buffer A"

    app.click("interface.strip.places['scene']")
    assert app.ask("scene.inspect.image") == ""
    app.do("key", "Home")
    assert app.ask("[scene.shader.frame, scene.shader.recording]") == [0, []]

    app.click("interface.findings.shader.places['Buffer A']")
    app.type_in_editor(1, 0, "/* saved */")
    app.until("any('/* saved */' in each.text for each in document.shader_texts.unsaved)")
    app.do("key", "ctrl+s")
    assert json.loads(file.read_text())["Shader"]["renderpass"][1]["code"].startswith("/* saved */void mainImage")


def test_one_key_sets_the_physically_based_shader_beside_phong(start):
    app = start()
    app.do("key", "k")
    assert app.ask("[each.shader.fragment for each in map(session.scene_of, (0, 1))]") == [None, "metal-roughness"]
    assert not app.ask("matches()")
    app.do("key", "k")
    assert app.ask("matches()")


def test_objects_that_share_the_scene_s_shader_share_its_controls(start):
    app = start("shader-metal-roughness", "--size", "64x48")
    app.click("panel.places.get('shader.uniforms.tone_mapping')")
    assert app.ask("scene.shader.uniforms") == {"tone_mapping": False}
    assert app.ask("[key for key in panel.places if key.endswith('.exposure')]") == ["shader.uniforms.exposure"]
    app.ask("session.change({'object.1.material.shader.uniforms.exposure': 2})")
    app.until("'object.1.material.shader.uniforms.exposure' in panel.places")
