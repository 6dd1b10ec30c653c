"""The tables of a capture, as its file holds them. A row names a row of another table by its index.

These are the format's one declaration. Whatever is added to them has to have a default, so that old files still open.
"""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, JsonValue

VERSION = 1

Index = Annotated[int, Field(ge=0, lt=2**31)]
Integer = Annotated[int, Field(ge=-(2**31), lt=2**31)]
Offset = Annotated[int, Field(ge=0, lt=2**64)]
Side = Annotated[int, Field(ge=1, le=2**28)]
Level = Annotated[int, Field(ge=0, lt=32)]
Byte = Annotated[int, Field(ge=0, le=255)]
Name = Annotated[str, Field(max_length=2000)]
Span = tuple[Offset, Offset]  # where some bytes begin in the capture's data, and their length
Place = tuple[Name, Index]  # a file of the program, and a line in it
Four = tuple[float, float, float, float]
Box = tuple[Integer, Integer, Integer, Integer]
Compare = Literal["never", "less", "equal", "lequal", "greater", "notequal", "gequal", "always"]
Filter = Literal["nearest", "linear"]
Wrap = Literal["repeat", "clamp", "mirror", "border", "half_border"]
Operation = Literal["keep", "zero", "replace", "incr_wrap", "decr_wrap", "invert", "incr", "decr"]
Channels = Annotated[tuple[Annotated[int, Field(ge=0, le=15)], ...], Field(max_length=8)]


class Row(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, defer_build=True, ser_json_inf_nan="constants")


class PixelLayout(Row):
    number: Literal["i1", "u1", "i2", "u2", "i4", "u4", "f2", "f4", "f8"]
    channels: Annotated[int, Field(ge=1, le=4)]
    alignment: Literal[1, 2, 4, 8]  # of each row


class SourceRow(Row):
    """The program's own array, from which a buffer or a texture was filled."""

    number: Name  # in NumPy's codes; empty for plain bytes
    content: Span | None  # only if OpenGL may have taken more or less of it than there is
    is_whole: bool = True  # otherwise its length is not known
    read_as: PixelLayout | None = None


class BufferRow(Row):
    name: Integer  # OpenGL's; 0 for an array in the program's own memory
    content: Span
    made_at: Place | None = None
    source: SourceRow | None = None


class ImageRow(Row):
    owner: Literal["texture", "renderbuffer", "window"]
    name: Integer
    kind: Name
    format: Name
    size: tuple[Side, Side]
    layers: Side
    levels: Annotated[int, Field(ge=1, le=32)]
    samples: Side
    texels: tuple[Span, ...]  # for each level, as the frame found it; none if the frame begins by clearing it
    buffer: Index | None
    made_at: Place | None = None
    source: SourceRow | None = None


class Part(Row):
    """One layer of one level of an image, or all that level's layers."""

    image: Index
    level: Level
    layer: Index | None


class TargetRow(Row):
    colors: Annotated[tuple[Part | None, ...], Field(max_length=8)]
    depth: Part | None
    encodes_srgb: bool


class ShaderRow(Row):
    stage: Literal["vertex", "geometry", "fragment"]
    text: str


class ProgramRow(Row):
    name: Integer
    file: Name  # with `line`, where it was linked
    line: Index
    shaders: Annotated[tuple[ShaderRow, ...], Field(min_length=1, max_length=64)]
    uniforms: tuple[tuple[Name, Annotated[int, Field(ge=1, le=16)]], ...]  # each with its count of numbers
    outputs: dict[Name, Index]
    captured: tuple[tuple[Name, ...], ...]
    supplied: tuple[Name, ...] = ()  # the uniforms and the attributes that come from the state of OpenGL 1


class StencilRow(Row):
    compare: Compare
    reference: Byte
    read_mask: Byte
    write_mask: Byte
    operations: tuple[Operation, Operation, Operation]


class BlendRow(Row):
    outputs: Byte  # a bit for each colour that is blended
    color: tuple[Name, Name, Name]  # the two factors and the equation
    alpha: tuple[Name, Name, Name]
    constant: Four


