"""The settings of 2D figures, and of the canvas that they lie on."""

from typing import Annotated, Literal, Self

from pydantic import Field, ValidationError, ValidatorFunctionWrapHandler, WrapValidator, model_validator

from .values import ONE_OR_TWO, Amount, Color, Flag, Index, Number, Pair, Section, Text, Whole, setting

ALGORITHMS = {
    "line": ("bresenham", "dda", "naive"),
    "circle": ("bresenham", "cartesian", "polar", "symmetric", "octant", "n-gon"),
    "ellipse": ("midpoint", "polar", "n-gon"),
    "polygon": ("edge-table", "ear-clipping", "splitting"),
    "seed": ("stack", "scanline"),
}
_TRANSFORMS = {"scale", "shear", "rotate", "about", "mirror", "translate"}
_COMMON_KEYS = {"type", "name", "label", "algorithm", "points", "color", "clip", *_TRANSFORMS}
_PATTERNS = {"pattern", "color_pattern", "pattern_origin"}
_OWN_KEYS = {
    "line": {"closed", "colors", "dash", "dash_repeat"},
    "circle": {"radius", "sides", "filled", *_PATTERNS},
    "ellipse": {"radius", "sides", "filled", *_PATTERNS},
    "polygon": {"contours", "colors", *_PATTERNS, "clipper", "texture", "mapping"},
    "seed": {"connectivity", "boundary", *_PATTERNS},
}
_CORNERS = {"line": (2, None), "polygon": (3, None)}  # the others have exactly one point
PATTERNS = {
    "checker": (0xF0,) * 4 + (0x0F,) * 4,
    "hatch": (0x88, 0x44, 0x22, 0x11) * 2,
    "bricks": (0xFF, 0x80, 0x80, 0x80, 0xFF, 0x08, 0x08, 0x08),
}

Points = tuple[Pair, ...]
Byte = Annotated[Whole, Field(ge=0, le=255)]


def _one_complaint(value: object, validate: ValidatorFunctionWrapHandler) -> object:
    try:
        pattern = validate(value)
    except ValidationError:
        pattern = None
    if not pattern or not (isinstance(pattern, str) or (pattern[0] and len(set(map(len, pattern))) == 1)):
        raise ValueError("should be an image's name, or rows of colours that are all of one length")
    return pattern


