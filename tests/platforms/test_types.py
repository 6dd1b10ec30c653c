"""The test command runs mypy first, whose verdict depends on the system that it runs on."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from tests.helpers import ROOT


def check_types(system):
    command = [sys.executable, "-m", "mypy", "--platform", system, "--cache-dir", f".mypy_cache/{system}"]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def test_the_source_passes_mypy_on_windows_and_macos():
    with ThreadPoolExecutor() as pool:
        for result in pool.map(check_types, ["win32", "darwin"]):
            assert result.returncode == 0, result.stdout + result.stderr
