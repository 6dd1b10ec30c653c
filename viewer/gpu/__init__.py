"""Runs commands through OpenGL. `executor.py` is the way in."""
