"""The integer expressions of #if."""

import operator
from collections.abc import Callable

from ..errors import MOST_NESTING, Place, ShaderError
from .macros import Macros
from .tokens import END, NAME, NUMBER, Token, whole_number

# From the loosest to the tightest. GLSL's own expressions use the same table.
LEVELS = ("||", "^^", "&&", "|", "^", "&", "== !=", "< > <= >=", "<< >>", "+ -", "* / %")
PRECEDENCE = {symbol: level for level, symbols in enumerate(LEVELS) for symbol in symbols.split()}

_UNARY: dict[str, Callable[[int], int]] = {
    "+": operator.pos,
    "-": operator.neg,
    "~": operator.invert,
    "!": operator.not_,
}
_BINARY: dict[str, Callable[[int, int], int]] = {
    "||": lambda a, b: bool(a or b),
    "^^": lambda a, b: bool(a) != bool(b),
    "&&": lambda a, b: bool(a and b),
    "|": operator.or_,
    "^": operator.xor,
    "&": operator.and_,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "<=": operator.le,
    ">=": operator.ge,
    "<<": lambda a, b: a << (b & 63),
    ">>": lambda a, b: a >> (b & 63),
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": lambda a, b: abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1),
    "%": lambda a, b: abs(a) % abs(b) * (-1 if a < 0 else 1),
}


def evaluate(tokens: list[Token], macros: Macros, place: Place) -> int:
    """Work out a condition. A name that is no macro counts as 0."""
    expanded = _with_defined(macros.expand(_with_defined(tokens, macros)), macros)
    waiting = [Token(END, "the end of the line", place), *reversed(expanded)]
    value = _expression(waiting, 0, depth=0, is_needed=True)
    if waiting[-1].kind != END:
        raise ShaderError(f"'{waiting[-1].text}' makes no sense in this condition", waiting[-1].place)
    return value


def _with_defined(tokens: list[Token], macros: Macros) -> list[Token]:
    waiting, done = tokens[::-1], []
    while waiting:
        token = waiting.pop()
        if token.text == "defined":
            in_brackets = [each.text for each in waiting[-3::2]] == [")", "("]
            operand = [waiting.pop() for _ in range(3 if in_brackets else min(len(waiting), 1))]
            if not operand or operand[in_brackets].kind != NAME:
                raise ShaderError("'defined' needs the name of a macro", token.place)
            name = operand[in_brackets].text
            token = Token(NUMBER, str(int(name in macros.defined or name in ("__LINE__", "__FILE__"))), token.place)
        done.append(token)
    return done


def _expression(waiting: list[Token], level: int, *, depth: int, is_needed: bool) -> int:
    left = _operand(waiting, depth=depth, is_needed=is_needed)
    while PRECEDENCE.get(waiting[-1].text, -1) >= level:
        token = waiting.pop()
        is_decided = (token.text == "&&" and not left) or (token.text == "||" and left)
        right = _expression(waiting, PRECEDENCE[token.text] + 1, depth=depth, is_needed=is_needed and not is_decided)
        if token.text in "/%" and not right:
            if is_needed:
                raise ShaderError("this condition divides by zero", token.place)
            right = 1
        left = (_BINARY[token.text](left, right) + 2**63) % 2**64 - 2**63
    return left


def _operand(waiting: list[Token], *, depth: int, is_needed: bool) -> int:
    token = waiting.pop()
    if depth > MOST_NESTING:
        raise ShaderError(f"this condition is nested more than {MOST_NESTING} deep", token.place)
    if token.text in _UNARY:
        return int(_UNARY[token.text](_operand(waiting, depth=depth + 1, is_needed=is_needed)))
    if token.text == "(":
        value = _expression(waiting, 0, depth=depth + 1, is_needed=is_needed)
        if waiting.pop().text != ")":
            raise ShaderError("this bracket is never closed", token.place)
        return value
    number = 0 if token.kind == NAME else whole_number(token)
    if number is None:
        raise ShaderError(f"a condition needs a whole number here, not {token.text}", token.place)
    return number
