"""Each usual mistake is planted in the tutorial's stages, and must fail under its own name."""

import json
import re
from pathlib import Path

import pytest

from tests.helpers import ROOT, python
from viewer.exercises.suite import run_checks
from viewer.exercises.user_file import StagesFile

TUTORIAL = "\n".join(
    re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "own-stages.md").read_text(encoding="utf-8"), re.DOTALL)
)
TIE = "dy < 0 or (dy == 0 and dx > 0)"


def failures(*replacements):
    source = TUTORIAL
    for old, new in zip(replacements[::2], replacements[1::2], strict=True):
        assert old in source
        source = source.replace(old, new)
    checks = run_checks(StagesFile(Path("stages.py"), source).stages, seconds=1)
    for check in checks:
        assert check.failure is None or (len(check.as_dict()["picture"]) > 3 and check.failure.image.ndim == 3)
    return [check.name for check in checks if check.failure]


def after(function, body):
    """Wraps one of the tutorial's functions."""
    return (
        "import math\n",
        f"import math\n\ndef wrap(right):\n    return lambda given: {body}\n",
        f"def {function}(",
        f"@wrap\ndef {function}(",
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    "tie", [TIE, "dy < 0 or (dy == 0 and dx < 0)", "dy > 0 or (dy == 0 and dx > 0)", "dx > 0 or (dx == 0 and dy > 0)"]
)
@pytest.mark.parametrize("snapped", ["corners", "((corners * 16).round() / 16)", "((corners * 256) // 1 / 256)"])
def test_any_legal_triangle_passes(tie, snapped):
    assert failures(TIE, tie, "corners.tolist()", f"{snapped}.tolist()") == []


@pytest.mark.parametrize(
    "change",
    [
        after("line", "list(right(given))[:-1]"),
        after("line", "[(x, y, 1 - t) for x, y, t in right(given[::-1])]"),
        after("clip", "[row for row in list(right(given))[1:] + list(right(given))[:1] for _ in range(2)]"),
    ],
)
def test_other_legal_lines_and_clippers_pass(change):
    assert failures(*change) == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("change", "names"),
    [
        ((TIE, "False"), ["triangle: no gaps"]),
        ((TIE, "True"), ["triangle: no double hits"]),
        (
            (
                "(x + 0.5, y + 0.5)",
                "(x, y)",
                "math.ceil(max(xs))",
                "math.ceil(max(xs)) + 1",
                "math.ceil(max(ys))",
                "math.ceil(max(ys)) + 1",
            ),
            ["triangle: pixel centres"],
        ),
        (("if area == 0:", "if area <= 0:"), ["triangle: both windings"]),
        (("if area == 0:", "if area >= 0:"), ["triangle: both windings"]),
        (("math.ceil(max(xs))", "int(max(xs))"), ["triangle: bounding box"]),
        (("math.floor(min(ys))", "math.ceil(min(ys))"), ["triangle: bounding box"]),
        (after("triangle", "[(x, y, c, a, b) for x, y, a, b, c in right(given)]"), ["triangle: weight order"]),
        (after("triangle", "[(x, y, a, c, b) for x, y, a, b, c in right(given)]"), ["triangle: weight order"]),
        (
            after("triangle", "[(x, y, 2 * a, 2 * b, 2 * c) for x, y, a, b, c in right(given)]"),
            ["triangle: weights sum to 1"],
        ),
        (after("triangle", "[(x, y, 0.2, 0.3, 0.5) for x, y, *_ in right(given)]"), ["triangle: weight values"]),
        (("if area == 0:", "if 1 / area == 0:"), ["triangle: zero area"]),
        (after("triangle", "[row[:4] for row in right(given)]"), ["triangle: runs"]),
        (after("line", "right(given) if given[0, 0] <= given[1, 0] else []"), ["line: all octants"]),
        (
            after(
                "line",
                (
                    "right(given) if given[1, 1] - given[0, 1] <= abs(given[1, 0] - given[0, 0]) else "
                    "[(int(given[0, 0]) + k, int(given[0, 1]), k / 9) for k in range(9)]"
                ),
            ),
            ["line: all octants"],
        ),
        (after("line", "[row for step, row in enumerate(right(given)) if step % 4 != 2]"), ["line: unbroken"]),
        (after("line", "[(x, y, 1 - t) for x, y, t in right(given)]"), ["line: t"]),
        (after("line", "[(x, y, t * t) for x, y, t in right(given)]"), ["line: t"]),
        *(
            (
                (
                    "for sign in (1, -1):",
                    f"for sign in (1, -1)[{skip} :: 1 + (axis == {axis})] if axis == {axis} else (1, -1):",
                ),
                ["clip: six planes"],
            )
            for axis in range(3)
            for skip in (0, 1)
        ),
        (
            after("clip", "right(__import__('numpy').column_stack([given[:, :4] / given[:, 3:4], given[:, 4:]]))"),
            ["clip: before the divide", "clip: behind the eye"],
        ),
        (
            ("kept.append(a + (b - a) * share)", "kept.append(a + (b - a) * share * (abs(a * 0 + range(len(a))) < 4))"),
            ["clip: attributes"],
        ),
        (after("clip", "right(given) if (given[:, 3] > 0).all() else []"), ["clip: behind the eye"]),
        (("if from_a >= 0:", "if from_a > 0:"), ["clip: keeps the inside"]),
    ],
)
def test_each_mistake_fails_under_its_own_name(change, names):
    assert failures(*change) == names


