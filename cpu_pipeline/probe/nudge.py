"""The pipeline run again, with one of the small errors that the OpenGL specification allows a driver."""

from dataclasses import dataclass

import numpy as np

from ..classic.on_cpu import change_uniforms, uniforms_in
from ..classic.surface import LAYERS, Filter, Mapping
from ..classic.to_commands import classic_pass
from ..commands import CommandList, RenderPass
from ..compiler.arrays import Array
from ..compiler.records import Records, picked
from ..runtime.glsl_shaders import running_glsl
from ..runtime.pass_run import PassRun
from ..runtime.pipeline import Pipeline
from ..stages.bindings import Setup
from ..stages.layout import Primitive, Primitives, Shape

Pair = tuple[float, float]
STILL = (0.0, 0.0)

SLOPE_ERROR = 1 / 128  # pixels: how far off the centre a driver may in effect take its depth
CLIPPING_ERROR = 1 / 256  # pixels
FARTHEST_MOVE = 3  # pixels: no Nudge takes a primitive further outside its box
DEPTH_STEPS = 2**24  # float32 resolves no finer than this, whatever the buffer holds


@dataclass(frozen=True)
class Nudge:
    shift: Pair = STILL  # of every corner in the picture, in pixels
    interpolation: Pair = STILL  # attributes are taken this far from each pixel's centre
    seed: int = 0  # for the errors that differ from one primitive to the next
    scatter: float = 0.0  # the most that each primitive moves by itself, in pixels
    depth: float = 0.0  # the most that each primitive's depth is off, in roundings
    line: Pair = STILL  # lines move by this, in pixels
    point: Pair = STILL
    line_scatter: float = 0.0
    line_ties: Pair = STILL  # unless still, thin lines run between pixel centres, and ties go this way
    line_colors: float = 0.0  # what is interpolated along a line slides by this, in pixels
    texel: Pair = STILL  # added to texture coordinates, in texels
    nearest: bool = False  # `texel` and `varyings` reach textures with the nearest filter, or else only the others
    varyings: tuple[float, float, float] = (0.0, 0.0, 0.0)  # relative errors in what coordinates are generated from
    threshold: float = 0.0  # roundings added to what is compared: alpha, a spot's angle, depth from the light
    counting_depth: float = 0.0  # pixels: what counts in the stencil takes its depth from this far off
    shadow_texel: Pair = STILL  # of the look-up in a shadow map
    map_shift: Pair = STILL  # of every corner in a shadow map, in texels
    map_scatter: float = 0.0


class NudgedPipeline(Pipeline):
    """A pipeline that makes the errors of one Nudge. Where that is enough, it draws only the given tiles.

    If only a few pixels will be looked at, `boxes` says which: each row is a left, bottom, right and top.
    """

    def __init__(self, nudge: Nudge, tiles: Array, boxes: Array | None = None) -> None:
        self.nudge, self.tiles, self.boxes = nudge, tiles, boxes

    def draws_plainly(self, render_pass: RenderPass) -> bool:
        return not (render_pass.framebuffer.has_colors or self.nudge.map_shift != STILL or self.nudge.map_scatter)

    def run(self, run: PassRun) -> None:
        nudge, is_map = self.nudge, is_depth_map(run.commands, run.render_pass)
        setup = run.tables.setup.copy()
        setup["offset"][0, :2] += nudge.map_shift if is_map else nudge.shift
        setup["keeps_empty"] = 1 << Shape.LINE if any(nudge.line_ties) and not is_map else 0
        run.change(setup=setup)
        if is_map:
            primitives = self.primitives(run)
            scattered = Nudge(seed=nudge.seed, scatter=nudge.map_scatter)
            run.draw(run.bin(_nudged_primitives(run, primitives, scattered) if nudge.map_scatter else primitives))
            return
        _nudge_classic_shading(run, nudge)
        for draw in glsl.draws.values() if (glsl := running_glsl(run.running)) else ():
            draw.environment["texel_error"], draw.environment["error_is_for_nearest"] = nudge.texel, nudge.nearest
        primitives, is_local = self.primitives(run), run.commands.is_local(run.render_pass)
        amounts = (nudge.depth, nudge.scatter, nudge.line_scatter, nudge.line_colors, nudge.counting_depth)
        if any(amounts + nudge.line + nudge.line_ties + nudge.point + nudge.interpolation):
            primitives = _nudged_primitives(run, primitives, nudge, self.boxes if is_local else None)
        run.draw(run.bin(primitives, self.tiles if is_local else None))


