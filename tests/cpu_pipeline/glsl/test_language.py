"""The language, against values that are worked out by hand or by NumPy, on each path."""

import os

import numpy as np
import pytest

from cpu_pipeline.glsl.backends.interpreter import Interpreter
from cpu_pipeline.glsl.rows import FragmentRow
from cpu_pipeline.probe.history import Recorder
from tests.helpers import python, share_off
from tests.random_shaders import random_shader
from viewer.passes import plan

# Each has declarations, statements, and a condition that then holds. `one` is a uniform, so nothing is folded.
CLAIMS = {
    "macros": (
        "#define TWICE(x) ((x) + (x))\n#define JOIN(a, b) a##b",
        "int JOIN(n, 1) = TWICE(TWICE(one));",
        "n1 == 4",
    ),
    "conditions": (
        "#if defined(A) || 2 * 3 > 7\n#error no\n#elif __VERSION__ == 330\nint n = 5;\n#endif",
        "",
        "n == 5",
    ),
    "swizzles": ("", "vec4 v = vec4(1, 2, 3, 4) * float(one); v.zx = v.ww + v.yx;", "v == vec4(5, 2, 6, 4)"),
    "matrices": ("", "mat2x3 m = mat2x3(1, 2, 3, 4, 5, 6) * float(one);", "m * vec2(1, 2) == vec3(9, 12, 15)"),
    "inverse": ("", "mat4 m = mat4(2.0 * one); m[3].xy = vec2(4, 8);", "(inverse(m) * m)[3] == vec4(0, 0, 0, 1)"),
    "unsigned": ("", "uint big = uint(-one);", "big / 2u == 0x7FFFFFFFu && big > 5u && (big >> 28) == 15u"),
    "structs": ("struct S { vec2 v[2]; int n; };", "S a[2]; a[1].v[one].y = 3.0; S b = a[one];", "b.v[1].y == 3.0"),
    "overloads": ("int f(int x) { return 1; } int f(float x) { return 2; }", "", "f(one) + 10 * f(1.0) == 21"),
    "inout": (
        "void f(inout int a, out int b, int c) { b = a++; c = 9; }",
        "int a = one, b, d = 0; f(a, b, d);",
        "a == 2 && b == 1 && d == 0",
    ),
    "short circuits": ("", "int n = 0; bool b = one == 1 || ++n > 0; b = one == 0 && ++n > 0;", "n == 0"),
    "fall-through": (
        "",
        "int n = 0; switch (one) { default: n += 4; case 1: n++; case 2: n += 2; break; case 3: n = 0; }",
        "n == 3",
    ),
    "divergence": (
        "int f(int x) { for (int i = 0; ; i++) if (i == x) return i * i; return -1; }",
        "int x = int(gl_FragCoord.x);",
        "f(x) == x * x",
    ),
    "derivatives": ("", "vec2 p = gl_FragCoord.xy * vec2(2, 3);", "dFdx(p) == vec2(2, 0) && fwidth(p.x + p.y) == 5.0"),
    "bits": ("", "", "floatBitsToInt(float(one)) == 0x3F800000 && uintBitsToFloat(0x40000000u) == 2.0"),
}


@pytest.mark.parametrize("name", CLAIMS)
def test_a_claim_holds(shaded, draw, name):
    declarations, statements, claim = CLAIMS[name]
    main = f"void main() {{ {statements} c = vec4({claim}); }}"
    text = f"#version 330\nuniform int one = 1; out vec4 c;\n{declarations}\n{main}"
    assert draw(shaded(text), (8, 8)).min() == 255


FUNCTIONS = {
    "sin(9.0 * x)": lambda x: np.sin(9 * x),
    "tan(x) / 2.0": lambda x: np.tan(x) / 2,
    "acos(x) / 4.0": lambda x: np.arccos(x) / 4,
    "atan(x, -0.3) / 4.0": lambda x: np.arctan2(x, -0.3) / 4,
    "pow(abs(x), 2.2)": lambda x: np.abs(x) ** 2.2,
    "log(x + 1.5)": lambda x: np.log(x + 1.5),
    "tanh(3.0 * x)": lambda x: np.tanh(3 * x),
    "mod(x, 0.37)": lambda x: np.mod(x, 0.37),
    "refract(vec2(x, -sqrt(1.0 - x * x)), vec2(0, 1), 0.75).x": lambda x: 0.75 * x,
}


@pytest.mark.parametrize("expression", FUNCTIONS)
def test_a_built_in_function_has_numpy_s_values(shaded, draw, expression):
    text = f"void main() {{ float x = gl_FragCoord.x / 32.0 - 1.0; gl_FragColor = vec4(0.5 + 0.5 * ({expression})); }}"
    expected = 255 * (0.5 + 0.5 * FUNCTIONS[expression]((np.arange(64) + 0.5) / 32 - 1))
    assert np.abs(draw(shaded(text), (64, 1))[0, :, 0] - expected).max() < 0.6


# Mesa 22.3's drivers do not agree with each other on program 12. test_drivers.py runs 30 on the newest Mesa.
@pytest.mark.parametrize("seed", range(int(os.environ.get("RASTERTWIN_PROGRAMS", 12))))
def test_a_random_program_agrees_with_the_driver(shaded, gl, seed):
    scene = shaded(random_shader(seed))
    assert share_off(*(gl.picture(scene, path, (64, 64)).image for path in ("gpu", "cpu")), levels=1) == 0


@pytest.mark.parametrize("seed", range(20, 32))
def test_both_back_ends_give_the_same_bits(shaded, paths, seed):
    recorder = Recorder(13 + seed, 10)
    paths.cpu.draw(plan(shaded(random_shader(seed)), (64, 64)), pipeline=recorder)
    (inputs,) = recorder.shader_inputs
    rows = inputs.fixed_rows.copy()
    rows[FragmentRow.COLOR :] = np.nan
    draw = inputs.draw
    Interpreter(draw.memory(inputs.varyings, rows, rows), draw.sample).run(draw.program.entries[1])
    written = [*range(FragmentRow.COLOR, FragmentRow.COLOR + 4), FragmentRow.DISCARDED]
    assert rows[written, inputs.lane].tobytes() == inputs.fixed_rows[written, inputs.lane].tobytes()


def test_a_shader_runs_with_numba_switched_off():
    code = "import viewer; print(viewer.render('shader-noise', size=(4, 4)).tolist())"
    assert python("-c", code, NUMBA_DISABLE_JIT="1").stdout == python("-c", code).stdout != ""
