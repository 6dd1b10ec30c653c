"""Where compiled kernels are kept between runs.

Numba's own cache notices a change only in the file that defines a kernel, not in the helpers it calls; it shares an
index between processes without a lock; and it runs damaged machine code. So here the folder is named after a hash of
all the package's sources, and each kernel is one file with a checksum.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import secrets
import shutil
import sys
import time
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import caching, compiler, serialize

_PREFIX = "kernels-"
_UNUSED_SECONDS = 3600  # another installed version may still be using a younger folder
_CHECKSUM_BYTES = 32


@functools.cache
def cache_folder() -> Path:
    """This version's folder. It may not exist, or not be writable."""
    digest = hashlib.sha256(f"{sys.version} {numba.__version__}".encode())
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(source.read_bytes())
    root = Path(os.environ.get("RASTERTWIN_CACHE") or platformdirs.user_cache_dir("rastertwin"))
    folder = root / (_PREFIX + digest.hexdigest()[:16])
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        os.utime(folder)
        for other in root.glob(_PREFIX + "*"):
            if time.time() - other.stat().st_mtime > _UNUSED_SECONDS:
                shutil.rmtree(other, ignore_errors=True)
    return folder


class KernelCache(caching.NullCache):
    """A damaged, full or read-only cache costs a compilation and nothing else."""

    def __init__(self, function: Any) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"

    def _file(self, signature: Any, codegen: Any) -> Path:
        key = repr((tuple(getattr(signature, "args", signature)), codegen.magic_tuple()))  # the tuple names the CPU
        return cache_folder() / f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:16]}.kernel"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with contextlib.suppress(Exception):
            content = self._file(sig, target_context.codegen()).read_bytes()
            if hashlib.sha256(content[_CHECKSUM_BYTES:]).digest() == content[:_CHECKSUM_BYTES]:
                target_context.refresh()
                return compiler.CompileResult._rebuild(target_context, *pickle.loads(content[_CHECKSUM_BYTES:]))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        if cres.library.has_dynamic_globals:  # it holds addresses of this process
            return
        file = self._file(sig, cres.codegen)
        content = serialize.dumps(cres._reduce())
        part = file.with_name(f"{secrets.token_hex(6)}.part")
        with contextlib.suppress(OSError):
            try:
                part.write_bytes(hashlib.sha256(content).digest() + content)
                part.replace(file)
            finally:
                part.unlink(missing_ok=True)
