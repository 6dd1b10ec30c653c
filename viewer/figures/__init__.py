"""2D figures. Each becomes a pass of its own: `opengl` plans it as an OpenGL program would draw it, and `replay`
puts in its place the pixels that the chosen algorithm finds."""
