"""Lines and numbers of a text file, found with whole-array operations rather than a loop over lines."""

import re
import warnings

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from .files import decoded
from .limits import FormatError

SPACE, LINE_FEED = ord(" "), ord("\n")
BATCH = 20_000  # lines at a time: the working arrays then stay in the cache, and reuse their memory


def batches(lines: Array) -> list[Array]:
    return [lines[start : start + BATCH] for start in range(0, max(len(lines), 1), BATCH)]


def without_comments(text: bytes) -> bytes:
    """Comments become spaces, so that every offset stays where it was."""
    if b"#" not in text:
        return text
    if re.search(rb"#(?:IND|INF|[QS]NAN)", text):  # how Microsoft's C library prints what is not finite
        text = re.sub(rb"1\.#(?:IND|INF|[QS]NAN)[-+\de]*", lambda word: b"nan".ljust(len(word[0])), text)
    return re.sub(rb"#[^\n]*", lambda comment: b" " * len(comment[0]), text)


def word_starts(characters: Array) -> Array:
    solid = characters > SPACE
    solid[1:] &= characters[:-1] <= SPACE
    return np.flatnonzero(solid)


class Lines:
    """Text that ends in a line feed. `original` is the same text before any lines were joined."""

    def __init__(self, text: bytes, original: bytes | None = None, first_number: int = 1) -> None:
        self.text, self._original, self._first_number = text, original or text, first_number
        self.characters = np.frombuffer(text, np.uint8)
        self.ends = np.flatnonzero(self.characters == LINE_FEED) + 1
        self.starts = np.concatenate([[0], self.ends[:-1]])

    def __len__(self) -> int:
        return len(self.ends)

    def number(self, line: int) -> int:
        """The number that an editor shows for this line."""
        return self._first_number + self._original.count(b"\n", 0, int(self.starts[line]))

    def original(self, line: int) -> bytes:
        """With its comment, since a name may hold a #."""
        return self._original[self.starts[line] : self.ends[line]].replace(b"\\\n", b" ").strip()

    def joined(self, lines: Array) -> bytes:
        """The text of these lines, which are in rising order."""
        if not len(lines):
            return b""
        if lines[-1] - lines[0] + 1 == len(lines):
            return self.text[self.starts[lines[0]] : self.ends[lines[-1]]]
        span = slice(lines[0], lines[-1] + 1)
        wanted = np.zeros(lines[-1] + 1 - lines[0], bool)
        wanted[lines - lines[0]] = True
        characters = self.characters[self.starts[lines[0]] : self.ends[lines[-1]]]
        return characters[np.repeat(wanted, self.ends[span] - self.starts[span])].tobytes()

    def numbers(
        self, lines: Array, text: bytes | None = None, dtype: type[np.number] = np.float64
    ) -> tuple[Array, Array]:
        """All the numbers on these lines, and how many each has. `text` stands in for the lines' own."""
        if text is None and len(lines) > BATCH:
            parts = list(zip(*(self.numbers(batch, None, dtype) for batch in batches(lines)), strict=True))
            return np.concatenate(parts[0]), np.concatenate(parts[1])
        text = self.joined(lines) if text is None else text
        characters = np.frombuffer(text, np.uint8)
        words = word_starts(characters)
        counts = np.diff(np.searchsorted(words, np.flatnonzero(characters == LINE_FEED)), prepend=0)
        values = _parse(text, dtype) if len(words) else np.empty(0, dtype)
        if values is None or len(values) != len(words):
            values = np.array(
                [
                    parse_number(word, self, line, dtype)
                    for line, content in zip(lines, text.split(b"\n"), strict=False)
                    for word in re.findall(rb"[^\0- ]+", content)
                ],
                dtype,
            )
        return values, counts


def _parse(text: bytes, dtype: type[np.number]) -> Array | None:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # older NumPy only warns at the first word that is no number
            return np.fromstring(text, dtype, sep=" ")
    except (ValueError, DeprecationWarning):
        return None


def parse_number(word: bytes, lines: Lines, line: int, dtype: type[np.number] = np.float64) -> float | np.int64:
    try:
        return np.int64(int(word)) if dtype == np.int64 else float(word)
    except (ValueError, OverflowError):
        shown = decoded(word[:40])
        if re.fullmatch(rb"[-+]?\d*,\d+([eE][-+]?\d+)?", word):
            raise FormatError(f"'{shown}' has a decimal comma: save with a decimal point", lines.number(line)) from None
        kind = "an index" if dtype == np.int64 else "a number"
        raise FormatError(f"'{shown}' is not {kind}", lines.number(line)) from None


def columns(values: Array, counts: Array, first: int, width: int, missing: float = 0.0) -> Array:
    """Numbers `first` to `first + width` of each line, as a table."""
    if len(counts) and counts.min() == counts.max() >= first + width:
        return values.reshape(len(counts), -1)[:, first : first + width]
    wanted = first + np.arange(width)
    index = (np.cumsum(counts) - counts)[:, None] + wanted
    return np.append(values, missing)[np.where(wanted < counts[:, None], index, -1)]


def ranges(starts: Array, counts: Array, step: int = 1) -> Array:
    """`arange(start, start + count * step, step)` for each start and count, end to end."""
    return np.asarray(np.repeat(starts - (np.cumsum(counts) - counts) * step, counts) + np.arange(counts.sum()) * step)
