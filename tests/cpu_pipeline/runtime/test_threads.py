import contextlib
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from cpu_pipeline.compiler.jobs import Jobs, all_finished, next_job
from cpu_pipeline.compiler.kernel import entry
from cpu_pipeline.runtime.threads import share, share_steps
from tests.helpers import needs_posix, python


@entry
def tick_off(done, jobs):
    while True:
        job = next_job(jobs, len(done))
        if job >= len(done):
            break
        done[job] += 1


def times_done(count, threads):
    done = np.zeros((threads, count), np.int64)
    share(lambda jobs: tick_off(done[jobs.thread], jobs), threads)
    return done.sum(axis=0)


@pytest.mark.parametrize("threads", [1, 2, 5])
@pytest.mark.parametrize("count", [0, 1, 3, 20_000])
def test_each_job_is_done_once(count, threads):
    assert all((times_done(count, threads) == 1).all() for _ in range(50))


def test_callers_may_share_at_the_same_time():
    with ThreadPoolExecutor(4) as pool:
        assert all((done == 1).all() for done in pool.map(times_done, [5000] * 200, [2, 3] * 100))


def test_no_helper_works_after_the_call_has_returned():
    returned, late = set(), []
    for turn in range(500):
        share(lambda *_, turn=turn: late.append(turn in returned), 3)
        returned.add(turn)
    assert len(late) >= 500 and not any(late)


@pytest.mark.parametrize("failing", [0, 1, 2])
def test_any_threads_error_reaches_the_caller_after_all_have_stopped(failing):
    all_begun, ended = threading.Barrier(3, timeout=60), []

    def work(jobs):
        thread = jobs.thread
        all_begun.wait()
        if thread == failing:
            raise KeyError(thread)
        ended.append(thread)

    with pytest.raises(KeyError, match=str(failing)):
        share(work, 3)
    assert len(ended) == 2 and (times_done(100, 3) == 1).all()


@entry
def add_up_in_steps(rows, counters, thread):
    """Each number is one more than the least of the row before, so a step that begins early shows."""
    for step in range(len(counters)):
        last = step == len(counters) - 1
        jobs = Jobs(counters[step], thread)
        while True:
            job = next_job(jobs, rows.shape[1])
            if job >= rows.shape[1]:
                break
            least = rows[step, 0]
            for each in rows[step]:
                least = min(least, each)
            rows[step + 1, job] += least + 1
        if not (last or all_finished(jobs)):
            return False
    return True


@pytest.mark.parametrize("threads", [1, 2, 7])
def test_no_step_begins_before_the_last_has_ended(threads):
    for _ in range(200):
        rows = np.zeros((6, 400), np.int64)
        share_steps(lambda *dealing, rows=rows: add_up_in_steps(rows, *dealing), 5, threads)
        assert (range(6) == rows.T).all()


@entry
def take_one(count, counters, thread):
    return next_job(Jobs(counters[0], thread), count)


@pytest.mark.parametrize("slow", [0, 1])
@pytest.mark.parametrize("fails", [False, True])
def test_a_thread_waits_for_a_slow_one_and_not_for_one_that_failed(slow, fails):
    rows, has_job, gave_up = np.zeros((4, 10), np.int64), threading.Event(), threading.Event()
    rows[0] = 5

    def work(counters, thread):
        if thread == slow and not has_job.is_set():
            job = take_one(10, counters, thread)
            has_job.set()
            assert gave_up.wait(60)
            if fails:
                raise KeyError(job)
            time.sleep(0.01)
            rows[1, job] = 6
        assert has_job.wait(60)
        if not (done := add_up_in_steps(rows, counters, thread)):
            gave_up.set()
        return done

    with pytest.raises(KeyError) if fails else contextlib.nullcontext():
        share_steps(work, 3, 2)
    assert not rows[2:].any() if fails else (range(5, 9) == rows.T).all()


@needs_posix
def test_a_forked_process_gets_helpers_of_its_own():
    code = """
import os, threading
from cpu_pipeline.runtime.threads import share
def meet():
    both = threading.Barrier(2, timeout=30)
    share(lambda *_: both.wait(), 2)
meet()
child = os.fork()
meet()
if not child:
    os._exit(42)  # an exit status, since two processes' prints may interleave
print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
"""
    assert python("-c", code).stdout.split() == ["42"]
