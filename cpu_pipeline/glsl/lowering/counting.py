"""Recognises the for loops that simply count, since those cannot be endless and step in all lanes together."""

import math

from ..ir import FALSE, Constant
from ..parsing import syntax
from .context import Context, Symbol
from .expressions import value_of
from .operands import Reference

EXACT_COUNT = 2**23  # a float counter may get stuck beyond this many of its own steps


def counter_of(context: Context, loop: syntax.Loop) -> tuple[Reference, float] | None:
    """Find the variable that the loop declares and that only its step changes, and the constant that this adds."""
    step, start = loop.step, loop.start
    if not (isinstance(step, syntax.Increment | syntax.Assignment) and isinstance(step.target, syntax.Name)):
        return None
    name = step.target.name
    if not isinstance(start, syntax.Declaration) or name not in [each.name for each in start.declarators]:
        return None
    symbol = context.find(name)
    amount = 1.0 if isinstance(step, syntax.Increment) else _constant(context, step.value)
    if name in loop.assigned or amount is None or step.operator not in ("+", "-"):
        return None
    if not (isinstance(symbol, Symbol) and isinstance(symbol.operand, Reference) and symbol.operand.type.size == 1):
        return None
    return symbol.operand, amount if step.operator == "+" else -amount


def most_trips(context: Context, loop: syntax.Loop, counter: Reference, amount: float) -> int | None:
    """Work out how often a loop's body can run, if its counter begins and ends at constants."""
    condition, name = loop.condition, counter.variable.name
    while isinstance(condition, syntax.Binary) and condition.operator == "&&":
        condition = condition.left
    if not (isinstance(condition, syntax.Binary) and isinstance(loop.start, syntax.Declaration)):
        return None
    is_counted = isinstance(condition.left, syntax.Name) and condition.left.name == name
    if not is_counted or condition.operator not in (("<", "<=") if amount > 0 else (">", ">=")) or not amount:
        return None
    initializer = next(each.initializer for each in loop.start.declarators if each.name == name)
    if initializer is None or isinstance(initializer, syntax.BracedList):
        return None
    first, last = _constant(context, initializer), _constant(context, condition.right)
    if first is None or last is None or max(abs(first), abs(last), abs(amount)) >= EXACT_COUNT * min(abs(amount), 1):
        return None
    if counter.type.name == "uint" and amount < 0:  # it may wrap around rather than fall below its end
        return None
    return max(math.floor((last - first) / amount), 0) + 2


def _constant(context: Context, node: syntax.Expression) -> float | None:
    with context.builder.branch(FALSE):
        values = value_of(context, node).values
    number = float(values[0].number) if len(values) == 1 and isinstance(values[0], Constant) else math.nan
    return number if math.isfinite(number) else None
