"""How a kind of program is run on the CPU. The built-in shading and GLSL are two such kinds."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping
from typing import ClassVar

from ..commands.draws import Program
from ..commands.passes import RenderPass
from ..commands.rules import Rules
from ..commands.state import State
from ..compiler.arrays import Array
from ..compiler.records import Records
from ..stages.bindings import Binding
from .memory import Fetched, Memory

# For a program: another to run in its place, and the words that steer that one. See probe/experiment.py.
StandIn = Callable[[Program], tuple[Program, Array] | None]


class Running:
    """What the shaders of some draws read during one run of a pass. It keeps all that its addresses lead to alive."""

    addresses: int | list[int]  # of each draw's environment
    emitted: Mapping[
        int, tuple[Fetched, Array]
    ] = {}  # by draw: a geometry shader's vertices, and each primitive's layer

    @property
    def may_be_slow(self) -> bool:
        return False

    def cancel(self) -> None:
        """Let the shaders end as soon as they can. Any thread may call this while they run."""

    def leave_out_colors(self) -> None:
        """Hear that nobody will look at the colours that the fragment shaders give."""

    def earn(self, seconds: float) -> None:
        """Let so much more time be spent on making these programs faster."""

    def finish(self, loop_steps: dict[Program, int]) -> None:
        """Raise an error if a shader has failed, and note the most steps that each program's loops have taken."""


class Shaders(ABC):
    """The draws of a pass that have one kind of program. It is kept for all later passes with the same key."""

    UNITS: ClassVar[tuple[Callable[..., object], ...]]  # those that the stages call

    def __init__(self, render_pass: RenderPass, indices: list[int], memory: Memory) -> None:
        self.draws, self.indices, self.memory = render_pass.draws, indices, memory

    @staticmethod
    def key(render_pass: RenderPass) -> Hashable:
        """Give all of a pass that the bindings depend on, besides its draws and its framebuffer."""
        return None

    @abstractmethod
    def bind(self, bindings: Records[Binding], states: Records[State]) -> None:
        """Fill in what these draws' bindings say of their shaders."""

    @abstractmethod
    def vertices(self, index: int) -> tuple[Fetched, Fetched | None]:
        """Fetch a draw's vertices; and those that stand for its whole primitives, if its shaders have such."""

    @abstractmethod
    def start(self, render_pass: RenderPass, rules: Rules, stand_in: StandIn) -> Running:
        """Lay out all that changes from one run of the pass to the next."""
