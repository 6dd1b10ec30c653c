"""A figure as an OpenGL program would draw it: lines, triangles, and the stencil for fills and clip windows."""

import dataclasses

import numpy as np

from cpu_pipeline import Draw, Layer, Material, Mesh, Pass, State, Surface, textbook
from cpu_pipeline.classic.surface import Combine, Filter, Highlight, Shading
from cpu_pipeline.commands.samplers import Wrap
from cpu_pipeline.commands.state import Compare, Stencil, StencilOp, StencilOps
from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.textbook.polygons.properties import contains, exact

from ..scene import Scene
from ..scene.transforms import box_projection
from .shapes import Shape, shapes_of

# A window inverts 0 to 255, which is counted down to 254. A polygon then inverts that to 1, and 0 to 255.
IN_WINDOW, IN_BOTH, IN_POLYGON = 254, 1, 255
OUTLINE_Z = 0.5  # outlines lie a little nearer than areas, so that a seed's fill goes under them
PLAIN = Surface(Shading.UNLIT, Material(diffuse=(1.0, 1.0, 1.0)), Highlight.NONE, two_sided=False)
OVER = State(depth_compare=Compare.ALWAYS)


def _stencilling(compare: Compare, op: StencilOp) -> State:
    stencil = Stencil(True, compare, 0, StencilOps(depth_pass=op), StencilOps(depth_pass=op))
    return State(depth_compare=Compare.ALWAYS, depth_write=False, color_write=False, stencil=stencil)


def _mesh(corners: Array, indices: Array, z: float = 0.0, **attributes: Array) -> Mesh:
    return Mesh(np.column_stack([corners, np.full(len(corners), z)]), indices, **attributes)


def _fans(contours: list[Array]) -> Mesh:
    firsts = np.cumsum([0, *map(len, contours)]).tolist()
    triangles = [
        (first, first + corner - 1, first + corner)
        for first, each in zip(firsts, contours, strict=False)
        for corner in range(2, len(each))
    ]
    return _mesh(np.concatenate(contours), np.array(triangles, np.int32).reshape(-1, 3))


def _surface(shape: Shape) -> Surface:
    surface = dataclasses.replace(PLAIN, dash=shape.figure.dash, dash_repeat=shape.figure.dash_repeat)
    if pattern := shape.pattern:
        surface = dataclasses.replace(surface, stippled=True, stipple=tuple(row * 0x01010101 for row in pattern) * 4)
    if shape.texture:
        surface = dataclasses.replace(
            surface, base=Layer(shape.texture, Filter.NEAREST, Wrap.CLAMP, Wrap.CLAMP, Combine.REPLACE)
        )
    if shape.color_pattern:
        surface = dataclasses.replace(surface, base=Layer(shape.color_pattern, Filter.NEAREST, combine=Combine.REPLACE))
    return surface


def enclosing(shape: Shape, earlier: list[Shape], picture: Array) -> list[Array]:
    """The contours that stand in for a seed fill.

    OpenGL cannot spread from a seed. A program would fill the outline around it, less the islands inside that.
    """
    if not ((shape.points[0] >= 0) & (shape.points[0] < picture[2])).all():
        return [shape.points.repeat(3, axis=0)]
    outlines = [contour for each in earlier if each.is_closed for contour in each.contours if len(contour) > 2]
    holds = [contains(contour, exact(shape.points[0])) for contour in outlines]
    around = [contour for contour, held in zip(outlines, holds, strict=True) if held]
    outer = min(around, key=lambda contour: np.ptp(contour, axis=0).prod(), default=picture)
    islands = [
        contour
        for contour, held in zip(outlines, holds, strict=True)
        if not held and contains(outer, exact(contour[0]))
    ]
    return [
        outer,
        *(
            each
            for each in islands
            if not any(other is not each and contains(other, exact(each[0])) for other in islands)
        ),
    ]


def _draws(shape: Shape, earlier: list[Shape], picture: Array) -> list[Draw]:
    """The draws that fill a figure through the stencil buffer. Only the last one writes colour."""
    figure = shape.figure
    corners = np.concatenate(shape.contours)
    wanted = 0
    state = OVER
    draws = []
    cover = _fans([picture])
    if shape.window is not None:
        draws.append(
            Draw(
                _fans([shape.window]),
                surface=PLAIN,
                state=_stencilling(Compare.ALWAYS, StencilOp.INVERT),
                name="clip window",
            )
        )
        draws.append(
            Draw(cover, surface=PLAIN, state=_stencilling(Compare.NOTEQUAL, StencilOp.DECR_WRAP), name="marking it")
        )
        wanted = IN_WINDOW
    if not (shape.is_area or figure.type == "seed"):
        starts = np.arange(len(corners) - (not shape.is_closed))
        mesh = _mesh(corners, np.column_stack([starts, (starts + 1) % len(corners)]), OUTLINE_Z, colors=shape.colors)
    elif (
        len(shape.contours) == 1
        and (figure.colors or figure.filled or figure.method in ("ear-clipping", "splitting"))
        and textbook.is_simple(corners)
    ):
        mesh = _mesh(corners, textbook.triangulate(corners), colors=shape.colors)
    else:
        fans = _fans(enclosing(shape, earlier, picture) if figure.type == "seed" else shape.contours)
        draws.append(
            Draw(fans, surface=PLAIN, state=_stencilling(Compare.ALWAYS, StencilOp.INVERT), name="stencil fan")
        )
        wanted = IN_BOTH if wanted else IN_POLYGON
        mesh = (
            dataclasses.replace(fans, colors=shape.colors)
            if figure.colors
            else dataclasses.replace(cover, colors=np.tile(figure.color, (4, 1)))
        )
        state = State(depth_compare=Compare.LEQUAL) if figure.type == "seed" else OVER
    if shape.texture:
        mesh = dataclasses.replace(mesh, uvs=textbook.transformed(np.linalg.pinv(shape.from_uv), mesh.positions[:, :2]))
    if shape.color_pattern:
        size = shape.color_pattern.texels.shape[1::-1]
        mesh = dataclasses.replace(mesh, uvs=(mesh.positions[:, :2] - np.mod(shape.pattern_origin, size)) / size)
    state = dataclasses.replace(state, stencil=Stencil(bool(wanted), Compare.EQUAL, wanted))
    return [*draws, Draw(mesh, surface=_surface(shape), state=state, name=shape.name)]


def figure_passes(scene: Scene, size: tuple[int, int]) -> tuple[Pass, ...]:
    shapes, (width, height) = shapes_of(scene, size), size

    def compute() -> tuple[Pass, ...]:
        picture = np.array([(0, 0), (width, 0), (width, height), (0, height)], float)
        return tuple(
            Pass(
                tuple(_draws(shape, shapes[:index], picture)),
                projection=box_projection(0, width, 0, height, -1, 1),
                clear_depth=None if index else 1.0,
                clear_stencil=True,
                swappable=False,
                name="figures",
            )
            for index, shape in enumerate(shapes)
        )

    return scene.arrangement.remember("figure passes", shapes, compute)
