"""The scene of the second picture, where that is to differ from the first."""

import json
from collections.abc import Mapping
from typing import NamedTuple

from ..errors import RastertwinError
from .arrangement import Arrangement
from .assets import Assets
from .capture_settings import ALIASES
from .scene import Scene, build_scene, changed_table, plain

UNSET = ""  # TOML has no None


class Versus(NamedTuple):
    changes: dict[str, object]  # by dotted keys
    scene: Scene  # with those changes

    def contrast(self, first: Scene) -> str:
        """Say how the settings of the two pictures differ."""
        return "; ".join(f"{key}: {_shown(first, key)} against {_shown(self.scene, key)}" for key in self.changes)

    def titles(self, first: Scene) -> tuple[str, str]:
        """Name the two pictures by what sets them apart."""
        left, right = (
            ", ".join(f"{key} = {_shown(scene, key)}" for key in self.changes) for scene in (first, self.scene)
        )
        return left, right


def as_table(changes: Mapping[str, object]) -> dict[str, object]:
    """The changes as `window.versus` holds them."""
    return {key: UNSET if value is None else plain(value) for key, value in changes.items()}


def versus_of(scene: Scene, changes: Mapping[str, object], earlier: Versus | None = None) -> Versus | None:
    """Make the second picture's scene, if there are any changes.

    It shares the first one's files but not its arrangement, which keeps only the latest plan of each kind.
    """
    if not changes:
        return None
    known = earlier.scene.arrangement if earlier else None
    if known is None or not scene.arrangement.assets.is_shared_with(known.assets):
        known = Arrangement(scene.contents, scene.shader, Assets(scene.arrangement.assets))
    table = as_table(changes)
    try:
        changed = changed_table(scene, {key: None if value == UNSET else value for key, value in table.items()})
        return Versus(table, build_scene(changed, known))
    except RastertwinError as error:
        raise RastertwinError(f"versus: {error}") from None


def _shown(scene: Scene, key: str) -> str:
    try:
        value = scene.value(ALIASES.get(key, key) if scene.capture.file else key.replace("*", "0"))
    except (LookupError, ValueError, AttributeError):  # such as a light that only the other scene has
        value = None
    if value is None or isinstance(value, str):
        return value or "unset"
    if isinstance(value, float):
        return f"{value:g}"
    text = json.dumps(value, default=lambda section: section.model_dump(exclude_unset=True))
    return text if len(text) <= 40 else text[:37] + "..."
