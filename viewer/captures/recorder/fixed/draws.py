"""Makes the rows of a draw that uses anything of OpenGL 1."""

from __future__ import annotations

import array
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from .. import numbers as GL
from ..callers import Place
from ..driver import Driver, Unsupported
from ..log import Row
from ..programs import Program
from ..recording import Recording
from ..state import check_state, state_of
from ..targets import Target
from ..words import POLYGON_MODES, TOPOLOGIES
from . import built_ins
from . import numbers as OLD
from .habits import Habits, habits_of
from .matrices import applied, product
from .meshes import Mesh, packed
from .operations import Numbers, current_value
from .primitives import Block, edges_of, lines_of, triangles_of
from .programs import shading_of
from .recipe import Recipe, Values, changing_values, for_shape, recipe_of
from .units import Textured, units_of

QUADS = {OLD.QUADS, OLD.QUAD_STRIP}
_habits: dict[str, Habits] = {}  # by renderer


@dataclass
class Setting:
    """The state of a draw, but for its matrices, its materials and its vertices. It serves until a call changes it."""

    target: Target
    state: Row
    recipe: Recipe
    values: Values
    textured: list[Textured]
    own: Program | None  # the user's program
    bound: Row  # its samplers, its blocks and its clues
    sides: list[tuple[str, str]]  # how polygons are drawn: what is culled, and the mode of the rest
    turned: set[int]  # the topologies whose quads are cut along the other diagonal
    by_shape: dict[str, tuple[Recipe, Values] | Unsupported] = field(default_factory=dict)


def setting_of(recording: Recording, gl: Driver, own: Program | None, bound: Row) -> Setting:
    if gl.integer(OLD.RENDER_MODE) != OLD.RENDER:
        raise Unsupported("selection or feedback")
    if gl.renderer not in _habits:
        _habits[gl.renderer] = habits_of(gl)
    target = recording.framebuffers.drawn_into(gl)
    state, (recipe, values) = state_of(gl, len(target.colors), has_sides=True), recipe_of(gl)
    stages = {stage for stage, _ in own.shaders} if own else set()
    textured = units_of(recording, gl) if stages != {"vertex", "fragment"} else []
    if ("vertex" in stages and gl.is_on(OLD.VERTEX_PROGRAM_TWO_SIDE)) or (
        "fragment" in stages and recipe.is_two_sided and "vertex" not in stages
    ):
        raise Unsupported("two-sided colours with a shader")
    complete = [each for each in textured if each.is_complete]
    for each in complete:
        values |= each.values
    recipe = recipe._replace(units=tuple(each.unit for each in complete))
    if own and "vertex" not in stages:
        recipe = built_ins.for_fragment_shader(gl, recipe, values, own.shaders)
    front, back = (POLYGON_MODES.get(each, "fill") for each in gl.integers(GL.POLYGON_MODE, 2))
    sides = {"none": [("none", front)] if front == back else [("back", front), ("front", back)], "both": []}
    sides |= {"back": [("back", front)], "front": [("front", back)]}
    setting = Setting(
        target, state, recipe, values, textured, own, bound, sides[state["cull"]], _habits[gl.renderer].turned
    )
    has_samples = any(each.image.description.samples > 1 for each in target.parts)
    for shape in ("point", "line", "fill"):  # all are asked for now, since no question is allowed after glBegin
        try:
            is_smooth = shape == "line" and not has_samples and _has_known_smooth_lines(gl, own)
            check_state(gl, shape, has_samples, allowed=GL.LINE_SMOOTH if is_smooth else 0)
            found = for_shape(gl, recipe, shape)
            setting.by_shape[shape] = _smoothed(state, *found) if is_smooth else found
        except Unsupported as error:
            setting.by_shape[shape] = error
    return setting


def _has_known_smooth_lines(gl: Driver, own: Program | None) -> bool:
    """Each driver has its own way to fade a line out. We know only one."""
    is_plain = not (own or gl.is_on(GL.LINE_STIPPLE))
    return is_plain and gl.is_on(GL.LINE_SMOOTH) and _habits[gl.renderer].has_known_smooth_lines


def _smoothed(state: Row, recipe: Recipe, values: Values) -> tuple[Recipe, Values]:
    sizes = {
        "half_viewport": [each / 2 for each in state["viewport"][2:]],
        "reach": [max(state["line_width"], 1) / 2 + 0.5],
    }
    return recipe._replace(is_smooth=True), {**values, **sizes}


class Start(NamedTuple):
    """The matrices, the materials and the current values, as a draw finds them."""

    values: Values
    current: dict[str, Numbers]

    def value_of(self, slot: str) -> Numbers:
        return self.current.get(slot) or tuple(self.values.get(slot, (0.0, 0.0, 0.0, 1.0)))


