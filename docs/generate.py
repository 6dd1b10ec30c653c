"""Writes the reference of keys, the gallery and the README's picture again: `make docs`."""

import itertools
import json
import os
import subprocess
import sys
import tempfile
import time
import typing
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from PIL import Image, ImageGrab
from pydantic.fields import FieldInfo

import viewer
from viewer.scene import Scene
from viewer.scene.lessons import course, lessons
from viewer.scene.loading import built_in_scenes
from viewer.scene.schema import (
    choices_in,
    fields_of,
    is_free_table,
    is_list_of_sections,
    limits_of,
    parts_of,
    section_in,
)
from viewer.scene.values import AS_COLOR, Section

DOCS = Path(__file__).parent
NOTICE = "<!-- Written by docs/generate.py; `make docs` writes it again. -->"
THUMBNAIL = (280, 210)
SCREEN = (1440, 980)


def _kind(field: FieldInfo) -> str:
    parts, (low, high) = list(parts_of(field.annotation)), limits_of(field)
    if is_free_table(field.annotation):
        return "table"
    if choices := choices_in(field.annotation):
        return ", ".join(f"`{each}`" for each in choices)
    tuples = [typing.get_args(part) for part in parts if typing.get_origin(part) is tuple]
    is_color = any(part is AS_COLOR for part in (*field.metadata, *parts))
    if tuples and tuples[0][-1] is ...:
        return "list of colours" if is_color else "list"
    if is_color:
        return "colour"
    if tuples:
        return f"{len(tuples[0])} {'rows' if len(tuples) > 1 else 'numbers'}"
    name = next(
        name
        for kind, name in ((bool, "true or false"), (str, "text"), (float, "number"), (int, "whole number"))
        if kind in parts
    )
    return name if high is None else f"{name}, {low:g} to {high:g}"


def _tables(section: type[Section], path: str, heading: str, seen: dict[Any, str]) -> Iterator[str]:
    fields = {key: field for key, (_, field) in fields_of(section).items() if not field.exclude}
    if section in seen:
        yield f"Its keys are those of {seen[section]}.\n"
        return
    seen[section] = heading
    yield "| Key | Value | Default | Meaning |\n|---|---|---|---|"
    for key, field in fields.items():
        if not section_in(field.annotation):
            default = "" if field.default in (None, "", ()) else f"`{json.dumps(field.default)}`"
            yield f"| `{key}` | {_kind(field)} | {default} | {field.description} |"
    yield ""
    for key, field in fields.items():
        if inner := section_in(field.annotation):
            title = f"`[[{path}{key}]]`" if is_list_of_sections(field.annotation) else f"`[{path}{key}]`"
            yield f"{'###' if path else '##'} {title}\n"
            if field.description:
                yield f"{field.description}\n"
            yield from _tables(inner, f"{path}{key}.", title, seen)


def keys_page() -> str:
    lines = [
        NOTICE,
        "",
        "# The keys of a scene file",
        "",
        "[Scene files](scene-file.md) has the rules that hold for all of them.",
        "",
    ]
    return "\n".join([*lines, *_tables(Scene, "", "the top level", {})])


def gallery_page() -> str:
    lines = [
        NOTICE,
        "",
        "# The built-in scenes",
        "",
        "These are in the order of a course. `rastertwin NAME` opens one, and there each thing to try is a button.",
        "The pictures are the CPU path's, or the ray tracer's.",
    ]
    for topic, group in itertools.groupby(course(), lambda scene: scene.topic):
        lines += ["", f"## {topic}"]
        for each in group:
            lesson = lessons()[each.name]
            paragraphs = [f"### {each.name}", f"![](../assets/pictures/{each.name}.png)", each.description]
            paragraphs += [lesson.problem, lesson.idea, lesson.formula and f"    {lesson.formula}"]
            paragraphs.append("\n".join(f"- Try: {experiment.text}" for experiment in lesson.experiments))
            paragraphs.append(f"The code is in [{lesson.file}](../{lesson.file}).")
            lines += [line for paragraph in filter(None, paragraphs) for line in ("", paragraph)]
    return "\n".join([*lines, ""])


def draw_gallery(folder: Path) -> None:
    for name, built_in in built_in_scenes().items():
        scene = viewer.load(name)
        image = Image.fromarray(
            viewer.render(scene, "ray" if built_in.topic == "Ray tracing" else "cpu", scene.size or (560, 420))
        )
        size = (THUMBNAIL[0], THUMBNAIL[0] * image.height // image.width)
        image = image.convert("RGB").resize(
            size, Image.Resampling.NEAREST if image.width < size[0] else Image.Resampling.BOX
        )
        image.quantize(method=Image.Quantize.MAXCOVERAGE, kmeans=2).save(folder / f"{name}.png", optimize=True)


def photograph_window(file: Path, *arguments: str) -> None:
    """Save a picture of the real window, under Xvfb, after a small orbit."""
    server_command = ["Xvfb", "-displayfd", "1", "-screen", "0", "{}x{}x24".format(*SCREEN)]
    with (
        subprocess.Popen(server_command, stdout=subprocess.PIPE, text=True) as server,
        tempfile.TemporaryDirectory() as folder,
    ):
        assert server.stdout
        display = ":" + server.stdout.readline().strip()
        environment = os.environ | {"DISPLAY": display, "RASTERTWIN_CONFIG": folder}
        with subprocess.Popen([sys.executable, "-m", "viewer", *arguments, "-o", folder], env=environment) as window:
            try:
                time.sleep(8)  # the gallery has filled the kernel cache
                subprocess.run(
                    ["xdotool", "mousemove", "200", "60", "mousedown", "1", "mousemove", "212", "60", "mouseup", "1"],
                    env=environment,
                    check=True,
                )
                time.sleep(2)
                ImageGrab.grab((0, 0, SCREEN[0], 900), xdisplay=display).save(file, optimize=True)
            finally:
                window.terminate()
                window.wait()
                server.terminate()


if __name__ == "__main__":
    (DOCS / "keys.md").write_text(keys_page(), encoding="utf-8")
    (DOCS / "gallery.md").write_text(gallery_page(), encoding="utf-8")
    (DOCS / "pictures").mkdir(exist_ok=True)
    draw_gallery(DOCS.parent / "assets" / "pictures")
    photograph_window(DOCS / "pictures" / "window.png", "--fog", "linear")
    photograph_window(DOCS / "pictures" / "lesson.png", "shadow-map")
    photograph_window(DOCS / "pictures" / "passes.png", "bloom")
