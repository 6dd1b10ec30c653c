"""The classic algorithms, one to a file.

Points are (x, y) rows, in lists or arrays, and results are arrays. Pixel (x, y) has its centre at (x + 0.5, y + 0.5).
Polygons come in either winding, without the first point repeated. Images are indexed [y, x]. Input that makes no
sense raises ValueError. The names in `__all__` are the public ones.
"""

from .bresenham import bresenham_line
from .circle_bresenham import bresenham_circle
from .circle_cartesian import cartesian_circle
from .circle_polar import polar_circle
from .circle_symmetric import symmetric_circle
from .clip_cohen_sutherland import cohen_sutherland, outcode
from .clip_sutherland_hodgman import sutherland_hodgman
from .clip_weiler_atherton import weiler_atherton
from .concave_splitting import triangulate_by_splitting
from .dashes import dashed
from .dda import dda_line
from .ear_clipping import triangulate
from .ellipse import midpoint_ellipse, rotated_ellipse
from .outline_fill import fill_outline
from .polygon_fill import fill_polygon, patterned, shade_polygon
from .polygons import is_convex, is_simple, polygon_normal, polygon_winding
from .seed_fill import boundary_fill, flood_fill
from .texture_backward import map_backward
from .texture_forward import map_forward
from .transforms import mirroring, rotation, scaling, shearing, transformed, translation, window_to_viewport

__all__ = [
    "boundary_fill",
    "bresenham_circle",
    "bresenham_line",
    "cartesian_circle",
    "cohen_sutherland",
    "dashed",
    "dda_line",
    "fill_outline",
    "fill_polygon",
    "flood_fill",
    "is_convex",
    "is_simple",
    "map_backward",
    "map_forward",
    "midpoint_ellipse",
    "mirroring",
    "outcode",
    "patterned",
    "polar_circle",
    "polygon_normal",
    "polygon_winding",
    "rotated_ellipse",
    "rotation",
    "scaling",
    "shade_polygon",
    "shearing",
    "sutherland_hodgman",
    "symmetric_circle",
    "transformed",
    "translation",
    "triangulate",
    "triangulate_by_splitting",
    "weiler_atherton",
    "window_to_viewport",
]