def start_of(gl: Driver, setting: Setting) -> Start:
    recipe, own = setting.recipe, setting.own
    values = changing_values(gl, ("front", "back")[: recipe.is_lit + recipe.is_two_sided])
    slots = {"color", "normal", "edge_flag", "uv0", *(f"uv{each.number}" for each in recipe.units)}
    if recipe.adds_secondary_color or recipe.has_fog_coordinate or own:
        slots |= {"secondary_color", "fog_coordinate"}
    if own:
        words = built_ins.words_in(own.shaders)
        values |= built_ins.built_in_values(gl, words)
        slots |= {built_ins.SLOTS[each] for each in words & built_ins.SLOTS.keys()} - {"position"}
        slots |= {f"attribute{location}" for location, _ in own.attributes.values() if location}
    return Start(values, {slot: current_value(gl, slot) for slot in slots})


class Piece(NamedTuple):
    """A part of a mesh that one draw can take."""

    recipe: Recipe
    values: Values
    state: Row
    topology: str
    mesh: Mesh
    vertices: Row  # but for the attributes


def rows_of(
    recording: Recording, setting: Setting, start: Start, mesh: Mesh, place: Place
) -> Iterator[tuple[Row, Piece]]:
    for shape, blocks in itertools.groupby(mesh.blocks, lambda each: each.shape):
        for piece in _Pieces(recording, setting, start, mesh, list(blocks)).of(shape):
            yield row_of(recording, setting, start, piece, place), piece


def row_of(recording: Recording, setting: Setting, start: Start, piece: Piece, place: Place) -> Row:
    log, mesh = recording.log, piece.mesh
    materials = {slot: each[: 1 if "shininess" in slot else 4] for slot, each in mesh.constants.items() if "." in slot}
    recipe = piece.recipe._replace(
        from_vertices=tuple(each for each in mesh.arrays if "." in each and piece.recipe.is_lit)
    )
    shading = shading_of(
        recording, recipe, {**setting.values, **start.values, **materials, **piece.values}, setting.own, place
    )
    attributes = {
        name: mesh.arrays.get(slot) or {"constant": (*(mesh.constants.get(slot) or start.value_of(slot)), 0, 0, 0)[:4]}
        for name, slot in shading.inputs.items()
    }
    samplers = {
        f"texture{each.unit.number}": log.share("samplers", each.sampler)
        for each in setting.textured
        if each.is_complete
    }
    return {
        "blocks": {},
        **setting.bound,
        **shading.row,
        "target": log.share("targets", setting.target.as_row()),
        "state": log.share("states", piece.state),
        "topology": piece.topology,
        "vertices": log.share("vertices", piece.vertices | {"instances": mesh.instances, "attributes": attributes}),
        "samplers": samplers | setting.bound.get("samplers", {}),
    }


