"""Lowers the declarations of a shader's inputs, outputs and uniforms."""

import dataclasses

from ..errors import LinkError, Place
from ..ir import Storage, Variable
from ..parsing import syntax
from ..types import ArrayOf, Basic, Precision, Struct, Type, leaves, spelled_out
from .context import Context, Port
from .expressions import with_brackets
from .operands import Reference, Words
from .precision import declared_precision
from .symbols import declare_symbol, global_variable

ROLES = {"in": "an input", "out": "", "uniform": "a uniform"}  # with why each cannot be changed
BUILT_IN_BLOCK = "gl_PerVertex"
MATRIX_ORDERS = ("row_major", "column_major")


def is_per_vertex(context: Context, name: str, qualifiers: syntax.Qualifiers) -> bool:
    """Say whether this is an input of a geometry shader, which is an array with an element for each vertex."""
    return context.dialect.stage == "geometry" and "in" in qualifiers and name != "gl_PrimitiveIDIn"


def declare_port(
    context: Context, name: str, kind: Type, qualifiers: syntax.Qualifiers, place: Place, value: Words | None = None
) -> None:
    _add(context, _declared_port(context, name, kind, qualifiers, place, value))


def _declared_port(
    context: Context, name: str, kind: Type, qualifiers: syntax.Qualifiers, place: Place, value: Words | None = None
) -> Port:
    role = next(role for role in ROLES if role in qualifiers)
    precision = declared_precision(context, kind, qualifiers)
    if name.startswith("gl_"):
        precision = Precision.MEDIUM if (name, context.dialect.version) == ("gl_FragCoord", "100") else Precision.HIGH
    variable, stride = _variable(context, name, kind, role, place, value, precision), 0
    if is_per_vertex(context, name, qualifiers):
        kind = _of_one_vertex(context, name, kind, place)
        stride = kind.size
    initial = value.values if value else None
    return Port(name, role, kind, variable, place, qualifiers, initial, precision=precision, stride=stride)


def _variable(
    context: Context,
    name: str,
    kind: Type,
    role: str,
    place: Place,
    value: Words | None = None,
    precision: Precision = Precision.NONE,
    known_as: str = "",
) -> Variable:
    storage = Storage.UNIFORM if role == "uniform" else Storage.GLOBAL
    variable = global_variable(context, known_as or name, kind, value, place, storage)
    variable.name = name
    declare_symbol(context, name, Reference(kind, variable, read_only=ROLES[role]), place).precision = precision
    return variable


def _of_one_vertex(context: Context, name: str, kind: Type, place: Place) -> Type:
    if not isinstance(kind, ArrayOf):
        raise context.error(f"an input of a geometry shader is an array, for each vertex: write {name}[]", place)
    if kind.length != context.input_vertices:
        raise LinkError(
            f"'{name}' has {kind.length} elements, but a primitive has {context.input_vertices} vertices", place
        )
    return kind.element


def _add(context: Context, port: Port) -> None:
    if port.role != "uniform" and not port.name.startswith("gl_"):
        _check_varying(context, port)
    earlier = next((each for each in context.earlier.ports if (each.name, each.role) == (port.name, port.role)), None)
    if earlier is None:
        context.ports.append(port)
        return
    if (earlier.variable, earlier.offset, earlier.block) != (port.variable, port.offset, port.block):
        raise LinkError(
            f"'{context.dialect.original(port.name)}' is declared in another way in another file", port.place
        )
    if port.name == "gl_FragCoord" and _conventions_of(earlier) != _conventions_of(port):
        raise LinkError("gl_FragCoord needs the same layout in every file that uses it", port.place)
    for word, number in port.qualifiers.items():
        if earlier.qualifiers.get(word, number) != number:
            raise LinkError(f"'{context.dialect.original(port.name)}' has another {word} in another file", port.place)
    earlier.qualifiers, earlier.initial = earlier.qualifiers | port.qualifiers, earlier.initial or port.initial


def _conventions_of(port: Port) -> set[str]:
    return port.qualifiers.keys() & {"origin_upper_left", "pixel_center_integer"}


def _check_varying(context: Context, port: Port) -> None:
    scalars = {leaf.scalar for _, leaf, _ in leaves(port.type, "") if isinstance(leaf, Basic)}
    if "bool" in scalars:
        raise context.error("an input or an output cannot be bool", port.place)
    is_interpolated = context.dialect.stage == "fragment" and port.role == "in" and "flat" not in port.qualifiers
    if is_interpolated and scalars != {"float"}:
        name = port.name.rpartition(".")[2]
        raise context.error(f"integers cannot be interpolated: write 'flat in {port.type.name} {name}'", port.place)


def declare_block(context: Context, node: syntax.Declaration, block: Struct, role: str) -> None:
    """Declare an interface block. With no name after it, each of its members is a variable by itself."""
    _check_like_earlier_files(context, node, block, role)
    members = {
        each.name: (_member_qualifiers(context, node, member), each.place)
        for member in node.type.members or ()
        for each in member.declarators
    }
    if node.declarators:
        _declare_instance(context, node, block, role, members)
        return
    for name, (qualifiers, place) in members.items():
        port = _declared_port(context, name, block.members[name], qualifiers, place)
        _add(
            context,
            dataclasses.replace(
                port, name=name if role == "uniform" else _in_block(block.name, name), block=block.name
            ),
        )


def _declare_instance(
    context: Context,
    node: syntax.Declaration,
    block: Struct,
    role: str,
    members: dict[str, tuple[syntax.Qualifiers, Place]],
) -> None:
    instance = node.declarators[0]
    per_vertex = is_per_vertex(context, instance.name, node.qualifiers)
    kind = with_brackets(context, block, instance.brackets, (context.input_vertices,) if per_vertex else ())
    variable = _variable(context, instance.name, kind, role, instance.place, known_as=f"{role} {block.name}")
    if per_vertex:
        kind = _of_one_vertex(context, instance.name, kind, instance.place)
    for copy in range(kind.size // block.size):
        title = f"{block.name}[{copy}]" if isinstance(kind, ArrayOf) else block.name
        for name, (qualifiers, place) in members.items():
            port = Port(_in_block(title, name), role, block.members[name], variable, place, qualifiers, block=title)
            port.offset, port.stride = copy * block.size + block.offset_of(name), kind.size if per_vertex else 0
            _add(context, port)


def _in_block(block: str, member: str) -> str:
    return member if block == BUILT_IN_BLOCK else f"{block}.{member}"


def _member_qualifiers(context: Context, block: syntax.Declaration, member: syntax.Declaration) -> syntax.Qualifiers:
    """A member has its block's qualifiers too. Of the two orders of a matrix, the one that is stated last counts."""
    lists = [context.block_layout if "uniform" in block.qualifiers else {}, block.qualifiers, member.qualifiers]
    orders = [word for qualifiers in lists for word in qualifiers if word in MATRIX_ORDERS]
    merged = {word: number for qualifiers in lists for word, number in qualifiers.items() if word not in MATRIX_ORDERS}
    return merged | ({"row_major": None} if orders[-1:] == ["row_major"] else {})


def _check_like_earlier_files(context: Context, node: syntax.Declaration, block: Struct, role: str) -> None:
    of_block = [
        port for port in context.earlier.ports if port.role == role and port.block.partition("[")[0] == block.name
    ]
    members = {port.name.rpartition(".")[2]: port.type for port in of_block}
    if members and spelled_out(Struct("", members)) != spelled_out(block):
        raise LinkError(f"the block {block.name} has other members in another file", node.place)
