"""The outputs that transform feedback writes into buffers."""

from collections.abc import Sequence
from typing import NamedTuple

from ...commands.limits import MOST_FEEDBACK_BUFFERS
from ..errors import MOST_VARYINGS, LinkError
from ..lowering.context import Port
from ..shader import Shader
from ..types import leaves


class Captured(NamedTuple):
    """An output, or a part of one."""

    driver_name: str
    port: Port
    words: range  # of the port


def captured_outputs(shader: Shader, names: Sequence[Sequence[str]]) -> list[list[Captured]]:
    """Find the outputs of the last stage before the rasteriser. There is a list of names for each buffer."""
    if not names:
        return []
    is_separate = len(names) <= MOST_FEEDBACK_BUFFERS and all(len(each) == 1 for each in names)
    if not (is_separate or (len(names) == 1 and names[0])):
        raise LinkError(f"feedback goes into one buffer, or each of up to {MOST_FEEDBACK_BUFFERS} outputs into its own")
    known = {}
    for name, port in shader.ports_of("out").items():
        for path, kind, offset in ((name, port.type, 0), *leaves(port.type, name)):
            known[shader.dialect.original(path)] = Captured(path, port, range(offset, offset + kind.size))
    for name in (name for of_buffer in names for name in of_buffer if name not in known):
        raise LinkError(f"the {shader.stage} shader has no output '{name}' to feed back")
    captured = [[known[name] for name in of_buffer] for of_buffer in names]
    words = [(each.port, word) for of_buffer in captured for each in of_buffer for word in each.words]
    if len(set(words)) != len(words) or len(words) > MOST_VARYINGS:
        raise LinkError(f"feedback takes an output twice, or more than the limit of {MOST_VARYINGS} numbers")
    return captured
