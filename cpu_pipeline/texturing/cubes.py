"""Cube maps: from a direction to a face, and to a place on that face."""

from ..compiler.kernel import kernel
from ..compiler.lanes import (
    Lanes,
    Vec,
    floor,
    select,
    splat,
    stack,
    to_float,
    to_int,
)


@kernel
def on_face(face: Lanes, p: Vec) -> Vec:
    """A direction in the axes of a cube's face: s, t, and outwards."""
    sign = to_float(1 - 2 * (face & 1))
    on_x, on_y = stack(-sign * p[2], -p[1], sign * p[0]), stack(p[0], sign * p[2], sign * p[1])
    return select(face < 2, on_x, select(face < 4, on_y, stack(sign * p[0], -p[1], sign * p[2])))


@kernel
def face_of(p: Vec) -> Lanes:
    on_z = (abs(p[2]) >= abs(p[0])) & (abs(p[2]) >= abs(p[1]))
    axis = select(on_z, splat(2.0), select(abs(p[1]) >= abs(p[0]), splat(1.0), 0.0))
    along = select(on_z, p[2], select(axis == 1.0, p[1], p[0]))
    return to_int(2.0 * axis + select(along < 0.0, splat(1.0), 0.0))


@kernel
def step_on_face(at: Vec, step: Vec) -> Vec:
    """The change of (s, t) divided by the outward distance, by the quotient rule."""
    return stack(step[0] * at[2] - at[0] * step[2], step[1] * at[2] - at[1] * step[2]) * (0.5 / (at[2] * at[2]))


@kernel
def face_coordinates(face: Lanes, direction: Vec) -> Vec:
    """Give s and t from 0 to 1, and then the face as a layer."""
    at = on_face(face, direction)
    place = stack(at[0], at[1]) * (0.5 / at[2]) + 0.5
    return stack(place[0], place[1], to_float(face))


@kernel
def direction_of(face: Lanes, s: Lanes, t: Lanes) -> Vec:
    """Undo `on_face`, for s and t from -1 to 1."""
    sign = to_float(1 - 2 * (face & 1))
    on_x, on_y = stack(sign, -t, -sign * s), stack(s, sign, sign * t)
    return select(face < 2, on_x, select(face < 4, on_y, stack(sign * s, -t, sign)))


@kernel
def over_the_edge(texel: Vec, side: Lanes) -> Vec:
    """Find the texel of the next face that lies where one past this face's edge would. Any other stays as it is."""
    s, t = (texel[0] + 0.5) * (2.0 / side) - 1.0, (texel[1] + 0.5) * (2.0 / side) - 1.0
    direction = direction_of(to_int(texel[2]), s, t)
    place = face_coordinates(face_of(direction), direction)
    return stack(floor(place[0] * side), floor(place[1] * side), place[2])
