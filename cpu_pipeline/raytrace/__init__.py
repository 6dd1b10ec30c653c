"""A Whitted ray tracer over the same draws. It shares the shaders with the rasteriser, and nothing that decides what
is seen.

`world` lays the triangles out; `bvh`, `octree`, `grid` and `bounds` each speed up `cast`; `whitted` follows a ray's
tree; `sampling` says where rays start; `tracer` puts them together.
"""
