"""A seeded sample of piglit's shader tests. `python -m tests.piglit FOLDER` plays them all."""

import os
import random

from tests.piglit.suite import known_failures, name_of, play, shader_tests


def test_only_the_known_failures_fail():
    sample = random.Random(1).sample(shader_tests(os.environ["RASTERTWIN_PIGLIT"]), 500)
    outcomes = {name_of(file): play(file) for file in sample}
    failed = {name: reason for name, (outcome, reason) in outcomes.items() if outcome == "failed"}
    assert failed.keys() == known_failures() & outcomes.keys(), failed
    assert sum(outcome == "passed" for outcome, _ in outcomes.values()) > 450
