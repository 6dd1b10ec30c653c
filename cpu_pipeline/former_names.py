"""Keeps imports such as `cpu_pipeline.state` working, from modules that released programs may know by another name."""

import importlib
import importlib.abc
import importlib.machinery
import sys
from types import ModuleType

PRESENT_NAMES = {
    "frame.mesh": "classic.mesh",
    "frame.passes": "classic.frame",
    "frame.rules": "commands.rules",
    "frame.srgb": "commands.srgb",
    "frame.state": "commands.state",
    "frame.surface": "classic.surface",
    "frame.texture": "classic.texture",
    "mesh": "classic.mesh",
    "rules": "commands.rules",
    "state": "commands.state",
    "surface": "classic.surface",
    "textbook.barycentric": "textbook.triangles.barycentric",
    "textbook.bresenham": "textbook.lines.bresenham",
    "textbook.bsp": "textbook.visibility.bsp",
    "textbook.circle_bresenham": "textbook.curves.circle_bresenham",
    "textbook.circle_cartesian": "textbook.curves.circle_cartesian",
    "textbook.circle_polar": "textbook.curves.circle_polar",
    "textbook.circle_symmetric": "textbook.curves.circle_symmetric",
    "textbook.clip_cohen_sutherland": "textbook.clipping.cohen_sutherland",
    "textbook.clip_sutherland_hodgman": "textbook.clipping.sutherland_hodgman",
    "textbook.clip_weiler_atherton": "textbook.clipping.weiler_atherton",
    "textbook.concave_splitting": "textbook.polygons.concave_splitting",
    "textbook.culling_bsp": "textbook.culling.bsp",
    "textbook.culling_bvh": "textbook.culling.bvh",
    "textbook.culling_kd_tree": "textbook.culling.kd_tree",
    "textbook.culling_octree": "textbook.culling.octree",
    "textbook.dashes": "textbook.lines.dashes",
    "textbook.dda": "textbook.lines.dda",
    "textbook.ear_clipping": "textbook.polygons.ear_clipping",
    "textbook.edge_function": "textbook.triangles.edge_function",
    "textbook.edge_table": "textbook.triangles.edge_table",
    "textbook.ellipse": "textbook.curves.ellipse",
    "textbook.outline_fill": "textbook.fills.outline_fill",
    "textbook.painter": "textbook.visibility.painter",
    "textbook.polygon_fill": "textbook.fills.polygon_fill",
    "textbook.scanline": "textbook.triangles.scanline",
    "textbook.seed_fill": "textbook.fills.seed_fill",
    "textbook.seed_fill_scanline": "textbook.fills.seed_fill_scanline",
    "textbook.seed_fill_stack": "textbook.fills.seed_fill_stack",
    "textbook.splitting": "textbook.visibility.splitting",
    "textbook.texture_backward": "textbook.mapping.backward",
    "textbook.texture_forward": "textbook.mapping.forward",
    "textbook.view_culling": "textbook.culling.view_volume",
    "textbook.warnock": "textbook.visibility.warnock",
    "texture": "classic.texture",
}
# Each package that has gone, and the module that has the names which it offered itself.
FORMER_PACKAGES = {"frame": "classic.frame"}


class FormerNames(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    """Python asks this about each module that it cannot find by itself."""

    def find_spec(self, name: str, *_: object) -> importlib.machinery.ModuleSpec | None:
        package, _dot, rest = name.partition(".")
        if package != __package__ or rest not in PRESENT_NAMES | FORMER_PACKAGES:
            return None
        return importlib.machinery.ModuleSpec(name, self, is_package=rest in FORMER_PACKAGES)

    def exec_module(self, module: ModuleType) -> None:
        name = module.__name__.partition(".")[2]
        present = importlib.import_module(f"{__package__}.{(PRESENT_NAMES | FORMER_PACKAGES)[name]}")
        if name in FORMER_PACKAGES:
            vars(module).update((key, value) for key, value in vars(present).items() if not key.startswith("_"))
        else:
            sys.modules[module.__name__] = present
