"""Reads a text file that a user edits, and writes it again in the encoding and with the line ends that it had."""

import codecs
import difflib
import locale
import re
from collections import Counter
from typing import NamedTuple

from .files import wide_encoding

BYTE_ORDER_MARK = "\ufeff"
# The code pages of East Asia take two bytes for a character. These are the pairs of each one's everyday characters.
EVERYDAY_PAIRS = {
    "cp932": rb"[\x81-\x83\x88-\x98].",  # Shift-JIS
    "gbk": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa1-\xc6].",  # Big5
    "cp949": rb"[\xa1\xb0-\xc8][\xa1-\xfe]",  # Korean
}
_LINE = re.compile(r"([^\r\n]*)(\r\n|\r|\n)|([^\r\n]+)")


class Line(NamedTuple):
    text: str
    end: str  # the last line of a file may have none
    written: bytes  # both, as the file has them


def encoding_of(data: bytes) -> str:
    """Name the encoding of a file. Only Unicode can be told for certain, so the name of a code page is a guess."""
    if wide := wide_encoding(data):
        return wide
    if data.startswith(codecs.BOM_UTF8) or _can_decode(data, "utf-8"):
        return "utf-8"
    if paired := _two_byte_code_page(data):
        return paired
    has_cyrillic_words = re.search(rb"[\xc0-\xff]{4}", data)
    code_page = "cp1251" if has_cyrillic_words else "cp1252"
    return code_page if _can_decode(data, code_page) else "latin-1"


def _can_decode(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def _two_byte_code_page(data: bytes) -> str | None:
    """Choose the code page in which most of the text is everyday characters. This system's own wins a tie."""
    shares = {}
    for name, everyday in EVERYDAY_PAIRS.items():
        if not _can_decode(data, name):
            continue
        words = re.findall(r"[^\x00-\x7f]+", data.decode(name))
        pairs = [character.encode(name, "replace") for word in words for character in word]
        # A Western sign and the letter after it, as in °C, would pass for one such character.
        is_western = all(len(word) == 1 for word in words) and all(pair[-1:].isalpha() for pair in pairs)
        if not is_western:
            shares[name] = sum(re.fullmatch(everyday, pair) is not None for pair in pairs) / len(pairs)
    local = codecs.lookup(locale.getencoding()).name
    best = max(shares, key=lambda name: (shares[name], name == local), default=None)
    return best if best and shares[best] >= 0.5 else None


def text_of(data: bytes) -> str:
    """Decode a file, and end each of its lines with one line feed."""
    lines = _lines_of(data, encoding_of(data))
    return "".join(line.text + "\n" for line in lines).removeprefix(BYTE_ORDER_MARK) or "\n"


def _lines_of(data: bytes, encoding: str) -> list[Line]:
    if encoding.startswith(("utf-16", "utf-32")):
        found = _LINE.finditer(data.decode(encoding, "replace"))
        return [Line(each[1] or each[3] or "", each[2] or "", each[0].encode(encoding)) for each in found]
    lines = []
    for written in data.rstrip(b"\x1a").splitlines(keepends=True):  # DOS ended a file with that byte
        body = written.rstrip(b"\r\n")
        lines.append(Line(body.decode(encoding, "replace"), written[len(body) :].decode(), written))
    return lines


def rewritten(data: bytes, text: str) -> bytes:
    """Give the new content of a file that held `data`. A line that has not changed keeps its very bytes.

    A character that the file's encoding lacks raises a UnicodeEncodeError.
    """
    encoding = encoding_of(data)
    old = _lines_of(data, encoding)
    if old and old[0].text.startswith(BYTE_ORDER_MARK):
        text = BYTE_ORDER_MARK + text
    new = text.removesuffix("\n").split("\n")
    ends = Counter(line.end for line in old if line.end)
    usual_end = (ends.most_common(1)[0][0] if ends else "\n").encode(encoding)

    kept: dict[int, Line] = {}
    for old_start, new_start, count in difflib.SequenceMatcher(
        None, [line.text for line in old], new
    ).get_matching_blocks():
        kept |= {new_start + index: old[old_start + index] for index in range(count)}
    ends_open = bool(old) and not old[-1].end
    content = []
    for number, line in enumerate(new):
        end = b"" if ends_open and number == len(new) - 1 else usual_end
        if number not in kept:
            content.append(line.encode(encoding) + end)
        else:
            content.append(kept[number].written + (b"" if kept[number].end else end))
    return b"".join(content)
