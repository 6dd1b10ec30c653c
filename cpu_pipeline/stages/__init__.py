"""The pipeline, a file to a stage. `sequence` puts them in order, and `layout` has what passes between them.

Geometry: vertex, assemble (which calls clip, cull, and triangles, lines or points), binning.
Then tile by tile, as `tiles` orders them: raster, depth_stencil, and fragments (interpolate, the shader, merge).
"""
