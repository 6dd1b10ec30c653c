"""The settings of a whole scene."""

import itertools
import re
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cpu_pipeline.commands.rules import LARGEST_MULTIPLIED_POWER, STANDARD_POSITIONS

from .values import (
    SMALLEST,
    Amount,
    Color,
    Direction,
    Flag,
    Index,
    LightColor,
    Number,
    Pair,
    Point,
    Positive,
    Section,
    Share,
    Text,
    Whole,
    setting,
)

ShadingName = Literal["unlit", "flat", "gouraud", "phong"]
FilterName = Literal["nearest", "bilinear", "trilinear", "area", "exact-area"]
CompareName = Literal["never", "less", "equal", "lequal", "greater", "notequal", "gequal", "always"]
BlendName = Literal["over", "additive", "multiply", "premultiplied"]
SpaceName = Literal["rgb", "cmy", "hsv", "hls", "yiq"]
InterpolationName = Literal["perspective", "affine"]
PolygonName = Literal["fill", "line", "point"]
FactorName = Literal[
    "zero",
    "one",
    "src-color",
    "one-minus-src-color",
    "dst-color",
    "one-minus-dst-color",
    "src-alpha",
    "one-minus-src-alpha",
    "dst-alpha",
    "one-minus-dst-alpha",
    "constant-color",
    "one-minus-constant-color",
    "constant-alpha",
    "one-minus-constant-alpha",
    "src-alpha-saturate",
]
ProjectionName = Literal[
    "perspective", "orthographic", "isometric", "dimetric", "trimetric", "cavalier", "cabinet", "oblique"
]
BufferName = Literal[
    "color", "depth", "stencil", "normals", "ids", "overdraw", "shadow-map", "variable", "reach", "steps"
]
DerivativesName = Literal["fine", "bottom-left", "bottom-right", "top-left", "top-right"]
Offset = Annotated[Number, Field(ge=-0.5, le=0.5)]
Sixteenths = Annotated[Whole, Field(ge=0, le=15)]
Spot = tuple[Sixteenths, Sixteenths]
Exponent = Annotated[Whole, Field(ge=0, le=LARGEST_MULTIPLIED_POWER)]
Plane = tuple[Number, Number, Number, Number]
MOST_PLANES = 16
ViewName = Literal["front", "back", "left", "right", "top", "bottom"]


