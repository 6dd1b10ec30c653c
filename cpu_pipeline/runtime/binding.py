"""Lays a pass's draws out as the flat records that the kernels read."""

import copy
import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ..cache import Cache
from ..commands.limits import MOST_VERTICES, require
from ..commands.passes import Framebuffer, RenderPass
from ..commands.state import ALL_CHANNELS, Compare, State
from ..commands.topology import without_neighbours
from ..compiler.arrays import Array
from ..compiler.records import Records, empty_records, records_from_bytes
from ..stages.bindings import Binding, Timing
from ..stages.layout import Span
from .allocation import address_in, whole_lanes
from .memory import Fetched
from .programs import Shaders

NO_ORDER = np.empty(0, np.int32)


@dataclass(eq=False)
class BoundDraws:
    """All of a pass that a moving camera leaves as it is."""

    bindings: Records[Binding]
    states: Records[State]
    spans: Records[Span]
    fetched: list[Fetched]  # for each span; the records hold only their addresses
    order: Array = dataclasses.field(default_factory=lambda: NO_ORDER)

    def __post_init__(self) -> None:
        self.span_ends = np.array(self.spans["end"], np.int64)
        self.vertex_count = int(self.span_ends[-1]) if len(self.spans) else 0
        self.varying_rows = int(self.bindings["vertex_rows"].max(initial=0))
        self.has_outlines = bool(self.states["polygon"].any())  # a triangle may become three lines or three points
        self.discards_primitives = bool(self.states["discards_primitives"].any())
        self.workspace = Cache()  # holds the arrays that the steps were last given, for each pass with these draws


def bind_draws(render_pass: RenderPass, kinds: Iterable[Shaders], emitted: Mapping[int, Fetched]) -> BoundDraws:
    """Lay out the records of a pass's draws. Those in `emitted` have the vertices that a geometry shader has made."""
    draws = render_pass.draws
    states = records_from_bytes(State, (draw.state_bytes for draw in draws))
    _leave_out_what_is_missing(states, render_pass.framebuffer)
    bindings, vertices, faces = empty_records(Binding, len(draws)), dict(emitted), {}
    for shaders in kinds:
        shaders.bind(bindings, states)
        for index in shaders.indices:
            if index not in emitted:
                vertices[index], faces[index] = shaders.vertices(index)
    of_draws = [_only_corners(vertices[index]) for index in range(len(draws))]
    of_faces = {index: each for index, each in sorted(faces.items()) if each}

    bindings["corners"] = [each.primitives.shape[1] for each in of_draws]
    bindings["indices"] = [address_in(each.primitives) for each in of_draws]
    bindings["per_instance"] = [max(each.per_instance, 1) for each in of_draws]
    bindings["vertex_count"] = [each.vertex_count for each in of_draws]
    bindings["provoking"] = np.where(states["first_vertex_provokes"], 0, 2)
    bindings["order"] = -1
    bindings["sizes_points"] &= states["shader_sizes_points"]
    bindings["clip_distances"] &= states["clip_distances"]
    states["exact_lines"] |= states["line_width"] != 1
    _choose_merging(bindings, states, render_pass.framebuffer)
    fetched = [*of_draws, *of_faces.values()]
    return BoundDraws(bindings, states, _spans(fetched, list(of_faces), bindings), fetched)


def _only_corners(fetched: Fetched) -> Fetched:
    if fetched.primitives.shape[1] <= 3:
        return fetched
    return fetched._replace(primitives=np.ascontiguousarray(without_neighbours(fetched.primitives)))


def _leave_out_what_is_missing(states: Records[State], framebuffer: Framebuffer) -> None:
    """A test whose buffer is missing always passes."""
    if not framebuffer.has_colors:
        states["color_write"] = False
    if not framebuffer.has_stencil:
        states["stencil"]["enabled"] = False
    if not framebuffer.depth_stencil:
        states["depth_compare"], states["depth_write"] = Compare.ALWAYS, False


def _choose_merging(bindings: Records[Binding], states: Records[State], framebuffer: Framebuffer) -> None:
    """A draw may wait for the depth to be settled only if it hides all that was drawn before it."""
    blend, wanted = states["blend"], sum(1 << index for index, each in enumerate(framebuffer.colors) if each)
    has_every_channel = (states["channels"][:, : len(framebuffer.colors)] & ALL_CHANNELS == ALL_CHANNELS).all(axis=1)
    writes_all = has_every_channel & (bindings["outputs"] & wanted == wanted)
    timing = np.where(writes_all & (blend["enabled"] == 0), Timing.DEFERRED, Timing.AFTER_TESTS)
    timing[states["color_write"] == 0] = Timing.NEVER
    if framebuffer.samples > 1:
        timing[states["alpha_to_coverage"] != 0] = Timing.BEFORE_TESTS
    bindings["timing"] = np.maximum(bindings["timing"], timing)
    is_blended_plainly = (blend["alpha"] == 0) & (blend["has_second_source"] == 0) & (blend["outputs"] & 1 == 1)
    bindings["merges_plainly"] = writes_all & is_blended_plainly & (framebuffer.plain_color is not None)


def _spans(fetched: list[Fetched], with_faces: list[int], bindings: Records[Binding]) -> Records[Span]:
    """Give each draw's vertices, and then some draws' faces, their columns in the vertex stage's output."""
    sizes, draws = whole_lanes(np.array([each.vertex_count for each in fetched], np.int64)), len(bindings)
    require(sizes.sum() <= 2 * MOST_VERTICES, f"a pass has more than {MOST_VERTICES:,} vertices")
    spans = empty_records(Span, len(fetched))
    spans["draw"] = [*range(draws), *with_faces]
    spans["attributes"] = [address_in(each.attributes) for each in fetched]
    spans["rows"] = [each.attributes.shape[0] for each in fetched]
    spans["columns"] = [each.attributes.shape[1] for each in fetched]
    spans["end"] = np.cumsum(sizes)
    spans["first"] = spans["end"] - sizes
    spans["are_faces"][draws:] = True
    bindings["vertices"] = spans["first"][:draws]
    bindings["faces"] = -1
    bindings["faces"][with_faces] = spans["first"][draws:]
    return spans


def with_orders(bound: BoundDraws, orders: Mapping[int, Array]) -> BoundDraws:
    if not orders:
        return bound
    bindings, start = bound.bindings.copy(), 0
    starts = bindings["order"]
    for index, order in orders.items():
        starts[index], start = start, start + len(order)
    order = np.concatenate(list(orders.values()), dtype=np.int32, casting="unsafe")
    reordered = copy.copy(bound)  # it keeps all that has been worked out of the spans and the states
    reordered.bindings, reordered.order, reordered.workspace = bindings, order, Cache()
    return reordered


def only_draws(bound: BoundDraws, bindings: Records[Binding], wanted: Array) -> BoundDraws:
    """Keep only the wanted draws.

    The vertices of the other draws are not shaded, so those must not be scheduled either.
    """
    spans = bound.spans[wanted[bound.spans["draw"]]]
    bindings = bindings.copy()
    sizes, count = spans["end"] - spans["first"], np.count_nonzero(wanted)
    spans["end"] = np.cumsum(sizes)
    spans["first"] = spans["end"] - sizes
    bindings["vertices"][wanted] = spans["first"][:count]
    bindings["faces"][spans["draw"][count:]] = spans["first"][count:]
    return dataclasses.replace(bound, spans=spans, bindings=bindings)
