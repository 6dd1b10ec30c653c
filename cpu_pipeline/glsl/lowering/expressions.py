"""Lowers expressions, and works out the types that declarations name."""

import re

from ..errors import MOST_WORDS, Place
from ..ir import Constant, constant
from ..parsing import syntax
from ..types import BOOL, BUILT_IN_TYPES, INT, UINT, VOID, ArrayOf, Basic, Struct, Type, holds_sampler, vector
from . import operators, selection
from .calls import best_overload, called
from .context import Context, Symbol
from .conversions import constructed, implicitly
from .operands import Operand, Reference, Words
from .precision import declared_precision, precision_of, shortened, was_shortened_when_stored, with_short_square

UNSUPPORTED_TYPE = re.compile(r"[iu]?(sampler|image)(1D|2D|3D|Cube|Buffer)\w*|double|d(vec|mat)\d(x\d)?|atomic_uint")


def value_of(context: Context, node: syntax.Expression) -> Words:
    return _read(context, lower(context, node), node)


def _read(context: Context, operand: Operand, node: syntax.Expression) -> Words:
    words = context.read(operand)
    if context.shortens and not was_shortened_when_stored(context, node):
        return shortened(context, words, precision_of(context, node))
    return words


def condition_of(context: Context, node: syntax.Expression) -> Words:
    words = value_of(context, node)
    if words.type is not BOOL:
        raise context.error(f"a condition should be bool, but is {words.type.name}", node.place)
    return words


def constant_of(context: Context, node: syntax.Expression, purpose: str) -> Words:
    builder = context.builder
    before = context.is_constant, builder.folds_everything
    context.is_constant = builder.folds_everything = True
    words = value_of(context, node)
    if not (context.is_constant and all(isinstance(each, Constant) for each in words.values)):
        raise context.error(f"{purpose} has to be a constant expression", node.place)
    context.is_constant, builder.folds_everything = before
    return words


def whole_constant_of(context: Context, node: syntax.Expression, purpose: str) -> int:
    words = constant_of(context, node, purpose)
    if words.type not in (INT, UINT) or not isinstance(value := words.values[0], Constant):
        raise context.error(f"{purpose} should be int, but is {words.type.name}", node.place)
    return int(value.number)


def lower(context: Context, node: syntax.Expression) -> Operand:
    match node:
        case syntax.Name():
            return _variable(context, node)
        case syntax.Literal():
            kind = vector(node.scalar, 1)
            return Words(kind, (constant(kind.words[0], node.value),))
        case syntax.Binary():
            return _binary(context, node)
        case syntax.Member():
            whole = lower(context, node.whole)
            return selection.member(_at(context, node), whole, node.name)
        case syntax.Call():
            return _call(context, node)
        case syntax.Assignment():
            return _assignment(context, node)
        case syntax.Unary():
            operand = value_of(context, node.operand)
            return operators.unary(_at(context, node), node.operator, operand)
        case syntax.Index():
            whole = lower(context, node.whole)
            was_constant, context.is_constant = context.is_constant, True
            index, is_constant = value_of(context, node.index), context.is_constant
            context.is_constant &= was_constant
            if holds_sampler(whole.type) and not is_constant:
                _note_sampler_array(context, node, whole.type)
            return selection.element(_at(context, node), whole, index, is_constant)
        case syntax.Increment():
            return _increment(context, node)
        case syntax.Choice():
            return _choice(context, node)
        case syntax.Length():
            was_constant, array = context.is_constant, lower(context, node.array).type
            if not isinstance(array, ArrayOf):
                raise context.error(f"only an array has .length(), and this is {array.name}", node.place)
            context.is_constant = was_constant
            return Words(INT, (constant("int", array.length),))


def _note_sampler_array(context: Context, node: syntax.Index, kind: Type) -> None:
    if isinstance(kind, ArrayOf) and isinstance(node.whole, syntax.Name | syntax.Member):
        context.sampler_arrays[node.whole.name] = kind.length
        if context.dialect.version not in (None, "100", "110", "120"):
            context.warn("strict compilers want a constant as the index of an array of samplers", node.place)


