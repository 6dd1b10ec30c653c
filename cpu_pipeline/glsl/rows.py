"""The arrays through which a compiled shader meets the pipeline. A row is one number, and a column is a lane."""

from enum import IntEnum

from ..commands.limits import MOST_CLIP_DISTANCES, MOST_OUTPUTS
from .errors import MOST_VARYINGS
from .ir import Storage, Variable


class VertexRow(IntEnum):
    """What the fixed stages know of a vertex. For a geometry shader, ID and ACTIVE are about its primitive."""

    POSITION = 0  # x, y, z, w in clip space
    WINDOW = 4  # x, y, depth and 1 / w, which the vertex stage works out
    POINT_SIZE = 8
    ID = 9  # its place among its draw's vertices
    ACTIVE = 10  # false in the lanes that only fill up the last group of 16
    CLIP_DISTANCE = 11
    END = CLIP_DISTANCE + MOST_CLIP_DISTANCES


class EmittedRow(IntEnum):
    """The rows of each vertex that a geometry shader emits. Its varyings follow."""

    STRIP = VertexRow.ID  # the number of its strip; the other rows are those of VertexRow
    LAYER = VertexRow.ACTIVE
    END = VertexRow.END


EMITTED_COUNT = VertexRow.POINT_SIZE  # in that row, a geometry shader tells how many vertices it has emitted


class FragmentRow(IntEnum):
    """What the fixed stages tell a fragment shader, and what it tells them."""

    SIDE = 0  # +1 for the front, -1 for the back
    WEIGHTS = 1  # of the primitive's three vertices
    X = 4  # of the pixel's centre
    Y = 5
    DEPTH = 6
    PRIMITIVE = 7
    POINT_COORD = 8  # s and t
    COVERED = 10
    ACTIVE = 11  # it is covered, or it shares a quad with a pixel that is
    PIXEL = 12  # its place in a buffer
    DISCARDED = 13  # from here on the shader writes
    NEW_DEPTH = 14
    COLOR = 15  # red, green, blue and alpha, for each output
    END = COLOR + 4 * MOST_OUTPUTS


INPUTS = Variable("inputs", 0, Storage.ROWS)  # the attributes, a primitive's vertices, or the interpolated varyings
FIXED_ROWS = Variable("fixed rows", FragmentRow.END, Storage.ROWS)  # by VertexRow or FragmentRow
OUTPUTS = Variable("outputs", MOST_VARYINGS, Storage.ROWS)  # a vertex shader's varyings, or the emitted vertices


class Question(IntEnum):
    """What a shader can ask of the texture unit. texturing/descriptors.py lists the rows of such a request."""

    IMPLICIT = 0  # the mip level comes from the neighbouring pixels, and LEVEL is added to it
    AT_LEVEL = 1
    BY_STEPS = 2
    FETCH = 3  # of a multisampled image, LEVEL is the sample
    SIZE = 4
    GATHER = 5  # LEVEL is the channel


class SharedWord(IntEnum):
    """What a shader tells the program that runs it, and is told by it."""

    ENDLESS_LOOP = 0  # the number of one that has gone past the limit, counting from 1
    STEP_LIMIT = 1
    MOST_STEPS = 2  # about the most that one lane's loops have taken, where they are counted
    CANCELLED = 3  # the picture is no longer wanted
    END = 4


SHARED = Variable("shared", SharedWord.END, Storage.SHARED)
