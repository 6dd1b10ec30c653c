"""Areas: polygons filled by scanlines, outlines filled by rows, and regions filled from a seed."""
