"""The records and arrays of a ray's tree.

A ray travels with fifteen neighbours, one in each of the other lanes. Only the one in `cast_lane` is cast. The others
meet the plane of whatever it hits, and so give the shaders the derivatives that a 4x4 block of pixels would.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import Annotated, NamedTuple

from ..classic.shaders.uniforms import Images
from ..classic.surface import Light, Lighting, Surface
from ..classic.transforms import Transforms
from ..compiler.arrays import Array
from ..compiler.records import Floats3, Matrix4, Records
from ..stages.bindings import Tables
from ..stages.layout import Primitive
from ..stages.shaders import Block
from .tree import Waiting
from .world import Structure, World

Rows = Annotated[Array, "f4", (3, 16)]
Affine = Annotated[Array, "f4", (3, 3)]  # of (x, y, 1), in pixels from the middle of the view


class RayKind(IntEnum):
    PRIMARY = 0
    THROUGH = 1  # straight on, past something see-through
    REFLECTED = 2
    REFRACTED = 3
    SHADOW = 4


@dataclass
class View:
    origin: Affine  # on the near plane
    span: Affine  # from there to the far plane
    near: float  # eye-space depths
    far: float
    to_eye: Matrix4
    from_eye: Matrix4
    background: Floats3
    deepest: int
    least_weight: float
    keeps_local: int  # Whitted's own sum: a hit's colour stays whole, whatever it mirrors or lets through
    spacing: float  # pixels between a ray and its neighbours


@dataclass
class Traits:
    """What a draw needs beyond its surface."""

    casts: int = 1
    receives: int = 1
    refraction: float = 1.0
    is_sphere: int = 0


@dataclass
class Pending:
    origin: Rows
    direction: Rows
    kind: int
    level: int  # reflections and refractions so far
    weight: float  # its share in the pixel
    excess: float  # how far that exceeds a share of a sum of 1, which alone bounds the size of the tree
    depth: float  # for fog: the eye-space depth of its origin, were its path unfolded
    limit: float
    after_distance: float
    after_thing: int
    parent: int  # in the log


@dataclass
class Logged:
    kind: int
    parent: int
    weight: float  # for a shadow ray, the share of the light that arrives
    origin: Floats3
    direction: Floats3
    distance: float
    thing: int
    color: Floats3  # what it adds to the pixel


class Tracing(NamedTuple):
    """All that a thread needs. The fields from `stack` on are its own."""

    tables: Tables
    lighting: Records[Lighting]  # one
    lights: Records[Light]
    surfaces: Records[Surface]
    transforms: Records[Transforms]
    varyings: Array
    traits: Records[Traits]
    views: Records[View]
    world: World
    structure: Structure
    stack: Records[Waiting]
    images: Images  # its depth layers hold each light's share at the hit that is being shaded
    pending: Records[Pending]
    blocks: Records[Block]  # one, for the hit that is being shaded
    primitives: Records[Primitive]
    counts: Array  # rays of each kind, then tests, then logged rays
    log: Records[Logged]  # may be empty


TESTS, LOGGED = len(RayKind), len(RayKind) + 1