def test_swapped_axes_are_named():
    assert failures("yield x, y, *weights", "yield y, x, *weights") == ["triangle: x and y"]
    assert failures(*after("line", "[(y, x, t) for x, y, t in right(given)]")) == ["line: x and y"]


@pytest.mark.parametrize("name", ["triangle", "line", "clip"])
def test_a_check_that_could_not_run_has_not_passed(cli, name):
    Path("stages.py").write_text(f"def {name}(given):\n    raise NotImplementedError")
    status, out, _ = cli("check", "--stages", "stages.py")
    assert status == 1 and "passed" not in out and "not run" in out
    assert not any(
        check["passed"] for check in json.loads(cli("check", "--stages", "stages.py", "--json")[1])["checks"]
    )


def test_an_endless_loop_is_a_failure_not_a_hang():
    assert failures("    steps = ", "    while x1 < x0 and y1 == y0:\n        pass\n    steps = ") == [
        "line: all octants"
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "names"),
    [
        ([], []),
        (["rules.tie=top-right", "rules.subpixel_bits=4"], []),
        (["stages.triangle=barycentric", "stages.line=dda"], ["triangle: no gaps"]),
        (["stages.triangle=edge-function", "stages.line=dda", "stages.form=numpy"], ["triangle: no double hits"]),
        (["stages.triangle=scanline", "stages.line=bresenham"], ["triangle: no double hits"]),
        (["stages.triangle=edge-table"], []),
        (["stages.triangle=edge-table", "stages.collapsed=true"], ["triangle: zero area"]),
    ],
)
def test_the_built_in_stages_are_reported_truthfully(cli, settings, names):
    status, out, _ = cli("check", "--json", *(f"--set={each}" for each in settings))
    result = json.loads(out)
    assert [check["name"] for check in result["checks"] if not check["passed"]] == names
    assert (status, result["passed"]) == (int(bool(names)), not names)


def test_the_tutorial_leads_from_the_starter_to_a_pass(gl, cli):
    assert cli("starter")[0] == 0
    status, out, _ = cli("check", "--stages", "stages.py", "-o", "pictures")
    assert status == 1 and "FAILED  triangle: coverage" in out and Path("pictures/triangle-coverage.png").exists()
    assert cli("starter")[0] == 2
    Path("stages.py").write_text(TUTORIAL)
    assert cli("check", "--stages", "stages.py")[0] == 0
    for scene in ("clipping", "affine", "lines"):
        status, out, _ = cli("diff", scene, "--stages", "stages.py", "--size", "96x72", "--json")
        assert json.loads(out)["causes"]["unexplained"] == 0


