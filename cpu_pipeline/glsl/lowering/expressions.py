"""Lowers expressions, and works out the types that declarations name."""

import contextlib
import re
from collections.abc import Iterator, Sequence

from ...commands.limits import MOST_CLIP_DISTANCES
from ..errors import MOST_WORDS, Place
from ..ir import Constant, constant
from ..parsing import syntax
from ..parsing.expressions import OUT_ARGUMENTS
from ..types import (
    BOOL,
    BUILT_IN_TYPES,
    INT,
    UINT,
    VOID,
    ArrayOf,
    Basic,
    Struct,
    Type,
    holds_sampler,
    lengths_of,
    spelled_out,
    vector,
)
from . import operators, selection
from .calls import best_overload, called
from .context import Context, Symbol
from .conversions import constructed, implicitly
from .operands import Operand, Reference, Words
from .precision import declared_precision, precision_of, shortened, was_shortened_when_stored, with_short_square

LEFT_OUT_TYPES = {
    r"double|dvec\d|dmat\d(x\d)?": "doubles",
    r"[iu]?image(1D|2D|3D|Cube|Buffer)\w*": "images that a shader writes to",
    r"[iu]?samplerCubeArray\w*": "arrays of cubes",
    r"atomic_uint": "atomic counters",
}
LEFT_OUT_FUNCTIONS = re.compile(
    r"textureQuery\w+|textureSamples|textureGatherOffsets|interpolateAt\w+|EmitStreamVertex|EndStreamPrimitive"
    r"|image(Load|Store|Size|Atomic\w+)|atomic[A-Z]\w+|barrier|memoryBarrier\w*"
)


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


@contextlib.contextmanager
def constant_expression(context: Context) -> Iterator[None]:
    """Lower code in which all that can be worked out is. At its end, `context.is_constant` says whether it was all."""
    builder = context.builder
    before = context.is_constant, builder.folds_everything
    context.is_constant = builder.folds_everything = True
    yield
    context.is_constant, builder.folds_everything = before


def is_constant(context: Context, words: Words) -> bool:
    return context.is_constant and all(isinstance(each, Constant) for each in words.values)


def whole_constant_of(context: Context, node: syntax.Expression, purpose: str) -> int:
    with constant_expression(context):
        words = value_of(context, node)
        if not is_constant(context, words):
            raise context.error(f"{purpose} has to be a constant expression", node.place)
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
            index, is_fixed = value_of(context, node.index), context.is_constant
            context.is_constant &= was_constant
            if holds_sampler(whole.type) and not is_fixed:
                _note_sampler_array(context, node, whole.type)
            return selection.element(_at(context, node), whole, index, is_fixed)
        case syntax.Increment():
            return _increment(context, node)
        case syntax.Choice():
            return _choice(context, node)
        case syntax.Length():
            return _length(context, node)


def _length(context: Context, node: syntax.Length) -> Words:
    was_constant, kind = context.is_constant, lower(context, node.array).type
    context.is_constant = was_constant
    if isinstance(kind, ArrayOf):
        return Words(INT, (constant("int", kind.length),))
    if not isinstance(kind, Basic) or kind.size == 1 or context.dialect.core_version < 420:
        raise context.error(f"only an array has .length(), and this is {kind.name}", node.place)
    return Words(INT, (constant("int", kind.columns if kind.columns > 1 else kind.rows),))


