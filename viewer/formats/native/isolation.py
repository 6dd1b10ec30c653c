"""Calls a function in another process."""

import importlib.util
import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from typing import TypeVar, cast

from ...processes import start_module
from ..limits import NATIVE_SECONDS, FormatError

Argument = TypeVar("Argument")
Result = TypeVar("Result")


def is_installed(module: str) -> bool:
    return importlib.util.find_spec(module) is not None


def isolated(function: Callable[[Argument], Result], argument: Argument, library: str) -> Result:
    """Call a function that uses a compiled library. A crash, an error or an endless wait becomes a FormatError."""
    with start_module(__name__, stderr=subprocess.DEVNULL) as process:
        try:
            answer, _ = process.communicate(pickle.dumps((function, argument)), NATIVE_SECONDS)
        except subprocess.TimeoutExpired:
            raise FormatError(f"{library} did not finish reading it in {NATIVE_SECONDS} s") from None
        finally:
            process.kill()
    if process.returncode or not answer:
        raise FormatError(f"{library} crashed on it, so it is probably damaged")
    failure, result = pickle.loads(answer)
    if failure:
        raise FormatError(failure)
    return cast(Result, result)


def _serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # what a library prints must not mix with the answer
    function, argument = pickle.load(sys.stdin.buffer)
    try:
        answer = ("", function(argument))
    except FormatError as error:
        answer = (str(error), None)
    except MemoryError:
        answer = ("it needs more memory than there is", None)
    except Exception as error:  # each library has kinds of its own
        answer = (f"it is damaged, or of a kind that is not supported ({error})", None)
    pickle.dump(answer, answers)
    answers.flush()
    os._exit(0)  # the answer stands, whatever a library does while Python shuts down


if __name__ == "__main__":
    _serve()
