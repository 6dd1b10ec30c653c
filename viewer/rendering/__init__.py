"""From a Scene to a picture, on any path: OpenGL, the CPU pipeline or the ray tracer."""
