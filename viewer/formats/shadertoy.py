"""Reads a shader that Shadertoy has exported as JSON, through its API or from its site.

The two forms differ only in some keys. Each tab's code is treated as a file of its own, named `export.json#Buffer A`.
"""

import json
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

from .encodings import text_of
from .files import read_bytes
from .limits import FormatError, check_limit

Value = TypeVar("Value")
Table = dict[str, Any]

LARGEST_EXPORT = 64 * 2**20
CHANNELS = 4
BUFFERS = ("Buffer A", "Buffer B", "Buffer C", "Buffer D")
CUBE, IMAGE, COMMON, SOUND = "Cube A", "Image", "Common", "Sound"
TAB_NAMES = {"image": IMAGE, "common": COMMON, "cubemap": CUBE, "sound": SOUND}  # by a tab's type
# The API numbers the tabs' images, and the site has a code for each.
TAB_IDS = dict(zip(("257", "258", "259", "260", "41"), (*BUFFERS, CUBE), strict=True))
TAB_IDS |= dict(zip(("4dXGR8", "XsXGR8", "4sXGR8", "XdfGR8", "4dX3Rr"), (*BUFFERS, CUBE), strict=True))
_TAB_PATH = re.compile(r"(.*\.json)#(Buffer [A-D]|Cube A|Image|Common)", re.IGNORECASE | re.DOTALL)
_WORDS = {dict: "an object", list: "a list", str: "text", int: "a whole number"}


@dataclass(frozen=True)
class Channel:
    """What a tab reads as iChannel0 to iChannel3."""

    number: int
    kind: str  # such as buffer, texture, cubemap, volume, keyboard, video or music
    tab: str | None  # whose image it is
    file: str  # the name of its medium, without folders
    filter: str
    wrap: str
    is_upright: bool
    is_srgb: bool


@dataclass(frozen=True)
class Tab:
    code: str
    channels: tuple[Channel, ...]


@dataclass(frozen=True)
class Export:
    title: str
    tabs: dict[str, Tab]


def read_export(path: Path) -> Export:
    shader = _shader_in(_parsed(read_bytes(path)))
    tables = _tabs_of(shader)
    by_id = {_output_id(table): name for name, table in tables.items() if name in (*BUFFERS, CUBE)}
    tabs = {
        name: Tab(
            _code_of(table, name),
            tuple(_channel(each, name, by_id) for each in _member(table, "inputs", list, name, [])),
        )
        for name, table in tables.items()
    }
    info = shader.get("info")
    words = [info.get(key) for key in ("name", "username")] if isinstance(info, dict) else []
    return Export(_valid(" by ".join(each for each in words if each and isinstance(each, str))), tabs)


def tab_path(export: Path, tab: str) -> Path:
    return export.with_name(f"{export.name}#{tab}")


def export_and_tab(path: Path) -> tuple[Path, str] | None:
    """Say which tab of which export a path stands for. A real file of that name comes first."""
    found = _TAB_PATH.fullmatch(path.name)
    return (path.with_name(found[1]), found[2]) if found and not os.path.lexists(path) else None


def read_tab(export: Path, tab: str) -> str:
    return _code_of(_table_of(_parsed(read_bytes(export)), tab), tab)


def with_tab(export: Path, tab: str, code: str) -> bytes:
    """Give an export's content with other code in one tab. All its other values stay as they are."""
    document = _parsed(read_bytes(export))
    _table_of(document, tab)["code"] = code
    return (json.dumps(document, indent=1) + "\n").encode()


def _parsed(content: bytes) -> object:
    check_limit(len(content), LARGEST_EXPORT, "bytes of export")
    try:
        return json.loads(text_of(content), strict=False)
    except json.JSONDecodeError as error:
        raise FormatError(f"not valid JSON: {error.msg.lower()}", error.lineno) from None
    except (RecursionError, ValueError):
        raise FormatError("not valid JSON: it is nested too deeply, or has a huge number") from None


