"""Clipping: the part of a line or a polygon that lies inside a window."""
