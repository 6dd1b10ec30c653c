"""Parses expressions, by precedence climbing."""

import re

from ..errors import MOST_TERMS, ShaderError
from ..text.conditions import PRECEDENCE
from ..text.tokens import NAME, NUMBER, Token, whole_number
from . import syntax
from .reader import KEYWORDS, Reader
from .syntax import Expression

ASSIGNMENTS = {"=", "+=", "-=", "*=", "/=", "%=", "<<=", ">>=", "&=", "|=", "^="}
FLOAT = re.compile(r"((?:[0-9]+\.[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)[fF]?")
# The built-in functions that write to some of their arguments.
OUT_ARGUMENTS = {
    **dict.fromkeys(("modf", "frexp"), (1,)),
    **dict.fromkeys(("uaddCarry", "usubBorrow"), (2,)),
    **dict.fromkeys(("umulExtended", "imulExtended"), (2, 3)),
}


class ExpressionParser:
    def __init__(self, reader: Reader) -> None:
        self.reader = reader
        # A variable that is never assigned to needs no memory, so the parser notes the names that may be.
        self.assigned: set[str] = set()
        self.writing_functions = set(OUT_ARGUMENTS)  # those with an out parameter
        self.largest_indices: dict[str, int] = {}  # an array with no length gets it from these

    def expression(self) -> Expression:
        left, terms = self.assignment(), 0
        while self.reader.next.text == ",":
            left, terms = syntax.Binary(self.reader.take().place, ",", left, self.assignment()), self._counted(terms)
        return left

    def assignment(self) -> Expression:
        reader = self.reader
        with reader.nested():
            left = self._binary(0)
            if reader.next.text == "?":
                place, chosen = reader.take().place, self.expression()
                reader.expect(":")
                return syntax.Choice(place, left, chosen, self.assignment())
            if reader.next.text in ASSIGNMENTS:
                token = reader.take()
                return syntax.Assignment(token.place, token.text[:-1], self._written(left), self.assignment())
            return left

    def brackets(self) -> syntax.Brackets | None:
        if self.reader.next.text != "[":
            return None
        place = self.reader.take().place
        length = None if self.reader.next.text == "]" else self.expression()
        self.reader.expect("]")
        return syntax.Brackets(place, length)

    def dimensions(self) -> syntax.Brackets | None:
        """Parse all the pairs of brackets that follow a type or a name."""
        with self.reader.nested():
            if brackets := self.brackets():
                brackets.inner = self.dimensions()
        return brackets

    def _binary(self, level: int) -> Expression:
        left, terms = self._unary(), 0
        while PRECEDENCE.get(self.reader.next.text, -1) >= level:
            token, terms = self.reader.take(), self._counted(terms)
            left = syntax.Binary(token.place, token.text, left, self._binary(PRECEDENCE[token.text] + 1))
        return left

    def _counted(self, terms: int) -> int:
        if terms >= MOST_TERMS:
            raise ShaderError(f"an expression may chain at most {MOST_TERMS:,} terms", self.reader.next.place)
        return terms + 1

    def _unary(self) -> Expression:
        if self.reader.next.text not in ("+", "-", "!", "~", "++", "--"):
            return self._postfix(self._primary())
        with self.reader.nested():
            token, operand = self.reader.take(), self._unary()
        if len(token.text) == 2:
            return syntax.Increment(token.place, token.text[0], self._written(operand), gives_old_value=False)
        return syntax.Unary(token.place, token.text, operand)

    def _postfix(self, whole: Expression) -> Expression:
        reader, terms = self.reader, 0
        while (token := reader.next).text in (".", "[", "++", "--"):
            terms = self._counted(terms)
            if brackets := self.brackets():
                whole = self._indexed(whole, brackets)
            elif reader.take().text != ".":
                whole = syntax.Increment(token.place, token.text[0], self._written(whole), gives_old_value=True)
            elif reader.next.text == "length" and reader.ahead(1).text == "(":
                for text in ("length", "(", ")"):
                    reader.expect(text)
                whole = syntax.Length(token.place, whole)
            else:
                name = reader.name()
                whole = syntax.Member(name.place, whole, name.text)
        return whole

    def _indexed(self, whole: Expression, brackets: syntax.Brackets) -> Expression:
        if isinstance(whole, syntax.Name) and self.reader.follows_brackets(0).text == "(":  # such as float[2](0.0, 1.0)
            brackets.inner = self.dimensions()
            return self._call(syntax.TypeName(whole.place, whole.name, brackets))
        if brackets.length is None:
            raise ShaderError("an index is missing between these brackets", brackets.place)
        if (
            isinstance(whole, syntax.Name | syntax.Member)
            and isinstance(brackets.length, syntax.Literal)
            and brackets.length.scalar == "int"
        ):
            self.largest_indices[whole.name] = max(int(brackets.length.value), self.largest_indices.get(whole.name, 0))
        return syntax.Index(brackets.place, whole, brackets.length)

    def _primary(self) -> Expression:
        reader, token = self.reader, self.reader.next
        if token.kind == NUMBER:
            return _literal(reader.take())
        if token.text in ("true", "false"):
            return syntax.Literal(reader.take().place, "bool", token.text == "true")
        if reader.accept("("):
            inner = self.expression()
            reader.expect(")")
            return inner
        if token.kind != NAME or token.text in KEYWORDS:
            raise reader.unexpected("a value")
        reader.take()
        if reader.next.text == "(":
            return self._call(syntax.TypeName(token.place, token.text))
        return syntax.Name(token.place, token.text)

    def _call(self, callee: syntax.TypeName) -> syntax.Call:
        reader = self.reader
        arguments: list[Expression] = []
        reader.expect("(")
        if reader.next.text == "void" and reader.ahead(1).text == ")":
            reader.take()
        while reader.next.text != ")" and (not arguments or reader.accept(",")):
            argument = self.assignment()
            arguments.append(self._written(argument) if callee.name in self.writing_functions else argument)
        reader.expect(")")
        return syntax.Call(callee.place, callee, arguments)

    def _written(self, target: Expression) -> Expression:
        root = target
        while isinstance(root, syntax.Member | syntax.Index):
            root = root.whole
        if isinstance(root, syntax.Name):
            self.assigned.add(root.name)
        return target


def _literal(token: Token) -> syntax.Literal:
    if found := FLOAT.fullmatch(token.text):
        return syntax.Literal(token.place, "float", float(found[1]))
    if token.text.endswith(("lf", "LF")):
        raise ShaderError("doubles are not supported: leave out the lf", token.place)
    if (number := whole_number(token)) is None:
        raise ShaderError(f"'{token.text[:40]}' is not a number", token.place)
    return syntax.Literal(token.place, "uint" if token.text[-1] in "uU" else "int", number)
