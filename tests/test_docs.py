import re
import runpy

import pytest

from cpu_pipeline import textbook
from tests.helpers import ROOT
from viewer.cli.main import commands
from viewer.compare.report import KEYS
from viewer.scene.loading import built_in_scenes

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]


def read(name):
    return (DOCS / name).read_text(encoding="utf-8")


def test_the_generated_pages_are_current():
    generate = runpy.run_path(str(DOCS / "generate.py"))
    assert (read("keys.md"), read("gallery.md")) == (generate["keys_page"](), generate["gallery_page"]()), (
        "run make docs"
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_public_surface_is_stated():
    options = {
        name
        for command in commands.commands.values()
        for option in command.params
        for name in option.opts
        if name.startswith("--")
    }
    assert [name for name in (*commands.commands, *options, *KEYS) if name not in read("commands.md")] == []
    assert [name for name in textbook.__all__ if name not in read("python.md")] == []


def test_the_table_of_algorithms_is_whole():
    text = read("algorithms.md")
    files = [path.name for path in (ROOT / "cpu_pipeline" / "textbook").rglob("[a-z]*.py") if path.stem != "inputs"]
    assert [name for name in files if f"/{name})" not in text] == []
    assert set(re.findall(r"`([\w-]+)` \|$", text, re.MULTILINE)) <= set(built_in_scenes())


def test_the_examples_run(gl, cli, tmp_path):
    for index, example in enumerate(re.findall(r"```toml\n(.*?)```", read("scene-file.md"), re.DOTALL)):
        (tmp_path / f"{index}.toml").write_text(example)
        assert cli("render", f"{index}.toml", "-o", "out.png", "--size", "64x48")[0] == 0
    names = {}
    for example in re.findall(r"```python\n(.*?)```", read("python.md") + read("opengl.md"), re.DOTALL):
        exec(example, names)
    assert names["report"].passed and names["buffers"].color[..., 0].any()
