"""OpenGL 3.3 as plain data, which either executor can draw.

A CommandList is a list of commands over Images and Buffers. The chief command is a RenderPass: DrawCalls into one
Framebuffer. A DrawCall is a Program, the Geometry and the Samplers that it reads, and the fixed State.

Each of these checks itself when it is made, and raises a CommandError. So an executor can trust what it is given.
"""

from .buffers import Buffer, BufferRange
from .command_list import Command, CommandList
from .draws import DrawCall, Program
from .formats import FORMATS, Format
from .geometry import Attribute, Conversion, Geometry
from .images import Image, ImageKind, Slice
from .limits import CommandError
from .passes import Clears, Framebuffer, RenderPass
from .samplers import Filtering, Sampler, Wrap
from .state import State
from .topology import Topology
from .transfers import Blit, BufferUpload, GenerateMips, Upload

__all__ = [
    "FORMATS",
    "Attribute",
    "Blit",
    "Buffer",
    "BufferRange",
    "BufferUpload",
    "Clears",
    "Command",
    "CommandError",
    "CommandList",
    "Conversion",
    "DrawCall",
    "Filtering",
    "Format",
    "Framebuffer",
    "GenerateMips",
    "Geometry",
    "Image",
    "ImageKind",
    "Program",
    "RenderPass",
    "Sampler",
    "Slice",
    "State",
    "Topology",
    "Upload",
    "Wrap",
]
