"""The texture unit. It has no GLSL twin, because in OpenGL it is the driver's."""
