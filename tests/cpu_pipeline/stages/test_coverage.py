"""The rasteriser by itself, with no scene and no OpenGL."""

import dataclasses

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import viewer
from cpu_pipeline import Draw, Frame, Material, Mesh, Pass, Rules, State, Surface
from cpu_pipeline.classic.surface import Shading
from cpu_pipeline.commands.rules import TieRule
from cpu_pipeline.commands.state import Blend, Compare, Cull, Factor, Stencil, StencilOp, StencilOps
from cpu_pipeline.executor import Executor
from cpu_pipeline.swap.exact import ExactStages
from tests.helpers import python
from viewer.passes import plan

COUNTING = State(depth_compare=Compare.ALWAYS, blend=Blend(True, Factor.ONE, Factor.ONE))
ONE_LEVEL = Surface(Shading.UNLIT, Material(diffuse=(1 / 255,) * 3))
WHITE = Surface(Shading.UNLIT, Material(diffuse=(1, 1, 1)))
EXECUTOR = Executor()


def render(*draws, size=(37, 29), rules=Rules()):
    return EXECUTOR.render(
        Frame(size, (Pass(draws, clear_color=(0, 0, 0), clear_depth=1.0, clear_stencil=True),)), rules
    )


def sheet(rng, reach, on_centres):
    """Triangles of either winding that tile more than the picture."""
    grid = np.stack(np.meshgrid(*[np.linspace(-reach, reach, 7)] * 2), axis=2)
    grid[1:-1, 1:-1] += rng.uniform(-0.06, 0.06, (5, 5, 2)) * reach
    if on_centres:
        grid[1:-1, 1:-1] = (np.floor(grid[1:-1, 1:-1] * 16) + 0.5) / 16
    corner = (np.arange(6)[:, None] * 7 + np.arange(6)).reshape(-1, 1, 1)
    triangles = rng.permuted((corner + np.array([[0, 1, 8], [0, 8, 7]])).reshape(-1, 3), axis=1)
    return np.pad(grid.reshape(-1, 2), ((0, 0), (0, 1))), triangles


@given(
    st.integers(0, 2**32),
    st.sampled_from([1, 1.3, 40]),
    st.booleans(),
    st.booleans(),
    st.sampled_from(TieRule),
    st.sampled_from([4, 8, 12]),
)
def test_triangles_that_share_edges_cover_each_pixel_once(seed, reach, on_centres, perspective, tie, bits):
    rng = np.random.default_rng(seed)
    positions, triangles = sheet(rng, reach, on_centres)
    w = rng.uniform(0.5, 20, (len(positions), 1)) if perspective else 1
    mesh = Mesh(np.pad(positions, ((0, 0), (0, 1)), constant_values=1) * w, triangles)
    assert (
        render(Draw(mesh, surface=ONE_LEVEL, state=COUNTING), size=(32, 32), rules=Rules(bits, tie)).color[..., 0] == 1
    ).all()


@given(st.integers(0, 2**32), st.integers(4, 16), st.sampled_from([8, 60, 500]))
def test_coverage_is_exact_whether_or_not_the_edge_functions_fit_in_32_bits(seed, bits, extent):
    rng, size = np.random.default_rng(seed), 512
    sixteenths = rng.integers(0, (size - extent) * 16, 2) + rng.integers(0, extent * 16, (3, 2))
    mesh = Mesh(np.pad(sixteenths / (size * 8) - 1, ((0, 0), (0, 1))), np.array([(0, 1, 2)]))
    drawn = render(Draw(mesh, surface=WHITE), size=(size, size), rules=Rules(bits)).color[::-1, :, 0] > 0
    y, x = np.indices((size, size)) * 16 + 8
    sides = np.array(
        [(bx - ax) * (y - ay) - (by - ay) * (x - ax) for (ax, ay), (bx, by) in sixteenths[[(0, 1), (1, 2), (2, 0)], :]]
    )
    assert drawn[(sides > 0).all(axis=0) | (sides < 0).all(axis=0)].all()
    assert not drawn[(sides > 0).any(axis=0) & (sides < 0).any(axis=0)].any()


@pytest.mark.parametrize(("tie", "pixel"), list(zip(TieRule, [(1, 1), (1, 2), (2, 1), (2, 2)], strict=True)))
def test_the_tie_rule_names_the_edges_that_own_their_pixels(tie, pixel):
    square = np.array([(1.5, 1.5), (2.5, 1.5), (2.5, 2.5), (1.5, 2.5)])
    rows = np.concatenate([ExactStages(Rules(tie=tie)).triangle(square[corners]) for corners in ([0, 1, 2], [0, 2, 3])])
    assert rows[:, :2].tolist() == [list(pixel)]


