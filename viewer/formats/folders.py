"""Where a model and the files that it names are kept: on disk, or in a zip."""

import io
import posixpath
import zipfile
from dataclasses import dataclass
from pathlib import Path

from .files import find_file, read_bytes
from .limits import FILE_BYTES, ZIP_ALLOWANCE, ZIP_GROWTH, ZIP_MEMBERS, FormatError, check_limit

_ENCRYPTED = 1  # a bit of a member's flags


@dataclass(frozen=True)
class DiskFile:
    path: Path

    @property
    def name(self) -> str:
        return self.path.name

    def read(self) -> bytes:
        return read_bytes(self.path)

    def find(self, name: str) -> "DiskFile | None":
        """Find the file that this one means by a name."""
        path = find_file(self.path.parent, name)
        return DiskFile(path) if path else None


@dataclass(frozen=True)
class ZipMember:
    archive: "ZipArchive"
    path: str  # inside the archive, with forward slashes
    entry: zipfile.ZipInfo

    @property
    def name(self) -> str:
        return posixpath.basename(self.path)

    @property
    def suffix(self) -> str:
        return posixpath.splitext(self.path)[1].lower()

    @property
    def size(self) -> int:
        return self.entry.file_size

    def read(self) -> bytes:
        return self.archive.unpack(self.entry)

    def find(self, name: str) -> "ZipMember | None":
        """Find the member that this one means by a name. The disk is never looked at.

        If none has that very path, the namesake whose folders match best stands in.
        """
        wanted = posixpath.normpath(posixpath.join(posixpath.dirname(self.path), name.replace("\\", "/"))).lower()

        def likeness(member: ZipMember) -> tuple[bool, int]:
            path = member.path.lower()
            return path == wanted, len(posixpath.commonprefix([path[::-1], wanted[::-1]]))

        return max(self.archive.namesakes.get(posixpath.basename(wanted), []), key=likeness, default=None)


File = DiskFile | ZipMember


class ZipArchive:
    """A zip that is read in memory. Nothing is unpacked to disk, so a member's name can do no harm."""

    def __init__(self, data: bytes) -> None:
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except Exception as error:  # a zip has many ways to be damaged
            raise FormatError(f"the zip is truncated or damaged ({error})") from None
        check_limit(len(self._zip.infolist()), ZIP_MEMBERS, "files in a zip")
        self._most_bytes = min(FILE_BYTES, ZIP_ALLOWANCE + ZIP_GROWTH * len(data))
        self._unpacked = 0
        listed = [ZipMember(self, entry.filename.replace("\\", "/"), entry) for entry in self._zip.infolist()]
        # macOS adds a twin of each file, named "._" and so on, that holds only Finder's notes.
        self.members = [member for member in listed if member.name and not member.name.startswith("._")]
        self.namesakes: dict[str, list[ZipMember]] = {}
        for member in self.members:
            self.namesakes.setdefault(member.name.lower(), []).append(member)

    def check_whole_size(self) -> None:
        """Refuse an archive that would grow too large, before a library unpacks it."""
        check_limit(sum(member.size for member in self.members), self._most_bytes, "unpacked bytes")

    def unpack(self, entry: zipfile.ZipInfo) -> bytes:
        if entry.flag_bits & _ENCRYPTED:
            raise FormatError("is encrypted: unpack the zip with its password")
        if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # only these unpack within a bound
            raise FormatError("is packed by another method than Deflate: unpack the zip")
        check_limit(self._unpacked + entry.file_size, self._most_bytes, "unpacked bytes")
        self._unpacked += entry.file_size
        try:
            with self._zip.open(entry) as member:
                return member.read(entry.file_size)
        except Exception as error:
            raise FormatError(f"is damaged in the zip ({error})") from None
