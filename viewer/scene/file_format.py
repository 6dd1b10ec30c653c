"""What reading and writing a scene file have in common: its version, and which of its values name files."""

from collections.abc import Callable
from typing import Any

from ..user_shaders.files import STAGE_SUFFIXES, examples
from .patterns import PATTERNS
from .shader import with_image_names

VERSION = 1
IMAGE_KEYS = ("texture", "emission_map", "bump", "environment", "color_pattern")


def with_paths(table: Any, change: Callable[[str], str]) -> Any:
    """The same table, with each name of a file changed."""
    if isinstance(table, list | tuple):
        return [with_paths(each, change) for each in table]
    if not isinstance(table, dict):
        return table

    def changed(dotted_key: str, value: object) -> object:
        *tables, key = dotted_key.split(".")  # those of `window.versus` are dotted
        if "uniforms" in (*tables, key):
            return with_image_names(value, change)
        built_in = {"mesh": (), **dict.fromkeys(IMAGE_KEYS, PATTERNS), **dict.fromkeys(STAGE_SUFFIXES, examples())}
        names_file = isinstance(value, str) and value and key in built_in and value not in built_in[key]
        return change(str(value)) if names_file else with_paths(value, change)

    return {key: changed(key, value) for key, value in table.items()}
