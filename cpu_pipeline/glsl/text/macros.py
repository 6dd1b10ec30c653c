"""Macros, and their expansion."""

from dataclasses import dataclass

from ..errors import MOST_NESTING, MOST_TOKENS, Place, ShaderError
from .tokens import NAME, NUMBER, Token, tokens_of


@dataclass(frozen=True)
class Macro:
    parameters: tuple[str, ...] | None  # None if it is used without brackets
    body: tuple[Token, ...]

    @property
    def spelling(self) -> object:
        return self.parameters, [token.text for token in self.body]


class Macros:
    def __init__(self) -> None:
        self.defined: dict[str, Macro] = {}
        self.line_shift = self.file_number = 0  # what #line makes of __LINE__ and __FILE__
        self.changes = 0  # how often a macro has been defined or removed
        self.after_empty_arguments: list[Token] = []  # the comma or the bracket that ends each
        self._tokens_made = 0

    def undefine(self, name: str) -> None:
        if self.defined.pop(name, None):
            self.changes += 1

    def define(self, name: Token, rest: list[Token]) -> None:
        parameters = None
        if rest and rest[0].text == "(" and rest[0].place.column == name.place.column + len(name.text):
            end = next((index for index, token in enumerate(rest) if token.text == ")"), 0)
            listed, rest = rest[1:end], rest[end + 1 :]
            parameters = tuple(token.text for token in listed[::2])
            is_list = all(token.kind == NAME for token in listed[::2]) and all(
                each.text == "," for each in listed[1::2]
            )
            if not end or not is_list or len(set(parameters)) != (len(listed) + 2) // 2 * bool(listed):
                raise ShaderError(f"the parameters of '{name.text}' should be different names in brackets", name.place)
        macro = Macro(parameters, tuple(rest))
        if name.text not in self.defined:
            self.changes += 1
        if self.defined.setdefault(name.text, macro).spelling != macro.spelling:
            raise ShaderError(f"the macro '{name.text}' is defined already, and differently", name.place)

    def expand(self, tokens: list[Token], depth: int = 0) -> list[Token]:
        """Replace each use of a macro by its body, and look at the result again."""
        waiting, done = tokens[::-1], []
        while waiting:
            token = waiting.pop()
            macro = self.defined.get(token.text)
            if token.text in ("__LINE__", "__FILE__"):
                number = token.place.line + self.line_shift if token.text == "__LINE__" else self.file_number
                done.append(Token(NUMBER, str(number), token.place))
            elif macro is None or token.text in token.expanded_from:
                done.append(token)
            elif macro.parameters is None:
                waiting += reversed(self._body(token, macro, {}, depth))
            elif waiting and waiting[-1].text == "(":
                arguments = self._arguments(token, macro, waiting)
                waiting += reversed(self._body(token, macro, arguments, depth))
            else:
                done.append(token)
        return done

    def _arguments(self, use: Token, macro: Macro, waiting: list[Token]) -> dict[str, list[Token]]:
        parameters, ends = macro.parameters or (), []
        arguments: list[list[Token]] = [[]]
        waiting.pop()
        level = 0
        while waiting and (level or waiting[-1].text != ")"):
            token = waiting.pop()
            level += (token.text == "(") - (token.text == ")")
            if token.text == "," and not level:
                arguments.append([])
                ends.append(token)
            else:
                arguments[-1].append(token)
        if not waiting:
            raise ShaderError(f"the bracket after '{use.text}' is never closed", use.place)
        ends.append(waiting.pop())
        if parameters and not all(arguments) and not any(token.text == "##" for token in macro.body):
            self.after_empty_arguments += [end for end, given in zip(ends, arguments, strict=True) if not given]
        self._count(sum(map(len, arguments)) // 4, use.place)  # reading them again and again is work too
        if len(arguments) != max(len(parameters), 1) or (arguments[0] and not parameters):
            raise ShaderError(f"'{use.text}' takes {len(parameters)} arguments, but has {len(arguments)}", use.place)
        return dict(zip(parameters, arguments, strict=False))

    def _body(self, use: Token, macro: Macro, arguments: dict[str, list[Token]], depth: int) -> list[Token]:
        """Fill in the arguments, each expanded first unless ## is to glue it to its neighbour."""
        if depth + len(use.expanded_from) > MOST_NESTING:
            raise ShaderError(f"macros are nested more than {MOST_NESTING} deep", use.place)
        texts = ["", *(token.text for token in macro.body), ""]
        expanded: dict[str, list[Token]] = {}
        made: list[Token] = []
        has_left_side = False
        for index, token in enumerate(macro.body):
            if token.text == "##":
                continue
            follows_glue, precedes_glue = texts[index] == "##", texts[index + 2] == "##"
            tokens = arguments.get(token.text, [Token(token.kind, token.text, use.place, in_macro=token.place)])
            if token.text in arguments and not (follows_glue or precedes_glue):
                if token.text not in expanded:
                    expanded[token.text] = self.expand(tokens, depth + 1)
                tokens = expanded[token.text]
            if follows_glue and has_left_side and tokens:
                tokens = [_glued(made.pop(), tokens[0], use.place), *tokens[1:]]
            has_left_side = bool(tokens) or (follows_glue and has_left_side)
            self._count(len(tokens) + 1, use.place)
            made += tokens
        hidden = use.expanded_from | {use.text}
        return [
            Token(kind, text, place, earlier | hidden if earlier else hidden, in_macro)
            for kind, text, place, earlier, in_macro in made
        ]

    def _count(self, tokens: int, place: Place) -> None:
        self._tokens_made += tokens
        if self._tokens_made > MOST_TOKENS:
            raise ShaderError(f"the macros expand to more than the limit of {MOST_TOKENS:,} tokens", place)


def _glued(left: Token, right: Token, place: Place) -> Token:
    tokens = tokens_of(left.text + right.text, place.file, place.line)
    if len(tokens) != 1 or len(tokens[0].text) > 1024:
        raise ShaderError(f"## cannot make one token of '{left.text[:40]}' and '{right.text[:40]}'", place)
    return tokens[0]._replace(place=place)
