"""Lowers statements. This is where control flow becomes masks."""

import contextlib
from collections.abc import Iterator, Sequence

from .. import ir
from ..builder import whole
from ..ir import FALSE, TRUE, Value, Variable
from ..parsing import syntax
from ..types import BOOL, INT, UINT, VOID
from .context import DISCARDED, Breakable, Context
from .conversions import implicitly
from .counting import counter_of, most_trips
from .expressions import condition_of, lower, value_of, whole_constant_of
from .operands import Words
from .variables import declare_variables, set_default_precision

MOST_SKIPS = 16  # in one block: places from which all the rest is skipped once every lane has left


def lower_statements(context: Context, statements: Sequence[syntax.Statement]) -> None:
    """Lower statements in turn. After one that may jump, the rest is for the lanes that have not."""
    builder, breakable, skips = context.builder, context.body.breakables[-1], 0
    with contextlib.ExitStack() as rest:
        for statement in statements:
            exits = breakable.exits
            _statement(context, statement)
            if breakable.exits != exits and statement is not statements[-1]:
                builder.mask = builder.both(builder.mask, builder.load(breakable.live))
                if (skips := skips + 1) <= MOST_SKIPS:
                    rest.enter_context(builder.branch(builder.mask))


def _statement(context: Context, node: syntax.Statement) -> None:
    context.builder.place = node.place
    match node:
        case syntax.Evaluation():
            lower(context, node.expression)
            context.step(node.place, node.end)
        case syntax.Declaration():
            declare_variables(context, node)
            context.step(node.place, node.end)
        case syntax.DefaultPrecision():
            set_default_precision(context, node)
        case syntax.Block():
            with context.scope():
                lower_statements(context, node.statements)
        case syntax.If():
            _if(context, node)
        case syntax.Loop():
            with context.scope():
                _loop(context, node)
        case syntax.Switch():
            with context.scope():
                _switch(context, node)
        case syntax.Jump():
            _jump(context, node)
        case syntax.Case():
            raise context.error("a case has to stand directly inside a switch")
        case syntax.Function(body=body) if body:
            raise context.error("a function cannot be defined inside another: is a } missing before it?")


def _if(context: Context, node: syntax.If) -> None:
    builder, condition = context.builder, condition_of(context, node.condition)
    context.step(node.place, shown={"condition": condition})
    for statement, is_else in ((node.then, False), (node.otherwise, True)):
        if statement:
            test = builder.inverse(condition.values[0]) if is_else else condition.values[0]
            with builder.branch(builder.both(builder.mask, test)), context.region(), context.scope():
                _statement(context, statement)


@contextlib.contextmanager
def breakable(context: Context, keyword: str, lanes: Value) -> Iterator[Breakable]:
    """Open a function, a loop or a switch, which these lanes enter."""
    live = context.builder.temporary("live", [lanes])
    running = context.builder.temporary("running", [lanes]) if keyword == "loop" else live
    context.body.breakables.append(opened := Breakable(keyword, live, running))
    yield opened
    context.body.breakables.pop()


def _loop(context: Context, node: syntax.Loop) -> None:
    builder, trips = context.builder, None
    if node.start:
        _statement(context, node.start)
    if counter := counter_of(context, node):
        counter[0].variable.is_counter = True
        trips = most_trips(context, node, *counter)
    context.body.mentioned = {}

    with breakable(context, "loop", builder.mask) as lanes, context.region():
        builder.append(loop := ir.Loop(lanes.running, [], [], node.place, trips))
        with builder.inside(loop.head, TRUE):
            if context.may_discard:  # a discarded pixel goes on for its neighbours' derivatives, but never loops
                _leave(context, lanes.running, builder.load(DISCARDED))
            if node.tests_first:
                _test(context, node, lanes.running)
        with builder.inside(loop.body, TRUE):
            builder.mask = builder.load(lanes.running)
            builder.store(lanes.live, 0, builder.mask)
            with context.region(), context.scope():
                lower_statements(context, node.body.statements if isinstance(node.body, syntax.Block) else [node.body])
            builder.mask = builder.load(lanes.running)
            if node.step:
                lower(context, node.step)
                context.body.mentioned, context.body.written = {}, set()  # the test that follows shows the counter
            if not node.tests_first:
                _test(context, node, lanes.running)


