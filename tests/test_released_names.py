"""Every name that a release has stated still imports from where it did. Add to these lists; never take from them."""

import importlib

import pytest

from cpu_pipeline.former_names import PRESENT_NAMES

RELEASED = {
    "viewer": ["NoOpenGLError", "RastertwinError", "diff", "load", "render"],
    "rastertwin": ["NoOpenGLError", "RastertwinError", "diff", "load", "render"],
    "viewer.scene": ["Scene", "load"],
    "viewer.passes": ["plan"],
    "cpu_pipeline": [
        "Buffers",
        "DepthFormat",
        "Draw",
        "Fog",
        "Frame",
        "Layer",
        "Light",
        "Lighting",
        "Material",
        "Mesh",
        "Pass",
        "Rules",
        "State",
        "Surface",
        "Texture",
    ],
    "cpu_pipeline.textbook": [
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
    ],
    "cpu_pipeline.frame": ["Buffers", "DepthFormat", "Draw", "Frame", "Pass"],
    "cpu_pipeline.executor": ["Executor"],
}


@pytest.mark.parametrize("module", RELEASED)
def test_released_names_still_import(module):
    imported = importlib.import_module(module)
    assert [name for name in RELEASED[module] if not hasattr(imported, name)] == []


@pytest.mark.parametrize(("former", "present"), PRESENT_NAMES.items())
def test_a_module_that_has_moved_answers_to_its_former_name(former, present):
    assert importlib.import_module(f"cpu_pipeline.{former}") is importlib.import_module(f"cpu_pipeline.{present}")
