"""Circles and ellipses: which pixels lie on their outlines."""
