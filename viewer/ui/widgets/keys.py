"""The keys that cycle a setting."""

import sys

from ...scene import Scene
from ...scene.schema import choices_in, field_at
from ..state.toggles import CAPTURE_TOGGLES, TOGGLES

SETTINGS = TOGGLES
ARROWS = {"Left": (-1, 0), "Right": (1, 0), "Up": (0, -1), "Down": (0, 1)}


def settings_for(scene: Scene | None) -> dict[str, tuple[str, str]]:
    """Give the settings that one key steps through in this kind of scene."""
    return CAPTURE_TOGGLES if scene and scene.captured else SETTINGS


def _reach(scene: Scene, key: str) -> tuple[str, str]:
    """The key to read and the key to set. With viewports, each one's camera changes."""
    return (f"viewport.0.{key}", f"viewport.*.{key}") if scene.viewports and key.startswith("camera.") else (key, key)


def cycled(scene: Scene, key: str) -> dict[str, object]:
    read, write = _reach(scene, key)
    choices = choices_in(field_at(Scene, key).annotation) or (False, True)
    choices = (1, 4) if key == "render.samples" else choices  # every driver with multisampling has 4
    choices = (None, *choices) if key.startswith("capture.") else choices  # unset, it is as the program had it
    present = scene.value(read)
    return {write: choices[(choices.index(present) + 1) % len(choices) if present in choices else 0]}


def shown_value(scene: Scene, key: str) -> str:
    value = scene.value(_reach(scene, key)[0])
    if value is None:
        return "as the program had it"
    return ("on" if value else "off") if isinstance(value, bool) else str(value)


def notice_for(scene: Scene, letter: str) -> str:
    """Say what a key has set, and how many objects take no notice of it."""
    name, key = settings_for(scene)[letter]
    overriding = sum(getattr(each.material, key.removeprefix("render."), None) is not None for each in scene.objects)
    exceptions = f" ({overriding} of the {len(scene.objects)} objects keep their own)" if overriding else ""
    return f"{name}: {shown_value(scene, key)}{exceptions}"


def for_this_system(text: str) -> str:
    return text.replace("Ctrl", "Cmd") if sys.platform == "darwin" else text
