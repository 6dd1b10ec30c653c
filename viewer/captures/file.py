"""Reads and writes a `.rtcap` file: a zip of the tables, as JSON, and of the bytes that they point into."""

import io
import re
import stat
import struct
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path

from pydantic import ValidationError

from ..errors import RastertwinError, os_reason
from ..formats.limits import FormatError, check_limit
from .tables import VERSION, Tables

SUFFIX = ".rtcap"
TABLES, DATA = "capture.json", "data.bin"
LIMITS = {TABLES: 2**27, DATA: 2**31}  # bytes, once they are unpacked
QUICK_COMPRESSION = 2


@dataclass(frozen=True, eq=False)
class Capture:
    tables: Tables
    data: bytes


def is_capture(name: str | Path | None) -> bool:
    return name is not None and Path(name).suffix.lower() == SUFFIX


def capture_bytes(capture: Capture) -> bytes:
    members = {TABLES: capture.tables.model_dump_json(exclude_defaults=True).encode(), DATA: capture.data}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            _check_size(name, len(content))
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, QUICK_COMPRESSION)
    return packed.getvalue()


def _check_size(member: str, size: int) -> None:
    check_limit(size, LIMITS[member], "bytes of tables" if member == TABLES else "bytes of buffers and images")


def read_capture(path: Path) -> Capture:
    """Raises a FormatError if the file is damaged, too large or of a later version."""
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise FormatError("is not a regular file")
        with zipfile.ZipFile(path) as archive:
            members = [archive.getinfo(name) for name in (TABLES, DATA)]
            for member in members:
                _check_size(member.filename, member.file_size)
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise FormatError("is compressed in a way that captures are not")
            tables = parse_tables(_unpacked(archive, members[0]))
            return Capture(tables, _unpacked(archive, members[1]))
    except RastertwinError:
        raise
    except KeyError:
        raise FormatError("is a zip file, but no capture") from None
    except (FileNotFoundError, PermissionError, NotADirectoryError) as error:
        raise FormatError(os_reason(error)) from None
    except (zipfile.BadZipFile, zlib.error, struct.error, OSError, EOFError, ValueError, RuntimeError, OverflowError):
        raise FormatError("is no capture, or is damaged or cut short") from None


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """Unpack no more than the size that has been checked, whatever the member really holds."""
    with archive.open(member) as file:
        content = file.read(member.file_size)
        if len(content) != member.file_size or file.read(1):
            raise zipfile.BadZipFile
    return content


def parse_tables(text: bytes) -> Tables:
    stated = re.match(rb'\s*\{\s*"version"\s*:\s*(\d{1,9})\s*,', text)
    if stated and int(stated[1]) > VERSION:
        raise FormatError(f"it has version {int(stated[1])}, but this Rastertwin reads up to version {VERSION}")
    try:
        return Tables.model_validate_json(text)
    except ValidationError as error:
        first = error.errors(include_input=False, include_url=False)[0]
        place = ".".join(map(str, first["loc"]))[:100] or TABLES
        raise FormatError(f"is damaged: {place}: {first['msg'][:100].lower()}") from None
