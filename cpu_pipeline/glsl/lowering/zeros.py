"""Notes the edits to a shader's text that make everything start at zero, as WebGL does.

The CPU path needs none of them: there, whatever has no value is zero already.
"""

from ..parsing import syntax
from ..text.driver_text import Edit
from ..types import VOID, ArrayOf, Struct, Type
from .context import Context, Overload


def zero_of(kind: Type) -> str | None:
    """Write a type's zero in GLSL. A struct that has no name has no constructor either."""
    if isinstance(kind, ArrayOf):
        parts = [zero_of(kind.element)] * kind.length
    elif isinstance(kind, Struct):
        parts = [zero_of(member) for member in kind.members.values()]
    else:
        return f"{kind.name}(0)"
    if None in parts or kind.name == "struct":
        return None
    return f"{kind.name}({', '.join(map(str, parts))})"


def note_unset_variable(context: Context, declarator: syntax.Declarator, kind: Type) -> None:
    if declarator.follower and (zero := zero_of(kind)):
        context.zeroing.append(Edit(declarator.follower, f" = {zero}{declarator.follower.text}"))


def note_function(context: Context, node: syntax.Function, overload: Overload) -> None:
    """Its out parameters start at zero, and it returns zero if it comes to its end. For main(), the outputs do."""
    if not (node.braces and node.body):
        return
    opening, closing = node.braces
    names = [each.declarators[0].name for each in node.parameters]
    unset = [(name, kind) for name, (kind, way) in zip(names, overload.parameters, strict=True) if way == "out"]
    if context.dialect.original(node.name) == "main":
        outputs = [port for port in context.ports if port.role == "out" and not port.block]
        unset += [(port.name, port.type) for port in outputs if not port.name.startswith("gl_")]
    assignments = [f" {name} = {zero};" for name, kind in unset if name and (zero := zero_of(kind))]
    if assignments:
        context.zeroing.append(Edit(opening, "{" + "".join(assignments)))
    last = node.body.statements[-1] if node.body.statements else None
    ends_in_return = isinstance(last, syntax.Jump) and last.keyword == "return"
    if overload.result is not VOID and not ends_in_return and (zero := zero_of(overload.result)):
        context.zeroing.append(Edit(closing, f"return {zero}; }}"))