def _at(context: Context, node: syntax.Node) -> Context:
    """Make the next instructions and errors belong to this node."""
    context.builder.place = node.place
    return context


def _variable(context: Context, node: syntax.Name) -> Operand:
    symbol = context.find_or_declare(node.name)
    if not isinstance(symbol, Symbol):
        raise context.unknown("variable", node.name, node.place)
    _at(context, node).is_constant &= symbol.is_constant
    context.body.mentioned[symbol.watched.name] = symbol.watched
    return symbol.operand


def _binary(context: Context, node: syntax.Binary) -> Words:
    left = value_of(context, node.left)
    if node.operator == ",":
        return value_of(context, node.right)
    if node.operator not in ("&&", "||"):
        right = value_of(context, node.right)
        return operators.binary(_at(context, node), node.operator, left, right)
    # a && b is a ? b : false, and a || b is a ? true : b.
    if left.type is not BOOL:
        raise context.error(f"'{node.operator}' needs bool on both sides, but has {left.type.name}", node.place)
    decided = syntax.Literal(node.place, "bool", node.operator == "||")
    return _either(context, node, left, *((node.right, decided) if node.operator == "&&" else (decided, node.right)))


def _choice(context: Context, node: syntax.Choice) -> Words:
    return _either(context, node, condition_of(context, node.condition), node.chosen, node.otherwise)


def _either(
    context: Context, node: syntax.Node, condition: Words, chosen: syntax.Expression, otherwise: syntax.Expression
) -> Words:
    """Work out each of two expressions in the lanes that want it, and then select."""
    builder, (test,) = context.builder, condition.values
    outer, sides = builder.mask, []
    for expression, wanted in ((chosen, test), (otherwise, builder.inverse(test))):
        builder.mask = builder.both(outer, wanted)
        with context.region():
            sides.append(value_of(context, expression))
    builder.mask = outer
    first, second = operators.balanced(_at(context, node), *sides)
    if first.type != second.type or holds_sampler(first.type):
        raise context.error(f"the two sides should have one type, but are {first.type.name} and {second.type.name}")
    pairs = zip(first.values, second.values, strict=True)
    return Words(first.type, tuple([builder.operation("select", test, *pair) for pair in pairs]))


def _assignment(context: Context, node: syntax.Assignment) -> Words:
    target, value = lower(context, node.target), value_of(context, node.value)
    _at(context, node).is_constant = False
    if node.operator:
        value = operators.binary(context, node.operator, context.read(target), value)
    if holds_sampler(target.type):
        raise context.error("a sampler cannot be assigned to")
    value = implicitly(context, value, target.type, "the value that is assigned")
    is_counter = isinstance(target, Reference) and target.variable.is_counter  # rounded, it might never get to its end
    if context.shortens and not is_counter:
        value = shortened(context, value, precision_of(context, node))
    context.write(target, value)
    return value


def _increment(context: Context, node: syntax.Increment) -> Words:
    target = lower(context, node.target)
    old, kind = _at(context, node).read(target), target.type
    if not isinstance(kind, Basic) or kind.scalar == "bool":
        raise context.error(f"'{node.operator * 2}' cannot be applied to {kind.name}")
    new = operators.binary(context, node.operator, old, Words(vector(kind.scalar, 1), (constant(kind.words[0], 1),)))
    context.write(target, new)
    return old if node.gives_old_value else new


def _call(context: Context, node: syntax.Call) -> Words:
    name = node.callee.name
    entry = BUILT_IN_TYPES.get(name) or context.find(name)
    if entry is None and name not in context.built_in_names and not context.is_library:
        entry = context.find_or_declare(name)
    if isinstance(entry, Type) or node.callee.brackets:
        arguments = [value_of(context, argument) for argument in node.arguments]
        return constructed(_at(context, node), type_of(context, node.callee, length=len(arguments)), arguments)
    if isinstance(entry, Symbol):
        raise context.error(f"'{name}' is a variable here, so it cannot be called", node.place)

    # Each argument is read in its turn, since a later one may change it; but not one that may be only written.
    overloads = entry or []
    outputs = {index for each in overloads for index, (_, way) in enumerate(each.parameters) if way == "out"}
    operands: list[Operand] = []
    read: list[Words | None] = []
    for index, argument in enumerate(node.arguments):
        operands.append(lower(context, argument))
        read.append(
            None if index in outputs or (name, index) == ("modf", 1) else _read(context, operands[-1], argument)
        )
    types = [operand.type for operand in operands]
    overload = best_overload(_at(context, node), overloads, types)
    if overload is None or overload.types != types:
        given = [words or operand for words, operand in zip(read, operands, strict=True)]
        if result := context.call_built_in(context, name, given):
            return with_short_square(context, node, [each for each in read if each], result)
    if overload is None:
        raise _no_such_function(context, node, types, [each.types for each in overloads])
    context.is_constant = False
    return called(context, overload, operands, read)


