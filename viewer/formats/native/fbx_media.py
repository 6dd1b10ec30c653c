"""The images that an FBX file holds. Assimp reads them, but its Python binding does not hand them over."""

import base64
import binascii
import contextlib
import re
from collections.abc import Iterator

from ..files import decoded

# In the binary form a record's name follows its length, and a value follows its type and its length.
_BINARY = re.compile(rb"\x10RelativeFilenameS(?P<name>.{4})|\x07ContentR(?P<content>.{4})", re.DOTALL)
_TEXT = re.compile(rb'RelativeFilename:\s*"(?P<name>[^"]*)"|Content:(?P<content>(?:[\s,]*"[^"]*")+)')


def bare_name(path: str) -> str:
    return re.split(r"[\\/]", path)[-1].lower()


def embedded_images(data: bytes) -> dict[str, bytes]:
    """Find each image's bytes, by its bare name. A `Video` record gives the name first and then the content."""
    images, name = {}, ""
    for is_name, value in _binary_values(data) if data.startswith(b"Kaydara") else _text_values(data):
        if is_name:
            name = bare_name(decoded(value))
        elif value:
            images[name] = value
    return images


def _binary_values(data: bytes) -> Iterator[tuple[bool, bytes]]:
    position = 0
    while found := _BINARY.search(data, position):
        position = found.end() + int.from_bytes(found["name"] or found["content"], "little")
        yield found["name"] is not None, data[found.end() : position]


def _text_values(data: bytes) -> Iterator[tuple[bool, bytes]]:
    for found in _TEXT.finditer(data):
        if found["name"] is not None:
            yield True, found["name"]
        else:
            with contextlib.suppress(binascii.Error):  # the texture is then reported as missing
                yield False, b"".join(map(base64.b64decode, re.findall(rb'"([^"]*)"', found["content"])))
