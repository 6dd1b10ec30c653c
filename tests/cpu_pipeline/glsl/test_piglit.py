"""A seeded sample of piglit's shader tests. `python -m tests.piglit FOLDER` plays them all."""

import collections
import os
import random

from tests.piglit import play, shader_tests


def test_at_least_99_in_100_pass():
    sample = random.Random(1).sample(shader_tests(os.environ["RASTERTWIN_PIGLIT"]), 500)
    outcomes = {file.name: play(file) for file in sample}
    counts = collections.Counter(outcome for outcome, _ in outcomes.values())
    failed = {name: reason for name, (outcome, reason) in outcomes.items() if outcome == "failed"}
    assert counts["passed"] > 300 and counts["failed"] <= counts["passed"] / 99, failed
