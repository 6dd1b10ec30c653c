"""Where compiled kernels are kept between runs.

Numba's own cache notices a change only in the file that defines a kernel, not in the helpers it calls; it shares an
index between processes without a lock; and it runs damaged machine code. So here each kernel is one file with a
checksum, named after a fingerprint of all that it depends on.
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

import numba
import platformdirs
from numba import types
from numba.core import caching, compiler, serialize
from numba.core.base import BaseContext
from numba.core.dispatcher import Dispatcher
from numba.core.typing import Signature

from .dependencies import dependencies_of
from .signatures import spelled_out

_PREFIX = "kernels-"
_UNUSED_SECONDS = 3600  # another installed version may still be using a younger folder
_CHECKSUM_BYTES = 32


@functools.cache
def cache_folder() -> Path:
    """The folder for this Python, this Numba and this compiler. It may not exist, or not be writable."""
    digest = hashlib.sha256(f"{sys.version} {numba.__version__}".encode())
    for source in sorted(Path(__file__).parent.glob("*.py")):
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
    """One kernel's files. A damaged, full or read-only cache costs a compilation and nothing else."""

    def __init__(self, kernel: Dispatcher) -> None:
        self._kernel = kernel
        self._name = f"{kernel.py_func.__module__}.{kernel.py_func.__qualname__}"

    def file(self, sig: Signature | tuple[types.Type, ...]) -> Path:
        kinds = (*sig.args, sig.return_type) if isinstance(sig, Signature) else sig
        processor = self._kernel.targetctx.codegen().magic_tuple()
        variant = hashlib.sha256(f"{spelled_out(kinds)} {processor}".encode()).hexdigest()[:16]
        return cache_folder() / f"{self._name}-{dependencies_of(self._kernel).fingerprint}-{variant}.kernel"

    def load_overload(self, sig: Signature, target_context: BaseContext) -> compiler.CompileResult | None:
        with contextlib.suppress(Exception):
            content = self.file(sig).read_bytes()
            if hashlib.sha256(content[_CHECKSUM_BYTES:]).digest() == content[:_CHECKSUM_BYTES]:
                target_context.refresh()
                return compiler.CompileResult._rebuild(target_context, *pickle.loads(content[_CHECKSUM_BYTES:]))
        return None

    def save_overload(self, sig: Signature, cres: compiler.CompileResult) -> None:
        if cres.library.has_dynamic_globals:  # it holds addresses of this process
            return
        file = self.file(sig)
        content = serialize.dumps(cres._reduce())
        part = file.with_name(f"{secrets.token_hex(6)}.part")
        with contextlib.suppress(OSError):
            try:
                part.write_bytes(hashlib.sha256(content).digest() + content)
                part.replace(file)
            finally:
                part.unlink(missing_ok=True)
            self._remove_outdated()

    def _remove_outdated(self) -> None:
        current = f"{self._name}-{dependencies_of(self._kernel).fingerprint}-"
        for other in cache_folder().glob(f"{self._name}-*.kernel"):
            if not other.name.startswith(current) and time.time() - other.stat().st_mtime > _UNUSED_SECONDS:
                other.unlink()
