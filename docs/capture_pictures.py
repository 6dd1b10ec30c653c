"""Makes the pictures of the pages on captures, from the program in the tutorial."""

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

from tests.window import App  # noqa: E402

WINDOW = (1280, 760)
ON_ORANGE_CUBE = (250, 150)


def tutorial_program() -> str:
    found = re.search(r"```python\n(.*?)```", (DOCS / "capture-tutorial.md").read_text(encoding="utf-8"), re.DOTALL)
    assert found
    return found[1]


@contextmanager
def window_on(program: str) -> Iterator[App]:
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1600x1000x24", "-noreset"]
    with Popen(command, stdout=PIPE, text=True) as server, TemporaryDirectory() as folder:
        assert server.stdout
        Path(folder, "game.py").write_text(program, encoding="utf-8")
        app = App(":" + server.stdout.readline().strip(), Path(folder), ["capture", sys.executable, "game.py"], {})
        try:
            app.until("interface.areas")
            app.resize(*WINDOW)
            yield app
        finally:
            app.crash()
            server.terminate()


def photograph(app: App, name: str) -> None:
    app.do("mousemove", 1590, 990)
    Image.fromarray(app.screen()).crop((0, 0, *WINDOW)).save(DOCS / "pictures" / name, optimize=True)


def photograph_tutorial() -> None:
    with window_on(tutorial_program()) as app:
        photograph(app, "capture-frame.png")
        app.click("interface.findings.commands.places[2]")
        app.until("session.results.draw")
        photograph(app, "capture-draw.png")
        app.click("interface.findings.commands.places[2]")
        app.do("mousemove", *app.place(1, *ON_ORANGE_CUBE), "click", 1)
        app.click("interface.findings.places['Shader']")
        app.do("sleep", 2)
        photograph(app, "capture-steps.png")


if __name__ == "__main__":
    photograph_tutorial()
