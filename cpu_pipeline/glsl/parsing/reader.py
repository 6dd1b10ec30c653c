"""Walks through the tokens, and words the errors that a parser meets."""

import contextlib
import re
from collections.abc import Iterator

from ..errors import MOST_NESTING, Place, ShaderError
from ..text.pasting import described
from ..text.tokens import END, NAME, STRAY, Token
from ..types import BUILT_IN_TYPES

PRECISIONS = {"highp", "mediump", "lowp"}
QUALIFIERS = {"const", "in", "out", "inout", "uniform", "flat", "smooth", "noperspective", "centroid", "invariant"}
QUALIFIERS |= {"precise"}
STATEMENT_WORDS = {"if", "else", "for", "while", "do", "switch", "case", "default", "break", "continue", "return"}
KEYWORDS = PRECISIONS | QUALIFIERS | STATEMENT_WORDS | {"discard", "struct", "layout", "precision", "true", "false"}
RESERVED = re.compile(
    "common|partition|active|asm|class|union|enum|typedef|template|this|goto|inline|noinline|volatile|public|static"
    "|extern|external|interface|long|short|double|half|fixed|unsigned|superp|input|output|filter|sizeof|cast"
    "|namespace|using|[hdf]vec[234]"
)


class Reader:
    def __init__(self, tokens: list[Token], end: Place) -> None:
        self._tokens = [*tokens, *[Token(END, "the end", tokens[-1].place if tokens else end)] * 2]
        self._position = self._depth = 0
        self.next = self._tokens[0]

    @property
    def last(self) -> Token:
        return self._tokens[self._position - 1]

    def follows_brackets(self, start: int) -> Token:
        """Look at the token so far ahead; or, if pairs of square brackets begin there, at the one after them."""
        level = 0
        while self.ahead(start).kind != END and (level or self.ahead(start).text == "["):
            level += {"[": 1, "]": -1}.get(self.ahead(start).text, 0)
            start += 1
        return self.ahead(start)

    def ahead(self, count: int) -> Token:
        return self._tokens[min(self._position + count, len(self._tokens) - 1)]

    def take(self) -> Token:
        token = self.next
        if token.kind == END:
            raise ShaderError("the shader ends too early: is a } missing?", token.place)
        self._position += 1
        self.next = self._tokens[self._position]
        return token

    def accept(self, text: str) -> bool:
        """Take the next token if it is this one."""
        if self.next.text != text:
            return False
        self.take()
        return True

    def expect(self, text: str) -> Token:
        if self.next.text == text:
            return self.take()
        if text == ";" and self._position and self.next.kind != STRAY:
            # It is missing where the statement ends, which is often a line earlier.
            place = self.last.place._replace(column=self.last.place.column + len(self.last.text))
            raise ShaderError(f"a ; is missing before {self._described()}", place)
        raise self.unexpected(f"'{text}'")

    def name(self) -> Token:
        """Take a name that a shader may give to something of its own."""
        text = self.next.text
        if RESERVED.fullmatch(text):
            raise ShaderError(f"'{text}' is a reserved word of GLSL", self.next.place)
        if self.next.kind != NAME or text in KEYWORDS or text in BUILT_IN_TYPES:
            raise self.unexpected("a name")
        return self.take()

    def unexpected(self, wanted: str) -> ShaderError:
        if self.next.kind == STRAY:
            return ShaderError(described(self.next.text), self.next.place)
        return ShaderError(f"expected {wanted}, but found {self._described()}", self.next.place)

    def _described(self) -> str:
        return "the end of the shader" if self.next.kind == END else ascii(self.next.text)

    @contextlib.contextmanager
    def nested(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > MOST_NESTING:
            raise ShaderError(f"the code is nested more than the limit of {MOST_NESTING} deep", self.next.place)
        yield
        self._depth -= 1
