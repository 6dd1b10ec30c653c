"""Starts the recorder. Python imports a module of this name by itself, and `rastertwin capture` puts it on the path."""

import contextlib
import importlib.util
import os
import sys

HERE = os.path.dirname(os.path.abspath(__file__))
PACKAGE = "rastertwin_recorder"


def _start_recorder(folder: str) -> None:
    """Load the package above this file by itself, since the rest of Rastertwin may not run in this Python."""
    spec = importlib.util.spec_from_file_location(PACKAGE, os.path.join(os.path.dirname(HERE), "__init__.py"))
    assert spec
    assert spec.loader
    package = sys.modules[PACKAGE] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(package)
    package.install(folder)


def _run_hidden_module() -> None:
    """Run the sitecustomize that this Python would have had without ours."""
    ours = sys.modules.pop(__name__)
    try:
        with contextlib.suppress(ModuleNotFoundError):
            importlib.import_module(__name__)
    finally:
        sys.modules.setdefault(__name__, ours)


if __name__ == "sitecustomize":
    sys.path[:] = [each for each in sys.path if os.path.abspath(each) != HERE]
    if sys.version_info >= (3, 9) and os.path.isdir(os.environ.get("RASTERTWIN_RECORDER", "")):
        _start_recorder(os.environ["RASTERTWIN_RECORDER"])
    _run_hidden_module()
