"""The light that surrounds a scene: its settings, the built-in studio, and the passes that filter it."""

import functools
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from ..formats.panoramas import Panorama
from ..resources import shipped_folder
from .user_pass import UserPass
from .values import Flag, Number, Section, Text, setting

if TYPE_CHECKING:
    from ..user_shaders.programs import LinkedShaders

PHYSICAL_EXAMPLE = "metal-roughness"
# A shader gets each of these passes by naming its sampler. Each has its file, its size and its wrap.
FILTERS = {
    "rt_irradiance": ("irradiance.frag", (32, 16), "repeat"),
    "rt_reflections": ("reflections.frag", (128, 5 * 64), "repeat"),
    "rt_reflectance": ("reflectance.frag", (32, 32), "clamp"),
}
STUDIO_SIZE = (512, 256)
# The studio's lamps: where each one is and how large, in degrees round and up, and its light.
LAMPS = (
    ((-30, 45), (44, 26), (4.0, 3.9, 3.7)),
    ((75, 15), (18, 44), (1.9, 2.0, 2.3)),
    ((-150, 25), (14, 50), (3.0, 3.0, 3.0)),
)


class Environment(Section):
    texture: Text | None = setting(None, "A panorama: a .hdr file, or any image. Unset, a studio with three lamps.")
    strength: Number = setting(1.0, "Multiplies its light.", 0, 1000)
    turn: Number = setting(0.0, "Degrees about the y axis.", -360, 360)
    visible: Flag = setting(False, "Show it behind the objects.")


@functools.cache
def studio() -> Panorama:
    """Make a grey room that is darker towards the floor, with soft rectangular lamps."""
    width, height = STUDIO_SIZE
    around, up = np.meshgrid((np.arange(width) + 0.5) / -width * 360, (np.arange(height) + 0.5) / height * 180 - 90)
    room = np.interp(up, (-90, -6, 2, 30, 90), (0.12, 0.2, 0.42, 0.3, 0.4))
    radiance = np.dstack([room, room, room])
    for (at_around, at_up), (wide, tall), light in LAMPS:
        share = _within((around - at_around + 180) % 360 - 180, wide) * _within(up - at_up, tall)
        radiance += share[..., None] * light
    return Panorama(radiance)


def _within(angle: Array, extent: float) -> Array:
    return np.asarray(((extent / 2 - np.abs(angle)) / 3).clip(0, 1))


def _shader(file: str) -> str:
    return str(shipped_folder("shaders") / "environment" / file)


def filter_passes(shaders: "LinkedShaders") -> Iterator[UserPass]:
    for name, (file, size, wrap) in FILTERS.items():
        if name in shaders.program.sampler_types:
            table = {"name": name, "fragment": _shader(file), "format": "rgba16f", "size": size, "wrap": wrap}
            yield UserPass.model_validate(table)


def backdrop_pass() -> UserPass:
    return UserPass(name="rt_backdrop", fragment=_shader("backdrop.frag"), layer="behind")
