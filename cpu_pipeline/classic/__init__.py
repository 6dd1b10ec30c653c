"""The classic pipeline: meshes, materials, lights and fog, as OpenGL had them before shaders.

A Frame is a list of Passes, and a Pass a list of Draws. A Draw is a Mesh with its matrix, its Surface and its State.
"""