class StateRow(Row):
    """Most of these are as in cpu_pipeline/commands/state.py."""

    viewport: Box
    depth_range: tuple[float, float]
    scissor: Box | None
    cull: Literal["none", "back", "front", "both"]
    clockwise_front: bool
    polygon: Literal["fill", "line", "point"]
    point_size: float
    line_width: float
    depth_test: bool
    depth_compare: Compare
    depth_write: bool
    depth_clamp: bool
    offset_factor: float
    offset_units: float
    stencil: tuple[StencilRow, StencilRow] | None  # for front faces and for back faces
    blend: BlendRow
    channels: Channels
    first_vertex_provokes: bool
    clip_distances: Byte
    shader_sizes_points: bool
    sprite_origin_is_lower: bool
    alpha_to_coverage: bool
    sample_mask: Byte
    seamless_cubes: bool
    discards_primitives: bool


class SamplerRow(Row):
    unit: Integer
    image: Index | None
    minify: Filter = "nearest"
    magnify: Filter = "nearest"
    between_levels: Filter | None = None
    wrap: tuple[Wrap, Wrap, Wrap] = ("clamp", "clamp", "clamp")
    border: Four = (0.0, 0.0, 0.0, 0.0)
    base_level: Index = 0
    max_level: Index = 1000
    min_lod: float = -1000.0
    max_lod: float = 1000.0
    lod_bias: float = 0.0
    swizzle: Name = "rgba"
    compare: Compare | None = None
    anisotropy: float = 1.0
    filter_at: Place | None = None


class AttributeRow(Row):
    buffer: Index
    components: Index
    number: Name
    offset: Offset
    stride: Index
    conversion: Literal["to_float", "normalized", "none"]
    divisor: Integer
    is_bgra: bool


class ConstantRow(Row):
    """An attribute whose array is not enabled."""

    constant: Four


class IndicesRow(Row):
    buffer: Index
    offset: Offset
    number: Literal["u1", "u2", "u4"]
    restart: Annotated[int, Field(ge=0, lt=2**32)] | None


class VerticesRow(Row):
    count: Offset
    first: Annotated[int, Field(ge=-(2**31), lt=2**32)]
    instances: Offset
    indices: IndicesRow | None = None
    other_cut: IndicesRow | None = None  # if the triangles come from quads: the same, cut along the other diagonals
    attributes: dict[Name, AttributeRow | ConstantRow]


class RangeRow(Row):
    buffer: Index
    offset: Integer
    length: Integer | None


class MissRow(Row):
    """A value that was sent to a uniform, and did not arrive."""

    name: Name  # that the program had looked up, if that is known
    reason: Literal["unknown_name", "other_program", "no_program", "refused"]
    call: Name
    place: Place
    numbers: Annotated[tuple[float, ...], Field(max_length=256)]
    followed_by: tuple[Name, ...]  # the uniforms that have been set since


class CluesRow(Row):
    """What a diagnosis needs to know of a draw, and its state does not show."""

    places: dict[Name, Place]  # where each thing was set, such as "viewport" or "uniform model"
    misses: tuple[MissRow, ...] = ()
    textures: tuple[Index, ...] = ()  # samplers for the textures that it might have been meant to read
    unread_units: tuple[Integer, ...] = ()  # that this frame has bound a texture to
    stale_samplers: tuple[Name, ...] = ()  # whose units this frame has not bound
    blocks: tuple[RangeRow, ...] = ()  # likewise, for a block that has no buffer
    disabled: dict[Name, AttributeRow] = Field(default_factory=dict)  # arrays that are described, and not enabled


class IncidentRow(Row):
    """Something that has gone wrong in this frame or before it.

    An earlier error was only noticed at this call. A value that is astray was sent while another program was in use.
    """

    kind: Literal["compile", "link", "error", "earlier_error", "name", "astray", "unpopped", "unplayed"]
    call: Name
    file: Name
    line: Index
    text: Name  # the log, the error, or the name that was not found
    detail: Name = ""  # the shader's stage, why a framebuffer is incomplete, or what was not bound
    program: Integer = 0  # OpenGL's name for the one in which a name was looked up


class NewBytes(Row):
    buffer: Index
    offset: Index
    content: Span


class NewTexels(Row):
    image: Index
    level: Level
    origin: tuple[Index, Index, Index]
    size: tuple[Side, Side, Side]
    texels: Span


