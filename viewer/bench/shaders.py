"""Users' own shaders: their frames, the wait after a save, and how that grows with a shader's length."""

import itertools
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from ..debugging.search import find_undefined
from ..debugging.tracing import trace_pixel
from ..rendering.picture import Size
from ..scene import load
from ..user_shaders.files import examples
from .frames import against_opengl
from .measure import Bench, Row, growth_of_memory, in_turns, race, row_of, run_python, seconds_of

SAVE_SECONDS = 0.5
LINES_IN_LAYER = 8
_versions = itertools.count()


def long_shader(lines: int) -> str:
    """Write a shader of about that many lines. No two are the same, so that no cache can have one."""
    version, layers = next(_versions), range(lines // LINES_IN_LAYER)
    functions = [
        f"""vec3 layer{index}(vec2 p, vec3 under) {{
    vec2 cell = fract(p * {index % 7 + 2}.0 + {version}.{index + 1}) - 0.5;
    float ring = abs(length(cell) - 0.{index % 3 + 2});
    vec3 tint = 0.5 + 0.5 * cos(vec3(0.0, 2.0, 4.0) + {index}.0 + p.x);
    if (ring > 0.1) return under;
    return mix(tint, under, smoothstep(0.0, 0.1, ring));
}}"""
        for index in layers
    ]
    start = "void mainImage(out vec4 color, in vec2 pixel) {\n    vec2 p = pixel / iResolution.y; vec3 sum = vec3(0);"
    calls = [f"    sum = layer{index}(p, sum);" for index in layers]
    return "\n".join([*functions, start, *calls, "    color = vec4(sum, 1.0);\n}\n"])


def _after_saving(bench: Bench, lines: int, size: Size, paths: tuple[str, ...]) -> float:
    """Time all that lies between a new file and its pictures."""
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder) / "saved.frag").write_text(long_shader(lines), encoding="utf-8")

        def show() -> None:
            scene = load(file)
            for path in paths:
                bench.paths.picture(scene, path, size)

        return seconds_of(show)


def _debug_and_render(lines: int) -> tuple[float, float]:
    """Time both commands, each as a whole process."""
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder) / "long.frag").write_text(long_shader(lines), encoding="utf-8")
        debug = seconds_of(run_python, "-m", "viewer", "debug", str(file))
        return debug, seconds_of(run_python, "-m", "viewer", "render", str(file), "-o", str(file.with_suffix(".png")))


def shader_rows(bench: Bench) -> Iterator[Row]:
    for size, example in itertools.product(bench.sizes, sorted(examples())):
        if bench.wants(name := f"shader-{example}"):
            yield against_opengl(bench, name, load(name), size, target=1.0)
    size, turns = bench.sizes[0], min(bench.turns, 7)
    for title, paths in (("the CPU's picture", ("cpu",)), ("both pictures", ("gpu", "cpu"))):
        if bench.wants(name := f"a saved shader of 200 lines, {title}"):
            times = [_after_saving(bench, 200, size, paths) for _ in range(turns + 1)][1:]
            yield row_of(name, "the limit", [(each, SAVE_SECONDS) for each in times], 1)
    if bench.wants(name := "the trace of a ray-marched pixel"):
        scene, on_horizon = load("shader-ray-march"), (size[0] // 8, size[1] * 3 // 10)  # it takes the most steps
        times = in_turns(lambda _: seconds_of(trace_pixel, bench.paths, scene, size, on_horizon), turns)
        yield row_of(name, "the limit", [(each, 1.0) for each in times], 1)
    if bench.wants(name := "the search of the ray-marched picture"):
        scene = load("shader-ray-march")
        searching = partial(find_undefined, bench.paths, scene, size)
        yield race(name, searching, "a frame", partial(bench.paths.picture, scene, "cpu", size), turns)
    if bench.wants(name := "ten times the shader's length"):

        def turn(_: int) -> tuple[float, float]:
            return _after_saving(bench, 2000, size, ("cpu",)), _after_saving(bench, 200, size, ("cpu",))

        yield row_of(name, "a tenth", in_turns(turn, min(turns, 3), warm_up=1), 10)
    for lines in (500, 2000):
        if bench.wants(name := f"debug of {lines:,} lines"):
            yield row_of(name, "its render", [_debug_and_render(lines) for _ in range(min(turns, 3))], 4)
    if bench.wants(name := "memory: ten times the shader's length"):
        with tempfile.TemporaryDirectory() as folder:
            files = {lines: Path(folder) / f"{lines}.frag" for lines in (0, 200, 2000)}
            for lines, file in files.items():
                file.write_text(long_shader(lines), encoding="utf-8")
            yield growth_of_memory(name, *(f"import viewer; viewer.render({str(file)!r})" for file in files.values()))
