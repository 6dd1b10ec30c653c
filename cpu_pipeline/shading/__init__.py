"""The shaders. Each file is the twin of the GLSL file of the same name, and runs on 16 pixels or vertices at once."""
