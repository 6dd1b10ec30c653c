"""The values that the conventions' uniforms stand for, by how often they change. None means that there is none."""

import functools
import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from cpu_pipeline import Draw, Layer, Light, Pass, Surface
from cpu_pipeline.classic.surface import Highlight, LightType, Shading
from cpu_pipeline.classic.transforms import normal_matrices
from cpu_pipeline.commands.state import Compare
from cpu_pipeline.compiler.arrays import Array

from ...formats.model import FileMaterial, MapName
from ...scene import Scene
from ...scene.clock import FRAME_RATE, frame_of, input_of, time_of
from ...scene.pass_graph import Size
from ...scene.shader import Shader
from ...scene.transforms import moved_one, rotation, unit
from ..light_lenses import FAR_AWAY, first_light_lens, place_of_sun
from ..linear_light import working_color

EYE_OF_SHADER_ALONE = (0.0, 0.0, 3.0)  # it has no camera, but a shader may take the direction to one
SPOT_EDGE = 0.01  # between the cosines of LearnOpenGL's two cones


class Moment:
    """What holds for all the draws of a pass that have the same shader settings."""

    def __init__(self, scene: Scene, own: Shader | None, render_pass: Pass, size: Size, picture_size: Size) -> None:
        """`own` is an object's own table of shader settings. `size` is the pass's."""
        self.scene, self.render_pass, self.size, self.picture_size = scene, render_pass, size, picture_size
        clock = own if own and (own.time is not None or own.frame is not None) else scene.shader
        self.time, self.frame = time_of(clock), frame_of(clock)
        self.mouse = (own and own.mouse) or input_of(scene.shader).mouse

    @cached_property
    def to_world(self) -> Array:
        return np.linalg.inv(self.render_pass.view)

    @property
    def eye(self) -> object:
        is_at_origin = not self.scene.objects and not self.to_world[:3, 3].any()
        return EYE_OF_SHADER_ALONE if is_at_origin else self.to_world[:3, 3]

    @property
    def planes(self) -> tuple[float, float]:
        """The distances of the near and the far plane."""
        projection = self.render_pass.projection
        scale, shift = projection[2, 2:]
        if projection[3, 2]:
            return shift / (scale - 1), shift / (scale + 1)
        return (shift + 1) / scale, (shift - 1) / scale

    def world_position(self, light: Light) -> object:
        if light.type != LightType.DIRECTIONAL:
            return moved_one(self.to_world, light.position, 1)
        return place_of_sun(self.scene, moved_one(self.to_world, light.direction, 0))

    def strength(self, light: Light) -> Array:
        """Give the colour that a shader has to divide by the squared distance, to get the light's at the objects.

        A light that the scene itself dims with distance, or makes brighter than white, is taken as it is meant.
        """
        if light.type != LightType.DIRECTIONAL and (light.attenuation != (1, 0, 0) or max(light.color) > 1):
            return np.array(light.color)
        arrangement = self.scene.arrangement
        distance = np.linalg.norm(np.asarray(self.world_position(light)) - arrangement.centre)
        return np.asarray(np.multiply(light.color, max(float(distance), arrangement.radius) ** 2))

    def power(self, light: Light) -> Array:
        """A physically based shader divides the diffuse colour by pi."""
        strength = self.strength(light)
        return strength if np.array_equal(strength, light.color) else strength * math.pi


def _classic_position(light: Light) -> tuple[float, ...]:
    return (*np.negative(light.direction), 0) if light.type == LightType.DIRECTIONAL else (*light.position, 1)


def _fog_scale(moment: Moment) -> float:
    fog = moment.render_pass.lighting.fog
    return 1 / (fog.end - fog.start or math.inf)


def _attribute(name: str) -> Callable[[Moment, Light], object]:
    return lambda _, light: getattr(light, name)


def _of_fog(name: str) -> Callable[[Moment], object]:
    return lambda moment: getattr(moment.render_pass.lighting.fog, name)


