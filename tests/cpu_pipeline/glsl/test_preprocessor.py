"""The preprocessor by itself: from texts to tokens, and to the lines that the driver gets."""

import pytest

from cpu_pipeline.glsl.errors import ShaderError, SourceFile
from cpu_pipeline.glsl.text.preprocessor import Preprocessor
from cpu_pipeline.glsl.text.tokens import plain_code


def read(text, **files):
    preprocessor = Preprocessor(lambda name, _: SourceFile(name, files[name]), plain_code, [])
    preprocessor.read(SourceFile("main", text))
    return preprocessor


@pytest.mark.parametrize(
    ("text", "tokens"),
    [
        ("a /* b */ c // d\ne", "a c e"),
        ("a<<=b>>c++", "a <<= b >> c ++"),
        ("#define A 1 + \\\n 2\nA", "1 + 2"),
        ("#define A A + B\n#define B A\nA", "A + A"),
        ("#define F(x, y) y x\nF((a, b), c)", "c ( a , b )"),
        ("#define F(x) x\nF + F\n(1)", "F + 1"),
        ("#define F (x) x\nF", "( x ) x"),
        ("#define TWICE(x) x x\nTWICE(TWICE(a))", "a a a a"),
        ("#define JOIN(a, b) a##b\n#define xy 7\nJOIN(x, y)", "7"),
        ("#define A 1\n#undef A\nA", "A"),
        ("#if 0\n#if nonsense(\n#else\na\n#endif\n#elif 1\nb\n#elif 1\nc\n#else\nd\n#endif", "b"),
        ("#define A\n#if defined A && !defined(B)\nyes\n#endif", "yes"),
        ("#if 1 + 2 * 3 == 7 && -7 / 2 == -3 && (1 << 4 | 1) == 0x11\nyes\n#endif", "yes"),
        ("#if 1 || 1 / 0\nyes\n#endif", "yes"),
        ("\n\n__LINE__", "3"),
    ],
)
def test_the_tokens_of_a_text(text, tokens):
    assert " ".join(token.text for token in read(text).tokens) == tokens


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("\n#if 1", 2, "no #endif"),
        ("#endif", 1, "#if"),
        ("#if 1\n#else\n#else\n#endif", 3, "#else"),
        ("#define F(a, b) a\n\nF(1)", 3, "2"),
        ("#error too old", 1, "too old"),
        ("#incldue <a>", 1, "incldue"),
    ],
)
def test_a_fault_is_named_at_its_line(text, line, words):
    with pytest.raises(ShaderError) as caught:
        read(text)
    assert caught.value.place.line == line
    assert words in caught.value.message


def test_a_token_knows_its_file_line_and_column():
    tokens = read('a\n#include "other"\n  c', other="\n b").tokens
    assert [str(token.place) for token in tokens] == ["main:1:1", "other:2:2", "main:3:3"]


def test_a_file_that_says_so_is_included_once():
    assert len(read('#include "other"\n#include "other"', other="#pragma once\na").tokens) == 1


def test_the_driver_gets_includes_filled_in_and_macros_as_they_stand():
    lines = [line.text for line in read('#include "other"\nfloat x = A;', other="#define A 1.0").driver_lines]
    assert [line for line in lines if line and not line.startswith("#line")] == ["#define A 1.0", "float x = A;"]
