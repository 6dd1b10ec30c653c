"""The options that several commands take, and the scene that they add up to."""

import contextlib
import functools
import json
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import click

from ..errors import RastertwinError, printable
from .progress import Terminal

if TYPE_CHECKING:
    from ..rendering.paths import Paths
    from ..scene import Scene

FILE = click.Path(path_type=Path, readable=False)
SHORT_FORMS = {
    "shading": ("render.shading", "unlit, flat, gouraud or phong."),
    "cull": ("render.cull", "none, back, front or both."),
    "fog": ("fog.mode", "off, linear, exp or exp2."),
    "shadows": ("render.shadows", "none, map, volumes or planar."),
    "up": ("object.*.up", "y, or z to stand up a Z-up model."),
}


def parse_size(_context: click.Context, _option: click.Parameter, text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    if not (found := re.fullmatch(r"([0-9]{1,9})[xX]([0-9]{1,9})", text.strip())):
        raise click.BadParameter(f"{text!r} should be WIDTHxHEIGHT, such as 960x720")
    return int(found[1]), int(found[2])


def parse_setting(text: str, option: str = "--set") -> tuple[str, object]:
    from ..scene.scene_file import parse_value

    key, equals, value = (part.strip() for part in text.partition("="))
    if not equals or not key:
        raise RastertwinError(f"{option} {text}: should be KEY=VALUE, such as fog.density=0.3")
    return key, parse_value(value)


def shader_changes(names: tuple[str, ...]) -> dict[str, object]:
    """Turn the files of --shader into a scene's keys."""
    if not names:
        return {}
    from ..user_shaders.files import stages_in

    given: dict[str, str] = {}
    for name in names:
        stages = stages_in(name)
        if twice := given.keys() & stages.keys():
            raise RastertwinError(f"--shader {name}: {given[min(twice)]} is the {min(twice)} shader already")
        given |= stages
    return {f"shader.{stage}": name for stage, name in given.items()}


def program_changes(defines: tuple[str, ...], folders: tuple[str, ...], posts: tuple[str, ...]) -> dict[str, object]:
    """Turn --define, --include and --post into a scene's keys."""
    if not (defines or folders or posts):
        return {}
    from ..scene.shader import parse_define
    from ..user_shaders.files import post_named

    lists = {"shader.include": list(folders), "post": list(map(post_named, posts))}
    macros = {f"shader.defines.{name}": value for name, value in map(parse_define, defines)}
    return {**macros, **{key: listed for key, listed in lists.items() if listed}}


def only_once(_context: click.Context, _option: click.Parameter, files: tuple[Path, ...]) -> Path | None:
    """Refuse a second file, which click would silently put in the first one's place."""
    if len(files) > 1:
        raise click.BadParameter(f"it takes one file here, but is given {' and '.join(map(str, files))}")
    return files[0] if files else None


source_argument = click.argument("source", required=False)
more_sources_argument = click.argument("more", nargs=-1, metavar="[SOURCE]...")
json_option = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
size_option = click.option("--size", metavar="WxH", callback=parse_size, help="Default: the scene's own, or 960x720.")
image_option = click.option("--image", metavar="NAME", help="A pass's image, whose own texels X and Y then count.")
stages_option = click.option(
    "--stages",
    type=FILE,
    multiple=True,
    callback=only_once,
    metavar="FILE.py",
    help="Your own clip, line and triangle.",
)
rules_option = click.option(
    "--driver-rules/--no-driver-rules",
    default=None,
    help="Take every rule from the driver, or none. By default a comparison measures those that the scene leaves out.",
)
reference_option = click.option(
    "--reference",
    type=FILE,
    multiple=True,
    callback=only_once,
    metavar="IMAGE",
    help="Stands in for the OpenGL picture.",
)


@dataclass
class Request:
    """A scene as the command line names it."""

    source: str | None
    changes: dict[str, object]
    terminal: Terminal

    def scene(self, warn: bool = True) -> "Scene":
        from ..scene import load

        scene = load(self.source, functools.partial(self.terminal.progress, "Loading"), self.changes)
        for warning in scene.warnings if warn else ():
            self.terminal.note(f"warning: {warning}")
        return scene

    def showing(self, image: str | None) -> "Request":
        return Request(self.source, self.changes | {"inspect.image": image}, self.terminal) if image else self

    def paths(self, stages: Path | None = None, *, expects_repeats: bool = False) -> "Paths":
        from ..rendering.paths import Paths

        paths = Paths(progress=self.terminal.progress, expects_repeats=expects_repeats)
        paths.use_stages(stages)
        return paths

    def inputs(self, *more: Path | None) -> list[Path]:
        return [Path(each) for each in (self.source, *more) if each]


def prints_aside(as_json: bool) -> contextlib.AbstractContextManager[object]:
    """What a user's stages print must not get into the JSON."""
    return contextlib.redirect_stdout(sys.stderr) if as_json else contextlib.nullcontext()


def scene_options(command: Callable[..., object]) -> Callable[..., object]:
    """Gives the command a Request in place of SOURCE, --set and the short forms."""

    @functools.wraps(command)
    def wrapper(
        source: str | None,
        settings: tuple[str, ...],
        shaders: tuple[str, ...],
        defines: tuple[str, ...],
        folders: tuple[str, ...],
        posts: tuple[str, ...],
        blend: bool | None,
        environment: str | None,
        camera: int | None,
        **options: object,
    ) -> object:
        short = {key: options.pop(name) for name, (key, _) in SHORT_FORMS.items()} | {"render.blend": blend}
        short |= {"environment.texture": environment, "camera.from_model": camera}
        changes = (
            shader_changes(shaders)
            | program_changes(defines, folders, posts)
            | dict(map(parse_setting, settings))
            | {key: value for key, value in short.items() if value is not None}
        )
        with Terminal() as terminal, prints_aside(bool(options.get("as_json"))):
            return command(Request(source, changes, terminal), **options)

    options = [
        click.option("--set", "settings", multiple=True, metavar="KEY=VALUE", help="Any dotted key of a scene file."),
        click.option(
            "--shader", "shaders", multiple=True, metavar="FILE", help="GLSL for every object, or an example's name."
        ),
        click.option(
            "--post", "posts", multiple=True, metavar="FILE", help="GLSL over the finished picture, or an example."
        ),
        click.option("--define", "defines", multiple=True, metavar="NAME[=VALUE]", help="A macro for the shaders."),
        click.option("--include", "folders", multiple=True, metavar="DIR", help="A folder that #include may read."),
        *(click.option(f"--{name}", metavar="WORD", help=text) for name, (_, text) in SHORT_FORMS.items()),
        click.option("--blend/--no-blend", default=None, help="Whether see-through objects are blended."),
        click.option("--environment", metavar="FILE", help="A panorama, such as a .hdr, for physically based light."),
        click.option("--camera", type=int, metavar="N", help="One of the model's own cameras, counted from 0."),
    ]
    return functools.reduce(lambda decorated, option: option(decorated), reversed(options), wrapper)


def _strict_json(result: object) -> str:
    """Write a result as JSON.

    JSON has no NaN or infinity, which a pixel at a line's vanishing point gives. They become null.
    """
    return json.dumps(json.loads(json.dumps(result), parse_constant=lambda _: None), indent=2)


def show(terminal: Terminal, result: object, as_json: bool, lines: list[str]) -> None:
    terminal.clear()
    click.echo(_strict_json(result) if as_json else "\n".join(map(printable, lines)), terminal.results)