@pytest.mark.parametrize(
    ("source", "parts"),
    [
        (
            "def triangle(corners):\n    corners[:] = 0\n    return 1 / 0",
            ["line 3", "ZeroDivisionError", "return 1 / 0", "input: [["],
        ),
        ("def triangle(corners):\n    yield 1, 2, 3", ["line 1", "wrong shape, (1, 3)", "def triangle", "input: [["]),
        ("def triangle(corners):\n    while True:\n        yield 1, 2, 3, 4, 5", ["may never stop"]),
        ("def triangle(corners):\n    raise SystemExit", ["SystemExit"]),
        ("def clip(polygon):\n    return polygon * float('nan')", ["not finite"]),
        ("def triangle(corners)", ["line 1", "SyntaxError"]),
        ("x = 1", ["defines none"]),
    ],
)
def test_a_user_s_failure_shows_their_own_line(cli, source, parts):
    Path("mine.py").write_text(source)
    status, _, err = cli("render", "piercing", "--stages", "mine.py", "--size", "32x24", "-o", "out.png")
    assert (
        status == 2
        and all(part in err for part in ["mine.py", *parts])
        and "Traceback" not in err
        and not Path("out.png").exists()
    )


def test_wild_rows_do_no_harm(cli):
    Path("mine.py").write_text(
        "def triangle(corners):\n    return [(1e30, -5, 1, 0, 0), (float('nan'), 0, 1, 0, 0), (3, 3, 1e38, "
        "float('inf'), float('nan'))] + [(5, 5, 1, 0, 0)] * 900\nclip = lambda polygon: polygon * 1e20"
    )
    assert (
        cli("render", "--stages", "mine.py", "--size", "32x24", "-o", "out.png", "--set", "object.1.detail=6")[0] == 0
    )


def test_print_and_breakpoint_work(tmp_path):
    (tmp_path / "mine.py").write_text("def triangle(corners):\n    print('hello')\n    breakpoint()\n    return []")
    arguments = (
        "-m",
        "viewer",
        "pixel",
        "piercing",
        1,
        1,
        "--size",
        "8x6",
        "--stages",
        tmp_path / "mine.py",
        "--set",
        "stages={}",
    )
    plain, as_json = (python(*arguments, *more, stdin="p corners.shape\nc\nc\n") for more in ([], ["--json"]))
    assert plain.returncode == 0 and "hello" in plain.stdout and "(3, 2)" in plain.stdout
    assert json.loads(as_json.stdout)["events"] == [] and "hello" in as_json.stderr


RIGHT_TRIANGLE = "from cpu_pipeline.textbook.triangles.edge_table import edge_table as triangle\n"


def test_a_stage_that_is_not_found_is_named(cli, tmp_path):
    (tmp_path / "a.py").write_text(RIGHT_TRIANGLE + "def draw_line(ends):\n    return []\n")
    status, output, _ = cli("check", "--stages", "a.py")
    assert status == 0
    assert "All" not in output
    assert "Not found, and so not checked: clip() and line() (is draw_line meant to be line?)." in output
    assert json.loads(cli("check", "--stages", "a.py", "--json")[1])["missing"] == ["clip", "line"]
    assert cli("check", "--stages", "a.py", "--require", "triangle,line")[0] == 1


def test_each_file_of_stages_is_checked(cli, tmp_path):
    texts = {"wrong.py": "def triangle(corners):\n    return []\n", "broken.py": "def (", "right.py": RIGHT_TRIANGLE}
    for name, text in texts.items():
        (tmp_path / name).write_text(text)
    status, output, _ = cli("check", *(word for name in texts for word in ("--stages", name)), "--json")
    assert status == 1
    results = [(each["file"], each["passed"]) for each in json.loads(output)["files"]]
    assert results == [("wrong.py", False), ("broken.py", False), ("right.py", True)]


@pytest.mark.parametrize("option", ["--stages", "--reference"])
def test_a_second_file_never_takes_the_first_one_s_place(cli, option):
    status, _, errors = cli("diff", option, "first", option, "second")
    assert status == 2
    assert "first and second" in errors
