"""Polygons: their winding and convexity, and how to cut them into triangles."""
