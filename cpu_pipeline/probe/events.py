"""What a pixel's history is made of. These are plain values, so that reading them needs no Numba."""

from dataclasses import dataclass, field

Numbers = list[float]


@dataclass
class LightTerms:
    """What one light adds, before the texture and clamping."""

    diffuse: Numbers
    specular: Numbers
    shadow: float  # 1 is lit
    stored_depth: float | None = None  # in the light's shadow map, at the texel that the fragment falls into
    own_depth: float | None = None  # the fragment's, as the light sees it
    bias: float | None = None  # that is taken off its own depth
    stencil_count: int | None = None  # with shadow volumes


@dataclass
class Event:
    """One primitive at the pixel. The stored values are bytes, and depths from 0 to 1."""

    render_pass: str
    draw: int
    name: str
    primitive: int
    shape: str
    facing: str
    corners: list[Numbers]  # after clipping, in the window, with y up
    weights: Numbers  # of its own vertices, corrected for perspective
    depth: float
    depth_before: float
    stencil_before: int
    color_before: list[int]
    stencil_after: int = 0
    color_after: list[int] = field(default_factory=list)
    rejected_by: str | None = None
    normal: Numbers | None = None  # in eye space
    uv: Numbers | None = None
    lights: list[LightTerms] = field(default_factory=list)
    fog: float | None = None  # the share of its own colour that is left
    color: Numbers | None = None  # from the shader, with alpha
    blend: str | None = None
    spaces: dict[str, list[Numbers]] = field(default_factory=dict)  # its own vertices, from "object" to "window"
    matrices: dict[str, list[Numbers]] = field(default_factory=dict)  # model, view, projection and viewport, as rows
    inputs: dict[str, Numbers] = field(default_factory=dict)  # the varyings that a GLSL program has read
    samples: dict[int, str | None] = field(default_factory=dict)  # those that it covers, with what rejected each


@dataclass
class Sample:
    """One of a pixel's samples, as the frame leaves it."""

    position: Numbers  # in the window, with y up
    color: list[int]
    depth: float
    stencil: int
    event: int | None = None  # the index of the last one that gave it a colour
