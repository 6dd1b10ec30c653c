"""The settings of an object and its material."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from .settings import BlendName, FilterName, InterpolationName, PolygonName, ShadingName, SpaceName
from .shader import Shader
from .values import (
    ONE_OR_THREE,
    ONE_OR_TWO,
    Color,
    Direction,
    Flag,
    Index,
    Number,
    Pair,
    Point,
    Section,
    Share,
    Text,
    Whole,
    setting,
)

WrapName = Literal["repeat", "clamp", "mirror"]
ShapeName = Literal[
    "sphere", "cube", "plane", "quad", "cylinder", "cone", "torus", "knot", "bowl", "tube", "icosahedron", "wire-cube"
]
Row = tuple[Number, Number, Number, Number]
Count = Annotated[Whole, Field(ge=1)]


class TextureLayer(Section):
    texture: Text | None = setting(
        None, "An image file, or checker, tiles, uv-grid, brick, lattice, glow, noise or sky."
    )
    filter: FilterName | None = setting(
        None, "Unset, the model's own or trilinear. OpenGL draws the area filters as trilinear."
    )
    wrap: Annotated[tuple[WrapName, WrapName], ONE_OR_TWO] | None = setting(
        None, "One mode, or a pair for u and v. Unset, the model's own or repeat."
    )
    combine: Literal["modulate", "replace", "decal", "add"] = setting("modulate", "How a texel meets the lit colour.")
    mapping: Literal["uv", "planar", "cylindrical", "spherical", "sector", "cube"] = setting(
        "uv", "The mesh's own coordinates, or the intermediate surface that generates them."
    )
    projector: Literal["surface-normal", "object-normal", "centroid", "reflection"] = setting(
        "surface-normal",
        "The line along which a point reaches the intermediate surface; if it is "
        "within a degree of parallel to that surface, the surface's normal.",
    )
    mapping_axis: Direction = setting(
        (0.0, 1.0, 0.0), "The intermediate surface is turned about this axis of the object."
    )
    mapping_angle: Number = setting(0.0, "By this angle, counter-clockwise as seen from the axis's tip.", -360, 360)
    sector: Row = setting((-45.0, -45.0, 45.0, 45.0), "Sector: least longitude and latitude, then greatest.")
    uv_scale: Annotated[Pair, ONE_OR_TWO] = setting((1.0, 1.0), "Applied to the coordinates first.")
    uv_rotate: Number = setting(0.0, "Then a turn about (0, 0).", -360, 360)
    uv_offset: Pair = setting((0.0, 0.0), "Added last.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.sector[0] >= self.sector[2] or self.sector[1] >= self.sector[3]:
            raise ValueError("the sector's least angles should be less than its greatest")
        return self


class Kay(Section):
    min: Number = setting(0.1, "Transparency at the outline.", 0, 1)
    max: Number = setting(0.9, "Transparency head-on.", 0, 1)
    power: Number = setting(2.0, "The exponent m.", 0.01, 100)


class Colors(Section):
    ambient: Color | None = setting(None, "Unset, the model's own or the diffuse colour.")
    diffuse: Color | None = setting(
        None, "Unset, the model's own; else white with vertex colours or a texture; else 0.8."
    )
    specular: Color | None = setting(None, "Unset, the model's own or black.")
    emission: Color | None = setting(None, "Unset, the model's own or black.")
    shininess: Number | None = setting(None, "The specular exponent. Unset, the model's own or 32.", 0, 10_000)
    opacity: Number | None = setting(None, "Unset, the model's own or 1.", 0, 1)


class Material(TextureLayer, Colors):
    second: TextureLayer | None = setting(None, "A second texture over the first, such as a light map.")
    emission_map: Text | None = setting(
        None, "An image of the surface's own light, addressed like the texture. The emission, or else white, tints it."
    )
    bump: Text | None = setting(None, "A height image, addressed like the texture. It needs Phong shading.")
    bump_strength: Number = setting(1.0, "The slope of the height image where it is steepest.", -10, 10)
    environment: Text | None = setting(None, "A panorama (longitude by latitude) that the surface mirrors.")
    reflectivity: Number | None = setting(
        None,
        "The mirrored share: of the environment, or else in the ray tracer. Unset, 1 with an environment, else 0.",
        0,
        1,
    )
    refraction: Number = setting(
        1.0, "Ray tracer: the index of refraction, if it is see-through; glass has 1.5.", 0.1, 10
    )
    kay: Kay | None = setting(None, "Kay's edge-dependent transparency, in place of the opacity.")
    blend: BlendName | None = setting(None, "Blend with this preset rather than the scene's, even if opaque.")
    alpha_cutoff: Share | None = setting(None, "Discard fragments with less alpha, and draw the rest opaque.")
    double_sided: Flag | None = setting(None, "Back-face culling spares it. Unset, as the model says.")
    stipple: (
        Literal["halftone", "stripes", "grid"]
        | Annotated[tuple[Annotated[Whole, Field(ge=0, lt=2**32)], ...], Field(min_length=32, max_length=32)]
        | None
    ) = setting(None, "A polygon stipple by name, or 32 rows of 32 bits: bottom row first, highest bit leftmost.")
    shader: Shader | None = setting(None, "Shaders for this object alone, or other uniforms for the scene's.")
    shading: ShadingName | None = setting(None, "In place of render.shading.")
    polygon: PolygonName | None = setting(None, "In place of render.polygon.")
    interpolation: InterpolationName | None = setting(None, "In place of render.interpolation.")
    color_space: SpaceName | None = setting(None, "In place of render.color_space.")
    point_size: Number | None = setting(None, "In place of render.point_size.", 1, 63)
    line_width: Whole | None = setting(None, "In place of render.line_width.", 1, 63)
    dash: Whole | None = setting(None, "In place of render.dash.", 0, 0xFFFF)
    dash_repeat: Whole | None = setting(None, "In place of render.dash_repeat.", 1, 256)


class Rotation(Section):
    axis: Direction = setting((0.0, 1.0, 0.0), "The direction of the line to turn about.")
    angle: Number = setting(0.0, "Counter-clockwise, seen from the axis's tip.")
    point: Point = setting((0.0, 0.0, 0.0), "A point on that line.")


class Mirror(Section):
    normal: Direction = setting((1.0, 0.0, 0.0), "The normal of the mirror's plane.")
    point: Point = setting((0.0, 0.0, 0.0), "A point in that plane.")


class Shear(Section):
    xy: Number = setting(0.0, "Added to x for each unit of y.")
    xz: Number = setting(0.0, "Added to x for each unit of z.")
    yx: Number = setting(0.0, "Added to y for each unit of x.")
    yz: Number = setting(0.0, "Added to y for each unit of z.")
    zx: Number = setting(0.0, "Added to z for each unit of x.")
    zy: Number = setting(0.0, "Added to z for each unit of y.")


class Repeat(Section):
    count: tuple[Count, Count, Count] = setting((1, 1, 1), "Copies along x, y and z.")
    step: Annotated[Point, ONE_OR_THREE] = setting((3.0, 3.0, 3.0), "The distance between them.")


class Geometry(Section):
    """A small mesh written out in the scene file."""

    vertices: tuple[Point, ...] = setting((), "Positions.")
    triangles: tuple[tuple[Index, Index, Index], ...] = setting((), "Indices from 0.")
    lines: tuple[tuple[Index, Index], ...] = setting((), "Indices from 0.")
    points: tuple[Index, ...] = setting((), "Indices from 0.")
    colors: tuple[Color, ...] = setting((), "One for each vertex, or none.")
    uvs: tuple[Pair, ...] = setting((), "One for each vertex, or none.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        indices = [*self.points, *(index for row in (*self.triangles, *self.lines) for index in row)]
        if max(indices, default=-1) >= len(self.vertices):
            raise ValueError(f"index {max(indices)} is out of range: there are {len(self.vertices)} vertices")
        if any(values and len(values) != len(self.vertices) for values in (self.colors, self.uvs)):
            raise ValueError("colors and uvs need one entry for each vertex")
        return self


class Object(Section):
    name: Text = setting("", "Shown in the panel and the inspector.")
    label: Text = setting("", "Written beside it in the window and on the sheet.")
    mesh: Text | None = setting(None, "A model file.")
    shape: ShapeName | None = setting(None, "Or a built-in shape, which reaches from -1 to 1.")
    geometry: Geometry | None = setting(None, "Or a mesh written out.")
    detail: Whole = setting(48, "Segments around a curved shape.", 3, 4096)
    crease: Number = setting(40.0, "Missing normals are smoothed across edges that bend less than this.", 0, 180)
    normals: Literal["auto", "file", "made"] = setting(
        "auto", "A model's own normals are turned where they oppose its winding, or used as they are, or replaced."
    )
    up: Literal["y", "z"] = setting(
        "y", "The model's own up axis; z stands it up. The transforms follow in this order."
    )
    scale: Annotated[Point, ONE_OR_THREE] = setting((1.0, 1.0, 1.0), "One factor or three.")
    scale_about: Point = setting((0.0, 0.0, 0.0), "The point that scaling leaves in place.")
    shear: Shear | None = setting(None, "A shear.")
    mirror: Mirror | None = setting(None, "A reflection in a plane.")
    rotate: Rotation | None = setting(None, "A turn about any line.")
    matrix: tuple[Row, Row, Row, Row] | None = setting(None, "Four rows, for column vectors; the last is [0, 0, 0, 1].")
    translate: Point = setting((0.0, 0.0, 0.0), "Applied last.")
    repeat: Repeat | None = setting(None, "A grid of copies, centred on the object.")
    instances: Whole = setting(1, "Draw it so often in one draw. Your vertex shader gets gl_InstanceID.", 1, 10**7)
    cast_shadows: Flag = setting(True, "Whether it casts shadows.")
    receive_shadows: Flag = setting(True, "Whether shadows fall on it.")
    material: Material = setting(Material(), "Each key given overrides the model's own.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if sum(source is not None for source in (self.mesh, self.shape, self.geometry)) != 1:
            raise ValueError("needs exactly one of mesh, shape and geometry")
        if self.matrix is not None and self.matrix[3] != (0, 0, 0, 1):
            raise ValueError("the matrix's last row should be [0, 0, 0, 1]; a translation goes in its last column")
        return self
