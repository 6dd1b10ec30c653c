"""What a comparison does for a scene with passes: it names the first image that differs, and finds the causes."""

import dataclasses
from pathlib import PurePath

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from ..rendering.drawing import Drawing
from ..rendering.pass_sequence import PassSequence
from ..rendering.paths import Paths
from ..rendering.picture import Picture
from ..rendering.sequence import FrameSequence
from ..wording import counted
from .causes import PHRASES, Cause
from .explain import Search
from .image_levels import ImageLevels, are_off, texels_of
from .inheritance import Inheritance
from .partings import MOST_SEARCHES, Parting, PassJudge
from .report import Report

RAN_OUT = (
    f"A pass differs in more than {MOST_SEARCHES} frames, and the later ones were not searched: try an earlier frame."
)


def first_image_of_frame(paths: Paths, drawing: Drawing, report: Report) -> str | None:
    """Name the first image of the last frame in which more texels differ than the budget allows."""
    assert isinstance(drawing.sequence, FrameSequence)
    paths.draw_on_driver(drawing)
    paths.draw_on_cpu(drawing)
    for planned in drawing.sequence.last.passes:
        is_read = {each.image for each in report.scene.graph.reads}
        parts = {name: part for name, part in planned.drawn.items() if name in is_read}
        levels = ImageLevels(parts, paths.gpu.framebuffer.images)
        for name, part in parts.items():
            ours = texels_of(paths.cpu.framebuffer.images, part)
            if 100 * are_off(levels.of_image(name, ours), report.tolerance).mean() > report.budget:
                return name
    return None


def causes_in_passes(paths: Paths, sequence: PassSequence, picture: Picture, pixels: Array, report: Report) -> Array:
    """Say why some pixels of a picture depart from the plain run of all the passes."""
    paths.draw_on_cpu(sequence.drawing)
    plain = sequence.unfitted.show(paths.cpu.framebuffer)
    under = sequence.fit.texels_under(pixels)
    wanted = plain.copy()
    if sequence.fit.image == picture.size:
        wanted = picture.image
    else:
        everywhere = np.flatnonzero((sequence.fit.texels_along(1) >= 0)[:, None] & (sequence.fit.texels_along(0) >= 0))
        wanted.reshape(-1, 4)[sequence.fit.texels_under(everywhere)] = picture.image.reshape(-1, 4)[everywhere]
    own_size = dataclasses.replace(picture, image=wanted)

    causes = np.zeros(plain.shape[:2], np.uint8).ravel()
    is_off = np.abs(plain.astype(np.int16) - wanted).reshape(-1, 4)[:, :3].max(axis=1) > report.tolerance
    texels = np.unique(under[is_off[under]])
    if not len(texels):
        return np.asarray(causes[under])
    if picture.path in ("gpu", "program"):
        inheritance = _judge_for(paths, sequence, own_size, texels, report)
        causes[texels], lines = inheritance.run(), inheritance.lines
        _tell_of_partings(report, inheritance, has_inherited=bool((causes == Cause.INHERITED).any()))
    else:  # a picture from elsewhere brings no images of its passes
        search = Search(paths, sequence.unfitted, own_size, texels, report.tolerance, report.deadline)
        causes[texels], lines = search.run(), search.lines
    report.blamed |= {line: pixels[np.isin(under, at)] for line, at in lines.items()}
    return np.asarray(causes[under])


def _judge_for(paths: Paths, sequence: PassSequence, picture: Picture, texels: Array, report: Report) -> PassJudge:
    if isinstance(sequence, FrameSequence):
        return Inheritance(paths, sequence, picture, texels, report.tolerance, report.deadline)
    from ..rendering.captured import CapturedSequence
    from .of_captures import CapturedInheritance

    assert isinstance(sequence, CapturedSequence)
    return CapturedInheritance(paths, sequence, picture, texels, report.tolerance, report.deadline)


def _tell_of_partings(report: Report, inheritance: PassJudge, has_inherited: bool) -> None:
    partings = list(inheritance.partings.values())
    report.partings = [_as_dict(each, report.scene.has_feedback) for each in partings]
    report.warnings += [RAN_OUT] if inheritance.ran_out else []
    if partings and not report.is_within_budget:
        report.first_image = partings[0].image
    elif has_inherited and not report.is_within_budget:
        report.first_image = inheritance.first_to_differ or report.first_image


def _as_dict(parting: Parting, has_feedback: bool) -> dict[str, object]:
    where = f"'{parting.image}'" + (f", from frame {parting.frame} on" if has_feedback else "")
    gravest = max(parting.causes)
    why = f"most by {PHRASES[parting.causes.most_common(1)[0][0].key]}"
    lines = [line for line, count in parting.lines.most_common() if count]
    if gravest == Cause.UNEXPLAINED:
        why = f"{parting.causes[gravest]:,} of them unexplained"
    elif lines and parting.lines[lines[0]] * 2 >= parting.texels:
        why = f"most because line {lines[0].line} of {PurePath(lines[0].file).name} {lines[0].deed}"
    return {
        "image": parting.image,
        "frame": parting.frame,
        "texels": parting.texels,
        "causes": {cause.key: count for cause, count in sorted(parting.causes.items())},
        "shader_lines": [{"file": each.file, "line": each.line, "cause": each.cause.key} for each in lines],
        "message": f"In the image {where}, {counted(parting.texels, 'texel')} came out differently, {why}.",
    }
