"""The pipeline from top to bottom. Every thread runs through it, and they deal out each step's jobs among them."""

from ..compiler.arrays import LongTables
from ..compiler.jobs import TICKS, Jobs, all_finished
from ..compiler.kernel import entry
from ..compiler.lanes import clock
from .assemble import assemble, overflowed
from .bindings import Tables
from .binning import bin_primitives, start_lists
from .layout import Batch, PassData, Sources, Step, Vertices
from .tiles import draw_multisampled_tiles, draw_tiles
from .vertex import transform_vertices


@entry
def run_steps(first: int, last: int, data: PassData, batch: Batch, counters: LongTables, thread: int) -> bool:
    """Run these steps of a pass. False if this thread gave up waiting for the others, and should be called again."""
    tables, sources, vertices, bins, target = data
    for step in range(first, last + 1):
        began = clock()
        jobs = Jobs(counters[step], thread)
        if step == Step.TRANSFORM:
            transform_vertices(tables, sources, vertices, jobs)
        elif step == Step.ASSEMBLE:
            assemble(tables, sources, vertices, bins.primitives, batch.polygon, jobs)
        elif step == Step.COUNT:
            bin_primitives(bins, tables.setup[0].tiles_x, False, jobs)
        elif step == Step.ALLOT:
            start_lists(bins, jobs)
        elif step == Step.LIST:
            if overflowed(bins.primitives) or bins.starts[-1] > len(bins.items):
                break  # nothing is drawn yet, so the caller can make room and start again
            bin_primitives(bins, tables.setup[0].tiles_x, True, jobs)
        elif tables.setup[0].samples == 1:
            draw_tiles(tables, bins, vertices.varyings, target, batch, jobs)
        else:
            draw_multisampled_tiles(tables, bins, vertices.varyings, target, batch, jobs)
        may_go_on = step == last or all_finished(jobs)
        counters[step, thread, TICKS] += clock() - began
        if not may_go_on:
            return False
    return True


@entry
def run_vertex_stage(tables: Tables, sources: Sources, vertices: Vertices, jobs: Jobs) -> None:
    """Run the first step alone. The ray tracer needs no more, and so need not wait for the rest to compile."""
    transform_vertices(tables, sources, vertices, jobs)
