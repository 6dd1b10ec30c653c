"""Matrices that are not finite, zero, transposed or in the wrong order, and projections with the wrong arguments."""

import functools
import re
from collections.abc import Iterator

import numpy as np

from cpu_pipeline.compiler.arrays import Array

from ..draft import Draft, changed
from ..evidence import Evidence
from ..suspects import Proof, Repair, Suspect, Unproven, error_if
from .transforms import (
    ALMOST,
    Matrix,
    Product,
    Transforms,
    depth_terms,
    is_affine,
    is_bare_perspective,
    is_perspective,
    planes_of,
    transforms_of,
    transposed,
    with_planes,
)

USUAL_ANGLES = np.arange(20, 121)  # of view, in degrees
USUAL_NEAR, FAR_OVER_NEAR = 0.1, 1000
# Where a matrix belongs in a product, by its name.
RANKS = (r"proj|persp|^(u_?|m_)?p$", r"view|cam|^(u_?|m_)?v$", r"model|world|object|^(u_?|m_)?m$")


def wrong_matrices(evidence: Evidence) -> Iterator[Suspect]:
    for transforms in transforms_of(evidence):
        for matrix in transforms.matrices:
            yield from _without_value(matrix)
        yield from _transposed(evidence, transforms)
        for product in transforms.products:
            yield from _out_of_order(transforms, product)
        for matrix in transforms.matrices:
            yield from _multiplied_wrongly(matrix)
            yield from _wrong_planes(matrix)
            yield from _wrong_angle(matrix)


def _without_value(matrix: Matrix) -> Iterator[Suspect]:
    is_broken = np.asarray(~np.isfinite(matrix.values).all(axis=(1, 2)))
    is_zero = np.asarray(~matrix.values.any(axis=(1, 2)))
    if draws := [each for each in matrix.draws_where(is_broken) if not each.written]:
        advice = "Look for a division by zero, such as a camera that looks along its up vector."
        yield Suspect(
            "matrix", matrix.place, f"The matrix {matrix.name!r} holds NaN or infinity.", draws, advice=advice
        )
    was_set = matrix.uniform.block or matrix.place != matrix.draws[0].place or matrix.draws[0].row.clues is None
    if was_set and (draws := [each for each in matrix.draws_where(is_zero) if not each.written]):
        fix = "Start from the identity matrix, such as glm.mat4(1.0) or numpy.eye(4)."
        edit = functools.partial(matrix.set, np.tile(np.eye(4), (len(is_zero), 1, 1)), is_zero)
        repair = Repair("With the identity matrix in its place", fix, edit)
        message = f"The matrix {matrix.name!r} is all zeros."
        yield Suspect("matrix", matrix.place, message, draws, [repair], Proof.CHANGE, error_if(is_zero.all()), fix)


def _is_transposed(values: Array) -> Array:
    other = transposed(values)
    is_sound = is_affine(values) | is_bare_perspective(values)
    return np.asarray(
        ~is_sound & (is_affine(other) | is_bare_perspective(other) | (is_perspective(other) & ~is_perspective(values)))
    )


def _transposed(evidence: Evidence, transforms: Transforms) -> Iterator[Suspect]:
    """A rotation looks sound either way. So if all the others are transposed, it is taken to be so too."""
    wrong = [each for each in transforms.matrices if _is_transposed(each.values).any()]
    if not wrong:
        return
    sound = [
        each for each in transforms.matrices if each not in wrong and _is_transposed(transposed(each.values)).any()
    ]
    places = {each.place for each in wrong}
    unsure = [each for each in transforms.matrices if each not in wrong and each not in sound]
    chosen = wrong + [
        each for each in unsure if (len(wrong) > 1 and not sound) or each.place in places or each.is_right_of_vector
    ]
    first = min(wrong, key=lambda each: each.place)
    names = " and ".join(repr(each.name) for each in sorted(wrong, key=lambda each: each.place))
    message = f"The matrix {names} is transposed." if len(wrong) == 1 else f"The matrices {names} are transposed."
    fix = evidence.words(
        "OpenGL takes a matrix column by column: write its transpose, or drop a transpose that you have.",
        "OpenGL takes a matrix column by column: give glUniformMatrix4fv the opposite value for `transpose`.",
    )
    place = first.place
    if first.is_right_of_vector:
        row = first.draws[0].captured.row
        message = f"The vertex shader has the vector on the left of {names}, which is made for one on its right."
        place, fix = (row.file, row.line), "In the vertex shader, write matrix * vector, with the projection first."

    def edit(draft: Draft) -> None:
        for each in chosen:
            is_sound = _is_transposed(transposed(each.values))
            each.set(transposed(each.values), ~is_sound, draft)

    yield Suspect("matrix", place, message, transforms.draws, [Repair("The other way round", fix, edit)], advice=fix)


