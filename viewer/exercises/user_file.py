"""A user's stages, from a file or a script. They are called through guards that turn a failure into a StageError."""

import bdb
import contextlib
import difflib
import itertools
import linecache
import sys
import traceback
import types
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from ..errors import RastertwinError, StageError
from ..formats.files import decoded, plain_text, read_bytes
from ..formats.limits import FormatError

ROWS = {"clip": "x, y, z, w and the attributes", "line": "x, y, t", "triangle": "x, y, alpha, beta, gamma"}
MODULE = "rastertwin_user_stages"
MOST_CORNERS = 256

Functions = Mapping[str, Callable[..., object]]


class WrongRows(Exception):
    """What a function gave does not fit the contract."""


def read_source(path: Path) -> str:
    try:
        return decoded(plain_text(read_bytes(path)))
    except FormatError as error:
        raise StageError(f"{path}: {error}") from None


def as_rows(result: Any, name: str, columns: int, most: int) -> Array:
    if type(result) is np.ndarray and result.ndim == 2 and result.shape[1] == columns and result.dtype.kind in "fiu":
        return result.astype(np.float64)  # always a copy: the function may use its array again
    if result is None:
        return np.empty((0, columns))
    try:
        items = iter(result)
    except TypeError:
        raise WrongRows(f"gave {type(result).__name__}, not rows of {ROWS[name]}") from None
    listed = result if isinstance(result, np.ndarray | list | tuple) else list(itertools.islice(items, most + 1))
    if len(listed) > most:
        raise WrongRows(f"gave more than {most:,} rows, and may never stop")
    try:
        rows = np.array(listed, np.float64)
    except (TypeError, ValueError, OverflowError):
        raise WrongRows(f"gave rows that are not all {columns} numbers: {ROWS[name]}") from None
    if rows.size and (rows.ndim != 2 or rows.shape[1] != columns):
        raise WrongRows(f"gave rows of the wrong shape, {rows.shape}; each should be {columns} numbers: {ROWS[name]}")
    return rows.reshape(-1, columns)


class UserStages:
    """A user's functions. `stages` holds those of clip, line and triangle that were given, behind their guards."""

    title = "your own"

    def __init__(self, functions: Functions) -> None:
        for name, function in functions.items():
            if name not in ROWS or not callable(function):
                raise StageError(f"stages: {name!r} should be one of clip, line and triangle, and name a function")
        self.most_rows = 2**22
        self.stages = {name: self._guarded(name, function) for name, function in functions.items()}

    @property
    def missing(self) -> list[str]:
        return [name for name in ROWS if name not in self.stages]

    def describe_missing(self) -> str:
        """Say which stages were not found. That is no fault, unless one was meant to be there."""
        if not self.missing:
            return ""
        names = [f"{name}(){self._hint_for(name)}" for name in self.missing]
        return f"Not found, and so not checked: {' and '.join(names)}."

    def _hint_for(self, stage: str) -> str:
        return ""

    def _file_of(self, function: Callable[..., object]) -> tuple[str, str]:
        """Give the name by which Python knows a function's file, and the name by which the user does."""
        name = getattr(getattr(function, "__code__", None), "co_filename", "your function")
        return name, name

    def _guarded(self, name: str, function: Callable[..., object]) -> Callable[[Array], Array]:
        first_line = getattr(getattr(function, "__code__", None), "co_firstlineno", 0)

        def call(given: Array) -> Array:
            try:
                if name != "clip":
                    return as_rows(function(given.copy()), name, 5 if name == "triangle" else 3, self.most_rows)
                rows = as_rows(function(given.copy()), name, given.shape[1], MOST_CORNERS)
                if not np.isfinite(rows).all():
                    raise WrongRows("gave numbers that are not finite")
                return rows
            except bdb.BdbQuit:
                raise RastertwinError("stopped in the debugger") from None
            except (Exception, SystemExit) as error:
                raise _failure(error, f"{name}()", file=self._file_of(function), line=first_line, given=given) from None

        return call


class StagesFile(UserStages):
    """A user's file of stages, once it has been run."""

    def __init__(self, path: Path, source: str) -> None:
        self.path, self.source, self.title = path, source, path.name
        name = str(path.absolute())
        self._file = name, str(path)
        module = sys.modules[MODULE] = types.ModuleType(MODULE)
        module.__file__ = name
        linecache.cache[name] = (len(source), None, source.splitlines(keepends=True), name)
        if str(path.absolute().parent) not in sys.path:  # as for a script, its neighbours can be imported
            sys.path.append(str(path.absolute().parent))
        try:
            exec(compile(source, name, "exec", dont_inherit=True), module.__dict__)
        except (Exception, SystemExit) as error:
            raise _failure(error, "loading it", file=self._file) from None
        found = {stage: function for stage in ROWS if callable(function := getattr(module, stage, None))}
        functions = (name for name, value in vars(module).items() if getattr(value, "__module__", "") == MODULE)
        self._other_names = [name for name in functions if name not in ROWS]
        if not found:
            hints = "".join(self._hint_for(stage) for stage in ROWS)
            raise StageError(f"{path}: it defines none of clip, line and triangle{hints}")
        super().__init__(found)

    def _hint_for(self, stage: str) -> str:
        alike = [name for name in self._other_names if stage in name.lower()]
        alike += difflib.get_close_matches(stage, self._other_names, n=1, cutoff=0.7)
        return f" (is {alike[0]} meant to be {stage}?)" if alike else ""

    def _file_of(self, function: Callable[..., object]) -> tuple[str, str]:
        return self._file


def _failure(
    error: BaseException, doing: str, *, file: tuple[str, str], line: int = 0, given: Array | None = None
) -> StageError:
    """Describe a failure by the last line of the user's own file that led to it."""
    name, shown_name = file
    lines_in_file = [frame.lineno or 0 for frame in traceback.extract_tb(error.__traceback__) if frame.filename == name]
    line, cause = (lines_in_file or [line])[-1], f"raised {type(error).__name__}"
    with contextlib.suppress(Exception):  # even its __str__ is the user's
        cause = (
            str(error) if isinstance(error, WrongRows | TimeoutError) else cause + (f": {error}" if str(error) else "")
        )
    if isinstance(error, SyntaxError) and error.filename == name:
        line = error.lineno or 0
        cause = f"raised {type(error).__name__}: {error.msg}"
    place = f"{shown_name}, line {line}" if line else shown_name
    lines = [f"{place}: {doing} {cause.splitlines()[0]}"]
    lines += [f"    {code}"] if (code := linecache.getline(name, line).strip()) else []
    lines += [] if given is None else [f"    input: {given.tolist()}"]
    return StageError("\n".join(lines))
