"""Rastertwin under its own name. This folder is installed as `rastertwin`, and has the public names of `viewer`."""

from viewer import NoOpenGLError, ProgramError, RastertwinError, capture, debug, diff, load, render

__all__ = ["NoOpenGLError", "ProgramError", "RastertwinError", "capture", "debug", "diff", "load", "render"]
