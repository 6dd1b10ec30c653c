"""RASTERTWIN_SOAK sets the number of random actions. Thousands take some minutes."""

import os
import random
import shutil

import numpy as np
import pytest
from PIL import Image

import viewer
from viewer.scene.loading import built_in_scenes

pytestmark = pytest.mark.slow

ACTIONS = int(os.environ.get("RASTERTWIN_SOAK", 150))
ROUNDS = 3
KEYS = [
    *"cfbmswtphhlngo",
    "Return",
    "Escape",
    "Left",
    "Up",
    "space",
    "comma",
    "ctrl+z",
    "ctrl+y",
    "ctrl+plus",
    "ctrl+0",
]


def act(app, rng):
    width, height = map(int, app.ask("list(imgui.get_io().display_size)"))
    anywhere = [rng.randrange(width - min(330, width // 3) - 10), rng.randrange(90, height - 30)]
    kind = rng.choices(
        ["key", "drag", "wheel", "click", "resize", "scene", "view", "screenshot"], [8, 4, 2, 2, 1, 1, 2, 0.3]
    )[0]
    if kind == "key":
        app.send("mousemove", 60, 120, "key", rng.choice(KEYS))
    elif kind == "drag":
        button = rng.choice([1, 1, 2, 3])
        app.send("mousemove", 80, 130, "mousedown", button, "mousemove", *anywhere, "mouseup", button)
    elif kind == "wheel":
        app.send(
            "mousemove", 80, 130, *rng.choice([[], ["keydown", "ctrl"]]), "click", rng.choice([4, 5]), "keyup", "ctrl"
        )
    elif kind == "click":
        app.send("mousemove", *anywhere, "click", "--repeat", rng.choice([1, 1, 2]), "--delay", 30, 1)
    elif kind == "resize":
        app.send("search", "--name", "Rastertwin", "windowsize", rng.randrange(480, 1000), rng.randrange(320, 700))
    elif kind == "scene":
        app.ask(f"session.open({rng.choice([name for name in built_in_scenes() if name != 'object-culling'])!r})")
    elif kind == "view":
        buffer = rng.choice(["color", "color", "depth", "ids", "stencil"])
        choices = [
            f"setattr(panes, 'mode', {rng.choice(['heat', 'causes', 'wipe', 'flicker'])!r})",
            f"session.change({{'window.versus.render.shading': {rng.choice(['flat', None])!r}}})",
            f"setattr(interface.findings, 'wanted', {rng.choice(['Verdict', 'Pixel', 'Counters', 'Code'])!r})",
            f"session.show_path(1, {rng.choice(['cpu', 'cpu', 'ray'])!r})",
        ]
        app.ask(
            rng.choice(
                [
                    *choices,
                    f"session.change({{'inspect.buffer': {buffer!r}}})",
                ]
            )
        )
    else:
        app.send("mousemove", 60, 120, "key", "F12")


def check_nothing_is_stale(app, folder):
    app.do("mousemove", 60, 120, "key", "Escape", "End")
    current = "[session.is_current(session.results.pictures[side][0]) for side in (0, 1)]"
    assert app.ask(f"[session.results.failure, session.notice_is_bad, {current}]") == ["", False, [True] * 2]
    shutil.rmtree(folder, ignore_errors=True)
    app.do("key", "F12")
    (saved,) = folder.iterdir()
    pair, is_contrast = app.ask("[session.pair, document.versus is not None]")
    for side, path in enumerate(pair):
        fresh = viewer.render(saved / ("versus.toml" if side and is_contrast else "scene.toml"), path)
        name = path + "-versus" * (side and path == pair[0])
        assert (np.asarray(Image.open(saved / f"{name}.png")) == fresh).all()
        assert app.ask(f"int(session.results.pictures[{side}][1].image.sum())") == fresh.sum()


def test_random_use(start, tmp_path):
    """Each round repeats the same actions, so after the first there is nothing new to keep."""
    app, usage = start("-o", "shots"), []
    for _ in range(ROUNDS):
        rng = random.Random(0)
        for step in range(ACTIONS // ROUNDS):
            act(app, rng)
            if step % 100 == 24:
                check_nothing_is_stale(app, tmp_path / "shots")
        app.ask("session.open('default'), session.show_path(0, 'gpu'), session.show_path(1, 'cpu')")
        app.do("search", "--name", "Rastertwin", "windowsize", 900, 600)
        check_nothing_is_stale(app, tmp_path / "shots")
        usage.append(app.ask("usage()"))
    print(usage)
    assert all(usage[-1][what] < 1.25 * usage[-2][what] + 20 for what in usage[0]), usage
