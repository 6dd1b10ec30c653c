"""The built-in shaders. Each file is the twin of the GLSL file of that name, and runs on 16 pixels or vertices at once.

Start at `models`, which has flat, Gouraud and Phong shading. `vertex` and `fragment` are the two shaders themselves.
`uniforms` and `varyings` say what they are given.
"""