def is_depth_map(commands: CommandList, render_pass: RenderPass) -> bool:
    """Say whether a pass draws only depths, for another to look up."""
    return not (render_pass.framebuffer.has_colors or commands.is_local(render_pass))


def _nudge_classic_shading(run: PassRun, nudge: Nudge) -> None:
    uniforms, shared = uniforms_in(run), classic_pass(run.render_pass)
    if uniforms is None or shared is None:
        return
    surfaces, lights = uniforms.surfaces.copy(), uniforms.lights.copy()
    generated = np.zeros(len(surfaces), bool)
    for name in LAYERS:
        layer = surfaces[name]
        layer["filtering"] = np.minimum(layer["filtering"], Filter.TRILINEAR)  # no driver has the area filter
        reached = (layer["texture"] != 0) & ((layer["filtering"] == Filter.NEAREST) == nudge.nearest)
        generated |= reached & (layer["mapping"] != Mapping.UV)
        for index in np.flatnonzero(reached) if any(nudge.texel) else ():
            height, width = getattr(shared.draws[index].surface, name).texture.texels.shape[:2]
            layer["u_row"][index, 2] += np.float64(nudge.texel[0] / width)
            layer["v_row"][index, 2] += np.float64(nudge.texel[1] / height)
    surfaces["alpha_reference"] += nudge.threshold / 255
    lights["cos_cutoff"] += nudge.threshold * 1e-6
    steps = (*np.divide(nudge.shadow_texel, uniforms.shadows.layer_size), nudge.threshold * 4 / DEPTH_STEPS)
    for axis, step in enumerate(steps):
        lights["shadow_projection"][:, axis] += 2 * step * lights["shadow_projection"][:, 3]
    transforms = uniforms.transforms.copy()
    for name in ("eye_to_mapping", "normal_to_mapping"):
        transforms[name][generated, :3, 2] += transforms[name][generated, :3, :3] @ np.array(nudge.varyings, np.float32)
    change_uniforms(run, surfaces=surfaces, lights=lights, transforms=transforms)


def _between_centres(lines: Records[Primitive], setup: Setup, ties: Pair) -> Records[Primitive]:
    """Set lines up as a driver with Bresenham's algorithm would, interpolating along their own direction."""
    ends = np.stack([lines["x"][:, :2], lines["y"][:, :2]], axis=2).astype(np.float64)
    pixels, unit = np.floor(ends), 2 ** int(setup.rules.subpixel_bits)
    step = pixels[:, 1] - pixels[:, 0]
    steep = np.abs(step[:, 1:]) >= np.abs(step[:, :1])
    side = np.where(steep, -np.sign(step[:, ::-1]) * (1, 0), np.sign(step[:, ::-1]) * (0, 1)) / 2
    back = step / np.maximum(np.abs(step).max(axis=1, keepdims=True), 1) / 4  # the first pixel is in, the last out
    corners = pixels[:, (0, 1, 1, 0)] - back[:, None] + side[:, None] * np.array([-1, -1, 1, 1])[:, None]
    lines["snapped_x"], lines["snapped_y"] = np.moveaxis(np.rint(corners * unit) + ties, 2, 0)
    lines["box"] = np.hstack([pixels.min(axis=1), pixels.max(axis=1) - 2**20 * ~step.any(axis=1, keepdims=True)])

    along = ends[:, 1] - ends[:, 0]
    plane = lines["depth"].astype(np.float64)
    depths = plane[:, :1] + ((ends - 0.5) * plane[:, None, 1:]).sum(axis=2)
    lines["gradients"][:, 0] = gradient = along / np.square(along).sum(axis=1, keepdims=True)
    lines["depth"][:, 1:] = slopes = gradient * np.diff(depths)
    lines["depth"][:, 0] = depths[:, 0] - (slopes * (ends[:, 0] - 0.5)).sum(axis=1)
    return lines


