"""Gives a variable its memory, and its name in a scope."""

from .. import ir
from ..errors import LinkError, Place
from ..ir import Constant, Storage, Variable
from ..types import Type, spelled_out
from .context import Context, Symbol
from .operands import Operand, Reference, Words


def declare_variable(
    context: Context, name: str, kind: Type, value: Words | None, place: Place, *, is_constant: bool = False
) -> Symbol:
    """Declare a variable. One that never changes is only a name for its value, and needs no memory."""
    body, is_global = context.body, len(context.scopes) == 1
    operand: Operand
    if value and (is_constant or not (is_global or name in body.assigned)):
        operand = value
    else:
        variable = global_variable(context, name, kind, value, place) if is_global else Variable(name, kind.size)
        operand = Reference(kind, variable, region=None if is_global else body.region)
        if value is None and variable is not context.earlier.variables.get(name):
            body.builder.append(ir.Clear(variable, is_undefined=True))
        for offset, word in enumerate(value.values if value else ()):
            body.builder.store(variable, offset, word)
    symbol = declare_symbol(context, name, operand, place, is_constant)
    if value:
        body.mentioned[symbol.watched.name] = symbol.watched
        body.written.add(symbol.watched)
    return symbol


def declare_symbol(context: Context, name: str, operand: Operand, place: Place, is_constant: bool = False) -> Symbol:
    holder = operand.variable if isinstance(operand, Reference) else operand.values
    symbol = Symbol(operand, ir.Watched(context.dialect.original(name), operand.type, holder), is_constant)
    if name:
        context.declare(name, symbol, place)
    return symbol


def global_variable(
    context: Context, name: str, kind: Type, value: Words | None, place: Place, storage: Storage = Storage.GLOBAL
) -> Variable:
    """Make a global variable; or find the one of this name that an earlier file of the stage has declared."""
    earlier, shown = context.earlier, context.dialect.original(name)
    variable = earlier.variables.get(name)
    if variable and (spelled_out(earlier.types[name]), variable.storage) != (spelled_out(kind), storage):
        raise LinkError(f"'{shown}' is declared in another way in another file, as {earlier.types[name].name}", place)
    if value:
        is_constant = all(isinstance(each, Constant) for each in value.values)
        if name in earlier.first_values and not (is_constant and earlier.first_values[name] == value.values):
            raise LinkError(f"'{shown}' has another first value in another file", place)
        earlier.first_values[name] = value.values
    if variable is None:
        variable = Variable(name, kind.size, storage)
        context.global_variables[name] = variable, kind
    return variable
