"""What a vertex shader wants to be given."""

from typing import NamedTuple

VERTEX_ID, INSTANCE_ID = "gl_VertexID", "gl_InstanceID"  # the two inputs that need no attribute


class VertexInput(NamedTuple):
    name: str  # of the attribute that feeds it
    components: int
    is_integer: bool = False
