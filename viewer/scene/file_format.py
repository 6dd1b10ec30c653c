"""What reading and writing a scene file have in common: its version, and which of its values name files."""

from collections.abc import Callable, Iterator
from typing import Any

from ..user_shaders.files import FILE_KEYS, is_example
from .patterns import PATTERNS
from .shader import SAMPLER_SETTINGS, with_image_names
from .user_pass import drawn_names, pass_name

VERSION = 1
IMAGE_KEYS = ("texture", "emission_map", "bump", "environment", "color_pattern")


def with_paths(table: dict[str, Any], change: Callable[[str], str]) -> dict[str, Any]:
    """The same table of a scene, with each name of a file or a folder changed."""
    drawn = drawn_names(_pass_names(table.get("pass")))

    def names_file(key: str, value: object) -> bool:
        if not (isinstance(value, str) and value):
            return False
        if key in (*FILE_KEYS, "post"):
            return not is_example(value)
        return key in ("mesh", "include") or (key in IMAGE_KEYS and value not in PATTERNS)

    def changed(dotted_key: str, value: object) -> object:
        *tables, key = dotted_key.split(".")  # those of `window.versus` are dotted
        if "uniforms" in (*tables, key):
            return value if key in SAMPLER_SETTINGS else with_image_names(value, change, drawn)
        if dotted_key == "capture" and isinstance(value, dict):
            return {inner: changed(f"capture.{inner}", each) for inner, each in value.items()}
        if dotted_key == "capture.shaders" and isinstance(value, dict):
            return {inner: changed(f"capture.shaders.{inner}", each) for inner, each in value.items()}
        if dotted_key == "capture.file" or dotted_key.startswith("capture.shaders."):
            return change(value) if isinstance(value, str) and value else value
        if "defines" in (*tables, key):
            return value
        if isinstance(value, list | tuple):
            return [changed(key, each) for each in value]
        if isinstance(value, dict):
            return {inner: changed(inner, each) for inner, each in value.items()}
        return change(str(value)) if names_file(key, value) else value

    return {key: changed(key, value) for key, value in table.items()}


def _pass_names(passes: object) -> Iterator[str]:
    """List the names in tables of passes, which have not been checked yet."""
    for index, table in enumerate(passes if isinstance(passes, list | tuple) else ()):
        if isinstance(table, dict):
            outputs = table.get("outputs")
            yield pass_name(table.get("name"), index)
            yield from map(str, outputs if isinstance(outputs, list | tuple) else ())