class Camera(Section):
    projection: ProjectionName = setting("perspective", "Those after orthographic set their own direction of view.")
    from_model: Index | None = setting(
        None, "A camera that a model file holds, counted from 0 as `info` lists them. It gives the keys that are unset."
    )
    eye: Point | None = setting(None, "Where the camera is. Unset, it stands back until all objects fit.")
    target: Point | None = setting(None, "What it looks at and orbits. Unset, the middle of the objects.")
    up: Direction = setting((0.0, 1.0, 0.0), "Which way is up in the picture.")
    fov: Number = setting(45.0, "Vertical field of view.", 0.01, 179)
    height: Positive | None = setting(
        None, "Parallel projections: world units from bottom to top. Unset, as in perspective."
    )
    near: Number | None = setting(None, "Distance to the near plane. Unset, just before the nearest object.")
    far: Number | None = setting(None, "Distance to the far plane. Unset, just past the furthest object.")
    view: ViewName | None = setting(None, "A standard view, in place of the direction from target to eye.")
    plane_normal: Direction | None = setting(
        None, "Off-axis perspective: the normal of the picture plane, which passes through the target."
    )
    angles: Pair = setting((30.0, 20.0), "Trimetric: how far the view is turned and tilted.")
    side: Literal["right", "left"] = setting("right", "Isometric and dimetric: the side that the cube is seen from.")
    oblique_angle: Number = setting(
        45.0, "Oblique projections: the slope at which -z recedes. At 225, +z is drawn up and to the right.", -360, 360
    )
    depth_factor: Number | None = setting(
        None,
        "Oblique projections: the drawn length of a unit of depth. Unset, 1 for cavalier, 0.5 for cabinet, else 0.75.",
        -10,
        10,
    )
    orbit: Pair = setting(
        (0.0, 0.0), "A further turn and tilt, for views and projections that set their own direction."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.eye is not None and self.eye == self.target:
            raise ValueError("eye and target are the same point")
        if self.near is not None and self.far is not None and self.far - self.near < SMALLEST:
            raise ValueError(f"near ({self.near:g}) should be less than far ({self.far:g})")
        planes = [each for each in (self.near, self.far) if each is not None]
        if self.projection == "perspective" and any(each < SMALLEST for each in planes):
            raise ValueError(f"near and far should be greater than 0 in perspective, by {SMALLEST:g} at least")
        return self


class Viewport(Section):
    label: Text = setting("", "Written over it in the window and on the sheet.")
    area: tuple[Share, Share, Share, Share] = setting(
        (0.0, 0.0, 1.0, 1.0), "Left, top, width and height, as shares of the picture."
    )
    background: Color | None = setting(None, "Unset, the scene's.")
    camera: Camera = setting(Camera(), "Its camera, with the keys of [camera].")


class Render(Section):
    shading: ShadingName = setting("phong", "Light nothing, each face, each vertex or each pixel.")
    cull: Literal["none", "back", "front", "both"] = setting("back", "Which faces are dropped.")
    blend: Flag = setting(True, "Whether see-through objects are blended, or drawn opaque.")
    shadows: Literal["none", "map", "volumes", "planar"] = setting("none", "The shadow technique.")
    polygon: PolygonName = setting("fill", "Draw triangles filled, as edges or as corners.")
    textures: Flag = setting(True, "Whether textures are applied.")
    specular: Literal["blinn", "phong"] = setting("blinn", "Highlights from N.H or from R.V.")
    front_face: Literal["ccw", "cw"] = setting("ccw", "The winding of a front face.")
    two_sided: Flag = setting(True, "Light back faces with the reversed normal.")
    flat_color: Literal["last", "mean"] = setting(
        "last", "Flat shading: the last vertex's colour, or the mean of the three."
    )
    color_space: SpaceName = setting("rgb", "The space in which vertex colours are interpolated.")
    filter: FilterName | None = setting(None, "One texture filter in place of each material's own.")
    interpolation: InterpolationName = setting(
        "perspective", "Affine leaves the perspective correction out of textures."
    )
    samples: Literal[1, 2, 4, 8] = setting(
        1, "Multisampling: coverage, depth and stencil for so many samples in a pixel, which is shaded once."
    )
    supersampling: Whole = setting(1, "Draw so many pixels along each side of each pixel, and average them.", 1, 4)
    linear: Flag = setting(False, "Decode colours from sRGB, work in linear light, and encode the result.")
    point_size: Number = setting(1.0, "In pixels.", 1, 63)
    line_width: Whole = setting(1, "In pixels, along the minor axis.", 1, 63)
    dash: Whole = setting(0xFFFF, "A 16-bit dash pattern for lines; the lowest bit comes first.", 0, 0xFFFF)
    dash_repeat: Whole = setting(1, "Pixels to each bit of the dash pattern.", 1, 256)


class Fog(Section):
    mode: Literal["off", "linear", "exp", "exp2"] = setting("off", "How fog thickens with eye-space depth.")
    color: Color = setting((0.5, 0.5, 0.5), "What far things fade to.")
    start: Number = setting(5.0, "Linear: the depth at which fog begins.")
    end: Number = setting(20.0, "Linear: the depth at which nothing else is left.")
    density: Amount = setting(0.1, "Exp and exp2: thickness for each unit of depth.")
    per: Literal["fragment", "vertex"] = setting("fragment", "Where fog is worked out.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.mode == "linear" and self.start == self.end:
            raise ValueError("start and end should differ")
        return self


class Shadow(Section):
    method: Literal["z-fail", "z-pass", "z-pass-counted"] = setting(
        "z-fail",
        "Volumes: count the faces behind a surface; or those before it, from 0 or from the volumes that hold the eye.",
    )
    show_volumes: Flag = setting(False, "Draw the volumes as a coloured haze.")
    show_silhouettes: Flag = setting(False, "Draw the edges that the volumes are extruded from.")
    size: Whole = setting(1024, "Maps: texels along each side.", 8, 16384)
    bias: Number = setting(1.0, "Maps: how far casters are pushed back; 1 just prevents acne, at any scale.", 0, 100)
    pcf: Whole = setting(3, "Maps: texels along each side of the percentage-closer filter; 1 is none.", 1, 7)
    plane: Plane | None = setting(
        None, "Planar: the ground, ax + by + cz + d = 0. Unset, the largest surface that faces up."
    )
    planes: tuple[Plane, ...] = setting(
        (), "Planar: several planes, such as a floor and two walls, beside any `plane`.", max_length=MOST_PLANES
    )
    largest_planes: Whole = setting(
        1, "Planar, with no plane given: use this many of the largest flat surfaces.", 1, MOST_PLANES
    )

    @property
    def given_planes(self) -> tuple[Plane, ...]:
        return (self.plane, *self.planes) if self.plane else self.planes

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not all(any(plane[:3]) for plane in self.given_planes):
            raise ValueError("the plane needs a normal that is not zero")
        return self


class Blending(Section):
    preset: BlendName = setting("over", "The factors for see-through objects.")
    source: FactorName | None = setting(None, "The source factor. Unset, the preset's.")
    destination: FactorName | None = setting(None, "The destination factor. Unset, the preset's.")
    equation: Literal["add", "subtract", "reverse-subtract", "min", "max"] = setting(
        "add", "How the two products meet."
    )
    constant: tuple[Share, Share, Share, Share] = setting(
        (0.5, 0.5, 0.5, 0.5), "The colour and alpha of the constant factors."
    )
    sort: Literal["triangles", "objects", "none"] = setting("triangles", "What is put in order from back to front.")
    alpha_test: CompareName = setting("always", "A fragment is kept if its alpha compares so with the threshold.")
    alpha_threshold: Number = setting(0.5, "The alpha test's threshold.", 0, 1)


class Depth(Section):
    format: Literal["16", "24", "float"] = setting("24", "Bits of the depth buffer.")
    compare: CompareName = setting("less", "A fragment is kept if its depth compares so with the stored one.")
    range: tuple[Share, Share] = setting((0.0, 1.0), "The depths that the near and the far plane map to.")
    write: Flag = setting(True, "Whether opaque fragments store their depth.")
    clear: Share | None = setting(None, "The depth before anything is drawn. Unset, 0 for greater and gequal, else 1.")

    @model_validator(mode="before")
    @classmethod
    def _bits_as_a_number(cls, table: object) -> object:
        if isinstance(table, dict) and isinstance(table.get("format"), int):
            return {**table, "format": str(table["format"])}
        return table


class Show(Section):
    wireframe: Flag = setting(False, "Edges over the solid.")
    wire_color: Color = setting((0.05, 0.05, 0.05), "The colour of those edges.")
    offset: Pair = setting((1.0, 1.0), "The factor and units of the polygon offset that keeps the solid behind them.")
    normals: Flag = setting(False, "A short line along each vertex's normal.")
    axes: Flag = setting(False, "The world's x, y and z in red, green and blue.")
    lights: Flag = setting(False, "A marker for each light.")
    labels: Flag = setting(True, "The labels of objects, viewports and figures. They are no part of the picture.")


class Inspect(Section):
    buffer: BufferName = setting(
        "color",
        "What both paths show, and what is compared. The last three look into a shader of your own.",
    )
    image: Text = setting("", "A pass's image to show and compare, in place of the last pass.")
    channel: Literal["rgb", "r", "g", "b", "a"] = setting("rgb", "Of that image: its colour, or one channel as grey.")
    layer: Whole = setting(0, "Which shadow map, of which a point light has six; or which face of a cube.", 0, 47)
    draws: Index | None = setting(None, "Stop both paths after this many draws.")
    file: Text = setting("", "Variable, reach and steps: the name of a shader's file. Empty, the fragment shader.")
    line: Whole = setting(1, "Variable and reach: the line of that file.", 1, 2**20)
    variable: Text = setting("", "Its name, such as `p`, `p.x` or `hits[2].t`; or `return`, for what the line returns.")
    visit: Whole = setting(0, "Which of a pixel's visits to that line; 0 is the last.", 0, 10**6)
    range: Pair | None = setting(None, "The values for black and white. Unset, 0 and 1; for steps, 1 and 4096.")

    @property
    def looks_into_shader(self) -> bool:
        return self.buffer in ("variable", "reach", "steps")

    @property
    def shown_range(self) -> tuple[float, float]:
        return self.range or ((1, 4096) if self.buffer == "steps" else (0, 1))

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.variable and not _is_watchable(self.variable):
            raise ValueError("variable should be a name, or an expression that changes nothing, such as length(n)")
        if self.range and self.range[0] == self.range[1]:
            raise ValueError("the two ends of the range should differ")
        return self


class Rules(Section):
    """Beside OpenGL, a key that is not given takes the value that is measured on the driver."""

    subpixel_bits: Whole = setting(8, "Corners are snapped to this fine a grid.", 4, 16)
    tie: Literal["bottom-left", "top-left", "bottom-right", "top-right"] = setting(
        "bottom-left", "Which edges own a pixel centre that lies on them."
    )
    interpolation: Literal["exact", "snapped"] = setting("exact", "Which corners attributes are interpolated from.")
    snapping: Literal["after-clipping", "before-clipping"] = setting(
        "after-clipping", "Whether a clipped triangle's own corners are snapped, or only those that are left."
    )
    lines: Literal["diamond", "bresenham"] = setting(
        "diamond", "Thin lines follow the diamond-exit rule, or run between the centres of their end pixels."
    )
    line_attributes: Literal["major-axis", "projected"] = setting(
        "major-axis", "What a thin line's colour and depth change along: its major axis, or its own direction."
    )
    point_offset: tuple[Offset, Offset] = setting((0.0, 0.0), "Points move by this many pixels, right and up.")
    depth_rounding: Literal["nearest", "down"] = setting("nearest", "How a depth becomes a step of the buffer.")
    filter_bits: Whole = setting(8, "Of a bilinear weight. At 8 or fewer each step is rounded to a byte too.", 4, 16)
    filter_ties: Literal["up", "even"] = setting(
        "up", "Halfway between two bytes, such a step goes up, or to an even distance from the first texel."
    )
    mip_footprint: Literal["longer-side", "largest-step", "sum", "ellipse"] = setting(
        "longer-side", "How a pixel's size in the texture is measured, to pick the mip level."
    )
    mip_logarithm: Literal["exact", "linear", "linear-in-square", "linear-in-fourth-power"] = setting(
        "linear-in-square", "log2 of that size is exact, or linear between powers of two in a power of the size."
    )
    mip_bits: Whole = setting(16, "Of the fraction that mixes two mip levels; 16 leaves it to the filter.", 2, 16)
    mip_per: Literal["quad", "pixel"] = setting("quad", "One mip level for each 2x2 quad, or for each pixel.")
    derivatives: DerivativesName = setting("fine", "Each pixel takes its own, or all take those at one of the quad's.")
    blend: Literal["bytes", "float"] = setting("bytes", "Whether the blender rounds its inputs, or only its result.")
    srgb_filter_bits: Whole = setting(16, "Of a bilinear weight, in linear light.", 4, 16)
    positions_of_2: tuple[Spot, Spot] = setting(
        STANDARD_POSITIONS[2], "Where 2 samples lie, in sixteenths of a pixel from its lower left corner."
    )
    positions_of_4: tuple[Spot, ...] = setting(STANDARD_POSITIONS[4], "Likewise for 4.", min_length=4, max_length=4)
    positions_of_8: tuple[Spot, ...] = setting(STANDARD_POSITIONS[8], "Likewise for 8.", min_length=8, max_length=8)
    sample_depth: Literal["own", "mirrored-x", "mirrored-y", "mirrored"] = setting(
        "own", "Where a sample's depth is taken: at its own position, or at its mirror image in the pixel."
    )
    sampled_line_shift: Offset = setting(
        0.0, "With several samples, a thin line's colour and depth are taken this far to the right and up."
    )
    resolve: Literal["nearest", "down", "pairwise"] = setting(
        "nearest", "The samples' mean is rounded once; or the mean of each two is rounded up, until one is left."
    )
    centroid: Literal["first", "mean"] = setting("first", "Which of the covered samples' positions `centroid` takes.")
    mip_blend: Number = setting(
        1.0, "Two mip levels are mixed over this share of the way between them. Under 1 is called brilinear.", 0.1, 1
    )
    clipped_points: Literal["dropped", "kept"] = setting(
        "dropped", "Whether a wide point whose centre is beside the view still draws its part that is inside."
    )
    srgb_resolve: Literal["linear", "encoded"] = setting(
        "linear", "In linear light, a pixel's samples are averaged as light, or as the sRGB bytes that hold them."
    )
    negative_power: Literal["nan", "zero", "absolute", "signed"] = setting(
        "nan", "What a shader's `pow` gives for a negative number. Signed is the true power, if the exponent is whole."
    )
    multiplied_powers: tuple[Exponent, ...] = setting(
        (), "The constant exponents for which the driver multiplies instead, so that a negative number works."
    )


class Stages(Section):
    triangle: Literal["gl", "barycentric", "edge-function", "scanline", "edge-table"] = setting(
        "gl", "How triangles are filled; gl is exact and tuned."
    )
    line: Literal["gl", "dda", "bresenham", "naive"] = setting("gl", "How lines are drawn.")
    corners: Literal["exact", "whole"] = setting(
        "exact", "Whole puts clipped corners on pixel centres, for a textbook or your own triangle and line."
    )
    weights: Literal["perspective", "window"] = setting(
        "perspective", "Window uses those stages' weights as they are, with no perspective correction."
    )
    visibility: Literal["zbuffer", "painter", "bsp", "warnock"] = setting(
        "zbuffer", "What decides which opaque triangle is seen."
    )
    culling: Literal["none", "bvh", "octree", "kd-tree", "bsp"] = setting(
        "none", "The tree that drops whole objects outside the view volume."
    )
    form: Literal["loop", "numpy"] = setting("loop", "Barycentric, edge-function and dda: a loop, or whole arrays.")
    collapsed: Flag = setting(False, "Edge-table: a triangle that collapses to a line or a point still draws it.")
    painter: Literal["centroid", "split"] = setting(
        "centroid", "Painter: sort by depth alone, or also test overlaps and split."
    )


class Ray(Section):
    depth: Whole = setting(8, "The most reflections and refractions in a row.", 0, 64)
    sum: Literal["shares", "whitted"] = setting(
        "shares", "A hit's own colour gets what mirroring and transparency leave; or, as Whitted wrote, it stays whole."
    )
    least_weight: Number = setting(0.002, "A ray with no larger a share in its pixel is not traced.", 0.0001, 1)
    sampling: Literal["centre", "corners", "adaptive", "grid"] = setting("centre", "Where rays pass through a pixel.")
    samples: Whole = setting(3, "Grid: rays along each side. Adaptive: how often a square may be cut, up to 4.", 1, 16)
    contrast: Number = setting(0.06, "Adaptive: a square is cut if its corners differ by more.", 0, 1)
    structure: Literal["bvh", "octree", "grid", "slabs", "boxes", "spheres", "none"] = setting(
        "bvh", "What speeds up the search for a hit. The picture is the same."
    )
    exact_spheres: Flag = setting(False, "Hit built-in spheres by their equation, rather than their triangles.")
    show: Literal["picture", "tests"] = setting(
        "picture", "Or each pixel's tests of boxes and triangles: blue is 64, red 512, yellow 4096."
    )


class Light(Section):
    type: Literal["point", "directional", "spot"] = setting("point", "The kind of light.")
    position: Point = setting((3.0, 5.0, 2.0), "Point and spot: where it is.")
    direction: Direction | None = setting(
        None, "Directional and spot: the way it travels. Unset, from its position to the origin."
    )
    color: LightColor = setting((1.0, 1.0, 1.0), "May exceed 1.")
    attenuation: tuple[Amount, Amount, Amount] = setting((1.0, 0.0, 0.0), "Constant, linear and quadratic.")
    clamp_attenuation: Flag = setting(False, "Keep the attenuation factor at 1 or less, however near the light.")
    cutoff: Number = setting(30.0, "Spot: half the cone's angle.", 0, 180)
    exponent: Number = setting(0.0, "Spot: how fast it dims away from its axis.", 0, 1000)
    shadows: Flag = setting(True, "Whether it casts shadows.")

    def applies(self, key: str) -> bool:
        unused = {
            "point": ("direction", "cutoff", "exponent"),
            "directional": ("position", "attenuation", "clamp_attenuation", "cutoff", "exponent"),
        }
        return key not in unused.get(self.type, ())

    @model_validator(mode="after")
    def _check(self) -> Self:
        if not any(self.attenuation):
            raise ValueError("attenuation should not be all zero")
        return self


def _is_watchable(text: str) -> bool:
    """The text goes into a shader as one argument of a call, so it must not be able to end that call."""
    depths = list(itertools.accumulate((each in "([") - (each in ")]") for each in text))
    has_effect = re.search(r"\+\+|--|//|/\*|(?<![=!<>])=(?!=)|<<=|>>=", text)
    is_plain = re.fullmatch(r"[\w .,()\[\]+\-*/%<>=!&|^~?:]+", text, re.ASCII)
    is_one = all(depth > 0 for each, depth in zip(text, depths, strict=True) if each == ",")
    return bool(is_plain and is_one and not has_effect and min(depths) >= 0 and not depths[-1])
