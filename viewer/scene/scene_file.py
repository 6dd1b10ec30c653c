"""Scene files: TOML in and out. Paths inside are relative to the file."""

import os
import re
import tomllib
from pathlib import Path

from ..errors import RastertwinError, ShaderFault
from ..formats.encodings import text_of
from ..formats.files import find_file, is_network_address, read_bytes
from ..formats.limits import FormatError, check_limit
from ..formats.model import Progress
from .file_format import VERSION, with_paths
from .scene import Scene, build_scene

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


def read_scene(path: Path, progress: Progress = lambda _: None, drafts: object = None) -> Scene:
    folder = path.absolute().parent

    def located(name: str) -> str:
        exact = folder / name
        if is_network_address(name):
            raise FormatError(f"'{name}' is a network address, and those are never opened")
        return str(exact if os.path.lexists(exact) else find_file(folder, name) or exact)

    try:
        data = read_bytes(path)
        check_limit(len(data), LARGEST_FILE, "bytes of scene file")
        table = _parse(text_of(data))
        if isinstance(version := table.get("version", VERSION), int) and version > VERSION:
            raise FormatError(f"it has version {version}, but this Rastertwin reads up to version {VERSION}")
        if "drafts" in table:  # it is a setting of a Scene, but not of a file
            raise FormatError("unknown key 'drafts'")
        return build_scene(with_paths(table, located) | ({"drafts": drafts} if drafts else {}), progress=progress)
    except ShaderFault:  # it names a file of its own
        raise
    except RastertwinError as error:
        raise RastertwinError(f"{path}: {error}") from None
