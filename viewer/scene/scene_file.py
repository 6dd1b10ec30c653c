"""Scene files: TOML in and out. Paths inside are relative to the file."""

import os
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path

from ..errors import RastertwinError, ShaderFault
from ..formats.encodings import text_of
from ..formats.files import find_file, is_network_address, read_bytes
from ..formats.limits import FormatError, check_limit
from ..formats.model import Progress
from ..user_shaders.files import file_on_disk
from .file_format import VERSION, with_paths
from .scene import Scene, build_scene, changed_table

LARGEST_FILE = 64 * 2**20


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


def _check_includes(table: object, folder: Path) -> None:
    """Refuse a folder outside the scene file's, through which a stranger's shader could read the user's files."""
    if isinstance(table, list):
        for each in table:
            _check_includes(each, folder)
    for key, value in table.items() if isinstance(table, dict) else ():
        if "include" not in key.split("."):
            _check_includes(None if key in ("uniforms", "defines") else value, folder)
            continue
        for name in value if isinstance(value, list) else [value]:
            if "\0" in str(name) or not Path(os.path.realpath(str(name))).is_relative_to(os.path.realpath(folder)):
                raise FormatError(f"include: '{name}' lies outside the scene file's folder: give it with --include")


def read_scene(path: Path, progress: Progress = lambda _: None, early: Mapping[str, object] = {}) -> Scene:
    """`early` holds changes that have to be made before its shaders are compiled."""
    folder = path.absolute().parent

    def located(name: str) -> str:
        exact = folder / name
        if is_network_address(name):
            raise FormatError(f"'{name}' is a network address, and those are never opened")
        return str(exact if os.path.lexists(file_on_disk(exact)) else find_file(folder, name) or exact)

    try:
        data = read_bytes(path)
        check_limit(len(data), LARGEST_FILE, "bytes of scene file")
        table = _parse(text_of(data))
        if isinstance(version := table.get("version", VERSION), int) and version > VERSION:
            raise FormatError(f"it has version {version}, but this Rastertwin reads up to version {VERSION}")
        if "drafts" in table:  # it is a setting of a Scene, but not of a file
            raise FormatError("unknown key 'drafts'")
        table = with_paths(table, located)
        _check_includes(table, folder)
        return build_scene(changed_table(table, early), progress=progress)
    except ShaderFault:  # it names a file of its own
        raise
    except RastertwinError as error:
        raise RastertwinError(f"{path}: {error}") from None
