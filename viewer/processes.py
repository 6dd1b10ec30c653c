"""How to start one of this package's modules as a process of its own."""

import os
import subprocess
import sys
from pathlib import Path


def module_command(module: str) -> tuple[list[str], dict[str, str]]:
    """Give the command that runs a module, and the environment variables that it needs.

    It has to be this very installation, and the current folder must not shadow its modules.
    """
    search = os.pathsep.join(filter(None, [os.environ.get("PYTHONPATH"), str(Path(__file__).parents[1])]))
    variables = {"PYTHONPATH": search, "PYTHONBREAKPOINT": "0"}  # it has no terminal to ask
    return [sys.executable, "-P", "-m", module], variables


def start_module(module: str, stderr: int | None = None) -> "subprocess.Popen[bytes]":
    """Start a module, with pipes to its standard input and output."""
    command, variables = module_command(module)
    environment = os.environ | variables
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=stderr, env=environment)
