"""The syntax tree."""

from dataclasses import dataclass, field

from ..errors import Place
from ..text.tokens import Token


@dataclass(eq=False)
class Node:
    place: Place


@dataclass(eq=False)
class Literal(Node):
    scalar: str  # float, int, uint or bool
    value: float


@dataclass(eq=False)
class Name(Node):
    name: str


@dataclass(eq=False)
class Member(Node):
    """A member of a struct, or a swizzle of a vector."""

    whole: "Expression"
    name: str


@dataclass(eq=False)
class Index(Node):
    whole: "Expression"
    index: "Expression"


@dataclass(eq=False)
class Length(Node):
    array: "Expression"


@dataclass(eq=False)
class Call(Node):
    """A call of a function or of a constructor."""

    callee: "TypeName"
    arguments: list["Expression"]


@dataclass(eq=False)
class Unary(Node):
    operator: str
    operand: "Expression"


@dataclass(eq=False)
class Increment(Node):
    operator: str  # + or -
    target: "Expression"
    gives_old_value: bool


@dataclass(eq=False)
class Binary(Node):
    operator: str  # the comma is one too
    left: "Expression"
    right: "Expression"


@dataclass(eq=False)
class Assignment(Node):
    operator: str  # what stands before the =, if anything
    target: "Expression"
    value: "Expression"


@dataclass(eq=False)
class Choice(Node):
    condition: "Expression"
    chosen: "Expression"
    otherwise: "Expression"


@dataclass(eq=False)
class BracedList(Node):
    """The parts of a variable's first value, in braces."""

    parts: list["Expression | BracedList"]


Expression = Literal | Name | Member | Index | Length | Call | Unary | Increment | Binary | Assignment | Choice
Qualifiers = dict[str, int | None]  # those of layout() too, with their numbers


@dataclass(eq=False)
class Brackets(Node):
    """What makes a type an array."""

    length: Expression | None
    inner: "Brackets | None" = None  # the next pair, in an array of arrays


@dataclass(eq=False)
class TypeName(Node):
    name: str
    brackets: Brackets | None = None
    members: list["Declaration"] | None = None  # if a struct or an interface block is defined here
    is_block: bool = False


@dataclass(eq=False)
class Declarator(Node):
    name: str
    brackets: Brackets | None = None
    initializer: Expression | BracedList | None = None
    follower: Token | None = None  # the comma or the semicolon after one that has no initializer


@dataclass(eq=False)
class Statement(Node):
    end: Place | None = field(default=None, kw_only=True)  # of its last token, unless a macro made that or its first


@dataclass(eq=False)
class Declaration(Statement):
    qualifiers: Qualifiers
    type: TypeName
    declarators: list[Declarator]


@dataclass(eq=False)
class Evaluation(Statement):
    expression: Expression


@dataclass(eq=False)
class DefaultPrecision(Statement):
    precision: str
    type_name: str


@dataclass(eq=False)
class DefaultLayout(Statement):
    """Qualifiers with no variable, such as `layout(triangles) in;`."""

    qualifiers: Qualifiers


@dataclass(eq=False)
class Block(Statement):
    statements: list[Statement]


@dataclass(eq=False)
class If(Statement):
    condition: Expression
    then: Statement
    otherwise: Statement | None


@dataclass(eq=False)
class Loop(Statement):
    """A for, a while or a do loop."""

    start: Statement | None
    condition: Expression | Declaration | None
    step: Expression | None
    body: Statement
    assigned: set[str]  # the names that its condition or its body may change
    tests_first: bool = True


@dataclass(eq=False)
class Case(Statement):
    label: Expression | None  # None is the default


@dataclass(eq=False)
class Switch(Statement):
    selector: Expression
    body: list[Statement]


@dataclass(eq=False)
class Jump(Statement):
    keyword: str  # break, continue, return or discard
    value: Expression | None = None


@dataclass(eq=False)
class Function(Statement):
    result: TypeName
    name: str
    parameters: list[Declaration]
    body: Block | None  # None in a prototype
    assigned: set[str]  # the names that its body may change
    qualifiers: Qualifiers = field(default_factory=dict)  # of its result
    braces: tuple[Token, Token] | None = None  # around its body
