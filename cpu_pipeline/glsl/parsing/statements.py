"""Parses statements, declarations and functions."""

from ..errors import Place, ShaderError
from ..text.tokens import END, NAME, Token
from . import syntax
from .expressions import ExpressionParser
from .qualifiers import FIRST_WORDS, parse_qualifiers
from .reader import KEYWORDS, PRECISIONS, Reader
from .syntax import Declaration, Statement


class Parser(ExpressionParser):
    def __init__(self, tokens: list[Token], end: Place) -> None:
        super().__init__(Reader(tokens, end))
        self.stray_semicolons: list[Token] = []  # outside every function and declaration
        self.qualifier_lists: list[list[Token]] = []  # those with more than one, leaving layout() aside

    def shader(self) -> list[Statement]:
        """Parse all the tokens, as declarations and functions."""
        items = []
        while self.reader.next.kind != END:
            if self.reader.next.text == ";":
                self.stray_semicolons.append(self.reader.next)
            items.append(self._empty() or self._declaration())
        return items

    def _spanned(self, statement: Statement, first: Token) -> Statement:
        last = self.reader.last
        if not (first.expanded_from or last.expanded_from) and last.place.file is first.place.file:
            statement.place, statement.end = first.place, last.place
        return statement

    def _empty(self) -> Statement | None:
        """Parse what computes nothing: a lone semicolon, a default precision, or an invariant variable."""
        reader, place = self.reader, self.reader.next.place
        if reader.accept("precision"):
            if reader.next.text not in PRECISIONS:
                raise ShaderError("write: precision highp float;", place)
            default = syntax.DefaultPrecision(place, precision=reader.take().text, type_name=reader.take().text)
            reader.expect(";")
            return default
        if reader.next.text in ("invariant", "precise") and reader.ahead(2).text in (";", ","):
            reader.take()
            while reader.name() and reader.accept(","):
                pass
        elif reader.next.text != ";":
            return None
        reader.expect(";")
        return syntax.Block(place, [])

    def _statement(self) -> Statement:
        reader, first = self.reader, self.reader.next
        parsers = {
            "{": self._block,
            "if": self._if,
            "for": self._for,
            "while": self._while,
            "do": self._do,
            "switch": self._switch,
        }
        with reader.nested():
            if first.text in parsers:
                return self._spanned(parsers[first.text](reader.take().place), first)
            if first.text in ("case", "default"):
                label = self.expression() if reader.take().text == "case" else None
                reader.expect(":")
                return syntax.Case(first.place, label)
            if first.text in ("break", "continue", "return", "discard"):
                has_value = reader.take().text == "return" and reader.next.text != ";"
                jump = syntax.Jump(first.place, first.text, self.expression() if has_value else None)
                reader.expect(";")
                return self._spanned(jump, first)
            return self._spanned(self._simple_statement(), first)

    def _simple_statement(self) -> Statement:
        if empty := self._empty():
            return empty
        if self._begins_declaration():
            return self._declaration()
        evaluation = syntax.Evaluation(self.reader.next.place, self.expression())
        self.reader.expect(";")
        return evaluation

    def _begins_declaration(self) -> bool:
        """Two names in a row begin a declaration, and so do two with brackets between them."""
        first = self.reader.next
        if first.text in FIRST_WORDS or first.text == "struct":
            return True
        return first.kind == NAME and first.text not in KEYWORDS and self.reader.follows_brackets(1).kind == NAME

    def _block(self, place: Place) -> syntax.Block:
        statements = []
        while not self.reader.accept("}"):
            if self.reader.next.kind == END:
                raise ShaderError("this { is never closed", place)
            statements.append(self._statement())
        return syntax.Block(place, statements)

    def _in_brackets(self) -> syntax.Expression:
        self.reader.expect("(")
        inner = self.expression()
        self.reader.expect(")")
        return inner

    def _if(self, place: Place) -> Statement:
        condition, then = self._in_brackets(), self._statement()
        return syntax.If(place, condition, then, self._statement() if self.reader.accept("else") else None)

    def _switch(self, place: Place) -> Statement:
        return syntax.Switch(place, self._in_brackets(), self._block(self.reader.expect("{").place).statements)

    def _condition(self) -> syntax.Expression | Declaration:
        if not self._begins_declaration():
            return self.expression()
        return Declaration(self.reader.next.place, self._qualifiers(), self._type(), [self._declarator()])

    def _for(self, place: Place) -> Statement:
        reader = self.reader
        reader.expect("(")
        start, outside = self._simple_statement(), self.assigned
        inside = self.assigned = set()
        condition = None if reader.next.text == ";" else self._condition()
        reader.expect(";")
        self.assigned = outside
        step = None if reader.next.text == ")" else self.expression()
        reader.expect(")")
        self.assigned = inside
        body = self._statement()
        self.assigned = outside
        outside |= inside
        return syntax.Loop(place, start, condition, step, body, inside)

    def _while(self, place: Place) -> Statement:
        self.reader.expect("(")
        condition = self._condition()
        self.reader.expect(")")
        return syntax.Loop(place, None, condition, None, self._statement(), self.assigned)

    def _do(self, place: Place) -> Statement:
        body = self._statement()
        self.reader.expect("while")
        loop = syntax.Loop(place, None, self._in_brackets(), None, body, self.assigned, tests_first=False)
        self.reader.expect(";")
        return loop

    def _declaration(self) -> Statement:
        reader, place = self.reader, self.reader.next.place
        qualifiers = self._qualifiers()
        if qualifiers and reader.accept(";"):
            return syntax.DefaultLayout(place, qualifiers)
        kind = self._type(may_be_block=bool(qualifiers.keys() & {"in", "out", "uniform"}))
        if reader.ahead(1).text == "(" and reader.next.kind == NAME:
            return self._function(kind, qualifiers)
        declarators = [] if reader.next.text == ";" else [self._declarator()]
        while declarators and reader.accept(","):
            declarators.append(self._declarator())
        reader.expect(";")
        return Declaration(place, qualifiers, kind, declarators)

    def _qualifiers(self) -> syntax.Qualifiers:
        qualifiers, words = parse_qualifiers(self.reader)
        if len(words) > 1:
            self.qualifier_lists.append(words)
        return qualifiers

    def _type(self, may_be_block: bool = False) -> syntax.TypeName:
        reader, place = self.reader, self.reader.next.place
        if reader.accept("struct"):
            name = "" if reader.next.text == "{" else reader.name().text
            return syntax.TypeName(place, name, members=self._members(), brackets=self.dimensions())
        if reader.next.kind != NAME or reader.next.text in KEYWORDS:
            raise reader.unexpected("a type")
        name = reader.take().text
        if may_be_block and reader.next.text == "{":
            return syntax.TypeName(place, name, members=self._members(), is_block=True)
        return syntax.TypeName(place, name, self.dimensions())

    def _members(self) -> list[Declaration]:
        reader = self.reader
        members: list[Declaration] = []
        reader.expect("{")
        with reader.nested():
            while not members or not reader.accept("}"):
                member = self._declaration()
                if not isinstance(member, Declaration) or any(each.initializer for each in member.declarators):
                    raise ShaderError("a member is only a type and a name", member.place)
                members.append(member)
        return members

    def _declarator(self) -> syntax.Declarator:
        name, brackets = self.reader.name(), self.dimensions()
        if not self.reader.accept("="):
            return syntax.Declarator(name.place, name.text, brackets, follower=self.reader.next)
        return syntax.Declarator(name.place, name.text, brackets, self._initializer())

    def _initializer(self) -> syntax.Expression | syntax.BracedList:
        reader = self.reader
        if reader.next.text != "{":
            return self.assignment()
        with reader.nested():
            place, parts = reader.take().place, [self._initializer()]
            while reader.accept(",") and reader.next.text != "}":
                parts.append(self._initializer())
        reader.expect("}")
        return syntax.BracedList(place, parts)

    def _function(self, result: syntax.TypeName, result_qualifiers: syntax.Qualifiers) -> syntax.Function:
        reader, name = self.reader, self.reader.name()
        parameters: list[Declaration] = []
        reader.expect("(")
        if reader.next.text == "void" and reader.ahead(1).text == ")":
            reader.take()
        while reader.next.text != ")" and (not parameters or reader.accept(",")):
            place, qualifiers, kind = reader.next.place, self._qualifiers(), self._type()
            declarator = syntax.Declarator(place, "") if reader.next.text in (",", ")") else self._declarator()
            if declarator.initializer:
                raise ShaderError("a parameter cannot have a default value", declarator.place)
            parameters.append(Declaration(place, qualifiers, kind, [declarator]))
            if qualifiers.keys() & {"out", "inout"}:
                self.writing_functions.add(name.text)
        reader.expect(")")
        if reader.accept(";"):
            return syntax.Function(name.place, result, name.text, parameters, None, set(), result_qualifiers)
        self.assigned = set()
        with reader.nested():
            opening = reader.expect("{")
            body = self._block(opening.place)
        body.end, braces = reader.last.place, (opening, reader.last)
        return syntax.Function(
            name.place, result, name.text, parameters, body, self.assigned, result_qualifiers, braces
        )
