"""Plays every test in a folder, and prints the failures and the counts. Fails if those are not the known failures."""

import collections
import sys
from concurrent.futures import ProcessPoolExecutor

from .suite import known_failures, name_of, play, shader_tests

if __name__ == "__main__":
    files = shader_tests(sys.argv[1])
    with ProcessPoolExecutor() as pool:
        outcomes = dict(zip(map(name_of, files), pool.map(play, files, chunksize=50), strict=True))
    failed = {name: reason for name, (outcome, reason) in outcomes.items() if outcome == "failed"}
    for name, reason in failed.items():
        print(name, reason.splitlines()[0])
    counts = collections.Counter(("failed", "") if name in failed else each for name, each in outcomes.items())
    for (outcome, reason), count in counts.most_common():
        print(f"{count:6,}  {outcome}  {reason}")
    if surprises := failed.keys() ^ known_failures():
        sys.exit("Not as known-failures.txt says:\n" + "\n".join(sorted(surprises)))
