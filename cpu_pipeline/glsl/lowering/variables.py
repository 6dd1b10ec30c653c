"""Lowers the declarations of variables: local and global ones, constants, and the shader's inputs and outputs."""

from .. import ir
from ..errors import Place
from ..ir import Storage, Variable
from ..parsing import syntax
from ..types import VOID, ArrayOf, Basic, Precision, Struct, Type, holds_sampler, leaves
from .context import Context, Port, Symbol
from .conversions import implicitly
from .expressions import constant_of, element_type_of, value_of, with_brackets
from .operands import Operand, Reference, Words
from .precision import NAMED, declared_precision, shortened
from .zeros import note_unset_variable

ROLES = {"in": "an input", "out": "", "uniform": "a uniform"}  # with why each cannot be changed


def set_default_precision(context: Context, node: syntax.DefaultPrecision) -> None:
    context.default_precisions[node.type_name] = NAMED[node.precision]


def declare_variables(context: Context, node: syntax.Declaration) -> None:
    roles = [role for role in (*ROLES, "inout", "const") if role in node.qualifiers]
    role = roles[0] if roles else ""
    if len(roles) > 1 or role == "inout" or (role in ROLES and len(context.scopes) > 1):
        raise context.error(f"a variable cannot be '{' '.join(roles)}' here", node.place)
    element = element_type_of(context, node.type)
    if node.type.is_block and isinstance(element, Struct):
        _declare_block(context, node, element, role)
        return
    for declarator in node.declarators:
        is_fixed, value = role in ("const", "uniform"), None
        if declarator.initializer and is_fixed:
            value = constant_of(context, declarator.initializer, f"the value of a {role} variable")
        elif declarator.initializer:
            context.is_constant = True
            value = value_of(context, declarator.initializer)
            if context.dialect.is_es and len(context.scopes) == 1 and not context.is_constant:
                context.warn("strict compilers of GLSL ES start a global variable only at a constant", declarator.place)
        context.builder.place = declarator.place
        kind = _type_of_variable(context, element, node, declarator, value)
        value = value and implicitly(context, value, kind, f"the value of '{declarator.name}'")
        if (role == "const" and not value) or (role in ("in", "out") and value):
            raise context.error(f"a variable that is '{role}' {'cannot have' if value else 'needs'} a first value")
        precision = checked_precision(context, kind, node.qualifiers, declarator.place)
        if role in ROLES:
            _declare_port(context, declarator.name, kind, node.qualifiers, declarator.place, value)
            continue
        value = value and shortened(context, value, precision)
        symbol = declare_variable(context, declarator.name, kind, value, declarator.place, is_constant=is_fixed)
        symbol.precision, symbol.is_filled_here = precision, True
        symbol.may_be_redeclared = bool(declarator.brackets and not (declarator.brackets.length or value))
        if not (value or symbol.may_be_redeclared):
            note_unset_variable(context, declarator, kind)


def checked_precision(context: Context, kind: Type, qualifiers: dict[str, int | None], place: Place) -> Precision:
    """Give the precision of a declaration. In a fragment shader of GLSL ES, floats have none unless it is stated."""
    precision = declared_precision(context, kind, qualifiers)
    if context.dialect.is_es and isinstance(kind, Basic) and kind.scalar == "float" and not precision:
        context.warn(
            "strict compilers of GLSL ES refuse a float with no precision: write 'precision highp float;'", place
        )
    return precision


def _type_of_variable(
    context: Context, element: Type, node: syntax.Declaration, declarator: syntax.Declarator, value: Words | None
) -> Type:
    """An array with empty brackets takes its length from its value, or else from the indices that it is used with."""
    largest_index = context.largest_indices.get(declarator.name, 0)
    length = value.type.length if value and isinstance(value.type, ArrayOf) else largest_index + 1
    kind = with_brackets(
        context, with_brackets(context, element, node.type.brackets, length), declarator.brackets, length
    )
    if kind is VOID:
        raise context.error("a variable cannot be void")
    if holds_sampler(kind) and "uniform" not in node.qualifiers:
        raise context.error("a sampler has to be a uniform, or a function's parameter")
    return kind