def _note_sampler_array(context: Context, node: syntax.Index, kind: Type) -> None:
    if isinstance(kind, ArrayOf) and isinstance(node.whole, syntax.Name | syntax.Member):
        context.sampler_arrays[node.whole.name] = kind.length
        if context.dialect.version not in (None, "100", "110", "120") and context.dialect.core_version < 400:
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
        lengths = (len(arguments), *lengths_of(arguments[0].type)) if arguments else ()
        return constructed(_at(context, node), type_of(context, node.callee, lengths), arguments)
    if isinstance(entry, Symbol):
        raise context.error(f"'{name}' is a variable here, so it cannot be called", node.place)

    # Each argument is read in its turn, since a later one may change it; but not one that may be only written.
    overloads = entry or []
    outputs = {index for each in overloads for index, (_, way) in enumerate(each.parameters) if way == "out"}
    outputs |= set(OUT_ARGUMENTS.get(name, ()))
    operands: list[Operand] = []
    read: list[Words | None] = []
    for index, argument in enumerate(node.arguments):
        operands.append(lower(context, argument))
        read.append(None if index in outputs else _read(context, operands[-1], argument))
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
    _refuse_if_left_out(context, name, node.place)
    if LEFT_OUT_FUNCTIONS.fullmatch(name):
        return context.error(f"{name}() is not supported")
    if not known and name not in context.built_in_names:
        return context.unknown("function", name, node.place, context.built_in_names)
    signatures = [f"({', '.join(kind.name for kind in types)})" for types in (given, *known[:4])]
    hint = f", only {' or '.join(signatures[1:])}" if known else ""
    return context.error(f"no {context.dialect.original(name)}() takes {signatures[0]}{hint}")


def _refuse_if_left_out(context: Context, type_name: str, place: Place) -> None:
    for pattern, feature in LEFT_OUT_TYPES.items():
        if re.fullmatch(pattern, type_name):
            raise context.error(f"{type_name} is not supported: there are no {feature} here", place)


def type_of(context: Context, node: syntax.TypeName, lengths: Sequence[int] = ()) -> Type:
    """Work out the type that is named. `lengths` serve for an array whose brackets are empty."""
    return with_brackets(context, element_type_of(context, node), node.brackets, lengths)


def element_type_of(context: Context, node: syntax.TypeName) -> Type:
    """Find a type by its name, or define the struct that stands there."""
    if node.members is not None:
        return _struct(context, node, node.members)
    entry = BUILT_IN_TYPES.get(node.name) or context.find_or_declare(node.name)
    if isinstance(entry, Type):
        return entry
    _refuse_if_left_out(context, node.name, node.place)
    raise context.unknown("type", node.name, node.place, BUILT_IN_TYPES)


def with_brackets(context: Context, kind: Type, brackets: syntax.Brackets | None, lengths: Sequence[int] = ()) -> Type:
    """Make an array of a type. `lengths` serve for empty brackets, from the outermost pair on."""
    if brackets is None:
        return kind
    kind = with_brackets(context, kind, brackets.inner, lengths[1:])
    if isinstance(kind, ArrayOf):
        context.needs_version(430, "arrays of arrays", brackets.place)
    length = (
        whole_constant_of(context, brackets.length, "an array's length") if brackets.length else next(iter(lengths), 0)
    )
    if length < 1 or kind is VOID:
        raise context.error("an array needs a length of at least 1", brackets.place)
    return _within_limit(context, ArrayOf(kind, length), brackets.place)


def _struct(context: Context, node: syntax.TypeName, declarations: list[syntax.Declaration]) -> Type:
    members: dict[str, Type] = {}
    for declaration in declarations:
        kind = type_of(context, declaration.type)
        for declarator in declaration.declarators:
            if declarator.name in members or kind is VOID:
                raise context.error("each member needs a type, and a name of its own", declarator.place)
            unstated = (_implicit_length(context, declarator.name),) if node.is_block else ()
            members[declarator.name] = with_brackets(context, kind, declarator.brackets, unstated)
            precision = declared_precision(context, kind, declaration.qualifiers)
            context.member_precisions[declarator.name] = max(
                precision, context.member_precisions.get(declarator.name, precision)
            )
    struct = _within_limit(context, Struct(node.name or "struct", members), node.place)
    if not members:
        raise context.error("a struct needs a member", node.place)
    if node.name and not node.is_block:
        earlier = context.earlier.structs.get(node.name)
        if earlier and spelled_out(earlier) == spelled_out(struct):
            struct = earlier
        context.declare(node.name, struct, node.place)
    return struct


def _implicit_length(context: Context, member: str) -> int:
    """A block's array with empty brackets is as long as its indices need."""
    return MOST_CLIP_DISTANCES if member == "gl_ClipDistance" else context.largest_indices.get(member, 0) + 1


def _within_limit(context: Context, kind: Type, place: Place) -> Type:
    if kind.size > MOST_WORDS:
        raise context.error(f"{kind.name} has more than the limit of {MOST_WORDS:,} numbers", place)
    return kind
