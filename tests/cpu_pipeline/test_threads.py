import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from cpu_pipeline.compiler.kernel import entry
from cpu_pipeline.compiler.threads import next_job, share
from tests.helpers import python


@entry
def tick_off(done, jobs):
    while True:
        job = next_job(jobs, len(done))
        if job >= len(done):
            break
        done[job] += 1


def times_done(count, threads):
    done = np.zeros((threads, count), np.int64)
    share(lambda thread, jobs: tick_off(done[thread], jobs), threads)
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

    def work(thread, _jobs):
        all_begun.wait()
        if thread == failing:
            raise KeyError(thread)
        ended.append(thread)

    with pytest.raises(KeyError, match=str(failing)):
        share(work, 3)
    assert len(ended) == 2 and (times_done(100, 3) == 1).all()


@pytest.mark.parametrize("threads", [2, 3])
def test_helpers_work_while_the_caller_runs_its_errand(threads):
    done, finished, seen = np.zeros((threads, 1000), np.int64), threading.Event(), []

    def work(thread, jobs):
        tick_off(done[thread], jobs)
        finished.set()

    share(work, threads, lambda: seen.append(finished.wait(60)))
    assert seen == [True] and (done.sum(axis=0) == 1).all() and not done[0].any()


@pytest.mark.parametrize("threads", [1, 2])
def test_an_errands_error_reaches_the_caller(threads):
    with pytest.raises(KeyError):
        share(lambda *_: None, threads, {}.popitem)
    assert (times_done(100, threads) == 1).all()


def test_a_forked_process_gets_helpers_of_its_own():
    code = """
import os, threading
from cpu_pipeline.compiler.threads import share
def meet():
    both = threading.Barrier(2, timeout=30)
    share(lambda *_: both.wait(), 2)
meet()
child = os.fork()
meet()
print("met", flush=True)
os.waitpid(child, 0) if child else os._exit(0)
"""
    assert python("-c", code).stdout.split() == ["met", "met"]
