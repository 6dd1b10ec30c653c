"""The shaders' uniforms. The kernels' records and the GLSL structs are both generated from these classes."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Annotated

import numpy as np

from ..commands.samplers import Wrap
from ..commands.state import SOLID_DASH, Compare
from ..compiler.records import Matrix3, Matrix4
from .texture import Filter, Texture
from .user_shaders import UserShaders

MAX_LIGHTS = 8

Triple = tuple[float, float, float]

IDENTITY = np.eye(4)
IDENTITY.flags.writeable = False


class Shading(IntEnum):
    UNLIT = 0
    FLAT = 1
    GOURAUD = 2
    PHONG = 3
    NORMALS = 4  # the eye-space normal, as a colour


class Highlight(IntEnum):
    NONE = 0
    BLINN = 1
    PHONG = 2


class LightType(IntEnum):
    POINT = 0
    DIRECTIONAL = 1
    SPOT = 2


class Shadow(IntEnum):
    """Where a fragment looks up whether a light reaches it."""

    NONE = 0
    MASK = 1  # the light's bit in the light mask, at the fragment's own pixel
    MAP = 2  # one depth layer
    CUBE = 3  # six depth layers: +x, -x, +y, -y, +z, -z
    TRACED = 4  # the ray tracer has left each light's share in place of the depth layers


class FogMode(IntEnum):
    OFF = 0
    LINEAR = 1
    EXP = 2
    EXP2 = 3


class Combine(IntEnum):
    MODULATE = 0
    REPLACE = 1
    DECAL = 2
    ADD = 3


class Mapping(IntEnum):
    """Where texture coordinates come from: the mesh, or an intermediate surface around it."""

    UV = 0
    PLANAR = 1
    CYLINDRICAL = 2
    SPHERICAL = 3
    SECTOR = 4
    CUBE = 5


class Projector(IntEnum):
    """The line along which a point reaches the intermediate surface."""

    SURFACE_NORMAL = 0
    OBJECT_NORMAL = 1
    CENTROID = 2
    REFLECTION = 3


class ColorSpace(IntEnum):
    """What the three numbers of a mesh's colours mean. Hue is in turns."""

    RGB = 0
    CMY = 1
    HSV = 2
    HLS = 3
    YIQ = 4


@dataclass(frozen=True, eq=False)
class Light:
    """A light in eye space."""

    type: LightType = LightType.DIRECTIONAL
    position: Triple = (0.0, 0.0, 0.0)
    direction: Triple = (0.0, 0.0, -1.0)  # unit; the way the light travels
    color: Triple = (1.0, 1.0, 1.0)
    attenuation: Triple = (1.0, 0.0, 0.0)
    cos_cutoff: float = 0.0
    exponent: float = 0.0
    shadow: Shadow = Shadow.NONE
    shadow_layer: int = 0
    shadow_taps: int = 1  # texels along each side of the percentage-closer filter
    shadow_view: Matrix4 = field(default_factory=lambda: IDENTITY)  # from eye space
    shadow_projection: Matrix4 = field(default_factory=lambda: IDENTITY)
    clamped: bool = False  # the attenuation factor stays at 1 or less
    fades: bool = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "fades", self.type != LightType.DIRECTIONAL and self.attenuation != (1, 0, 0))


@dataclass(frozen=True)
class Fog:
    mode: FogMode = FogMode.OFF
    color: Triple = (0.5, 0.5, 0.5)
    start: float = 5.0
    end: float = 20.0
    density: float = 0.1
    per_vertex: bool = False


@dataclass(frozen=True, eq=False)
class Lighting:
    """What all the draws of a pass share, besides the lights."""

    ambient: Triple = (0.2, 0.2, 0.2)
    fog: Fog = Fog()
    eye_to_world: Matrix3 = field(default_factory=lambda: IDENTITY[:3, :3])  # for environment maps
    mask_samples: int = 1  # in each pixel of the light mask


@dataclass(frozen=True)
class Material:
    ambient: Triple = (0.8, 0.8, 0.8)
    diffuse: Triple = (0.8, 0.8, 0.8)
    specular: Triple = (0.0, 0.0, 0.0)
    emission: Triple = (0.0, 0.0, 0.0)
    shininess: float = 32.0
    opacity: float = 1.0
    reflectivity: float = 0.0
    kay: bool = False  # transparency that falls from kay_max to kay_min towards the outline
    kay_min: float = 0.0
    kay_max: float = 1.0
    kay_power: float = 2.0


@dataclass(frozen=True)
class Layer:
    """A texture, and how it is addressed, filtered and applied."""

    texture: Texture | None = None
    filtering: Filter = Filter.TRILINEAR
    wrap_u: Wrap = Wrap.REPEAT
    wrap_v: Wrap = Wrap.REPEAT
    combine: Combine = Combine.MODULATE
    mapping: Mapping = Mapping.UV
    projector: Projector = Projector.SURFACE_NORMAL
    extent: Triple = (1.0, 1.0, 1.0)  # half the object's box in mapping space; planes and cylinders span it
    sector: tuple[float, float, float, float] = (0.375, 0.25, 0.625, 0.75)  # low and high spherical u, v
    u_row: Triple = (1.0, 0.0, 0.0)  # the UV transform, applied to (u, v, 1)
    v_row: Triple = (0.0, 1.0, 0.0)
    turn: tuple[float, float, float, float] = (0.0, 0.0, 0.0, 1.0)  # a quaternion, into the intermediate surface's axes
    slot: int = field(default=0, init=False, repr=False)  # in a record: its texture's place among those of the pass


LAYERS = ("base", "second", "environment", "bump", "glow_map")


@dataclass(frozen=True)
class Surface:
    """How a draw's fragments get their colour."""

    shading: Shading = Shading.PHONG
    material: Material = Material()
    highlight: Highlight = Highlight.BLINN
    two_sided: bool = True
    flip_normals: bool = False
    flat_mean_color: bool = False
    color_space: ColorSpace = ColorSpace.RGB
    receives_shadows: bool = False
    mask_mark: float = 0.0  # if not 0: read the light mask's green, where its blue is this, or one more on a back face
    base: Layer = Layer()
    second: Layer = Layer()
    environment: Layer = Layer()
    bump: Layer = Layer()  # holds Texture.slopes
    bump_strength: float = 1.0
    affine: bool = False  # interpolate texture coordinates with no perspective correction
    alpha_compare: Compare = Compare.ALWAYS
    alpha_reference: float = 0.5
    premultiply: bool = False
    dash: int = SOLID_DASH  # for lines; the lowest bit comes first
    dash_repeat: int = 1
    stippled: bool = False  # for filled triangles
    stipple: Annotated[tuple[int, ...], "u4", (32,)] = (0,) * 32  # bottom row first, the highest bit leftmost
    # Light of the surface's own, added after the textures. OpenGL's `material.emission` comes before them.
    glow: Triple = (0.0, 0.0, 0.0)
    glow_map: Layer = Layer()
    shaders: UserShaders | None = None  # if they are given, they take the place of all the above
    glows: bool = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "glows", any(self.glow))
