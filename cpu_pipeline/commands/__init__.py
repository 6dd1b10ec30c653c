"""OpenGL 3.3 as plain data."""
