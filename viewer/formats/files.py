"""Reading bytes and text from disk, and finding the files that a model names."""

import codecs
import os
import re
import stat
from pathlib import Path

from ..errors import os_reason
from .limits import FILE_BYTES, FormatError, check_limit

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_USUAL_FOLDERS = ("", "textures", "texture", "images", "maps")


def read_bytes(path: Path) -> bytes:
    """A regular file's content. A pipe or a device is never opened, since it might not end."""
    try:
        facts = path.stat()
        if not stat.S_ISREG(facts.st_mode):
            raise FormatError("is a folder" if stat.S_ISDIR(facts.st_mode) else "is not a regular file")
        check_limit(facts.st_size, FILE_BYTES, "bytes")
        with path.open("rb") as file:
            data = file.read(facts.st_size)
    except OSError as error:
        raise FormatError(os_reason(error)) from None
    except ValueError:
        raise FormatError("is not a valid file name") from None
    if data.startswith(b"version https://git-lfs"):
        raise FormatError("is a Git LFS pointer, not the file itself: run `git lfs pull`")
    return data


def wide_encoding(data: bytes) -> str | None:
    """Name the kind of UTF-16 or UTF-32 that a text is in, if it is in one."""
    if marked := next((name for mark, name in _MARKS.items() if data.startswith(mark)), None):
        return marked
    start = data[:16]
    if len(start) >= 4 and not any(start[1::2]) and all(start[0::2]):
        return "utf-16-le"
    if len(start) >= 4 and not any(start[0::2]) and all(start[1::2]):
        return "utf-16-be"
    return None


def narrowed(data: bytes) -> bytes:
    """Text with no byte-order mark and one byte to an ASCII character. Other data comes back unchanged."""
    if encoding := wide_encoding(data):
        data = data.decode(encoding, "replace").encode()
    return data.removeprefix(codecs.BOM_UTF8)


def plain_text(data: bytes) -> bytes:
    """Narrowed, with every line ended by one line feed."""
    data = narrowed(data).rstrip(b"\x1a")
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data if data.endswith(b"\n") else data + b"\n"


def decoded(text: bytes) -> str:
    """UTF-8 if it is that; otherwise Windows' superset of Latin-1."""
    for encoding in ("utf-8", "cp1252"):
        try:
            return text.decode(encoding)
        except UnicodeDecodeError:
            continue
    return text.decode("latin-1")


def is_network_address(name: str) -> bool:
    """Windows would contact the host, and offer it the user's credentials, merely to see if the file is there."""
    return bool(re.match(r"[\\/]([\\/]|\?\?[\\/])", name))


def find_file(folder: Path, name: str) -> Path | None:
    """The file that a model means, though it was named on another machine.

    Backslashes and letter case do not matter, and leading folders are dropped until the rest is found.
    """
    if "\0" in name:
        return None
    if Path(name).is_absolute() and not is_network_address(name) and os.path.isfile(name):  # noqa: PTH113  (never raises)
        return Path(name)
    for spelling in dict.fromkeys((name, name.replace("\\ ", " "))):
        parts = [part for part in re.split(r"[\\/]", spelling) if part not in ("", ".") and ":" not in part][-32:]
        tails = [parts[start:] for start in range(len(parts))]
        usual = [[each, *parts[-1:]] for each in _USUAL_FOLDERS[1:] if parts]
        # Many downloads have the model in a folder `source`, and its images beside that.
        for tail in tails + usual + ([["..", "textures", parts[-1]]] if parts else []):
            if found := _follow(folder, tail):
                return found
    return None


def _follow(path: Path, parts: list[str]) -> Path | None:
    try:
        for part in parts:
            if not (path / part).exists():
                part = next(
                    (entry.name for entry in sorted(path.iterdir()) if entry.name.lower() == part.lower()), part
                )
            path = path / part
        return path if path.exists() and not path.is_dir() else None
    except (OSError, ValueError):
        return None
