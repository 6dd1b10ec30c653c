"""The arrays through which a compiled shader meets the pipeline. A row is one number, and a column is a lane."""

from enum import IntEnum

from .errors import MOST_VARYINGS
from .ir import Storage, Variable


class VertexRow(IntEnum):
    """The rows of the vertex stage's positions."""

    POSITION = 0  # x, y, z, w; the four rows after them are the stage's own
    POINT_SIZE = 8
    ID = 9
    ACTIVE = 10  # false in the lanes that only fill up the last group of 16
    END = 11


class FragmentRow(IntEnum):
    X = 0  # of the pixel's centre
    Y = 1
    DEPTH = 2
    IS_FRONT = 3
    PRIMITIVE = 4
    POINT_COORD = 5  # s and t
    COVERED = 7
    ACTIVE = 8  # it is covered, or it shares a quad with a pixel that is
    PIXEL = 9  # its place in a buffer
    COLOR = 10  # from here on the shader writes: red, green, blue and alpha
    NEW_DEPTH = 14
    DISCARDED = 15
    END = 16


INPUTS = Variable("inputs", 0, Storage.ROWS)  # the mesh's attributes, or the interpolated varyings
FIXED_ROWS = Variable("own rows", FragmentRow.END, Storage.ROWS)  # by VertexRow or FragmentRow
OUTPUTS = Variable("outputs", MOST_VARYINGS, Storage.ROWS)  # a vertex shader's varyings


class SharedWord(IntEnum):
    """What a shader tells the program that runs it, and is told by it."""

    ENDLESS_LOOP = 0  # the number of one that has gone past the limit, counting from 1
    STEP_LIMIT = 1
    MOST_STEPS = 2  # about the most that one lane's loops have taken, where they are counted
    CANCELLED = 3  # the picture is no longer wanted
    END = 4


SHARED = Variable("shared", SharedWord.END, Storage.SHARED)
