"""A pixel's history, the search for causes and the debugger work on commands that no scene has planned."""

import numpy as np

from cpu_pipeline.commands import (
    CommandList,
    DrawCall,
    Framebuffer,
    Geometry,
    RenderPass,
    Sampler,
    State,
)
from cpu_pipeline.commands.rules import Rules, TieRule
from cpu_pipeline.commands.state import (
    Blend,
    Factor,
)
from cpu_pipeline.runtime.pipeline import Pipeline
from tests.command_helpers import WHOLE_TARGET, floats, program_of, target_of
from viewer.compare.causes import Cause
from viewer.compare.explain import Search
from viewer.compare.pixel import history_of
from viewer.debugging.driver_values import first_parting, questions_about, values_on_driver
from viewer.debugging.search import undefined_in
from viewer.debugging.tracing import traces_at
from viewer.rendering.drawing import Drawing
from viewer.rendering.picture import Picture

SIZE = (160, 96)
MIRRORING = """uniform sampler2D image;
out vec4 color;
void main() {
    vec4 texel = texelFetch(image, ivec2(159, 95) - ivec2(gl_FragCoord.xy), 0);
    float root = sqrt(texel.r - LOWEST);
    color = vec4(texel.rg, root, 1);
}"""


def two_passes(lowest=0.0):
    """Add a quarter to an image under a triangle, whose edges run through pixel centres. Then show that mirrored."""
    hidden, shown = target_of("rgba16f", SIZE), Framebuffer((target_of("rgba8", SIZE),))
    corners = np.array([(10.5, 10.5), (50.5, 10.5), (10.5, 50.5)]) * 2 / SIZE - 1
    program = program_of("in vec4 p; void main() { gl_Position = p; }", "out vec4 c; void main() { c = vec4(0.25); }")
    adding = DrawCall(
        program, Geometry({"p": floats(corners)}, count=3), State(blend=Blend(True, Factor.ONE, Factor.ONE))
    )
    program = program_of(WHOLE_TARGET, MIRRORING.replace("LOWEST", str(lowest)))
    mirroring = DrawCall(program, Geometry(count=3), samplers={"image": Sampler(hidden.image)}, name="mirror")
    passes = RenderPass(Framebuffer((hidden,)), (adding,)), RenderPass(shown, (mirroring,), name="last")
    return Drawing(CommandList(passes, shown))


def test_the_history_names_the_draw_that_shows(paths):
    history = history_of(paths, two_passes(), 140, 15, Pipeline())
    assert [(event.render_pass, event.name) for event in history.events] == [("last", "mirror")]
    assert history.cpu.color == [64, 64, 128]


def test_a_cause_is_found_in_an_earlier_pass_that_feeds_on_itself(paths):
    drawing = two_passes()
    other = paths.cpu.render(drawing.commands, Rules(tie=TieRule.TOP_RIGHT)).color
    pixels = np.flatnonzero((other != paths.cpu.render(drawing.commands).color).any(axis=2))
    assert len(pixels) > 40
    assert (Search(paths, drawing, Picture("reference", "", other), pixels, 2).run() == Cause.EDGE).all()


def test_a_wrong_colour_stays_unexplained(paths):
    drawing = two_passes()
    other = paths.cpu.render(drawing.commands).color.copy()
    other[15, 140, :3] *= 2  # as if the image had not been put back before a trial
    pixels = np.array([15 * SIZE[0] + 140])
    assert Search(paths, drawing, Picture("reference", "", other), pixels, 2).run() == Cause.UNEXPLAINED


def test_the_debugger_finds_the_line_that_is_undefined(paths):
    (finding,) = undefined_in(paths, two_passes(lowest=0.1)).found
    assert finding.line == 6
    assert "sqrt" in finding.message or "root" in finding.message


def test_the_driver_agrees_with_a_trace(gl):
    drawing = two_passes()
    traces = traces_at(gl, drawing, (140, 15), Pipeline())
    assert traces.fragment.result == [0.25, 0.25, 0.5, 1]
    driver = values_on_driver(gl, drawing, questions_about(traces.which, traces.fragment))
    assert driver.values[1] == {"root": 0.5}
    assert first_parting(traces.fragment, driver) is None
