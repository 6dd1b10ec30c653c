"""The texture unit. It has no GLSL twin, because in OpenGL it is the driver's.

Start at `rgba8`, which filters the usual kind of texture, and `levels`, which picks its mip level. `filtering` does the
same for every kind and format of image. `requests` is where a GLSL shader comes in.
"""
