"""Measures a driver's rules, by finding those under which the CPU path draws the probes as the driver does."""

import itertools
import math
import weakref
from typing import NamedTuple

import numpy as np

from cpu_pipeline.classic.to_commands import to_commands
from cpu_pipeline.compiler.arrays import Array

from ..rendering.paths import Paths
from ..rendering.settings import pipeline_rules
from ..scene import Scene
from ..scene.schema import table_of
from ..scene.settings import Rules
from .direct_probes import direct_pictures, fit_direct_rules
from .metrics import pixel_errors
from .probes import PROBES, probe_frames
from .sample_probes import fit_sample_rules, sample_pictures

LARGEST_COUNTED = 4  # levels; a few pixels that go to another primitive must not outvote all the rest
WRONG_LEVELS, MOST_WRONG_SHARE = 8, 0.02  # a value does not fit if so many of its probe's pixels are so far off

RuleTable = dict[str, object]  # keys of [rules], with their values


class Measured(NamedTuple):
    rules: RuleTable
    residue: dict[str, int]  # for each rule, the pixels of its probe that even the best value leaves different


_measured: weakref.WeakKeyDictionary[Paths, Measured] = weakref.WeakKeyDictionary()


def probe_pictures(paths: Paths) -> dict[str, Array]:
    pictures = {}
    for key, frame in probe_frames().items():
        paths.gpu.draw(to_commands(frame))
        pictures[key] = paths.gpu.framebuffer.read_color()
    return pictures | sample_pictures(paths.gpu) | direct_pictures(paths.gpu)


def _keys_by_probe() -> list[list[str]]:
    """Group the rules by their probe. Rules that show in the same picture have to be fitted together."""
    return [list(keys) for _, keys in itertools.groupby(PROBES, lambda key: PROBES[key].draws)]


def fit_rules(paths: Paths, pictures: dict[str, Array]) -> Measured:
    """Rule by rule, the value under which the CPU path comes closest to a driver's pictures of the probes.

    Where even that value does not fit, the driver does something that no rule describes, and the default stays.
    """

    def errors(key: str, rules: Rules) -> Array:
        paths.cpu.draw(probe_frames()[key], pipeline_rules(rules))
        return pixel_errors(pictures[key], paths.cpu.framebuffer.read_color())

    def closest(keys: list[str], start: Rules) -> Rules:
        best, least_error = start, math.inf
        for values in itertools.product(*(PROBES[key].values for key in keys)):
            tried = start.model_copy(update=dict(zip(keys, values, strict=True)))
            if (error := int(np.minimum(errors(keys[0], tried), LARGEST_COUNTED).sum())) < least_error:
                best, least_error = tried, error
            if least_error == 0:
                break
        return best

    rules = Rules.model_validate(fit_sample_rules(pictures) | fit_direct_rules(pictures))
    with paths.compiling_shown():
        for keys in _keys_by_probe():
            best = closest(keys, rules)
            if np.mean(errors(keys[0], best) > WRONG_LEVELS) <= MOST_WRONG_SHARE:
                rules = best
        return Measured(
            rules.model_dump(mode="json"), {key: int(np.count_nonzero(errors(key, rules))) for key in PROBES}
        )


def measure_rules(paths: Paths) -> Measured:
    """The rules of the driver behind these paths. They are measured once."""
    if paths not in _measured:
        _measured[paths] = fit_rules(paths, probe_pictures(paths))
    return _measured[paths]


def with_rules(scene: Scene, measured: RuleTable) -> Scene:
    """The scene with these rules, wherever it gives none of its own."""
    return _with_all_rules(scene, measured | table_of(scene.rules))


def _with_all_rules(scene: Scene, rules: RuleTable) -> Scene:
    """These rules are not those of a captured program's window, so that is drawn as any other image."""
    return scene.updated({"rules": rules} | ({"capture.as_window": False} if scene.captured else {}))


def following_driver(scene: Scene, paths: Paths, wanted: bool | None, beside_opengl: bool) -> Scene:
    """Apply `--driver-rules` (True), `--no-driver-rules` (False) or neither, which fills in the unset rules."""
    if scene.captured and wanted is False:
        return _with_all_rules(scene, scene.rules.model_dump(mode="json"))
    if scene.captured and not beside_opengl:  # its driver is the program's
        return scene.updated({"rules": None}) if wanted else scene
    if wanted:
        return _with_all_rules(scene, measure_rules(paths).rules)
    if wanted is None and beside_opengl and scene.rules.model_fields_set != set(Rules.model_fields):
        return with_rules(scene, measure_rules(paths).rules)
    return scene


def sample_positions(scene: Scene, measured: RuleTable) -> list[tuple[float, float]]:
    """Where a pixel's samples lie, as shares of it from its top left."""
    factor, pattern = scene.supersampling, ((8, 8),)
    if scene.samples > 1:
        pattern = getattr(Rules.model_validate(measured | table_of(scene.rules)), f"positions_of_{scene.samples}")
    parts = itertools.product(range(factor), range(factor), pattern)
    return [((column + x / 16) / factor, 1 - (row + y / 16) / factor) for column, row, (x, y) in parts]