def _no_such_function(context: Context, node: syntax.Call, given: list[Type], known: list[list[Type]]) -> Exception:
    name = node.callee.name
    if name in ("EmitVertex", "EndPrimitive"):
        return context.error("geometry shaders are not supported")
    if re.fullmatch(r"(texture|shadow)[123]D\w*", name):
        return context.error(f"{name}() is not supported: only 2D and cube textures are")
    if not known and name not in context.built_in_names:
        return context.unknown("function", name, node.place, context.built_in_names)
    signatures = [f"({', '.join(kind.name for kind in types)})" for types in (given, *known[:4])]
    hint = f", only {' or '.join(signatures[1:])}" * bool(known)
    return context.error(f"no {context.dialect.original(name)}() takes {signatures[0]}{hint}")


def type_of(context: Context, node: syntax.TypeName, length: int | None = None) -> Type:
    """Work out the type that is named. `length` serves for an array whose brackets are empty."""
    return with_brackets(context, element_type_of(context, node), node.brackets, length)


def element_type_of(context: Context, node: syntax.TypeName) -> Type:
    """Find a type by its name, or define the struct that stands there."""
    if node.members is not None:
        return _struct(context, node, node.members)
    entry = BUILT_IN_TYPES.get(node.name) or context.find_or_declare(node.name)
    if isinstance(entry, Type):
        return entry
    if UNSUPPORTED_TYPE.fullmatch(node.name):
        hint = ": only sampler2D and samplerCube are" * ("sampler" in node.name)
        raise context.error(f"{node.name} is not supported{hint}", node.place)
    raise context.unknown("type", node.name, node.place, BUILT_IN_TYPES)


def with_brackets(context: Context, kind: Type, brackets: syntax.Brackets | None, length: int | None = None) -> Type:
    if brackets is None:
        return kind
    if isinstance(kind, ArrayOf):
        raise context.error("arrays of arrays are not supported: they came with GLSL 4.30", brackets.place)
    length = whole_constant_of(context, brackets.length, "an array's length") if brackets.length else length
    if length is None or length < 1 or kind is VOID:
        raise context.error("an array needs a length of at least 1", brackets.place)
    return _within_limit(context, ArrayOf(kind, length), brackets.place)


def _struct(context: Context, node: syntax.TypeName, declarations: list[syntax.Declaration]) -> Type:
    members: dict[str, Type] = {}
    for declaration in declarations:
        kind = type_of(context, declaration.type)
        for declarator in declaration.declarators:
            if declarator.name in members or kind is VOID:
                raise context.error("each member needs a type, and a name of its own", declarator.place)
            members[declarator.name] = with_brackets(
                context, kind, declarator.brackets, length=8 if node.is_block else None
            )
            precision = declared_precision(context, kind, declaration.qualifiers)
            context.member_precisions[declarator.name] = max(
                precision, context.member_precisions.get(declarator.name, precision)
            )
    struct = _within_limit(context, Struct(node.name or "struct", members), node.place)
    if not members:
        raise context.error("a struct needs a member", node.place)
    if node.name and not node.is_block:
        context.declare(node.name, struct, node.place)
    return struct


def _within_limit(context: Context, kind: Type, place: Place) -> Type:
    if kind.size > MOST_WORDS:
        raise context.error(f"{kind.name} has more than the limit of {MOST_WORDS:,} numbers", place)
    return kind