OF_MOMENT: dict[str, Callable[[Moment], object]] = {
    "resolution": lambda moment: moment.size,
    "time": lambda moment: moment.time,
    "time step": lambda _: 1 / FRAME_RATE,
    "frame": lambda moment: moment.frame,
    "frame rate": lambda _: FRAME_RATE,
    "date": lambda moment: (2000, 0, 1, moment.time),
    "mouse": lambda moment: np.multiply(moment.mouse or 0, moment.scene.supersampling),
    "samples": lambda moment: moment.scene.samples,
    "is linear": lambda moment: moment.scene.is_linear,
    "wanted probe": lambda moment: (0, moment.scene.inspect.visit),
    "probe range": lambda moment: moment.scene.inspect.shown_range,
    "view": lambda moment: moment.render_pass.view,
    "inverse view": lambda moment: moment.to_world,
    "projection": lambda moment: moment.render_pass.projection,
    "inverse projection": lambda moment: np.linalg.pinv(moment.render_pass.projection),
    "eye": lambda moment: moment.eye,
    "near": lambda moment: moment.planes[0],
    "far": lambda moment: moment.planes[1],
    "far of light": lambda moment: first_light_lens(moment.scene).far,
    "distance": lambda moment: np.linalg.norm(moment.scene.arrangement.centre - np.asarray(moment.eye)),
    "radius": lambda moment: moment.scene.arrangement.radius,
    "to light": lambda moment: (lens := first_light_lens(moment.scene)).projection @ lens.view,
    "is orthographic": lambda moment: not moment.render_pass.projection[3, 2],
    "identity": lambda _: np.eye(4),
    "one": lambda _: 1,
    "ambient light": lambda moment: moment.render_pass.lighting.ambient,
    "to environment": lambda moment: rotation((0, 1, 0), -moment.scene.environment.turn) @ moment.to_world,
    "environment strength": lambda moment: moment.scene.environment.strength,
    "light count": lambda moment: len(moment.render_pass.lights),
    "fog scale": _fog_scale,
    **{f"fog {name}": _of_fog(name) for name in ("mode", "color", "start", "end", "density")},
}
OF_LIGHT: dict[str, Callable[[Moment, Light], object]] = {
    **{f"light {name}": _attribute(name) for name in Light.__dataclass_fields__},
    "light constant": lambda _, light: light.attenuation[0],
    "light linear": lambda _, light: light.attenuation[1],
    "light quadratic": lambda _, light: light.attenuation[2],
    "outer cutoff": lambda _, light: light.cos_cutoff - SPOT_EDGE,
    "world position": Moment.world_position,
    "light strength": Moment.strength,
    "light power": Moment.power,
    "light radius": lambda moment, _: 2 * FAR_AWAY * moment.scene.arrangement.radius,
    "world direction": lambda moment, light: moved_one(moment.to_world, light.direction, 0),
    "classic ambient": lambda _moment, _light: (0, 0, 0),
    "classic position": lambda _, light: _classic_position(light),
    "classic halfVector": lambda _, light: (*unit(unit(_classic_position(light)[:3]) + np.array([0, 0, 1])), 0),
    "classic spotDirection": _attribute("direction"),
    "classic spotExponent": _attribute("exponent"),
    "classic spotCutoff": lambda _, light: (
        math.degrees(math.acos(light.cos_cutoff)) if light.type == LightType.SPOT else 180
    ),
    "classic spotCosCutoff": lambda _, light: light.cos_cutoff if light.type == LightType.SPOT else -1,
}
# A light that the scene lacks is black. These keep a shader that adds it all the same from dividing by zero.
IDLE_LIGHT = {
    "light constant": 1,
    "world direction": (0, -1, 0),
    "world position": (0, 1e6, 0),
    "light cos_cutoff": 1,
    "classic position": (0, 0, 1, 0),
}


PLACED_MAPS: tuple[MapName, ...] = ("normal", "metal-roughness", "occlusion", "glow")


@functools.lru_cache(maxsize=256)
def _between_rows(*rows: tuple[float, ...]) -> Array:
    return np.asarray(np.array([*rows[2:], (0, 0, 1)]) @ np.linalg.pinv([*rows[:2], (0, 0, 1)]))


def _between(base: Layer, other: Layer) -> Array:
    """A shader's coordinates have had the base map's transform already. Give the matrix from those to another map's."""
    return _between_rows(base.u_row, base.v_row, other.u_row, other.v_row)


def placement_of(name: MapName, surface: Surface, of_file: FileMaterial) -> tuple[int, Array]:
    """Give the set of UVs that a map reads, and the matrix from those coordinates to the map's own."""
    if name == "glow" and surface.glow_map.texture:
        return 0, _between(surface.base, surface.glow_map)
    if not (extra := of_file.maps.get(name)):
        return 0, np.eye(3)
    return extra.uv_set, _between(Layer() if extra.uv_set else surface.base, extra.addressing)


def of_material(surface: Surface, of_file: FileMaterial, scene: Scene) -> dict[str, object]:
    """The quantities of the surface that the built-in shaders would have drawn."""
    material = surface.material
    placements = {name.replace("-", "_"): placement_of(name, surface, of_file) for name in PLACED_MAPS}
    glows_by_extra_map = "glow" in of_file.maps and not surface.glow_map.texture
    return {
        **{name: getattr(material, name) for name in ("ambient", "specular", "emission", "shininess", "opacity")},
        "diffuse": (*material.diffuse, material.opacity),
        "glow": working_color(scene, of_file.extra_glow) if glows_by_extra_map else surface.glow,
        "alpha_cutoff": surface.alpha_reference * (surface.alpha_compare in (Compare.GEQUAL, Compare.GREATER)),
        "metallic": of_file.metallic,
        "roughness": of_file.roughness,
        "unlit": surface.shading == Shading.UNLIT,
        "normal_scale": of_file.normal_scale,
        "occlusion_strength": of_file.occlusion_strength,
        **{f"{name}_set": uv_set for name, (uv_set, _) in placements.items()},
        **{f"{name}_uv": matrix for name, (_, matrix) in placements.items()},
        "two_sided": surface.two_sided,
        "blinn": surface.highlight != Highlight.PHONG,
        "scene color": np.add(material.emission, np.multiply(material.ambient, working_color(scene, scene.ambient))),
    }


def _to_eye(render_pass: Pass, draw: Draw) -> Array:
    return np.asarray(render_pass.view @ draw.model)


def _for_normals(matrix: Array) -> Array:
    """The inverse transpose. Where there is none, the cofactors still give the right directions."""
    try:
        return np.linalg.inv(matrix[:3, :3]).T
    except np.linalg.LinAlgError:
        return np.asarray(normal_matrices(matrix[None])[0])


OF_DRAW: dict[str, Callable[[Pass, Draw], object]] = {
    "model": lambda _, draw: draw.model,
    "to eye": _to_eye,
    "to clip": lambda render_pass, draw: render_pass.projection @ _to_eye(render_pass, draw),
    "normal to eye": lambda render_pass, draw: _for_normals(_to_eye(render_pass, draw)),
    "normal to world": lambda _, draw: _for_normals(draw.model),
    "receives shadows": lambda _, draw: draw.surface.receives_shadows,
    "mask mark": lambda _, draw: draw.surface.mask_mark,
    "paint": lambda _, draw: (*draw.surface.material.diffuse, draw.surface.material.opacity),
    "paints normals": lambda _, draw: draw.surface.shading == Shading.NORMALS,
}
