"""Linear light: every colour that a person has chosen by its look is decoded from sRGB before it is worked with."""

import dataclasses
import functools
import weakref

import numpy as np

from cpu_pipeline import Draw, Layer, Mesh, Surface
from cpu_pipeline.classic.surface import Triple
from cpu_pipeline.commands.srgb import to_linear

from ..formats.model import triple
from ..scene import Scene

_meshes: weakref.WeakKeyDictionary[Mesh, Mesh] = weakref.WeakKeyDictionary()
_draws: weakref.WeakKeyDictionary[Draw, Draw] = weakref.WeakKeyDictionary()


@functools.lru_cache(maxsize=256)
def _decoded(color: Triple) -> Triple:
    return triple(to_linear(color))


def working_color(scene: Scene, color: Triple) -> Triple:
    """A scene's colour, as the shaders are to get it."""
    return _decoded(color) if scene.is_linear else color


def linear_surface(surface: Surface) -> Surface:
    """The bump map holds slopes, and so stays as it is."""
    colors = {
        name: _decoded(getattr(surface.material, name)) for name in ("ambient", "diffuse", "specular", "emission")
    }
    return dataclasses.replace(
        surface,
        material=dataclasses.replace(surface.material, **colors),  # type: ignore[arg-type]
        glow=_decoded(surface.glow),
        base=_linear_layer(surface.base),
        second=_linear_layer(surface.second),
        environment=_linear_layer(surface.environment),
        glow_map=_linear_layer(surface.glow_map),
    )


def _linear_layer(layer: Layer) -> Layer:
    return dataclasses.replace(layer, texture=layer.texture.as_srgb) if layer.texture else layer


def linear_mesh(mesh: Mesh) -> Mesh:
    if mesh.colors is not None and mesh not in _meshes:
        colors = np.hstack([to_linear(mesh.colors[:, :3]), mesh.colors[:, 3:]])
        _meshes[mesh] = dataclasses.replace(mesh, colors=colors)
    return _meshes.get(mesh, mesh)


def linear_draw(draw: Draw) -> Draw:
    if draw not in _draws:
        _draws[draw] = dataclasses.replace(draw, mesh=linear_mesh(draw.mesh), surface=linear_surface(draw.surface))
    return _draws[draw]
