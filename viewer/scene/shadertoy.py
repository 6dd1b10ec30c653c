"""From a Shadertoy export to a scene: its Image tab is the scene's shader, and each other tab a pass."""

import os
import re
from pathlib import Path

from ..errors import RastertwinError
from ..formats.limits import FormatError
from ..formats.shadertoy import BUFFERS, CHANNELS, COMMON, CUBE, IMAGE, Channel, Export, read_export, tab_path
from .user_pass import KEYBOARD

Table = dict[str, object]

FILTERS = {"none": "nearest", "nearest": "nearest", "linear": "bilinear", "mipmap": "trilinear"}
KINDS = {"cubemap": "cube", "volume": "volume"}
MEDIA_FOLDERS = (".", "media", "media/a", "presets")  # beside the export
SOUNDS = ("music", "musicstream", "mic")
# The stand-ins for those of Shadertoy's media that a shader computes with, by how their files' names begin.
STAND_INS = {
    "0a405623": "grey-noise-64",
    "3083c722": "color-noise-64",
    "0c7bf5fe": "grey-noise-256",
    "f735bee5": "color-noise-256",
    "cb49c003": "color-noise-1024",
    "85a6d686": "bayer",
    "08b42b43": "font",
    "27012b4e": "grey-noise-volume",
    "ad56fba9": "grey-stone",
    "tex10.pn": "grey-noise-64",
    "tex11.pn": "color-noise-64",
    "tex12.pn": "grey-noise-256",
    "tex15.pn": "bayer",
    "tex16.pn": "color-noise-256",
}
STAND_INS_BY_KIND = {"cubemap": "sky", "volume": "color-noise-volume", "video": "landscape", "webcam": "landscape"}
STAND_INS_BY_KIND |= dict.fromkeys(SOUNDS, "sound")


def scene_of_export(path: Path) -> Table:
    try:
        export = read_export(path)
    except FormatError as error:
        raise RastertwinError(f"{path}: {error}") from None

    passes = []
    for name in (each for each in (*BUFFERS, CUBE) if each in export.tabs):
        image: Table = {"format": "rgba16f", "cube": True} if name == CUBE else {"format": "rgba32f"}
        if re.search(r"\bdiscard\b", _code_of(export, name)):
            image["clear"] = False  # a discarded pixel stays as it was
        passes.append({"name": name, **image, **_program_of(export, name, path)})
    table: Table = {"description": export.title, "background": [0, 0, 0], "shader": _program_of(export, IMAGE, path)}
    return table | ({"pass": passes} if passes else {})


def _code_of(export: Export, tab: str) -> str:
    return "\n".join(export.tabs[name].code for name in (COMMON, tab) if name in export.tabs)


def _program_of(export: Export, tab: str, path: Path) -> Table:
    code = _code_of(export, tab)
    uniforms: Table = {f"iChannel{n}": {"stand_in": "empty"} for n in range(CHANNELS) if f"iChannel{n}" in code}
    for channel in export.tabs[tab].channels:
        uniforms[f"iChannel{channel.number}"] = _sampler_of(channel, export, path.parent)
    common = {"common": str(tab_path(path, COMMON))} if COMMON in export.tabs else {}
    return {"fragment": str(tab_path(path, tab)), **common, "uniforms": uniforms}


def _sampler_of(channel: Channel, export: Export, folder: Path) -> Table:
    table: Table = {"kind": KINDS.get(channel.kind, "2d"), "filter": FILTERS[channel.filter], "wrap": channel.wrap}
    if channel.kind == "keyboard":
        return {"kind": "2d", "texture": KEYBOARD}
    if channel.tab:
        return table | ({"texture": channel.tab} if channel.tab in export.tabs else {"stand_in": "empty"})

    if channel.kind not in (*SOUNDS, "volume"):
        # Our images are upright, but a cube's faces have their top row first, as those of Shadertoy have unflipped.
        table |= {"flip": channel.is_upright == (channel.kind == "cubemap"), "srgb": channel.is_srgb}
    if media := _media_of(channel, folder):
        return table | {"texture": media if channel.kind == "cubemap" else media[0]}
    stand_in = STAND_INS.get(channel.file[:8]) or STAND_INS_BY_KIND.get(channel.kind, "stone")
    is_file = channel.kind in ("texture", "cubemap", "volume")
    table |= {"flip": False} if channel.kind == "cubemap" else {}
    return table | {"stand_in": stand_in, "missing": (is_file and channel.file) or f"the {channel.kind[:20]}"}


def _media_of(channel: Channel, folder: Path) -> list[str]:
    """Look for a channel's files. A cube has six, of which all but the first end in _1 to _5."""
    if channel.kind not in ("texture", "cubemap", "volume") or not re.fullmatch(r"\w[\w .+-]*", channel.file):
        return []
    stem, suffix = os.path.splitext(channel.file)  # noqa: PTH122
    names = [channel.file, *(f"{stem}_{face}{suffix}" for face in range(1, 6) if channel.kind == "cubemap")]
    for inside in MEDIA_FOLDERS:
        paths = [str(folder / inside / name) for name in names]
        if all(map(os.path.isfile, paths)):
            return paths
    return []
