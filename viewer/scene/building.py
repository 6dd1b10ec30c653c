"""The changes that add an object to a scene, copy it, turn it or scale it. Each is a table of dotted keys."""

import itertools
import math
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from .objects import Object
from .scene import Scene, build_scene
from .schema import table_of
from .transforms import about, moved, object_matrix, rotation, unit

COLORS = ((0.85, 0.3, 0.25), (0.25, 0.55, 0.9), (0.95, 0.7, 0.25), (0.35, 0.75, 0.4), (0.7, 0.45, 0.85))
SHARE_OF_SCENE = 6 * math.sqrt(2)  # a new object's half width is the scene's radius over this
SPACING, REACH = 2.5, 6  # the places that are tried lie so many of its half widths apart, and so many steps out
FLAT = 0.01  # a box that is lower than this share of its width is a floor


def added(scene: Scene, source: Mapping[str, object]) -> dict[str, object]:
    """Add a shape or a model, at a size that suits the scene, on a free spot of its floor. This reads the model."""
    corners = build_scene({"object": [dict(source)]}).arrangement.corners.reshape(-1, 3)
    has_floor = any(map(_is_flat, _boxes(scene)))
    half = scene.arrangement.radius / (SHARE_OF_SCENE if has_floor else 2) if scene.objects else 1.0
    scale = float(f"{2 * half / max(float(np.ptp(corners, axis=0).max()), 1e-30):.3g}")
    table = {**source, "scale": scale, "translate": rounded(_free_spot(scene, half) - scale * _foot(corners))}
    if "shape" in source:
        table["material"] = {"diffuse": COLORS[len(scene.objects) % len(COLORS)], "specular": [0.5] * 3}
    else:
        table["name"] = Path(str(source["mesh"])).name
    return {f"object.{len(scene.objects)}": table}


def duplicated(scene: Scene, key: str) -> dict[str, object]:
    """Copy an object or a light, and put the copy beside it."""
    kind, thing = key.partition(".")[0], scene.value(key)
    table, step = table_of(thing), np.array([scene.arrangement.radius / 8, 0, 0])
    if isinstance(thing, Object):
        step[0] = 1.2 * np.ptp(_corners_of(scene, int(key.partition(".")[2]))[:, 0]) or step[0]
        table["translate"] = rounded(thing.translate + step)
    elif thing.type != "directional":
        table["position"] = rounded(thing.position + step)
    return {f"{kind}.{len(scene.value(kind))}": table}


def turned(thing: Object, middle: Array, axis: Array, degrees: float) -> dict[str, object]:
    """Turn an object further, about a line through its middle. A scene file has only one turn for each object."""
    old, turn = thing.rotate, rotation(axis, degrees)
    pivot = old.point if old else (0.0, 0.0, 0.0)
    whole = (turn @ rotation(old.axis, old.angle) if old else turn)[:3, :3]
    # The axis is the one direction that the turn leaves alone.
    new_axis = np.linalg.svd(whole - np.eye(3))[2][-1]
    sine = (whole - whole.T)[[2, 0, 1], [1, 2, 0]] @ new_axis / 2
    angle = math.degrees(math.atan2(sine, (np.trace(whole) - 1) / 2))
    before = middle - thing.translate
    return {
        "rotate": {"axis": rounded(unit(new_axis).round(9)), "angle": round(angle, 3), "point": pivot},
        "translate": rounded((middle - moved(about(pivot, turn), [before])[0]).round(9)),
    }


def scaled(scene: Scene, index: int, factor: float, axis: int | None) -> dict[str, object]:
    """Scale an object along its own axis that is nearest to one of the world's, or along all. It keeps its footing."""
    thing, corners = scene.objects[index], _corners_of(scene, index)
    turn = rotation(thing.rotate.axis, thing.rotate.angle)[:3, :3] if thing.rotate else np.eye(3)
    factors = np.full(3, factor)
    if axis is not None:
        factors = np.where(np.arange(3) == np.abs(turn[axis]).argmax(), factor, 1)
    scale = rounded(factors * thing.scale)
    change = object_matrix(thing.model_copy(update={"scale": tuple(scale)})) @ np.linalg.pinv(object_matrix(thing))
    return {
        "scale": scale,
        "translate": rounded((thing.translate + _foot(corners) - _foot(moved(change, corners))).round(9)),
    }


def _foot(corners: Array) -> Array:
    """Give the middle of the underside of the box around some points."""
    low, high = corners.min(axis=0), corners.max(axis=0)
    return np.array([(low[0] + high[0]) / 2, low[1], (low[2] + high[2]) / 2])


def _corners_of(scene: Scene, index: int) -> Array:
    arrangement = scene.arrangement
    own = [
        place for place, item in enumerate(arrangement.subjects) if item.settings is arrangement.contents.objects[index]
    ]
    return arrangement.corners[own].reshape(-1, 3) if own else np.zeros((1, 3))


def rounded(vector: Array) -> list[float]:
    return [float(f"{number:.6g}") for number in vector]


def _boxes(scene: Scene) -> list[Array]:
    """Give the lowest and the highest corner of each object's box."""
    corners = scene.arrangement.corners[: len(scene.arrangement.subjects)]
    return list(np.stack([corners.min(axis=1), corners.max(axis=1)], axis=1)) if len(corners) else []


def _is_flat(box: Array) -> bool:
    width, height, depth = box[1] - box[0]
    return bool(height < FLAT * min(width, depth))


def _free_spot(scene: Scene, half: float) -> Array:
    boxes = _boxes(scene)
    floors, things = [each for each in boxes if _is_flat(each)], [each for each in boxes if not _is_flat(each)]
    level = min((each[0, 1] for each in floors or boxes), default=0.0)
    # A little above it, or the two would fight over their depths.
    centre = np.array([scene.arrangement.centre[0], level + half / 500, scene.arrangement.centre[2]])
    steps = sorted(
        itertools.product(range(-REACH, REACH + 1), repeat=2),
        key=lambda each: (math.hypot(each[0], 1.5 * each[1]), -each[1]),
    )
    for x, z in steps:
        spot = centre + np.array([x, 0, z]) * SPACING * half
        if not any(((low - half < spot) & (spot < high + half))[::2].all() for low, high in things):
            return np.asarray(spot)
    return centre