def _rank_of(matrix: Matrix) -> int | None:
    if is_bare_perspective(matrix.values).all():
        return 0
    name = matrix.name.rpartition(".")[2].lower()
    ranks = [rank for rank, pattern in enumerate(RANKS) if re.search(pattern, name)]
    return ranks[0] if len(ranks) == 1 and "inv" not in name else None


def _out_of_order(transforms: Transforms, product: Product) -> Iterator[Suspect]:
    factors = product.factors
    ranks = [_rank_of(each) for each in factors]
    known = [each for each in ranks if each is not None]
    if known == sorted(known) and not (0 in ranks[1:] and is_bare_perspective(factors[ranks.index(0)].values).all()):
        return
    if None in ranks:  # only the projection is known
        wanted = factors[::-1] if ranks[-1] == 0 else sorted(factors, key=lambda each: _rank_of(each) != 0)
    else:
        wanted = sorted(factors, key=lambda each: _rank_of(each) or 0)
    words = [each.strip() for each in product.text.split("*")]
    by_factor = dict(zip(factors[::-1] if factors[0].is_right_of_vector else factors, words, strict=True))
    text = " * ".join(by_factor[each] for each in (wanted[::-1] if factors[0].is_right_of_vector else wanted))
    draw = transforms.draws[0]
    row = draw.captured.row

    def edit(draft: Draft) -> None:
        shaders = tuple(changed(each, text=each.text.replace(product.text, text)) for each in row.shaders)
        draft.change_row("programs", draw.row.program, shaders=shaders)

    message = f"The vertex shader multiplies {' * '.join(words)}, but the matrix that is next to the vector acts first."
    repair = Repair("In the right order", f"In the vertex shader, write {text}.", edit)
    is_lost = not any(each.written for each in transforms.draws)
    yield Suspect(
        "matrix",
        (row.file, row.line),
        message,
        transforms.draws,
        [repair],
        Proof.NONE if is_lost else Proof.CHANGE,
        Unproven.NOTHING,
    )


def _multiplied_wrongly(matrix: Matrix) -> Iterator[Suspect]:
    """A product that has the projection on its right keeps that projection's last row."""
    values = matrix.values
    a, b, is_parallel = depth_terms(values)
    has_last_row = (np.abs(np.abs(values[:, 3]) - (0, 0, 1, 0)) < 1e-7).all(axis=1)
    is_turned = np.abs(values[:, :2, 3]).max(axis=1) > ALMOST * np.abs(values[:, 2, 3])
    is_wrong = has_last_row & (
        is_turned
        | (is_parallel & (b < -ALMOST) & (a < 1 - ALMOST))
        | (~is_parallel & [not each.written for each in matrix.draws])
    )
    if is_wrong.any():
        message = (
            f"The matrix {matrix.name!r} is a product in the wrong order: its projection acts first, and not last."
        )
        fix = (
            "Multiply projection * view * model. A library with row vectors, "
            "such as pyrr, has them the other way round."
        )
        repair = Repair("With the projection last", fix, functools.partial(matrix.set, _swapped(values), is_wrong))
        yield Suspect(
            "matrix", matrix.place, message, matrix.draws_where(is_wrong), [repair], Proof.CHANGE, Unproven.ERROR, fix
        )


