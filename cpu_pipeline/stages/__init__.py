"""The pipeline, a file to a stage. `sequence` puts them in order.

Geometry: vertex, assemble (which calls clip, cull, and triangles, lines or points), binning.
Then tile by tile, as `tiles` orders them: raster, depth_stencil, interpolate, the fragment shader, merge.
"""
