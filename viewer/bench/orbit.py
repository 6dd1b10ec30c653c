"""What a user of the window feels: the time from a mouse move until all three panes are up to date.

It runs the window's own session, with its OpenGL thread and its worker process, and uploads the three images as the
panes do. Only the drawing of the interface is left out, so that it needs no display.
"""

import threading
import time
from collections.abc import Callable, Iterator

from ..errors import RastertwinError
from ..scene.camera import orbited
from ..ui.launch import Launch
from ..ui.state.document import Change
from ..ui.state.session import Session
from .measure import Bench, Row, in_turns, row_of

NAME = "orbiting in the window"
PARTS = ("OpenGL's frame", "the CPU's frame", "uploading", "all the rest")


def orbit_rows(bench: Bench) -> Iterator[Row]:
    if not bench.wants(NAME):
        return
    size, woken = bench.sizes[-1], threading.Event()
    session = Session(Launch(size=size), woken.set)
    textures = [bench.paths.gpu.context.texture(size, 4) for _ in range(3)]

    def wait_until(is_done: Callable[[], object]) -> None:
        session.update()
        while not is_done():
            woken.wait(1)
            woken.clear()
            session.update()
        if session.results.failure:
            raise RastertwinError(session.results.failure)

    def turn(_: int) -> tuple[float, ...]:
        wait_until(lambda: session.is_up_to_date and not session.dispatcher.is_busy)
        scene, start = session.scene, time.perf_counter()
        assert scene
        moves = orbited(scene.camera, scene.arrangement, size[0] / size[1], 1, 0)
        session.change({f"camera.{key}": value for key, value in moves.items()}, Change.LOOK)
        wait_until(lambda: session.is_up_to_date)
        assert session.results.comparison
        compared, arrived = session.results.comparison.compared, time.perf_counter()
        for texture, image in zip(textures, [*(each.image for each in compared.pictures), compared.heat], strict=True):
            texture.write(image)
        end, frames = time.perf_counter(), [each.seconds for each in compared.pictures]
        return end - start, *frames, end - arrived, arrived - start - sum(frames)

    try:
        times = in_turns(turn, bench.turns)
    finally:
        session.close()
    yield row_of("{}, {}x{}".format(NAME, *size), "both frames", [(each[0], each[1] + each[2]) for each in times])
    for index, part in enumerate(PARTS, start=1):
        yield row_of(f"  {part}", "the whole", [(each[index], each[0]) for each in times])
