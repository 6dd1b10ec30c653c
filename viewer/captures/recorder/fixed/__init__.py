"""OpenGL 1 and 2, turned into what a core context has: buffers of vertices, indices and GLSL programs.

`recipe` asks the driver what is switched on, and `vertex_text` and `fragment_text` write the program for that.
"""
