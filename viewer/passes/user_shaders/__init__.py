"""Dresses draws in a user's shaders, and gives those their uniforms and textures."""
