"""The lesson of each built-in scene. The window, the gallery and a web page all show this one text."""

import functools
import tomllib
from pathlib import Path
from typing import Any, NamedTuple

from ..resources import is_shipped, shipped_folder
from .loading import DEFAULT_SCENE, TOPICS, BuiltIn, built_in_scenes
from .scene import Scene

TWINS = "cpu_pipeline/classic/shaders"
TEXTBOOK = "cpu_pipeline/textbook"


class Experiment(NamedTuple):
    """A thing to try."""

    text: str
    changes: dict[str, object]  # by dotted keys; None unsets one


class Lesson(NamedTuple):
    """In its paragraphs, a word between asterisks is one that is being defined."""

    problem: str
    idea: str
    formula: str
    code: str  # a file of the repository, a file of the textbook's, or the name of a shading function
    experiments: tuple[Experiment, ...]

    @property
    def file(self) -> str:
        """Where the code is in the repository."""
        return self.code if Path(self.code).suffix else _file_of(self.code)

    @property
    def text(self) -> str:
        tries = "\n".join(f"Try: {each.text}" for each in self.experiments)
        paragraphs = (self.problem.replace("*", ""), self.idea.replace("*", ""), self.formula, tries)
        return "\n\n".join([*filter(None, paragraphs), f"The code is in {self.file}."])

    def changes_for(self, index: int | None, opened: Scene) -> dict[str, object]:
        """Give the changes that make one experiment, and take the others back. None takes them all back."""
        back = {key: _value_in(opened, key) for each in self.experiments for key in each.changes}
        wanted = {} if index is None else self.experiments[index].changes
        tables = {key.partition(".")[0] for key in back}
        back = {key: value for key, value in back.items() if not key.startswith("observer.")}
        return back | ({"observer": opened.observer} if "observer" in tables else {}) | wanted


@functools.cache
def _file_of(code: str) -> str:
    twins = Path(__file__).parents[2].glob(f"{TWINS}/*.py")
    name = next((each.name for each in twins if f"def {code}(" in each.read_text(encoding="utf-8")), None)
    return f"{TWINS}/{name}" if name else f"{TEXTBOOK}/{code}.py"


def _value_in(scene: Scene, key: str) -> object:
    table, has_uniform, name = key.partition(".uniforms.")
    if has_uniform:
        return scene.value(f"{table}.uniforms").get(name)
    return None if key.startswith("observer.") else scene.value(key)


def _lesson(table: dict[str, Any]) -> Lesson:
    experiments = (
        Experiment(each["text"], each.get("set", {}) | dict.fromkeys(each.get("unset", ()))) for each in table["try"]
    )
    problem, idea = (" ".join(table[key].split()) for key in ("problem", "idea"))
    return Lesson(problem, idea, table.get("formula", ""), table["code"], tuple(experiments))


@functools.cache
def lessons() -> dict[str, Lesson]:
    """Give each by its scene's name, in the order of a course."""
    files = (shipped_folder("assets") / "lessons" / f"{topic.lower().replace(' ', '-')}.toml" for topic in TOPICS)
    return {name: _lesson(table) for file in files for name, table in tomllib.loads(file.read_text("utf-8")).items()}


def course() -> list[BuiltIn]:
    """List the built-in scenes so that each builds on those before it."""
    return [built_in_scenes()[name] for name in lessons()]


@functools.lru_cache(maxsize=8)
def built_in_name(source: str | None) -> str:
    """Give the name of the built-in scene that a source is, if it is one."""
    path = Path(source or DEFAULT_SCENE)
    is_built_in = (path.suffix == ".toml" and is_shipped(path)) if path.is_file() else path.stem == str(path)
    return path.stem if is_built_in and path.stem in lessons() else ""


def lesson_for(source: str | None, scene: Scene) -> Lesson | None:
    return lessons().get(scene.window.lesson or built_in_name(source))


def picture_file(name: str) -> Path:
    return shipped_folder("assets") / "pictures" / f"{name}.png"