class Canvas(Section):
    window: tuple[Number, Number, Number, Number] | None = setting(
        None, "Left, bottom, right and top of what the picture shows. Unset, figures are in pixels."
    )
    fit: Literal["uniform", "stretch"] = setting("uniform", "The window at one scale and centred, or stretched.")
    flip_y: Flag = setting(False, "Let y point down.")
    step: Index | None = setting(None, "Stop the CPU's algorithms after this many steps.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.window and (self.window[0] >= self.window[2] or self.window[1] >= self.window[3]):
            raise ValueError("the window's left and bottom should be less than its right and top")
        return self


class Figure(Section):
    type: Literal["line", "circle", "ellipse", "polygon", "seed"] = setting(
        "polygon", "A seed fills what earlier figures enclose."
    )
    name: Text = setting("", "Shown in the panel and the inspector.")
    label: Text = setting("", "Written beside it in the window and on the sheet.")
    algorithm: (
        Literal[
            "bresenham",
            "dda",
            "naive",
            "cartesian",
            "polar",
            "symmetric",
            "octant",
            "n-gon",
            "midpoint",
            "edge-table",
            "ear-clipping",
            "splitting",
            "stack",
            "scanline",
        ]
        | None
    ) = setting(None, "How the CPU path draws it. Unset, bresenham, midpoint, edge-table or stack.")
    points: Points = setting((), "A line's or polygon's corners; else one point, the centre or the seed.")
    contours: tuple[Points, ...] = setting((), "Polygon: more outlines, such as holes.")
    closed: Flag = setting(False, "Line: back to the first point.")
    radius: Annotated[tuple[Amount, Amount], ONE_OR_TWO] = setting(
        (8.0, 8.0), "One number, or one along x and one along y."
    )
    sides: Whole = setting(12, "Circle and ellipse: of the n-gon.", 3, 4096)
    filled: Flag = setting(False, "Circle and ellipse: the inside too.")
    color: Color = setting((1.0, 1.0, 1.0), "Its colour.")
    colors: tuple[Color, ...] = setting((), "Line and polygon: one for each corner, interpolated.")
    dash: Whole = setting(0xFFFF, "Line: a 16-bit pattern; the lowest bit comes first.", 0, 0xFFFF)
    dash_repeat: Whole = setting(1, "Line: pixels to each bit.", 1, 256)
    pattern: (
        Literal["checker", "hatch", "bricks"] | Annotated[tuple[Byte, ...], Field(min_length=8, max_length=8)] | None
    ) = setting(None, "An 8x8 pattern for a fill, by name or as 8 bytes: bottom row first, highest bit leftmost.")
    color_pattern: Annotated[tuple[tuple[Color, ...], ...] | Text, WrapValidator(_one_complaint)] | None = setting(
        None, "A fill's colours, repeated: an image, or rows of colours of any size with the bottom one first."
    )
    pattern_origin: Pair | None = setting(
        None, "The point of the canvas at which either pattern begins. Unset, the picture's lower left corner."
    )
    texture: Text | None = setting(
        None, "Polygon: an image or a built-in texture, spanning its box before the transforms."
    )
    mapping: Literal["backward", "forward"] = setting("backward", "From each pixel to a texel, or the other way.")
    connectivity: Literal[4, 8] = setting(4, "Seed: whether diagonal neighbours count.")
    boundary: Color | None = setting(None, "Seed: spread up to this colour. Unset, over the seed's own.")
    clip: Points = setting((), "A window: two opposite corners of a box or, for a polygon, any outline.")
    clipper: Literal["sutherland-hodgman", "weiler-atherton"] | None = setting(
        None, "Polygon: unset, the first where the window is convex."
    )
    scale: Annotated[Pair, ONE_OR_TWO] = setting(
        (1.0, 1.0), "The transforms follow in this order, and leave the clip window alone."
    )
    shear: Pair = setting((0.0, 0.0), "Added to x for each unit of y, and to y for each unit of x.")
    rotate: Number = setting(0.0, "Counter-clockwise.")
    about: Pair | None = setting(None, "The point that those three leave in place. Unset, a centre or else the origin.")
    mirror: tuple[Pair, Pair] | None = setting(None, "Two points on the mirror's line.")
    translate: Pair = setting((0.0, 0.0), "Applied last.")

    @property
    def method(self) -> str:
        return self.algorithm or ALGORITHMS[self.type][0]

    @property
    def images(self) -> tuple[str, ...]:
        """The names of the images that it uses."""
        return tuple(each for each in (self.texture, self.color_pattern) if each and isinstance(each, str))

    def applies(self, key: str) -> bool:
        return key in _COMMON_KEYS | _OWN_KEYS[self.type]

    def offered(self, key: str) -> tuple[str, ...] | None:
        return {"algorithm": ALGORITHMS[self.type], "type": (self.type,)}.get(key)

    @model_validator(mode="after")
    def _check(self) -> Self:
        for key in self.model_fields_set:
            if not self.applies(key) and getattr(self, key) != Figure.model_fields[key].default:
                raise ValueError(f"'{key}' means nothing for a {self.type}")
        if self.method not in ALGORITHMS[self.type]:
            raise ValueError(
                f"a {self.type} is not drawn by '{self.method}', but by {', '.join(ALGORITHMS[self.type])}"
            )
        least, most = _CORNERS.get(self.type, (1, 1))
        for outline in (self.points, *self.contours):
            if not least <= len(outline) <= (most or len(outline)):
                wanted = "exactly 1 point" if most else f"at least {least} points"
                raise ValueError(f"a {self.type} needs {wanted}, but has {len(outline)}")
        if self.colors and len(self.colors) != len(self.points) + sum(map(len, self.contours)):
            raise ValueError("colors needs one entry for each corner")
        if len(self.clip) == 1 or (len(self.clip) > 2 and self.type != "polygon"):
            raise ValueError("clip should be two opposite corners of a box; only a polygon takes any other window")
        if self.contours and self.method != "edge-table":
            raise ValueError("only the edge table fills several contours")
        if self.color_pattern and (
            self.texture or self.colors or (self.type in ("circle", "ellipse") and not self.filled)
        ):
            raise ValueError("color_pattern is for a filled figure with no texture and no colors")
        if self.mirror and self.mirror[0] == self.mirror[1]:
            raise ValueError("the mirror's line needs two different points")
        return self
