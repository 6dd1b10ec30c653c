"""What an executor keeps between passes and between frames never shows in a picture."""

import functools
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cpu_pipeline import Draw, Frame, Material, Mesh, Pass, State, Surface
from cpu_pipeline.classic.frame import DrawList
from cpu_pipeline.classic.surface import Shading
from cpu_pipeline.classic.transforms import FEW_MATRICES
from cpu_pipeline.commands.state import Blend, Compare, Factor, Polygon
from cpu_pipeline.executor import Executor
from cpu_pipeline.runtime.pipeline import Pipeline
from cpu_pipeline.runtime.statistics import Statistics
from cpu_pipeline.stages.layout import Step

SIZE = (200, 140)
CLEAR = Pass(clear_color=(0, 0, 0), clear_depth=1.0)
VEILING = State(depth_compare=Compare.ALWAYS, blend=Blend(True))
SEE_THROUGH = Surface(Shading.UNLIT, Material(diffuse=(1, 1, 1), opacity=0.5))
EXECUTORS = [Executor(threads) for threads in (1, 2, 5)]


@functools.cache
def confetti(count):
    random = np.random.default_rng(count)
    corners = random.uniform(-1, 1, (count, 1, 3)) + random.normal(0, 0.5 / count**0.5, (count, 3, 3))
    return Mesh(corners.reshape(-1, 3), np.arange(3 * count).reshape(-1, 3), colors=random.random((3 * count, 3)))


def is_same(first, second):
    return (first.color == second.color).all() and (first.depth == second.depth).all()


class StepByStep(Pipeline):
    """Any subclass has its steps called one by one."""


@given(st.lists(st.sampled_from([1, 40, 600, 5000, 17_000]), max_size=5))
def test_passes_of_any_sizes_come_out_alike_in_one_go_and_step_by_step(counts):
    passes = (Pass((Draw(confetti(count), surface=SEE_THROUGH, state=VEILING),)) for count in counts)
    frame = Frame(SIZE, (CLEAR, *passes))
    expected = EXECUTORS[0].render(frame)
    fates = EXECUTORS[0].statistics.primitives
    assert fates["submitted"] == sum(counts)
    for executor, pipeline in itertools.product(EXECUTORS, (Pipeline(), StepByStep())):
        assert is_same(executor.render(frame, pipeline=pipeline), expected)
        assert executor.statistics.primitives == fates


@pytest.mark.parametrize("pipeline", [Pipeline(), StepByStep()])
@pytest.mark.parametrize("threads", [1, 3])
def test_a_pass_that_outgrows_its_tile_lists_is_still_drawn_once(threads, pipeline):
    covering = Mesh(np.array([(-1, -1, 0), (3, -1, 0), (-1, 3, 0)]), np.tile([0, 1, 2], (200, 1)))
    adding = State(depth_compare=Compare.ALWAYS, blend=Blend(True, Factor.ONE, Factor.ONE))
    draw = Draw(covering, surface=Surface(Shading.UNLIT, Material(diffuse=(1 / 255,) * 3)), state=adding)
    executor = Executor(threads)
    picture = executor.render(Frame((512, 512), (CLEAR, Pass((draw,)), Pass())), pipeline=pipeline)
    assert (picture.color[..., :3] == 200).all() and executor.statistics.primitives["drawn"] == 200


def test_kept_draws_follow_the_viewport_and_the_size():
    draws = DrawList([Draw(confetti(600))])
    executor = Executor(2)
    for size, viewport in [(SIZE, (0, 0, 60, 60)), (SIZE, None), (SIZE, (0, 0, 60, 60)), ((400, 90), (0, 0, 60, 60))]:
        frame = Frame(size, (CLEAR, Pass(draws, viewport=viewport)))
        assert is_same(executor.render(frame), Executor(1).render(frame))


