"""A process that measures this machine's driver and prints its rules, while another plays a trace on it."""

import json

from ..rendering.paths import Paths
from .driver import measure_rules

if __name__ == "__main__":
    paths = Paths()
    print(json.dumps({"renderer": paths.gpu.renderer, "rules": measure_rules(paths).rules}))
