"""What a geometry shader says of its primitives, in lines such as `layout(triangles) in;`."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from ..commands.topology import Topology
from .errors import MOST_EMITTED_VERTICES, LinkError, Place, ShaderError
from .parsing import syntax

INPUTS = {
    "points": 1,
    "lines": 2,
    "triangles": 3,
    "lines_adjacency": 4,
    "triangles_adjacency": 6,
}  # with their vertices
OUTPUTS = {"points": Topology.POINTS, "line_strip": Topology.LINE_STRIP, "triangle_strip": Topology.TRIANGLE_STRIP}


class GeometryLayout(NamedTuple):
    input_vertices: int
    output: Topology
    most_vertices: int  # that it emits for one primitive


def geometry_layout(items: Iterable[syntax.Statement], start: Place) -> GeometryLayout:
    """Read the layout from the declarations of all the stage's files."""
    inputs: dict[int, Place] = {}
    outputs: dict[int, Place] = {}
    counts: dict[int, Place] = {}
    for item in items:
        if isinstance(item, syntax.DefaultLayout):
            words = item.qualifiers
            if words.get("invocations", 1) != 1:
                raise ShaderError("layout(invocations) is not supported: use a loop", item.place)
            if "in" in words:
                inputs |= {INPUTS[word]: item.place for word in words if word in INPUTS}
            else:
                outputs |= {int(OUTPUTS[word]): item.place for word in words if word in OUTPUTS}
            if (count := words.get("max_vertices")) is not None:
                counts[count] = item.place
    layout = GeometryLayout(
        _the_one(inputs, "input primitive, as in 'layout(triangles) in;'", start),
        Topology(_the_one(outputs, "output primitive, as in 'layout(triangle_strip) out;'", start)),
        _the_one(counts, "max_vertices, as in 'layout(max_vertices = 3) out;'", start),
    )
    if layout.most_vertices > MOST_EMITTED_VERTICES:
        raise ShaderError(f"max_vertices is past the limit of {MOST_EMITTED_VERTICES:,}", counts[layout.most_vertices])
    return layout


def _the_one(stated: Mapping[int, Place], what: str, start: Place) -> int:
    if len(stated) != 1:
        raise LinkError(f"a geometry shader has to state one {what}", [start, *stated.values()][-1])
    return next(iter(stated))
