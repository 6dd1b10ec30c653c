"""Where compiled kernels are kept between runs.

Numba notices a change only in the file that defines a kernel, not in the helpers it calls. So the folder is named
after a hash of all the package's sources.
"""

import contextlib
import functools
import hashlib
import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

import platformdirs

_PREFIX = "kernels-"
_UNUSED_SECONDS = 24 * 3600  # another installed version may still be using a younger folder


@functools.cache
def cache_folder() -> Path | None:
    """This version's folder, or None where nothing can be written."""
    digest = hashlib.sha256(sys.version.encode())
    for source in sorted(Path(__file__).parents[1].rglob("*.py")):
        digest.update(source.read_bytes())
    root = Path(os.environ.get("RASTERTWIN_CACHE") or platformdirs.user_cache_dir("rastertwin"))
    folder = root / (_PREFIX + digest.hexdigest()[:16])
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
        os.utime(folder)
    except OSError:
        return None
    _clear_older_versions(root)
    return folder


def _clear_older_versions(root: Path) -> None:
    for folder in root.glob(_PREFIX + "*"):
        with contextlib.suppress(OSError):
            if time.time() - folder.stat().st_mtime > _UNUSED_SECONDS:
                shutil.rmtree(folder)
