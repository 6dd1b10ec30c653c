"""A software OpenGL. Describe a Frame, and `cpu_pipeline.executor.Executor().render(frame)` draws it.

Importing this package loads only plain data; Numba comes in with the executor.
"""

import sys

from .former_names import FormerNames
from .frame.mesh import Mesh
from .frame.passes import Buffers, DepthFormat, Draw, Frame, Pass
from .frame.rules import Rules
from .frame.state import State
from .frame.surface import Fog, Layer, Light, Lighting, Material, Surface
from .frame.texture import Texture

sys.meta_path.append(FormerNames())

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
