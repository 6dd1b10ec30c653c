"""Makes the pictures of the pages on captures, from the program in the tutorial and from one of the tests'."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from subprocess import PIPE, Popen
from tempfile import TemporaryDirectory

from PIL import Image

DOCS = Path(__file__).parent
sys.path.append(str(DOCS.parent))

import viewer  # noqa: E402
from tests.mistake_helpers import PYOPENGL, frame_of, planted  # noqa: E402
from tests.window import App  # noqa: E402

WINDOW = (1280, 760)
ON_ORANGE_CUBE = (250, 150)
BLEND = "GL.glEnable(GL.GL_BLEND)"
TILT = [[1, 0, 0, 0], [0, 0.96, -0.28, 0], [0, 0.28, 0.96, 0], [0, 0, 0, 1]]
FROM_ABOVE = {"placed(0, 0, -4)": f"placed(0, 0.3, -3.3) @ {TILT}"}
SYMPTOMS = {
    "none": {},
    "empty": {"placed(0, 0, -4)": "placed(0, 0, 4)"},
    "shards": {"False, 24, None": "False, 0, None"},
    "stretched": {'"model", model)': '"model", model.T)'},
    "tiny": {"np.radians(50)": "60.0"},
    "inside-out": {BLEND: f"{BLEND}; GL.glFrontFace(GL.GL_CW)"},
    "depth": {"GL.glEnable(GL.GL_DEPTH_TEST)": ""},
    "black": {"GL.glTexParameteri(": "("},
    "sheared": {"GL.glPixelStorei(GL.GL_UNPACK_ALIGNMENT, 1)": ""},
    "corner": {"glViewport(0, 0, *SIZE)": "glViewport(0, 0, 80, 60)"},
    "opaque": {BLEND: ""},
    "hole": {"SOLIDS + GLASS": "GLASS + SOLIDS"},
}


def tutorial_program() -> str:
    found = re.search(r"```python\n(.*?)```", (DOCS / "capture-tutorial.md").read_text(encoding="utf-8"), re.DOTALL)
    assert found
    return found[1]


@contextmanager
def window_on(folder: Path) -> Iterator[App]:
    app = App(os.environ["DISPLAY"], folder, ["capture", sys.executable, "game.py"], {})
    try:
        app.until("interface.areas")
        app.resize(*WINDOW)
        yield app
    finally:
        app.crash()


def photograph(app: App, name: str) -> None:
    app.do("mousemove", 1590, 990)
    Image.fromarray(app.screen()).crop((0, 0, *WINDOW)).save(DOCS / "pictures" / name, optimize=True)


def photograph_tutorial(folder: Path) -> None:
    (folder / "game.py").write_text(tutorial_program(), encoding="utf-8")
    with window_on(folder) as app:
        photograph(app, "capture-frame.png")
        app.click("interface.findings.commands.places[2]")
        app.until("session.results.draw")
        photograph(app, "capture-draw.png")
        app.click("interface.findings.commands.places[2]")
        app.do("mousemove", *app.place(1, *ON_ORANGE_CUBE), "click", 1)
        app.click("interface.findings.places['Shader']")
        app.do("sleep", 2)
        photograph(app, "capture-steps.png")


def photograph_mistakes(folder: Path) -> None:
    for name, changes in SYMPTOMS.items():
        picture = viewer.render(frame_of(planted(folder, PYOPENGL, FROM_ABOVE | changes)), "program")
        Image.fromarray(picture[..., :3]).save(DOCS / "pictures" / f"symptom-{name}.png", optimize=True)
    planted(folder, PYOPENGL, FROM_ABOVE | {'set_matrix("model"': 'set_matrix("modle"'} | SYMPTOMS["black"])
    with window_on(folder) as app:
        app.until("'repaired' in session.pair and settled() and session.debugger.findings is not None")
        photograph(app, "mistakes.png")


def main() -> None:
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1600x1000x24", "-noreset"]
    with Popen(command, stdout=PIPE, text=True) as server, TemporaryDirectory() as folder:
        assert server.stdout
        os.environ["DISPLAY"] = ":" + server.stdout.readline().strip()
        try:
            photograph_tutorial(Path(folder))
            photograph_mistakes(Path(folder))
        finally:
            server.terminate()


if __name__ == "__main__":
    main()
