"""Hidden surfaces: ways to find the nearest triangle without a z-buffer."""
