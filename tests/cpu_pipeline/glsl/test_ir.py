"""The IR by itself: what the builder leaves out, what lowering makes, and how lanes run under a mask."""

import numpy as np
import pytest

from cpu_pipeline.compiler.lanes import LANES
from cpu_pipeline.glsl import ir
from cpu_pipeline.glsl.backends.interpreter import Interpreter
from cpu_pipeline.glsl.builder import Builder, whole
from cpu_pipeline.glsl.errors import Place, SourceFile
from cpu_pipeline.glsl.shader import Source, compile_shader

LANE = np.arange(LANES, dtype=np.int32)


@pytest.fixture
def function():
    return ir.Function("test", parameters=(ir.Value("int"),))


@pytest.fixture
def builder(function):
    return Builder(function.body, Place(SourceFile("test", ""), 1, 1))


def lowered(statements):
    text = f"#version 330\nuniform int n; uniform float list[4]; out float x;\nvoid main() {{ {statements} }}"
    return list(ir.walk(compile_shader(Source("fragment", SourceFile("test", text))).main.body))


def test_constants_are_folded(builder):
    assert builder.operation("int_add", whole(2), whole(3)) is whole(5)
    assert builder.block == []


def test_a_division_by_zero_is_kept_for_the_debugger(builder):
    assert isinstance(builder.operation("int_divide", whole(1), whole(0)), ir.Operation)


def test_nothing_is_worked_out_twice_in_one_block(function, builder):
    first, second = (builder.operation("int_add", function.parameters[0], whole(1)) for _ in range(2))
    assert first is second


def test_a_value_of_a_branch_is_not_used_after_it(function, builder):
    with builder.branch(builder.operation("int_less", function.parameters[0], whole(3))):
        inside = builder.operation("int_add", function.parameters[0], whole(1))
    assert builder.operation("int_add", function.parameters[0], whole(1)) is not inside


def test_a_store_reaches_only_the_lanes_of_its_mask(function, builder):
    variable = builder.temporary("x", [whole(7)])
    builder.store(variable, 0, function.parameters[0], builder.operation("int_less", function.parameters[0], whole(3)))
    function.results = (builder.load(variable, word="int"),)
    assert Interpreter({}).run(function, [LANE])[0].tolist() == [0, 1, 2] + [7] * (LANES - 3)


def test_a_loop_runs_until_its_last_lane_is_done(function, builder):
    count, running = builder.temporary("count", [whole(0)]), builder.temporary("running", [ir.TRUE])
    builder.append(loop := ir.Loop(running, [], [], builder.place, None))
    with builder.inside(loop.head, ir.TRUE):
        builder.store(
            running, 0, builder.operation("int_less", builder.load(count, word="int"), function.parameters[0])
        )
    with builder.inside(loop.body, ir.TRUE):
        builder.store(
            count, 0, builder.operation("int_add", builder.load(count, word="int"), whole(2)), builder.load(running)
        )
    function.results = (builder.load(count, word="int"),)
    assert np.array_equal(Interpreter({}).run(function, [LANE])[0], (LANE + 1) // 2 * 2)


def test_an_index_is_brought_within_bounds_before_it_is_used():
    (load,) = [each for each in lowered("x = list[n];") if isinstance(each, ir.Load) and each.index]
    assert load.index.name == "bounded"


def most_trips(end):
    (loop,) = [each for each in lowered(f"for (int i = 0; i < {end}; i++) x += 1.0;") if isinstance(each, ir.Loop)]
    return loop.most_trips


def test_a_loop_has_a_bound_on_its_trips_if_the_text_tells_them():
    assert 500 <= most_trips(500) < 505
    assert most_trips("n") is None


def test_functions_are_listed_after_those_that_they_call(function, builder):
    callee = ir.Function("callee")
    for _ in range(2):
        builder.call(callee, (), ())
    assert ir.functions_reached(function) == [callee, function]
