"""Tells a vertex shader that only multiplies a position by matrices from one that may bend a surface."""

from collections import defaultdict
from collections.abc import Mapping

from cpu_pipeline.glsl import ir
from cpu_pipeline.glsl.shader import Shader


def may_bend(vertex: Shader, attributes: Mapping[str, str]) -> bool:
    """Follow gl_Position back to all that it is made from. When in doubt, the answer is yes."""
    stores = defaultdict(list)
    for root in (vertex.setup, vertex.main):
        for function in ir.functions_reached(root):
            for each in ir.walk(function.body):
                if isinstance(each, ir.Store):
                    stores[each.variable].append(each.value)
    harmless = {
        port.variable
        for port in vertex.ports
        if port.role == "out"
        or port.type.name == "mat4"
        or attributes.get(vertex.dialect.original(port.name)) == "positions"
    }
    position = vertex.ports_of("out").get("gl_Position")
    waiting = list(stores[position.variable]) if position else []
    seen = set()
    while waiting:
        if (value := waiting.pop()) in seen:
            continue
        seen.add(value)
        if isinstance(value, ir.Operation) and value.name in ("add", "multiply"):
            waiting += value.operands
        elif isinstance(value, ir.Load) and (value.variable in harmless or value.variable.storage == ir.Storage.LOCAL):
            waiting += stores[value.variable]
        elif not (isinstance(value, ir.Constant) and value.number in (0, 1)):
            return True
    return False
