"""As a driver runs ahead of its GPU, one thread prepares the next pass while the others draw this one's tiles."""

from collections.abc import Callable, Sequence

from .memory import Scratch
from .pass_run import Bins, PassRun, Pipeline

MOST_ALONE = 16_384  # vertices or primitives; a larger pass waits until all the threads are free


def _is_small(run: PassRun) -> bool:
    return max(run.bound.vertex_count, run.submitted) <= MOST_ALONE


def draw_overlapped(pipeline: Pipeline, starts: Sequence[Callable[[], PassRun]], spare: Scratch) -> None:
    """Each of `starts` binds one pass. Only small ones use the `spare` space, so it stays small."""
    waiting = list(reversed(starts))
    ready: list[tuple[PassRun, Bins | None]] = [(waiting.pop()(), None)] if waiting else []

    def prepare_next() -> None:
        following, bins = waiting.pop()(), None
        if _is_small(following):
            following.threads = 1
            if following.scratch is run.scratch:
                following.scratch = spare
            bins = following.bin(pipeline.primitives(following))
        ready.append((following, bins))

    while ready:
        run, bins = ready.pop()
        run.draw(bins or run.bin(pipeline.primitives(run)), prepare_next if waiting else None)