def declare_variable(
    context: Context, name: str, kind: Type, value: Words | None, place: Place, *, is_constant: bool = False
) -> Symbol:
    """Declare a variable. One that never changes is only a name for its value, and needs no memory."""
    body, is_global = context.body, len(context.scopes) == 1
    operand: Operand
    if value and (is_constant or not (is_global or name in body.assigned)):
        operand = value
    else:
        variable = Variable(name, kind.size, Storage.GLOBAL if is_global else Storage.LOCAL)
        operand = Reference(kind, variable, region=None if is_global else body.region)
        if value is None:
            body.builder.append(ir.Clear(variable, is_undefined=True))
        for offset, word in enumerate(value.values if value else ()):
            body.builder.store(variable, offset, word)
    symbol = _symbol(context, name, operand, place, is_constant)
    if value:
        body.mentioned[symbol.watched.name] = symbol.watched
        body.written.add(symbol.watched)
    return symbol


def _symbol(context: Context, name: str, operand: Operand, place: Place, is_constant: bool = False) -> Symbol:
    holder = operand.variable if isinstance(operand, Reference) else operand.values
    symbol = Symbol(operand, ir.Watched(context.dialect.original(name), operand.type, holder), is_constant)
    if name:
        context.declare(name, symbol, place)
    return symbol


def _port_variable(
    context: Context, name: str, kind: Type, role: str, place: Place, precision: Precision = Precision.NONE
) -> Variable:
    variable = Variable(name, kind.size, Storage.UNIFORM if role == "uniform" else Storage.GLOBAL)
    _symbol(context, name, Reference(kind, variable, read_only=ROLES[role]), place).precision = precision
    return variable


def _declare_port(
    context: Context,
    name: str,
    kind: Type,
    qualifiers: dict[str, int | None],
    place: Place,
    value: Words | None = None,
    block: str = "",
) -> None:
    role = next(role for role in ROLES if role in qualifiers)
    _check_port(context, name, kind, qualifiers, place)
    precision = declared_precision(context, kind, qualifiers)
    if name.startswith("gl_"):
        precision = Precision.MEDIUM if (name, context.dialect.version) == ("gl_FragCoord", "100") else Precision.HIGH
    variable = _port_variable(context, name, kind, role, place, precision)
    known_as = f"{block}.{name}" if block and block != "gl_PerVertex" and role != "uniform" else name
    initial = value.values if value else None
    context.ports.append(Port(known_as, role, kind, variable, place, qualifiers, initial, block, precision=precision))


def _check_port(context: Context, name: str, kind: Type, qualifiers: dict[str, int | None], place: Place) -> None:
    if "uniform" in qualifiers or name.startswith("gl_"):
        return
    scalars = {leaf.scalar for _, leaf, _ in leaves(kind, name) if isinstance(leaf, Basic)}
    if "bool" in scalars:
        raise context.error("an input or an output cannot be bool", place)
    if context.dialect.stage == "fragment" and "in" in qualifiers and scalars != {"float"} and "flat" not in qualifiers:
        raise context.error(f"integers cannot be interpolated: write 'flat in {kind.name} {name}'", place)


def _declare_block(context: Context, node: syntax.Declaration, block: Struct, role: str) -> None:
    """Declare an interface block. With no name after it, each of its members is a variable by itself."""
    members = {each.name: (member, each.place) for member in node.type.members or () for each in member.declarators}
    if not node.declarators:
        for name, (member, place) in members.items():
            _declare_port(
                context, name, block.members[name], node.qualifiers | member.qualifiers, place, block=block.name
            )
        return
    instance = node.declarators[0]
    kind = with_brackets(context, block, instance.brackets)
    variable = _port_variable(context, instance.name, kind, role, instance.place)
    for copy in range(kind.size // block.size):
        title = f"{block.name}[{copy}]" if instance.brackets else block.name
        for name, (member, place) in members.items():
            qualifiers, offset = node.qualifiers | member.qualifiers, copy * block.size + block.offset_of(name)
            _check_port(context, name, block.members[name], qualifiers, place)
            port = Port(
                f"{title}.{name}", role, block.members[name], variable, place, qualifiers, block=title, offset=offset
            )
            context.ports.append(port)
