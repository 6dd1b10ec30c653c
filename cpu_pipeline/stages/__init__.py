"""The fixed stages, a file to each. `sequence` puts them in order, and `layout` has what passes between them.

Geometry: fetch, vertex, assemble (which calls clip, cull, and triangles, lines or points), binning.
Then tile by tile, as `tiles` orders them: clear, raster and coverage, depth_stencil, fragments (interpolate, the
shader, blend, and merge or outputs), resolve.

They know a program only as `shaders` describes it.
"""
