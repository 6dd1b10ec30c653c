"""Plays piglit's shader tests as commands, with no OpenGL. `python -m tests.piglit FOLDER` plays them all."""
