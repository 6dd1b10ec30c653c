"""Scene files: TOML in and out. Paths inside are relative to the file."""

import os
import re
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..errors import RastertwinError
from ..formats.files import decoded, find_file, is_network_address, plain_text, read_bytes
from ..formats.limits import FormatError, check_limit
from ..formats.model import Progress
from .patterns import PATTERNS
from .scene import Scene, build_scene

VERSION = 1
IMAGE_KEYS = ("texture", "emission_map", "bump", "environment", "color_pattern")
LARGEST_FILE = 64 * 2**20


def with_paths(table: Any, change: Callable[[str], str]) -> Any:
    """The same table, with each name of a file changed."""
    if isinstance(table, list | tuple):
        return [with_paths(each, change) for each in table]
    if not isinstance(table, dict):
        return table

    def names_file(key: str, value: object) -> bool:
        key = key.rpartition(".")[2]  # those of `window.versus` are dotted
        is_image = key in IMAGE_KEYS
        return isinstance(value, str) and value != "" and (key == "mesh" or (is_image and value not in PATTERNS))

    return {key: change(value) if names_file(key, value) else with_paths(value, change) for key, value in table.items()}


def _parse(text: str) -> dict[str, object]:
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise FormatError("its lists or tables are nested too deeply") from None
    except ValueError as error:
        place = re.search(r" \(at line (\d+), column \d+\)", str(error))
        number = int(place[1]) if place else text.count("\n")
        line = text.split("\n")[number - 1]
        cause = str(error).removesuffix(place[0] if place else "")
        if re.search(r"=\s*-?\d+,\d+\s*(#.*)?$", line):
            cause = "a number has a decimal comma: use a decimal point"
        elif "\\" in line:
            cause += ": write a path with / or in 'single quotes'"
        raise FormatError(f"not valid TOML: {cause}", number) from None


def parse_value(text: str) -> object:
    """Read one value as a user types it.

    That is TOML, but a word needs no quotes, not even in a list, and nothing at all is None.
    """
    quoted = re.sub(r"([\[,=]\s*)(?!true|false)([a-z][\w./-]*)(?=\s*[,\]}])", r'\1"\2"', text)
    for spelling in (text, quoted):
        try:
            return tomllib.loads(f"value = {spelling}")["value"]
        except (ValueError, RecursionError):
            continue
    return text or None


def read_scene(path: Path, progress: Progress = lambda _: None) -> Scene:
    folder = path.absolute().parent

    def located(name: str) -> str:
        exact = folder / name
        if is_network_address(name):
            raise FormatError(f"'{name}' is a network address, and those are never opened")
        return str(exact if os.path.lexists(exact) else find_file(folder, name) or exact)

    try:
        data = read_bytes(path)
        check_limit(len(data), LARGEST_FILE, "bytes of scene file")
        table = _parse(decoded(plain_text(data)))
        if isinstance(version := table.get("version", VERSION), int) and version > VERSION:
            raise FormatError(f"it has version {version}, but this Rastertwin reads up to version {VERSION}")
        return build_scene(with_paths(table, located), progress=progress)
    except RastertwinError as error:
        raise RastertwinError(f"{path}: {error}") from None
