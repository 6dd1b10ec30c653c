"""The files that ship with the package."""

from pathlib import Path


def shipped_folder(name: str) -> Path:
    """Find `shaders` or `assets`, which are inside the package once it is installed, and beside it in a checkout."""
    inside = Path(__file__).parent / name
    return inside if inside.is_dir() else Path(__file__).parents[1] / name


def is_shipped(file: Path) -> bool:
    """Say whether a file is part of the package, and so is not the user's to change."""
    return any(file.resolve().is_relative_to(shipped_folder(name).resolve()) for name in ("assets", "shaders"))
