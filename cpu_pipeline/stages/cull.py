"""Which side of a triangle is seen, and whether that side is drawn."""

from ..commands.state import Cull, State
from ..compiler.kernel import kernel


@kernel
def faces_back(state: State, area: float) -> bool:
    """Whether a triangle with this signed area shows its back. A positive area is counter-clockwise in the window."""
    return (area > 0) == (state.clockwise_front != 0)


@kernel
def is_culled(state: State, back: bool) -> bool:
    return (state.cull & (Cull.BACK.value if back else Cull.FRONT.value)) != 0
