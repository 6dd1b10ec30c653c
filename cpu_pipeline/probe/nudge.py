"""The pipeline run again, with one of the small errors that the OpenGL specification allows a driver."""

from dataclasses import dataclass

import numpy as np

from ..compiler.lanes import Array
from ..geometry import Primitives
from ..layout import Shape, Uniforms
from ..pass_run import PassRun, Pipeline
from ..surface import LAYERS, Filter

Pair = tuple[float, float]
STILL = (0.0, 0.0)

SLOPE_ERROR = 1 / 128  # pixels: how far off the centre a driver may in effect take its depth
DEPTH_STEPS = 2**24  # float32 resolves no finer than this, whatever the buffer holds


@dataclass(frozen=True)
class Nudge:
    shift: Pair = STILL  # of every corner in the picture, in pixels
    seed: int = 0  # for the errors that differ from one primitive to the next
    scatter: float = 0.0  # the most that each primitive moves by itself, in pixels
    depth: float = 0.0  # the most that each primitive's depth is off, in roundings
    line: Pair = STILL  # lines move by this, in pixels
    point: Pair = STILL
    line_scatter: float = 0.0
    line_colors: float = 0.0  # what is interpolated along a line slides by this, in pixels
    texel: Pair = STILL  # added to texture coordinates, in texels
    threshold: float = 0.0  # roundings added to what is compared: alpha, a spot's angle, depth from the light
    shadow_texel: Pair = STILL  # of the look-up in a shadow map
    map_shift: Pair = STILL  # of every corner in a shadow map, in texels


class NudgedPipeline(Pipeline):
    """Draws only these tiles of the picture."""

    def __init__(self, nudge: Nudge, tiles: Array) -> None:
        self.nudge, self.tiles = nudge, tiles
        self.keeps_layers = nudge.map_shift == STILL

    def run(self, run: PassRun) -> None:
        nudge, is_map = self.nudge, run.render_pass.depth_layer is not None
        setup = run.uniforms.setup.copy()
        setup["offset"][0, :2] += nudge.map_shift if is_map else nudge.shift
        run.uniforms = run.uniforms._replace(setup=setup)
        if is_map:
            super().run(run)
            return
        run.uniforms = _nudged_shading(run.uniforms, run.images.texels, nudge)
        primitives = self.primitives(run)
        if (
            nudge.depth
            or nudge.scatter
            or nudge.line_scatter
            or nudge.line_colors
            or nudge.threshold
            or any(nudge.line + nudge.point)
        ):
            primitives = Primitives.from_list(_nudged_primitives(run, primitives.listed, nudge))
        run.draw(primitives, self.tiles)


def _nudged_shading(uniforms: Uniforms, texels: Array, nudge: Nudge) -> Uniforms:
    surfaces, lights = uniforms.surfaces.copy(), uniforms.lights.copy()
    for name in LAYERS:
        layer = surfaces[name]
        layer["filtering"] = np.minimum(layer["filtering"], Filter.TRILINEAR)  # no driver has the area filter
        for axis, row in enumerate(("u_row", "v_row")):
            layer[row][:, 2] += nudge.texel[axis] / np.maximum(texels[layer["texture"] + axis], 1)
    surfaces["alpha_reference"] += nudge.threshold / 255
    lights["cos_cutoff"] += nudge.threshold * 1e-6
    steps = (*np.divide(nudge.shadow_texel, uniforms.setup[0]["layer_size"]), nudge.threshold * 4 / DEPTH_STEPS)
    for axis, step in enumerate(steps):
        lights["shadow_projection"][:, axis] += 2 * step * lights["shadow_projection"][:, 3]
    return uniforms._replace(surfaces=surfaces, lights=lights)


def _nudged_primitives(run: PassRun, listed: Array, nudge: Nudge) -> Array:
    setup = run.uniforms.setup[0]
    errors = np.random.default_rng(nudge.seed).uniform(-1, 1, (3, len(listed)))
    rounding = 2 / (min(setup["depth_steps"], DEPTH_STEPS) if setup["depth_steps"] > 1 else DEPTH_STEPS)
    slope = np.abs(listed["depth"][:, 1:]).sum(axis=1)
    is_line, is_point = listed["shape"] == Shape.LINE, listed["shape"] == Shape.POINT
    if not run.render_pass.draws_picture:
        # What counts in the stencil has to stay watertight, so it only moves as a whole.
        counting = run.uniforms.states["stencil"]["enabled"][listed["draw"]]
        listed["depth_offset"] += counting * nudge.threshold * (rounding + slope * SLOPE_ERROR)
        errors[:] = 0
    listed["depth_offset"] += nudge.depth * errors[2] * (rounding + slope * SLOPE_ERROR)
    along = (listed["to_source"][:, 1] - listed["to_source"][:, 0]) * np.abs(listed["gradients"][:, 0]).sum(axis=1)[
        :, None
    ]
    listed["to_source"][is_line] += nudge.line_colors * along[is_line, None]
    for axis, name in enumerate("xy"):
        move = errors[axis] * (nudge.scatter + is_line * nudge.line_scatter)
        move += is_line * nudge.line[axis] + is_point * nudge.point[axis]
        listed[f"snapped_{name}"] += np.rint(move * 2 ** setup["rules"]["subpixel_bits"]).astype(np.int32)[:, None]
        listed[name] += move[:, None]
        listed["depth"][:, 0] -= move * listed["depth"][:, 1 + axis]
        listed["box"][:, axis] = np.maximum(listed["box"][:, axis] + np.floor(move), setup["scissor"][axis])
        listed["box"][:, axis + 2] = np.minimum(listed["box"][:, axis + 2] + np.ceil(move), setup["scissor"][axis + 2])
    box = listed["box"]
    return listed[(box[:, 0] <= box[:, 2]) & (box[:, 1] <= box[:, 3])]
