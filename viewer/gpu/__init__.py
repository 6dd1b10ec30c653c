"""Runs a Frame through OpenGL."""
