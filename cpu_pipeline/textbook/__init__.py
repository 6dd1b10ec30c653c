"""The classic algorithms, one to a file.

Points are (x, y) rows, in lists or arrays, and results are arrays. Pixel (x, y) has its centre at (x + 0.5, y + 0.5).
Polygons come in either winding, without the first point repeated. Images are indexed [y, x]. Input that makes no
sense raises ValueError. The names in `__all__` are the public ones.
"""

from .clipping.cohen_sutherland import cohen_sutherland, outcode
from .clipping.sutherland_hodgman import sutherland_hodgman
from .clipping.weiler_atherton import weiler_atherton
from .curves.circle_bresenham import bresenham_circle
from .curves.circle_cartesian import cartesian_circle
from .curves.circle_polar import polar_circle
from .curves.circle_symmetric import symmetric_circle
from .curves.ellipse import midpoint_ellipse, rotated_ellipse
from .curves.recurrence import ngon_circle, octant_circle, recurrence_ellipse
from .fills.outline_fill import fill_outline
from .fills.pattern_fill import pattern_fill
from .fills.polygon_fill import fill_polygon, patterned, shade_polygon
from .fills.seed_fill import boundary_fill, flood_fill
from .lines.bresenham import bresenham_line
from .lines.dashes import dashed
from .lines.dda import dda_line
from .lines.naive import naive_line
from .mapping.backward import map_backward
from .mapping.forward import map_forward
from .polygons.concave_splitting import triangulate_by_splitting
from .polygons.ear_clipping import triangulate
from .polygons.properties import is_convex, is_simple, polygon_normal, polygon_winding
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
    "naive_line",
    "ngon_circle",
    "octant_circle",
    "outcode",
    "pattern_fill",
    "patterned",
    "polar_circle",
    "polygon_normal",
    "polygon_winding",
    "recurrence_ellipse",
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
