import pytest

from tests.capture_helpers import captured

TWO_PASSES = """
picture = context.texture(painters.SIZE, 4)
context.framebuffer(picture, context.depth_renderbuffer(painters.SIZE)).use()
painter.draw(1)
negative = context.program(
    '''#version 330
    void main() { gl_Position = vec4(gl_VertexID == 1 ? 3 : -1, gl_VertexID == 2 ? 3 : -1, 0, 1); }''',
    '''#version 330
    uniform sampler2D picture;
    out vec4 color;
    void main() {
        vec3 seen = texelFetch(picture, ivec2(gl_FragCoord.xy), 0).rgb;
        color = vec4(1.0 - seen, 1.0);
    }''',
)
screen.use()
screen.clear()
picture.use()
context.vertex_array(negative, []).render(vertices=3)
screen.read()
"""


@pytest.fixture
def on_display(display, gl, monkeypatch, tmp_path):
    """Lets the programs that a test starts open windows, and save files."""
    monkeypatch.setenv("DISPLAY", display)
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def module_on_display(display):
    """The same, for a capture that all of a module's tests share."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DISPLAY", display)
        yield


@pytest.fixture(scope="session")
def two_passes_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("two-passes")
    captured(folder, TWO_PASSES).save(folder / "game.rtcap")
    return folder / "game.rtcap"


@pytest.fixture
def two_passes(gl, request):
    """A capture's file: two triangles are drawn into a texture, and a second pass shows its negative."""
    return request.getfixturevalue("two_passes_file")