def _swapped(values: Array) -> Array:
    """Take each matrix apart as a rigid motion times a projection, and multiply those the other way round."""
    scale_x, scale_y, b = (np.linalg.norm(values[:, :3, column], axis=1) for column in (0, 1, 3))
    projection = np.zeros_like(values)
    projection[:, 0, 0], projection[:, 1, 1], projection[:, 3] = scale_x, scale_y, values[:, 3]
    projection[:, 2, 2], projection[:, 2, 3] = values[:, 3, 2] * (FAR_OVER_NEAR + 1) / (FAR_OVER_NEAR - 1), -b
    is_invertible = (np.abs(np.linalg.det(np.nan_to_num(projection))) > 0)[:, None, None]
    return np.asarray(
        projection @ values @ np.linalg.inv(np.where(is_invertible, np.nan_to_num(projection), np.eye(4)))
    )


def _wrong_planes(matrix: Matrix) -> Iterator[Suspect]:
    values = matrix.values
    (a, b, is_parallel), (near, far) = depth_terms(values), planes_of(values)
    expects_nearer_less = np.array([each.state.depth_compare in ("less", "lequal") for each in matrix.draws])
    is_at_zero = is_parallel & (a > 0.5) & (b > -1e-6 * (1 + np.abs(values[:, 3, 3])))
    is_swapped = is_parallel & (a < -1 + ALMOST) & (b > 0) & expects_nearer_less
    if is_at_zero.any():
        message = (
            f"The near plane of {matrix.name!r} is not in front of the eye, "
            "so all depths come out alike or are clipped."
        )
        fix = f"Put the near plane at more than 0, such as {USUAL_NEAR}."
        edit = functools.partial(matrix.set, with_planes(values, USUAL_NEAR, USUAL_NEAR * FAR_OVER_NEAR**2), is_at_zero)
        draws = matrix.draws_where(is_at_zero)
        proof = Proof.CHANGE if any(each.written for each in draws) else Proof.NONE
        yield Suspect(
            "matrix",
            matrix.place,
            message,
            draws,
            [Repair(f"With it at {USUAL_NEAR}", fix, edit)],
            proof,
            Unproven.NOTHING,
        )
    if is_swapped.any():
        message = f"The near plane of {matrix.name!r} lies behind its far plane, so far things hide near ones."
        edit = functools.partial(matrix.set, with_planes(values, far, near), is_swapped)
        repair = Repair(
            "With the two swapped", "Give the projection the near distance first, and then the far one.", edit
        )
        yield Suspect(
            "matrix", matrix.place, message, matrix.draws_where(is_swapped), [repair], Proof.CHANGE, Unproven.NOTHING
        )


def _wrong_angle(matrix: Matrix) -> Iterator[Suspect]:
    """A projection scales y by 1 / tan(angle / 2). See whether that is what a usual angle gives in the wrong unit."""
    values = matrix.values
    is_chosen = is_perspective(values)
    if not is_chosen.any():
        return
    first = values[is_chosen][0]
    scale = np.linalg.norm(first[1, :3]) / np.linalg.norm(first[3, :3])
    angle = 2 * np.arctan(1 / scale)
    if any(abs(each - round(each)) < 2e-3 for each in (2 * np.degrees(angle), 20 * angle, 20 * scale)):
        return
    cases = (
        (USUAL_ANGLES, "{} as radians, although that is an angle in degrees", "Give the projection math.radians({})."),
        (
            np.radians(np.radians(USUAL_ANGLES)),
            "math.radians({}) as degrees",
            "This library takes degrees: give it {}.",
        ),
    )
    for taken_as, what, fix in cases:
        scales = 1 / np.tan(taken_as / 2)
        best = np.argmin(np.abs(np.abs(scales) / scale - 1))
        if abs(abs(scales[best]) / scale - 1) < 5e-6:
            degrees, mended = int(USUAL_ANGLES[best]), values.copy()
            mended[:, :2] /= scales[best] * np.tan(np.radians(degrees) / 2)
            message = (
                f"The projection in {matrix.name!r} has taken {what.format(degrees)}. "
                f"It sees {np.degrees(angle):.3g} degrees."
            )
            repair = Repair(
                f"With {degrees} degrees", fix.format(degrees), functools.partial(matrix.set, mended, is_chosen)
            )
            yield Suspect("matrix", matrix.place, message, matrix.draws_where(is_chosen), [repair])
