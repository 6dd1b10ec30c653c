"""A software OpenGL. Describe a Frame, and `cpu_pipeline.executor.Executor().render(frame)` draws it.

Importing this package loads only plain data; Numba comes in with the executor.
"""

from .frame import Buffers, DepthFormat, Draw, Frame, Pass
from .mesh import Mesh
from .rules import Rules
from .state import State
from .surface import Fog, Layer, Light, Lighting, Material, Surface
from .texture import Texture

__all__ = [
    "Buffers",
    "DepthFormat",
    "Draw",
    "Fog",
    "Frame",
    "Layer",
    "Light",
    "Lighting",
    "Material",
    "Mesh",
    "Pass",
    "Rules",
    "State",
    "Surface",
    "Texture",
]
