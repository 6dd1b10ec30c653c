"""Lowers functions. Each is lowered once, and a back end decides which calls to replace by their bodies."""

import dataclasses

from .. import ir
from ..builder import Builder
from ..errors import LinkError, ShaderError
from ..ir import Value, Variable
from ..parsing import syntax
from ..types import VOID, Type, holds_sampler
from .context import Body, Context, Overload
from .conversions import implicitly
from .expressions import type_of, value_of, with_brackets
from .operands import Operand, Reference, Words
from .precision import checked_precision, declared_precision
from .statements import breakable, lower_statements
from .symbols import declare_variable
from .zeros import note_function

RESULT = "the result"  # the name of the variable that holds what a function returns


def signature_of(context: Context, node: syntax.Function) -> Overload:
    parameters = []
    for parameter in node.parameters:
        kind = with_brackets(context, type_of(context, parameter.type), parameter.declarators[0].brackets)
        direction = next((way for way in ("inout", "out") if way in parameter.qualifiers), "in")
        direction = "inout" if {"in", "out"} <= parameter.qualifiers.keys() else direction
        if kind is VOID or (direction != "in" and (holds_sampler(kind) or "const" in parameter.qualifiers)):
            raise context.error(f"this parameter cannot be {direction} {kind.name}", parameter.place)
        parameters.append((kind, direction))
    result = type_of(context, node.result)
    if holds_sampler(result):
        raise context.error("a function cannot return a sampler", node.place)
    function = ir.Function(
        node.name, is_built_in=context.is_library, parameter_types=tuple(kind for kind, _ in parameters)
    )
    return Overload(
        function, node.place, result, parameters, precision=declared_precision(context, result, node.qualifiers)
    )


def declare_function(context: Context, node: syntax.Function) -> None:
    new = signature_of(context, node)
    overloads = context.scopes[0].setdefault(node.name, [])
    name = context.dialect.original(node.name)
    if not isinstance(overloads, list):
        raise context.error(f"'{name}' is declared already", node.place)
    of_earlier_files = context.earlier.functions.get(node.name, [])
    overload = next((each for each in (*overloads, *of_earlier_files) if each.types == new.types), new)
    error, where = (
        (ShaderError, f"line {overload.place.line}") if overload in overloads else (LinkError, overload.place)
    )
    if overload.is_defined and node.body:
        raise error(f"{name}() with these parameters is defined already, in {where}", node.place)
    if (overload.result, overload.parameters) != (new.result, new.parameters):
        raise error(f"{name}() does not agree with its declaration in {where}", node.place)
    if overload not in overloads:
        overloads.append(overload)
    if node.body:
        overload.place = node.place
        define_function(context, node, node.body, overload)
        note_function(context, node, overload)


def define_function(context: Context, node: syntax.Function, block: syntax.Block, overload: Overload) -> None:
    function, outer = overload.function, context.body
    builder = Builder(function.body, node.place, function.mask)
    builder.count, overload.is_defined = outer.builder.count, True
    context.body = Body(builder, node.assigned)
    with context.scope():
        outputs = _declare_parameters(context, node, overload)
        context.step(node.place)
        result = _lower_body(context, block, overload.result)
        builder.place, builder.mask = block.end or node.place, function.mask
        function.results = tuple(value for each in (result, *outputs) for value in context.read(each).values)
    outer.builder.count, context.body = builder.count, outer


def _declare_parameters(context: Context, node: syntax.Function, overload: Overload) -> list[Operand]:
    outputs: list[Operand] = []
    for parameter, (kind, direction) in zip(node.parameters, overload.parameters, strict=True):
        name, place = parameter.declarators[0].name, parameter.declarators[0].place
        value = None if direction == "out" else Words(kind, tuple(map(Value, kind.words)))
        overload.function.parameters += value.values if value else ()
        context.builder.spend(kind.size)
        if "const" in parameter.qualifiers:
            context.body.assigned = context.body.assigned - {name}
        symbol = declare_variable(context, name, kind, value, place)
        symbol.precision = checked_precision(context, kind, parameter.qualifiers, place)
        if direction != "in":
            if isinstance(symbol.operand, Reference):  # lanes that have returned still hand it back
                symbol.operand = dataclasses.replace(symbol.operand, region=None)
            outputs.append(symbol.operand)
    return outputs


def _lower_body(context: Context, block: syntax.Block, kind: Type) -> Operand:
    """Lower a function's statements, and give its result. One that returns only at its end needs no memory for that."""
    builder, statements = context.builder, block.statements
    last = statements[-1] if statements else None
    final = last.value if isinstance(last, syntax.Jump) and kind is not VOID else None
    context.body.result = result = Reference(kind, Variable(RESULT, kind.size))
    start = len(builder.block)
    with breakable(context, "function", builder.mask) as lanes:
        if final and not any(map(_may_return, statements[:-1])):
            lower_statements(context, statements[:-1])
            value = value_of(context, final)
            builder.place = statements[-1].place
            value = implicitly(context, value, kind, "the value that is returned")
            context.step(statements[-1].place, shown={"return": value})
            del builder.block[start]  # no lane leaves early, so none has to be noted
            return value
        builder.append(ir.Clear(result.variable, is_undefined=True))
        lower_statements(context, statements)
    if kind is not VOID and not lanes.exits:
        raise context.error(f"this function has to return {kind.name}", block.end)
    return result


def _may_return(node: syntax.Statement | None) -> bool:
    match node:
        case syntax.Block(statements=statements) | syntax.Switch(body=statements):
            return any(map(_may_return, statements))
        case syntax.If():
            return _may_return(node.then) or _may_return(node.otherwise)
        case syntax.Loop():
            return _may_return(node.body)
    return isinstance(node, syntax.Jump) and node.keyword == "return"