@pytest.mark.parametrize("clockwise_front", [False, True])
@pytest.mark.parametrize("cull", Cull)
def test_culling(cull, clockwise_front):
    mesh = Mesh(np.array([(-1, -1, 0), (1, -1, 0), (0, 1, 0)]), np.array([(0, 1, 2)]))
    drawn = render(Draw(mesh, surface=WHITE, state=State(cull, clockwise_front))).color[..., 0].any()
    assert drawn == (not cull & (Cull.BACK if clockwise_front else Cull.FRONT))


@pytest.mark.parametrize(("z", "seen"), [(-1, True), (1, True), (-1.001, False), (1.001, False)])
def test_a_point_on_a_plane_is_inside(z, seen):
    mesh = Mesh(np.array([(-1, -1, z), (1, -1, z), (0, 1, z)]), np.array([(0, 1, 2)]))
    assert render(Draw(mesh, surface=WHITE, state=COUNTING)).color[..., 0].any() == seen


def test_colour_and_depth_are_right_in_perspective_and_through_the_near_plane():
    clip = np.array([(-3, -2, 1, 3), (4, -3, 3, 5), (0.1, 1.5, -2, 0.4)])
    buffers = render(Draw(Mesh(clip, np.array([(0, 1, 2)]), colors=np.eye(3)), surface=WHITE), size=(64, 64))
    y, x = np.nonzero(buffers.depth < 1)
    weights = np.linalg.solve(clip[:, (0, 1, 3)].T, [(x + 0.5) / 32 - 1, 1 - (y + 0.5) / 32, np.ones(len(x))]).T
    assert len(x) > 500
    assert np.abs(buffers.color[y, x, :3] - 255 * weights / weights.sum(axis=1, keepdims=True)).max() < 0.6
    assert np.abs(buffers.depth[y, x] - (weights @ clip[:, 2] + 1) / 2).max() < 1e-5


@pytest.mark.parametrize(("op", "after"), list(zip(StencilOp, [5, 0, 9, 6, 4, 250, 6, 4], strict=True)))
def test_stencil_operations(op, after):
    mesh = Mesh(np.array([(-1, -1, 0), (3, -1, 0), (-1, 3, 0)]), np.array([(0, 1, 2)]))

    def stencilling(reference, op):
        return Draw(
            mesh,
            state=dataclasses.replace(
                COUNTING, stencil=Stencil(True, Compare.ALWAYS, reference, StencilOps(depth_pass=op))
            ),
        )

    assert (render(stencilling(5, StencilOp.REPLACE), stencilling(9, op)).stencil == after).all()


def test_vertices_that_are_not_finite_draw_nothing():
    mesh = Mesh(np.array([(np.nan, 0, 0), (1, -1, 0), (0, 1, 0), (np.inf, 0, 0)]), np.array([(0, 1, 2), (3, 1, 2)]))
    assert not render(Draw(mesh, surface=WHITE)).color[..., :3].any()


@pytest.mark.parametrize("shadows", ["map", "volumes"])
def test_the_picture_is_the_same_for_any_number_of_threads(shadows):
    frame = plan(viewer.load().updated({"render.shadows": shadows, "object.1.detail": 120}), (333, 251))
    one, *others = (Executor(threads).render(frame) for threads in (1, 2, 7))
    for other in others:
        assert (one.color == other.color).all() and (one.depth == other.depth).all()


def test_the_picture_is_the_same_uncompiled_and_needs_no_opengl(tmp_path):
    changes = {"object.1.detail": 9, "object.6.detail": 4, "object.7.detail": 8, "shadow.size": 32, "fog.mode": "exp2"}
    code = f"""
import sys, numpy, viewer
scene = viewer.load().updated({changes})
numpy.savez(sys.argv[1], cpu=viewer.render(scene, size=(48, 36)), ray=viewer.render(scene, "ray", (12, 9)))
assert not {{"moderngl", "pyglet", "imgui_bundle"}} & set(sys.modules)
"""
    assert python("-c", code, tmp_path / "slow.npz", NUMBA_DISABLE_JIT="1").stderr == ""
    slow, scene = np.load(tmp_path / "slow.npz"), viewer.load().updated(changes)
    assert (slow["cpu"] == viewer.render(scene, size=(48, 36))).all()
    assert np.abs(slow["ray"].astype(int) - viewer.render(scene, "ray", (12, 9))).max() <= 1