def test_views_of_the_same_draws_each_keep_their_arrays(monkeypatch):
    draws, executor = DrawList([Draw(confetti(600))]), Executor(2)
    frame = Frame(SIZE, (CLEAR, Pass(draws, viewport=(0, 0, 100, 140)), Pass(draws, viewport=(100, 0, 100, 140))))
    expected = Executor(1).render(frame, pipeline=StepByStep())
    for _ in range(2):  # the scratch space grows during the first frame
        executor.draw(frame)
    monkeypatch.setattr("cpu_pipeline.runtime.pass_run.allocate_bins", lambda *_: pytest.fail("allocated again"))
    assert is_same(executor.render(frame), expected)


def test_the_steps_of_one_call_divide_its_time_by_their_ticks(monkeypatch):
    monkeypatch.setattr("time.perf_counter", iter([10.0, 11.0, 21.0]).__next__)
    statistics = Statistics()
    statistics.lap("bind")
    statistics.lap_steps(Step.ASSEMBLE, np.array([400, 30, 20, 50, 500]))
    monkeypatch.undo()
    assert statistics.seconds == pytest.approx(
        {"bind": 1, "clip, cull, set up": 4, "bin": 1, "raster, shade, merge": 5}
    )


@pytest.mark.parametrize("polygon", [Polygon.FILL, Polygon.LINE])
def test_clipping_may_make_many_more_pieces_than_there_were_triangles(polygon):
    corners = np.array([(-1.5, -0.9, 0), (1.5, -0.9, 0), (0, 1.7, 0)])  # three of the planes cut it
    once, often = (
        Frame(
            (24, 20),
            (CLEAR, Pass((Draw(Mesh(corners, np.tile([0, 1, 2], (count, 1))), state=State(polygon=polygon)),))),
        )
        for count in (1, 3000)
    )
    executor = Executor(2)
    expected = executor.render(once)
    for _ in range(2):  # the second time, there is room from the start
        assert is_same(executor.render(often), expected) and expected.color[..., :3].any()
        assert executor.statistics.primitives["drawn"] == executor.statistics.primitives["clipped"] == 3000


def test_a_model_matrix_may_be_changed_in_place_between_passes():
    draws, executor = (Draw(confetti(40), np.eye(4)),), Executor()
    before = executor.render(Frame(SIZE, (CLEAR, Pass(draws))))
    draws[0].model[0, 3] = 0.5
    frame = Frame(SIZE, (CLEAR, Pass(draws)))
    assert is_same(executor.render(frame), Executor().render(frame)) and not is_same(executor.render(frame), before)


@pytest.mark.parametrize("count", [1, FEW_MATRICES, FEW_MATRICES + 1])
def test_each_draw_gets_its_own_matrices(count):
    random = np.random.default_rng(1)
    view, projection, *models = random.normal(size=(2 + count, 4, 4))
    records = Pass(DrawList(Draw(confetti(1), model) for model in models), view, projection).transforms
    for record, model in zip(records, models, strict=True):
        normal = np.linalg.inv((view @ model)[:3, :3]).T
        assert np.allclose(record["to_eye"], view @ model)
        assert np.allclose(record["to_clip"], projection @ view @ model)
        assert np.allclose(record["normal_to_eye"], normal / np.abs(normal).max())


def test_a_depth_layer_is_not_kept_from_a_frame_that_was_cut_short():
    class Failing(Pipeline):
        def run(self, run):
            super().run(run)
            raise InterruptedError

    first, second = (
        Frame(SIZE, (Pass((Draw(confetti(count)),), depth_layer=0, clear_depth=1.0),), 64) for count in (40, 600)
    )
    executor = Executor()
    executor.draw(first)
    layer = executor.framebuffer.commands.passes[0].framebuffer.depth_stencil
    expected = executor.read(layer)
    with pytest.raises(InterruptedError):
        executor.draw(second, pipeline=Failing())
    assert (executor.read(layer) != expected).any()
    executor.draw(first)
    assert (executor.read(layer) == expected).all()