def _shader_in(document: object) -> Table:
    if isinstance(document, dict) and isinstance(document.get("shaders"), list):
        document = document["shaders"]
    if isinstance(document, list):
        if len(document) != 1:
            raise FormatError(f"it lists {len(document):,} entries, and a Shadertoy export has to hold one shader")
        document = document[0]
    if isinstance(document, dict) and isinstance(document.get("Error"), str):
        raise FormatError(f"it holds no shader, only Shadertoy's answer {document['Error'][:80]!r}")
    shader = document.get("Shader", document) if isinstance(document, dict) else None
    if not isinstance(shader, dict) or "renderpass" not in shader:
        raise FormatError("it is no Shadertoy export, since it has no 'renderpass'")
    return shader


def _member(table: object, key: str, kind: type[Value], where: str, default: Value | None = None) -> Value:
    if not isinstance(table, dict):
        raise FormatError(f"{where} should be an object")
    value = table.get(key, default)
    if not isinstance(value, kind):
        raise FormatError(f"{where} needs '{key}', as {_WORDS[kind]}")
    return value


def _valid(text: str) -> str:
    """JSON can spell half of a surrogate pair, which no file can hold."""
    return text.encode(errors="replace").decode()


def _code_of(table: Table, name: str) -> str:
    return re.sub(r"\r\n?", "\n", _valid(_member(table, "code", str, f"the tab {name}")))


def _table_of(document: object, tab: str) -> Table:
    tables = _tabs_of(_shader_in(document))
    if tab not in tables:
        raise FormatError(f"the export has no tab {tab}")
    return tables[tab]


def _tabs_of(shader: Table) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    for number, table in enumerate(_member(shader, "renderpass", list, "the shader"), start=1):
        kind = _member(table, "type", str, f"tab {number}")
        if kind != "buffer" and kind not in TAB_NAMES:
            raise FormatError(f"tab {number} has the unknown type {kind[:40]!r}")
        name = TAB_NAMES.get(kind) or _buffer_name(table, tables)
        if name in tables:
            raise FormatError(f"it has two tabs for {name}")
        tables[name] = table
    if IMAGE not in tables:
        raise FormatError("it has no Image tab")
    return tables


def _output_id(table: Table) -> str:
    outputs = table.get("outputs")
    first = outputs[0] if isinstance(outputs, list) and outputs else None
    return str(first.get("id")) if isinstance(first, dict) else ""


def _buffer_name(table: Table, earlier: dict[str, Table]) -> str:
    if letter := re.fullmatch(r"Buf(?:fer)? ([A-D])", str(table.get("name"))):
        return f"Buffer {letter[1]}"
    by_id = TAB_IDS.get(_output_id(table))
    return by_id if by_id and by_id in BUFFERS else next((each for each in BUFFERS if each not in earlier), BUFFERS[-1])


def _channel(table: Any, tab: str, by_id: dict[str, str]) -> Channel:
    where = f"an input of {tab}"
    number = _member(table, "channel", int, where)
    if not 0 <= number < CHANNELS:
        raise FormatError(f"{where} has channel {number}, but the channels go from 0 to {CHANNELS - 1}")
    kind = _member(table, "ctype" if "ctype" in table else "type", str, where)
    file = re.split(r"[\\/]", _valid(_member(table, "src" if "src" in table else "filepath", str, where, "")))[-1]
    sampler, identity = _member(table, "sampler", dict, where, {}), str(table.get("id"))

    source = by_id.get(identity) or TAB_IDS.get(identity)
    if preview := re.fullmatch(r"buffer0([0-3])\.png", file):
        source = source or BUFFERS[int(preview[1])]
    if kind == "cubemap":
        source = CUBE if source == CUBE or file == "cubemap00.png" else None
    elif kind == "buffer" and source not in BUFFERS:
        raise FormatError(f"iChannel{number} of {tab} reads an unknown buffer, whose id is {identity[:40]}")

    def choice(key: str, *words: str) -> str:
        word = str(sampler.get(key, words[0])).lower()
        if word not in words:
            raise FormatError(f"iChannel{number} of {tab} has the unknown {key} {word[:40]!r}")
        return word

    return Channel(
        int(number),
        kind,
        tab=source if kind in ("buffer", "cubemap") else None,
        file=file,
        filter=choice("filter", "linear", "nearest", "mipmap", "none"),
        wrap=choice("wrap", "clamp", "repeat"),
        is_upright=choice("vflip", "true", "false") == "true",
        is_srgb=choice("srgb", "false", "true") == "true",
    )