def _test(context: Context, node: syntax.Loop, running: Variable) -> None:
    builder, expression = context.builder, node.condition
    builder.mask = builder.load(running)
    if isinstance(expression, syntax.Declaration):
        declare_variables(context, expression)
        expression = syntax.Name(expression.place, expression.declarators[0].name)
    condition = condition_of(context, expression) if expression else Words(BOOL, (TRUE,))
    context.step(node.place if node.tests_first or not expression else expression.place, shown={"condition": condition})
    builder.store(running, 0, builder.both(builder.mask, condition.values[0]))


def _leave(context: Context, lanes: Variable, leaving: Value) -> None:
    builder = context.builder
    builder.store(lanes, 0, builder.both(builder.load(lanes), builder.inverse(leaving)))


def _switch(context: Context, node: syntax.Switch) -> None:
    """Each lane joins in at its own case, and stays until it jumps."""
    builder, selector = context.builder, value_of(context, node.selector)
    if selector.type not in (INT, UINT):
        raise context.error(f"a switch needs an int, but has {selector.type.name}", node.selector.place)
    context.step(node.place, shown={"selector": selector})
    cases: dict[int | None, list[syntax.Statement]] = {}
    for statement in node.body:
        if isinstance(statement, syntax.Case):
            label = whole_constant_of(context, statement.label, "a case") if statement.label else None
            if label in cases:
                raise context.error("the switch has this case already", statement.place)
            cases[label] = []
        elif not cases:
            raise context.error("a switch has to begin with a case", statement.place)
        else:
            next(reversed(cases.values())).append(statement)
            if isinstance(statement, syntax.Declaration):  # a later case may use it, so it has to be kept in memory
                context.body.assigned |= {each.name for each in statement.declarators}

    matches = {
        label: builder.operation("int_equal", *selector.values, whole(label)) for label in cases if label is not None
    }
    unmatched, entering = builder.both(*map(builder.inverse, matches.values())), builder.mask
    with breakable(context, "switch", FALSE) as lanes:
        for label, statements in cases.items():
            joining = builder.both(entering, unmatched if label is None else matches[label])
            builder.store(lanes.live, 0, mask := builder.operation("or", builder.load(lanes.live), joining))
            with builder.branch(mask), context.region():
                lower_statements(context, statements)


def _jump(context: Context, node: syntax.Jump) -> None:
    builder, breakables = context.builder, context.body.breakables
    returned = _returned(context, node) if node.keyword == "return" else Words(VOID, ())
    context.step(node.place, shown={"return": returned} if returned.values else None)
    if node.keyword == "discard":
        if context.dialect.stage != "fragment":
            raise context.error("only a fragment shader can discard", node.place)
        builder.store(DISCARDED, 0, TRUE, builder.mask)
        return
    targets = {"return": ("function",), "continue": ("loop",), "break": ("loop", "switch")}[node.keyword]
    depth = max((index for index, each in enumerate(breakables) if each.keyword in targets), default=None)
    if depth is None:
        raise context.error(f"'{node.keyword}' has to stand inside a loop", node.place)
    for left in breakables[depth:]:
        left.exits += 1
        _leave(context, left.live, builder.mask)
        if left.running is not left.live and node.keyword != "continue":
            _leave(context, left.running, builder.mask)


def _returned(context: Context, node: syntax.Jump) -> Words:
    result, value = context.body.result, value_of(context, node.value) if node.value else Words(VOID, ())
    assert result
    context.builder.place = node.place
    value = implicitly(context, value, result.type, "the value that is returned")
    context.write(result, value)
    return value
