"""Lowers the declarations of variables, with their first values."""

from ..parsing import syntax
from ..types import VOID, ArrayOf, Basic, Struct, Type, holds_sampler, lengths_of, vector
from .context import Context
from .conversions import constructed, implicitly
from .expressions import constant_expression, element_type_of, is_constant, value_of, with_brackets
from .operands import Words
from .ports import ROLES, declare_block, declare_port, is_per_vertex
from .precision import NAMED, checked_precision, shortened
from .symbols import declare_variable
from .zeros import note_unset_variable


def set_default_precision(context: Context, node: syntax.DefaultPrecision) -> None:
    context.default_precisions[node.type_name] = NAMED[node.precision]


def declare_variables(context: Context, node: syntax.Declaration) -> None:
    roles = [role for role in (*ROLES, "inout", "const") if role in node.qualifiers]
    role = roles[0] if roles else ""
    if len(roles) > 1 or role == "inout" or (role in ROLES and len(context.scopes) > 1):
        raise context.error(f"a variable cannot be '{' '.join(roles)}' here", node.place)
    element = element_type_of(context, node.type)
    if node.type.is_block and isinstance(element, Struct):
        declare_block(context, node, element, role)
        return
    for declarator in node.declarators:
        _declare(context, node, declarator, element, role)


def _declare(
    context: Context, node: syntax.Declaration, declarator: syntax.Declarator, element: Type, role: str
) -> None:
    value, is_fixed = _first_value(context, node, declarator, element, role)
    context.builder.place = declarator.place
    kind = _type_of_variable(context, element, node, declarator, lengths_of(value.type) if value else ())
    value = value and implicitly(context, value, kind, f"the value of '{declarator.name}'")
    if (role == "const" and not value) or (role in ("in", "out") and value):
        raise context.error(f"a variable that is '{role}' {'cannot have' if value else 'needs'} a first value")
    precision = checked_precision(context, kind, node.qualifiers, declarator.place)
    if role in ROLES:
        declare_port(context, declarator.name, kind, node.qualifiers, declarator.place, value)
        return
    value = value and shortened(context, value, precision)
    symbol = declare_variable(context, declarator.name, kind, value, declarator.place, is_constant=role == "const")
    symbol.is_constant, symbol.precision, symbol.is_filled_here = is_fixed, precision, True
    symbol.may_be_redeclared = bool(declarator.brackets and not (declarator.brackets.length or value))
    if not (value or symbol.may_be_redeclared):
        note_unset_variable(context, declarator, kind)


def _first_value(
    context: Context, node: syntax.Declaration, declarator: syntax.Declarator, element: Type, role: str
) -> tuple[Words | None, bool]:
    """Give the value that a variable is declared with, and whether it may stand in a constant expression."""
    initializer, is_global = declarator.initializer, len(context.scopes) == 1
    if initializer is None:
        return None, False

    def lowered() -> Words:
        if not isinstance(initializer, syntax.BracedList):
            return value_of(context, initializer)
        context.needs_version(420, "lists in braces", initializer.place)
        return _from_list(
            context, initializer, _type_of_variable(context, element, node, declarator, _lengths(initializer))
        )

    if role not in ("const", "uniform"):
        context.is_constant = True
        value = lowered()
        if context.dialect.is_es and is_global and not context.is_constant:
            context.warn("strict compilers of GLSL ES start a global variable only at a constant", declarator.place)
        return value, False
    with constant_expression(context):
        value = lowered()
        is_fixed = is_constant(context, value)
    if not is_fixed and (is_global or context.dialect.core_version < 420):  # since then, `const` can mean read-only
        raise context.error(f"the value of a {role} variable has to be a constant expression", initializer.place)
    return value, is_fixed


def _lengths(node: syntax.Expression | syntax.BracedList) -> tuple[int, ...]:
    return (len(node.parts), *_lengths(node.parts[0])) if isinstance(node, syntax.BracedList) else ()


def _from_list(context: Context, node: syntax.Expression | syntax.BracedList, kind: Type) -> Words:
    if not isinstance(node, syntax.BracedList):
        return implicitly(context, value_of(context, node), kind, "this part of the list")
    parts: list[Type] = []
    if isinstance(kind, ArrayOf):
        parts = [kind.element] * kind.length
    elif isinstance(kind, Struct):
        parts = list(kind.members.values())
    elif isinstance(kind, Basic) and kind.size > 1:
        parts = (
            [vector("float", kind.rows)] * kind.columns if kind.columns > 1 else [vector(kind.scalar, 1)] * kind.rows
        )
    if len(parts) != len(node.parts):
        raise context.error(
            f"{kind.name} has {len(parts) or 'no'} parts, but this list has {len(node.parts)}", node.place
        )
    return constructed(context, kind, [_from_list(context, *pair) for pair in zip(node.parts, parts, strict=True)])


def _type_of_variable(
    context: Context, element: Type, node: syntax.Declaration, declarator: syntax.Declarator, lengths: tuple[int, ...]
) -> Type:
    """An array with empty brackets takes its lengths from its value, or else from the indices that it is used with."""
    if is_per_vertex(context, declarator.name, node.qualifiers):
        lengths = (context.input_vertices,)
    lengths = lengths or (context.largest_indices.get(declarator.name, 0) + 1,)
    inner_lengths, brackets = lengths, declarator.brackets
    while brackets:  # those after the name are the outer ones
        inner_lengths, brackets = inner_lengths[1:], brackets.inner
    kind = with_brackets(
        context, with_brackets(context, element, node.type.brackets, inner_lengths), declarator.brackets, lengths
    )
    if kind is VOID:
        raise context.error("a variable cannot be void")
    if holds_sampler(kind) and "uniform" not in node.qualifiers:
        raise context.error("a sampler has to be a uniform, or a function's parameter")
    return kind
