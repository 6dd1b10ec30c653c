"""Writes one frame to the disk as it happens, so that a crash loses nothing.

Each line of the log adds a row to one of the tables that docs/captures.md describes. Bytes go into a second file.
"""

from __future__ import annotations

import hashlib
import json
import os
from typing import Any

from .protocol import DATA, LOG

Row = dict[str, Any]
Span = tuple[int, int]  # where some bytes begin in the data, and their length


class Log:
    def __init__(self, folder: str, frame: int) -> None:
        self._lines = open(os.path.join(folder, LOG.format(frame)), "w", encoding="ascii")  # noqa: SIM115
        self._data = open(os.path.join(folder, DATA.format(frame)), "wb")  # noqa: SIM115
        self._waiting: list[str] = []  # a line must not reach the disk before the bytes that it names
        self._spans: dict[bytes, Span] = {}
        self._shared: dict[tuple[str, str], int] = {}
        self.counts: dict[str, int] = {}  # of each table's rows
        self.data_size = 0

    def add(self, table: str, row: Row) -> int:
        """Add a row, and give its index."""
        return self._write(table, json.dumps(row))

    def share(self, table: str, row: Row) -> int:
        """Give a row's index, and add the row only if the table lacks it."""
        key = table, json.dumps(row)
        if key not in self._shared:
            self._shared[key] = self._write(*key)
        return self._shared[key]

    def _write(self, table: str, text: str) -> int:
        self._waiting.append(f'["{table}", {text}]\n')
        index = self.counts.get(table, 0)
        self.counts[table] = index + 1
        return index

    def store(self, content: bytes | bytearray) -> Span:
        """Equal bytes are stored once."""
        key = hashlib.sha256(content).digest()
        if key not in self._spans:
            self._spans[key] = self.data_size, len(content)
            self.data_size += self._data.write(content + bytes(-len(content) % 4) if len(content) % 4 else content)
        return self._spans[key]

    def flush(self) -> None:
        self._data.flush()
        self._lines.write("".join(self._waiting))
        self._lines.flush()
        self._waiting.clear()

    def close(self) -> None:
        self.flush()
        self._data.close()
        self._lines.close()