def _are_near(primitive_boxes: Array, boxes: Array) -> Array:
    """Say for each primitive whether a Nudge could bring it into any of the boxes."""
    left, bottom, right, top = np.ascontiguousarray(primitive_boxes.T)
    are_near = np.zeros(len(left), bool)
    for box in boxes + FARTHEST_MOVE * np.array([-1, -1, 1, 1]):
        are_near |= (right >= box[0]) & (top >= box[1]) & (left <= box[2]) & (bottom <= box[3])
    return are_near


def _nudged_primitives(run: PassRun, primitives: Primitives, nudge: Nudge, boxes: Array | None = None) -> Primitives:
    setup, places = run.setup, primitives.valid
    errors = np.random.default_rng(nudge.seed).uniform(-1, 1, (3, len(places)))
    if boxes is not None:  # each primitive keeps the errors that it would have among all
        are_near = _are_near(primitives.records["box"][places], boxes)
        places, errors = places[are_near], errors[:, are_near]
    listed = picked(primitives.records, places)
    rounding = 2 / (min(setup.depth_steps, DEPTH_STEPS) if setup.depth_steps > 1 else DEPTH_STEPS)
    slope = np.abs(listed["depth"][:, 1:]).sum(axis=1)
    is_line, is_point = listed["shape"] == Shape.LINE, listed["shape"] == Shape.POINT
    if any(nudge.line_ties) and setup.samples == 1:
        thin = is_line & (run.tables.states["line_width"][listed["draw"]] == 1)
        listed[thin] = _between_centres(listed[thin], setup, nudge.line_ties)
    if (shared := classic_pass(run.render_pass)) and not shared.draws_picture:
        # What counts in the stencil has to stay watertight, but for the rounding of the corners that clipping makes.
        counting = run.tables.states["stencil"]["enabled"][listed["draw"]]
        listed["depth_offset"] += counting * (nudge.counting_depth * slope + np.sign(nudge.counting_depth) * rounding)
        errors *= np.array([[1], [1], [0]]) * (0 < nudge.scatter <= CLIPPING_ERROR)
    listed["depth_offset"] += nudge.depth * errors[2] * (rounding + slope * SLOPE_ERROR)
    if nudge.line_colors:
        share_of_a_pixel = np.abs(listed["gradients"][:, 0]).sum(axis=1, keepdims=True)
        along = (listed["to_source"][:, 1] - listed["to_source"][:, 0]) * share_of_a_pixel
        listed["to_source"][is_line] += nudge.line_colors * along[is_line, None]
    for axis, name in enumerate("xy"):
        move = errors[axis] * (nudge.scatter + is_line * nudge.line_scatter)
        move += is_line * nudge.line[axis] + is_point * nudge.point[axis]
        listed[f"snapped_{name}"] += np.rint(move * 2**setup.rules.subpixel_bits).astype(np.int32)[:, None]
        listed[name] += move[:, None] - nudge.interpolation[axis]
        listed["depth"][:, 0] -= move * listed["depth"][:, 1 + axis]
        listed["corner_depth"] -= move * listed["depth"][:, 1 + axis]
        listed["box"][:, axis] = np.maximum(listed["box"][:, axis] + np.floor(move), setup.scissor[axis])
        listed["box"][:, axis + 2] = np.minimum(listed["box"][:, axis + 2] + np.ceil(move), setup.scissor[axis + 2])
    box = listed["box"]
    return Primitives.from_list(picked(listed, np.flatnonzero((box[:, 0] <= box[:, 2]) & (box[:, 1] <= box[:, 3]))))
