"""Runs or tests Rastertwin on any system, with nothing but Python: `py .ci/make.py run|test|lint [ARGUMENTS]`.

Each task first installs what it needs into `.venv`. The Makefile calls this too.
"""

import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / "Scripts" / "python.exe" if sys.platform == "win32" else VENV / "bin" / "python"
LINTERS = (
    ("-m", "ruff", "check", "."),
    ("-m", "ruff", "format", "--check", "."),
    ("-m", "mypy"),
    ("-c", "from importlinter.cli import lint_imports_command; lint_imports_command()"),
)


def fail(message: str) -> None:
    print(message, file=sys.stderr)
    sys.exit(2)


def in_venv(*arguments: str, folder: Path = ROOT) -> None:
    """Run the environment's Python, and stop with its status if that is not 0."""
    if status := subprocess.run([PYTHON, *arguments], cwd=folder, check=False).returncode:
        sys.exit(status)


def create_venv() -> None:
    import venv

    try:
        venv.create(VENV, with_pip=True, symlinks=sys.platform != "win32")
    except (OSError, SystemExit, subprocess.CalledProcessError) as error:
        shutil.rmtree(VENV, ignore_errors=True)
        fail(f"Cannot make {VENV} ({error}). On Debian or Ubuntu: apt install python3-venv")


def install(*, test_tools: bool) -> None:
    """Unless that has been done since the list of libraries last changed."""
    stamps = [VENV / "for-testing", VENV / "for-running"] if test_tools else [VENV / "for-running"]
    if stamps[0].exists() and stamps[0].stat().st_mtime >= (ROOT / "pyproject.toml").stat().st_mtime:
        return
    if not PYTHON.exists():
        create_venv()
    print(f"Installing Rastertwin and its {'test tools' if test_tools else 'libraries'} into .venv ...", flush=True)
    quietly = ("--quiet", "--disable-pip-version-check")
    in_venv("-m", "pip", "install", *quietly, "--prefer-binary", "--editable", ".[dev]" if test_tools else ".")
    for stamp in stamps:
        stamp.touch()


def main(task: str = "", *arguments: str) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036  (this file is run before anything has checked the version)
        fail("Rastertwin needs Python 3.11 or later.")
    if task not in ("run", "test", "lint", "install"):
        fail(__doc__)
    install(test_tools=task != "run")
    if task == "run":
        in_venv("-P", "-m", "viewer", *arguments, folder=Path.cwd())
    if task in ("test", "lint"):
        for linter in LINTERS:
            in_venv(*linter)
    if task == "test":
        in_venv("-m", "pytest", "--numprocesses=2", "--dist=loadfile", "-m", "not slow", *arguments)


if __name__ == "__main__":
    main(*sys.argv[1:])
