"""Triangles: which pixels lie inside, and with what weights of the three corners."""