class CommandRow(Row):
    call: Name  # OpenGL's function
    file: Name
    line: Index
    error: Name | None = None  # with one, the driver has ignored the call
    changes: tuple[NewBytes | NewTexels, ...] = ()  # what uploads have put into the buffers and images that it uses

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}" if self.file else self.call


class VariantRow(Row):
    """How a draw of OpenGL 1 would be without one mistake."""

    program: Index
    uniforms: Span
    vertices: Index
    samplers: dict[Name, Index]
    place: Place | None


VariantName = Literal[
    "matrix_mode", "no_light", "scaled_normals", "color_material", "incomplete_texture", "texturing_off"
]


class DrawingRow(CommandRow):
    lacks: Literal["program", "vertex_array"] | None = None
    meant: "DrawRow | None" = None  # the same draw, with the last program or vertex array that has been made


class DrawRow(DrawingRow):
    kind: Literal["draw"]
    target: Index
    state: Index
    program: Index
    topology: Name
    vertices: Index
    uniforms: Span  # four bytes for each number that its program lists
    samplers: dict[Name, Index]
    blocks: dict[Name, RangeRow | None]
    feedback: tuple[RangeRow | None, ...] = ()
    clues: Index | None = None
    variants: dict[VariantName, VariantRow] = Field(default_factory=dict)


class ClearRow(CommandRow):
    kind: Literal["clear"]
    target: Index
    colors: tuple[Four | None, ...]
    channels: Channels
    depth: float | None
    depth_is_masked: bool = False  # it was to be cleared, but writing it was switched off
    stencil: Byte | None
    stencil_mask: Byte
    scissor: Box | None


class CopyRow(CommandRow):
    kind: Literal["copy"]
    copies: Annotated[tuple[tuple[Part, Part], ...], Field(max_length=9)]  # each from a source to a target
    source_corners: Box
    target_corners: Box
    filtering: Filter
    scissor: Box | None
    converts_srgb: bool
    copies_stencil: bool


class MipsRow(CommandRow):
    kind: Literal["mips"]
    image: Index
    base_level: Level
    levels: Annotated[int, Field(ge=1, le=32)]  # that the image has afterwards


class UploadRow(CommandRow):
    """Its bytes go with the first command that uses them."""

    kind: Literal["upload"]
    what: Name


class UnsupportedRow(DrawingRow):
    kind: Literal["unsupported"]
    what: Name
    target: Index


AnyCommand = DrawRow | ClearRow | CopyRow | MipsRow | UploadRow | UnsupportedRow


class ResultRow(Row):
    part: Part
    texels: Span


class PassRow(Row):
    end: Index  # the number of commands up to its end
    results: tuple[ResultRow, ...]  # the images as the program's own driver left them


class WindowRow(Row):
    is_upside_down: bool = False
    has_other_ties: bool = False


class Tables(Row):
    version: Literal[1]
    program: Name  # its file's name
    frame: Index
    is_whole: bool  # otherwise the program ended in the middle of it
    renderer: Name = ""
    opengl: Name = ""
    library: Name = ""  # "moderngl", or nothing if the program calls OpenGL by its own names
    is_trace: bool = False  # then a place is a function and the number of its call, and not a file and a line
    never: Literal["flushed", "swapped"] | None = None  # the program has drawn this frame, and not shown it
    rules: dict[str, JsonValue] = Field(default_factory=dict)  # the keys of a scene's [rules], if they were measured
    window: WindowRow = Field(default_factory=WindowRow)
    shown: Part | None = None
    buffers: tuple[BufferRow, ...] = ()
    images: tuple[ImageRow, ...] = ()
    targets: tuple[TargetRow, ...] = ()
    programs: tuple[ProgramRow, ...] = ()
    states: tuple[StateRow, ...] = ()
    samplers: tuple[SamplerRow, ...] = ()
    vertices: tuple[VerticesRow, ...] = ()
    clues: tuple[CluesRow, ...] = ()
    incidents: tuple[IncidentRow, ...] = ()
    commands: tuple[Annotated[AnyCommand, Field(discriminator="kind")], ...] = ()
    passes: tuple[PassRow, ...] = ()
