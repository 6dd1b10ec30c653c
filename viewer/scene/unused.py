"""Says what a scene's files hold that its settings leave unused."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from cpu_pipeline.classic.surface import MAX_LIGHTS

from ..wording import counted
from .environment import FILTERS, PHYSICAL_EXAMPLE

if TYPE_CHECKING:
    from .scene import Scene

PHYSICAL_KEY = "K"  # of the window, which sets the physically based shader beside Phong
PHYSICAL_MAPS = ("normal", "metal-roughness", "occlusion", "glow")


def unused_content(scene: "Scene") -> Iterator[str]:
    arrangement = scene.arrangement
    maps = arrangement.remember("unused maps", None, lambda: _unused_maps(scene))
    if maps and scene.window.versus.get("shader.fragment") != PHYSICAL_EXAMPLE:
        yield (
            f"the classic pipeline cannot use the model's maps ({', '.join(maps)}): press {PHYSICAL_KEY} in the window "
            f"to see them beside Phong, or give --shader {PHYSICAL_EXAMPLE}"
        )
    lights = counted(len(arrangement.lights), "light")
    if arrangement.lights and not scene.lights_from_model:
        yield f"the model holds {lights}, which only the setting lights_from_model switches on"
    elif len(arrangement.lights) > MAX_LIGHTS:
        yield f"the model holds {lights}, and only the {MAX_LIGHTS} brightest are used"
    samplers = {name for each in arrangement.shaders.values() for name in each.program.sampler_types}
    if scene.environment.texture and samplers.isdisjoint({"rt_panorama", "equirectangularMap", *FILTERS}):
        yield f"environment.texture: no shader reads it, as --shader {PHYSICAL_EXAMPLE} would"


def _unused_maps(scene: "Scene") -> list[str]:
    items = [item for item in scene.arrangement.subjects if item.part.material.maps]
    names = {name for item in items if not scene.shader_of(item).recipe() for name in item.part.material.maps}
    return [name for name in PHYSICAL_MAPS if name in names]
