"""A software OpenGL. Describe a Frame or a CommandList, and `cpu_pipeline.executor.Executor().render(frame)` draws it.

Importing this package loads only plain data; Numba comes in with the executor.
"""

import sys

from .classic.frame import DepthFormat, Draw, Frame, Pass
from .classic.mesh import Mesh
from .classic.surface import Fog, Layer, Light, Lighting, Material, Surface
from .classic.texture import Texture
from .commands.rules import Rules
from .commands.shown import Buffers
from .commands.state import State
from .former_names import FormerNames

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
