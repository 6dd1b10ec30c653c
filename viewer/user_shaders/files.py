"""Finds and reads shader files and their includes."""

import functools
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from cpu_pipeline.glsl.errors import MOST_BYTES, Place, ShaderError, SourceFile

from ..errors import RastertwinError
from ..formats.encodings import text_of
from ..formats.files import is_network_address, read_bytes
from ..formats.limits import FormatError, check_limit
from ..formats.shadertoy import export_and_tab, read_tab
from ..resources import shipped_folder

STAGE_SUFFIXES = {
    "vertex": (".vert", ".vs", ".vsh", ".glslv"),
    "geometry": (".geom", ".gs", ".gsh", ".glslg"),
    "fragment": (".frag", ".fs", ".fsh", ".glslf"),
}
FILE_KEYS = (*STAGE_SUFFIXES, "common")  # the settings that name a shader's file
OTHER_STAGES = {".tesc": "tessellation", ".tese": "tessellation", ".comp": "compute"}
SHADER_SUFFIXES = (*(each for suffixes in STAGE_SUFFIXES.values() for each in suffixes), ".glsl", *OTHER_STAGES)
OUR_INCLUDE = "rastertwin.glsl"


@functools.cache
def examples() -> dict[str, dict[str, Path]]:
    """The built-in examples by name, each with its file for one stage or for both."""
    found: dict[str, dict[str, Path]] = {}
    for stage, suffixes in STAGE_SUFFIXES.items():
        for path in sorted((shipped_folder("shaders") / "examples").glob("*" + suffixes[0])):
            found.setdefault(path.stem, {})[stage] = path
    return found


@functools.cache
def post_examples() -> dict[str, Path]:
    """The built-in fragment shaders that work on a finished picture, by name."""
    return {path.stem: path for path in sorted((shipped_folder("shaders") / "post").glob("*.frag"))}


def is_example(name: str) -> bool:
    return name in examples() or name in post_examples()


def path_of(name: str, stage: str) -> Path:
    """Find the file that a scene names for a stage. A word may be an example's name."""
    if not is_example(name):
        return Path(name)
    files = examples().get(name) or {"fragment": post_examples()[name]}
    if stage not in files:
        raise RastertwinError(f"the example '{name}' has no {stage} shader")
    return files[stage]


def post_named(name: str) -> str:
    """Give what `--post` names as a scene has to name it. A file comes before an example."""
    if os.path.isfile(name):  # noqa: PTH113  (never raises)
        return f"./{name}" if is_example(name) else name
    if name not in post_examples() and not Path(name).suffix:
        raise RastertwinError(f"--post {name}: no such file or example: the examples are {', '.join(post_examples())}")
    return name


def file_on_disk(path: Path) -> Path:
    """Give the file that holds a shader. For a tab of a Shadertoy export, that is the export."""
    tab = export_and_tab(path) or capture_and_shader(path)
    return tab[0] if tab else path


def capture_and_shader(path: Path) -> tuple[Path, str] | None:
    """Take a name such as `game.rtcap#program3.frag` apart."""
    found = re.fullmatch(r"(.*\.(?:rtcap|trace))#(program[\d-]+\.\w+)", path.name, re.IGNORECASE | re.DOTALL)
    return (path.with_name(found[1]), found[2]) if found else None


def stages_in(name: str) -> dict[str, str]:
    """Say which stages a file or an example is for, as the keys of `[shader]`."""
    path = Path(name)
    if name in examples() and not os.path.isfile(name):  # noqa: PTH113  (never raises)
        return dict.fromkeys(examples()[name], name)
    if not path.suffix and not os.path.lexists(path):
        raise RastertwinError(f"{name}: no such file or example: the examples are {', '.join(sorted(examples()))}")
    text, name = read_text(path), f"./{name}" if is_example(name) else name
    if other := OTHER_STAGES.get(path.suffix.lower()):
        raise RastertwinError(f"{name}: {other} shaders are not supported")
    if "VERTEX_SHADER" in text and "FRAGMENT_SHADER" in text:
        return {"vertex": name, "fragment": name}
    by_suffix = [stage for stage, suffixes in STAGE_SUFFIXES.items() if path.suffix.lower() in suffixes]
    if by_suffix:
        return {by_suffix[0]: name}
    if re.search(r"\bEmitVertex\s*\(", text):
        return {"geometry": name}
    return {"vertex" if re.search(r"\bgl_Position\s*[.=]", text) else "fragment": name}


def read_text(path: Path) -> str:
    try:
        if tab := export_and_tab(path):
            return read_tab(*tab)
        data = read_bytes(path)
        check_limit(len(data), MOST_BYTES, "bytes of shader")
        return text_of(data)
    except FormatError as error:
        raise RastertwinError(f"{path}: {error}") from None


class ShaderFiles:
    """Reads the files of one program. `drafts` has the texts that stand in for some of them, by their full paths."""

    def __init__(self, drafts: Mapping[str, str], folders: Sequence[str] = ()) -> None:
        self._drafts = drafts
        self._folders = [Path(os.path.realpath(each)) for each in folders]  # where includes are looked for too
        self.paths: dict[SourceFile, Path] = {}
        self._files: dict[Path, SourceFile] = {}
        self._roots: dict[SourceFile, Path] = {}  # the folder that each one's includes have to stay under

    def read(self, path: Path, root: Path | None = None) -> SourceFile:
        full = Path(os.path.abspath(path))  # noqa: PTH100  (it follows no link)
        if full not in self._files:
            text = self._drafts[str(full)] if str(full) in self._drafts else read_text(path)
            name = full.relative_to(Path.cwd()) if full.is_relative_to(Path.cwd()) else full
            file = self._files[full] = SourceFile(str(name), text)
            self.paths[file], self._roots[file] = full, root or full.parent.resolve()
        return self._files[full]

    def include(self, name: str, place: Place) -> SourceFile:
        if name == OUR_INCLUDE:
            return our_include()
        root, relative = self._roots.get(place.file), name.replace("\\", "/")
        if root is None or is_network_address(name) or "\0" in name:
            raise ShaderError(f"'{name}' cannot be included", place)
        starts = [(self.paths[place.file].parent, root), (root, root), *((each, each) for each in self._folders)]
        candidates = [(Path(os.path.realpath(folder / relative)), under) for folder, under in starts]
        inside = [(path, under) for path, under in candidates if any(map(path.is_relative_to, [root, *self._folders]))]
        if not inside:
            raise ShaderError(
                f"'{name}' lies outside the shader's own folder: allow the folder that holds it with --include", place
            )
        try:
            return self.read(*next((each for each in inside if os.path.lexists(each[0])), inside[0]))
        except RastertwinError as error:
            raise ShaderError(f"cannot include {error}", place) from None


@functools.cache
def our_include() -> SourceFile:
    return SourceFile(
        OUR_INCLUDE, (shipped_folder("shaders") / OUR_INCLUDE).read_text(encoding="utf-8"), is_users=False
    )
