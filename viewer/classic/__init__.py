"""The built-in program as the driver gets it. Its GLSL is in `shaders/`, and its twin in `cpu_pipeline/classic/`."""
