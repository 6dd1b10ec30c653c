"""The values that the conventions' uniforms stand for, by how often they change. None means that there is none."""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np

from cpu_pipeline import Draw, Light, Pass, Surface
from cpu_pipeline.classic.surface import Highlight, LightType, Shading
from cpu_pipeline.classic.transforms import normal_matrices
from cpu_pipeline.commands.state import Compare
from cpu_pipeline.compiler.arrays import Array

from ...formats.model import FileMaterial
from ...scene import Scene
from ...scene.shader import Shader
from ...scene.transforms import moved_one, unit
from ..linear_light import working_color

FRAME_RATE = 60
FAR_AWAY = 1000  # in radii of the scene: where a shader that wants a position finds a directional light
SPOT_EDGE = 0.01  # between the cosines of LearnOpenGL's two cones


class Moment:
    """What holds for all the draws of a pass that have the same shader settings."""

    def __init__(self, scene: Scene, settings: Shader, render_pass: Pass, size: tuple[int, int]) -> None:
        self.scene, self.settings, self.render_pass, self.size = scene, settings, render_pass, size
        self.time = settings.time or 0.0

    @cached_property
    def to_world(self) -> Array:
        return np.linalg.inv(self.render_pass.view)

    def world_position(self, light: Light) -> object:
        if light.type != LightType.DIRECTIONAL:
            return moved_one(self.to_world, light.position, 1)
        arrangement = self.scene.arrangement
        return arrangement.centre - np.multiply(
            moved_one(self.to_world, light.direction, 0), FAR_AWAY * arrangement.radius
        )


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
    "frame": lambda moment: round(moment.time * FRAME_RATE),
    "frame rate": lambda _: FRAME_RATE,
    "date": lambda moment: (2000, 0, 1, moment.time),
    "mouse": lambda moment: np.multiply(moment.settings.mouse or 0, moment.scene.supersampling),
    "samples": lambda moment: moment.scene.samples,
    "is linear": lambda moment: moment.scene.is_linear,
    "wanted probe": lambda moment: (0, moment.scene.inspect.visit),
    "probe range": lambda moment: moment.scene.inspect.shown_range,
    "view": lambda moment: moment.render_pass.view,
    "inverse view": lambda moment: moment.to_world,
    "projection": lambda moment: moment.render_pass.projection,
    "inverse projection": lambda moment: np.linalg.pinv(moment.render_pass.projection),
    "eye": lambda moment: moment.to_world[:3, 3],
    "is orthographic": lambda moment: not moment.render_pass.projection[3, 2],
    "identity": lambda _: np.eye(4),
    "one": lambda _: 1,
    "ambient light": lambda moment: moment.render_pass.lighting.ambient,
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
    "light cos_cutoff": 1,
    "classic position": (0, 0, 1, 0),
}


def of_material(surface: Surface, of_file: FileMaterial, scene: Scene) -> dict[str, object]:
    """The quantities of the surface that the built-in shaders would have drawn."""
    material = surface.material
    return {
        **{name: getattr(material, name) for name in ("ambient", "specular", "emission", "shininess", "opacity")},
        "diffuse": (*material.diffuse, material.opacity),
        "glow": surface.glow,
        "alpha_cutoff": surface.alpha_reference * (surface.alpha_compare in (Compare.GEQUAL, Compare.GREATER)),
        "metallic": of_file.metallic,
        "roughness": of_file.roughness,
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