class _Pieces:
    """Makes the draws for some blocks that are all points, all lines or all polygons."""

    def __init__(self, recording: Recording, setting: Setting, start: Start, mesh: Mesh, blocks: list[Block]) -> None:
        self._resources, self._setting, self._start = recording.resources, setting, start
        self._mesh, self._blocks = mesh, blocks

    def of(self, shape: str) -> Iterator[Piece]:
        setting = self._setting
        if shape != "fill":
            recipe, values = self._recipe_for(shape)
            recipe, state = recipe._replace(is_two_sided=False), setting.state | {"polygon": "fill", "cull": "none"}
            yield self._points(recipe, values, state) if shape == "point" else self._lines(recipe, values, state)
            return
        for culled, mode in setting.sides:
            recipe, values = self._recipe_for(mode)
            state = setting.state | {"polygon": mode, "cull": culled}
            has_only_triangles = all(each.topology <= OLD.TRIANGLE_FAN for each in self._blocks)
            if mode == "fill" or (
                has_only_triangles and self._flags is None and not (recipe.stipple or recipe.is_smooth)
            ):
                yield self._triangles(recipe, values, state)
            else:
                yield self._outline(recipe, values, state, mode)

    def _recipe_for(self, shape: str) -> tuple[Recipe, Values]:
        found = self._setting.by_shape[shape]
        if isinstance(found, Unsupported):
            raise found
        return found

    @property
    def _flags(self) -> Sequence[bool] | None:
        """Whether the edge that begins at each vertex is drawn, unless all are."""
        mesh = self._mesh
        if "edge_flag" in mesh.columns:
            return [bool(each[0]) for each in mesh.columns["edge_flag"]]
        is_drawn = (mesh.constants.get("edge_flag") or self._start.value_of("edge_flag"))[0]
        return None if is_drawn else [False] * (1 + max(max(each.vertices) for each in self._blocks))

    def _piece(
        self, recipe: Recipe, values: Values, state: Row, topology: str, indices: Iterator[int], *key: object
    ) -> Piece:
        """One block of a topology that core has too needs no indices."""
        mesh, (first, *others) = self._mesh, self._blocks
        state = state | {"shader_sizes_points": state["shader_sizes_points"] or recipe.attenuates_points}
        if recipe.is_smooth:  # its rectangles are no polygons of the program's
            state |= {"offset_factor": 0.0, "offset_units": 0.0}
        if not (others or key or first.topology >= OLD.QUADS) and isinstance(first.vertices, range):
            vertices = {"count": len(first.vertices), "first": first.vertices.start}
            return Piece(recipe, values, state, TOPOLOGIES[first.topology], mesh, vertices)
        if (key := (topology, id(first), recipe.is_flat, *key)) not in mesh.indices:
            listed = array.array("I", indices)
            row = {
                "buffer": self._resources.plain_buffer(listed.tobytes()),
                "offset": 0,
                "number": "u4",
                "restart": None,
            }
            mesh.indices[key] = {"count": len(listed), "first": 0, "indices": row}
        return Piece(recipe, values, state, topology, mesh, mesh.indices[key])

    def _points(self, recipe: Recipe, values: Values, state: Row) -> Piece:
        return self._piece(recipe, values, state, "points", (each for block in self._blocks for each in block.vertices))

    def _lines(self, recipe: Recipe, values: Values, state: Row) -> Piece:
        if recipe.stipple:
            blocks = self._blocks
            runs = [[each] for block in blocks if block.topology == OLD.LINES for each in lines_of(block)]
            return self._stippled(
                recipe, values, state, runs + [list(lines_of(each)) for each in blocks if each.topology != OLD.LINES]
            )
        ends = (end for block in self._blocks for line in lines_of(block) for end in line)
        return self._piece(recipe, values, state, "lines", ends)

    def _triangles(self, recipe: Recipe, values: Values, state: Row) -> Piece:
        """A driver may cut a quad along either diagonal, and llvmpipe takes the other one whenever it has to clip."""

        def cut(turned: set[int], *key: object) -> Piece:
            corners = (each for block in self._blocks for each in triangles_of(block, block.topology in turned))
            return self._piece(recipe, values, state, "triangles", corners, *key)

        piece = cut(set() if recipe.is_flat else self._setting.turned)
        if recipe.is_flat or not any(each.topology in QUADS for each in self._blocks):
            return piece
        other = cut(QUADS - self._setting.turned, "other")
        return piece._replace(vertices=piece.vertices | {"other_cut": other.vertices["indices"]})

    def _outline(self, recipe: Recipe, values: Values, state: Row, mode: str) -> Piece:
        """Core would draw the diagonals of quads, and has no edge flags. So the edges are drawn one by one."""
        culled, flags, plain = state["cull"], self._flags, state | {"polygon": "fill", "cull": "none"}
        edges = (each for block in self._blocks for each in edges_of(block, flags))
        key = mode, flags is None
        if culled == "none" and not (recipe.is_two_sided or (recipe.is_flat and not recipe.stipple)):
            if recipe.stipple:
                by_polygon = itertools.groupby(edges, lambda each: each[0])
                return self._stippled(recipe, values, plain, [[each[1:3] for each in own] for _, own in by_polygon])
            ends = (end for edge in edges for end in edge[1 : 3 if mode == "line" else 2])
            return self._piece(recipe, values, plain, f"{mode}s", ends, *key)
        if self._setting.own or recipe.stipple:
            raise Unsupported("outlines of polygons that are culled, with a shader or a stipple")
        recipe = recipe._replace(outline=mode, culled=culled, is_clockwise_front=state["clockwise_front"])
        return self._piece(recipe, values, plain, "lines_adjacency", (each for edge in edges for each in edge), *key)

    def _stippled(self, recipe: Recipe, values: Values, state: Row, runs: list[list[tuple[int, int]]]) -> Piece:
        """The pattern goes on from each line of a run to the next, so each end is told how far it has come."""
        mesh, (*_, width, height) = self._mesh, state["viewport"]
        matrix = product(self._start.values["projection"], self._start.values["modelview"])
        clip = [applied(matrix, each) for each in mesh.columns["position"]]
        window = [(x / w * width / 2, y / w * height / 2) if w > 0 else (0, 0) for x, y, _, w in clip]
        ends, steps = [], list[Numbers]()
        for run in runs:
            come = 0.0
            for first, second in run:
                length = max(abs(a - b) for a, b in zip(window[first], window[second]))
                ends += [first, second]
                steps += [(come,), (come := come + length,)]
        columns: dict[str, Sequence[Numbers]] = {
            slot: [column[each] for each in ends] for slot, column in mesh.columns.items()
        }
        arrays = {slot: packed(self._resources, slot, each) for slot, each in (columns | {"steps": steps}).items()}
        apart = Mesh([], arrays, mesh.constants, columns)
        return Piece(recipe, values, state, "lines", apart, {"count": len(ends), "first": 0})
