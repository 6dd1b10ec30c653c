"""The parser by itself: from tokens to a syntax tree."""

import pytest

from cpu_pipeline.glsl.errors import Place, ShaderError, SourceFile
from cpu_pipeline.glsl.parsing import syntax
from cpu_pipeline.glsl.parsing.statements import Parser
from cpu_pipeline.glsl.text.tokens import tokens_of


def parsed(text):
    file = SourceFile("main", text)
    return Parser(tokens_of(text, file, 1), Place(file, 1, 1)).shader()


def statement(text):
    return parsed(f"void main() {{ {text} }}")[0].body.statements[0]


def bracketed(node):
    """Write an expression out with brackets around each operation."""
    match node:
        case syntax.Binary():
            return f"({bracketed(node.left)} {node.operator} {bracketed(node.right)})"
        case syntax.Assignment():
            return f"({bracketed(node.target)} {node.operator}= {bracketed(node.value)})"
        case syntax.Choice():
            return f"({bracketed(node.condition)} ? {bracketed(node.chosen)} : {bracketed(node.otherwise)})"
        case syntax.Unary():
            return f"({node.operator}{bracketed(node.operand)})"
        case syntax.Increment():
            return f"({bracketed(node.target)}++)" if node.gives_old_value else f"(++{bracketed(node.target)})"
        case syntax.Member():
            return f"{bracketed(node.whole)}.{node.name}"
        case syntax.Index():
            return f"{bracketed(node.whole)}[{bracketed(node.index)}]"
        case syntax.Call():
            return f"{node.callee.name}({', '.join(map(bracketed, node.arguments))})"
    return node.name


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a - b - c * d", "((a - b) - (c * d))"),
        ("a = b += c", "(a = (b += c))"),
        ("a ? b : c ? d : e", "(a ? b : (c ? d : e))"),
        ("a || b ^^ c && d", "(a || (b ^^ (c && d)))"),
        ("a | b ^ c & d == e", "(a | (b ^ (c & (d == e))))"),
        ("a < b << c + d", "(a < (b << (c + d)))"),
        ("-a.x[i]++", "(-(a.x[i]++))"),
        ("f(a, (b, c))", "f(a, (b , c))"),
    ],
)
def test_operators_bind_as_the_specification_says(text, expected):
    assert bracketed(statement(f"{text};").expression) == expected


@pytest.mark.parametrize(
    ("text", "scalar", "value"),
    [("010", "int", 8), ("0xFFu", "uint", 255), ("1e2", "float", 100), (".5f", "float", 0.5), ("true", "bool", 1)],
)
def test_a_literal_has_its_type_and_value(text, scalar, value):
    literal = statement(f"x = {text};").expression.value
    assert (literal.scalar, literal.value) == (scalar, value)


@pytest.mark.parametrize(
    ("text", "kind"),
    [("a[2] b;", syntax.Declaration), ("a[2] = b;", syntax.Evaluation), ("a(b);", syntax.Evaluation)],
)
def test_a_declaration_is_told_from_an_expression(text, kind):
    assert isinstance(statement(text), kind)


def test_an_else_belongs_to_the_nearest_if():
    outer = statement("if (a) if (b) c; else d;")
    assert outer.otherwise is None
    assert outer.then.otherwise.expression.name == "d"


def test_a_block_has_its_layout_its_members_and_its_name():
    (block,) = parsed("layout(std140, binding = 2) uniform Data { vec4 a, b; float c; } data[3];")
    assert block.qualifiers == {"std140": None, "binding": 2, "uniform": None}
    assert [each.name for member in block.type.members for each in member.declarators] == ["a", "b", "c"]
    assert block.declarators[0].brackets.length.value == 3


def test_a_loop_knows_what_it_may_change():
    assert statement("for (int i = 0; i < n; i++) { sum.x += a[i]; b--; }").assigned >= {"sum", "b"}


@pytest.mark.parametrize(("text", "column"), [("float x = ;", 11), ("void f() { a[]; }", 13), ("float 2x;", 7)])
def test_a_fault_is_named_at_its_column(text, column):
    with pytest.raises(ShaderError) as caught:
        parsed(text)
    assert caught.value.place.column == column
