"""The pipeline from top to bottom. Every thread runs through it, and they deal out each step's jobs among them."""

from ..compiler.kernel import entry
from ..compiler.lanes import Array, clock
from ..runtime.threads import TICKS, Jobs, all_finished, jobs_of_step
from .assemble import assemble, overflowed
from .binning import bin_primitives, start_lists
from .layout import Batch, Bins, Images, Sources, Step, Target, Uniforms, Vertices
from .tiles import draw_tiles
from .vertex import transform_vertices


@entry
def run_steps(
    first: int, last: int, uniforms: Uniforms, sources: Sources, vertices: Vertices, bins: Bins,
    images: Images, target: Target, batch: Batch, progress: Array, whole: Jobs,
) -> bool:  # fmt: skip
    """False if this thread gave up waiting for the others, and should be called again."""
    for step in range(first, last + 1):
        began = clock()
        jobs = whole if step == last else jobs_of_step(whole, progress[step])
        if step == Step.TRANSFORM:
            transform_vertices(uniforms, sources, vertices, jobs)
        elif step == Step.ASSEMBLE:
            assemble(uniforms, sources, vertices, bins.primitives, batch.polygon, jobs)
        elif step == Step.COUNT:
            bin_primitives(bins, uniforms.setup[0].tiles_x, False, jobs)
        elif step == Step.ALLOT:
            start_lists(bins, jobs)
        elif step == Step.LIST:
            if overflowed(bins.primitives) or bins.starts[-1] > len(bins.items):
                break  # nothing is drawn yet, so the caller can make room and start again
            bin_primitives(bins, uniforms.setup[0].tiles_x, True, jobs)
        else:
            draw_tiles(uniforms, bins, vertices.varyings, images, target, batch, jobs)
        may_go_on = step == last or all_finished(jobs)
        progress[step, jobs.thread, TICKS] += clock() - began
        if not may_go_on:
            return False
    return True
