"""Finds what works here, but what a strict compiler refuses: a phone's, a browser's, Apple's or Khronos's own."""

import itertools
import re
from collections.abc import Iterator, Sequence

from .errors import ShaderWarning
from .lowering.context import Context
from .parsing.statements import Parser
from .text.dialects import FUTURE_KEYWORDS, VERSIONS, Dialect
from .text.driver_text import Edit
from .text.preprocessor import Preprocessor
from .text.tokens import NAME, NUMBER, Token, plain_code

# Before GLSL 4.20, qualifiers have to come in this order.
QUALIFIER_ORDER = (
    "precise",
    "invariant",
    *("flat", "smooth", "noperspective"),
    "centroid",
    *("const", "in", "out", "inout", "uniform"),
    *("highp", "mediump", "lowp"),
)
# What the old versions have and the core profile lacks, and the other way round, each with what to write instead.
OLD_WORDS = {
    "attribute": "write 'in'",
    "varying": "write 'in' or 'out'",
    "gl_FragColor": "declare an 'out vec4'",
    "gl_FragData": "declare an 'out vec4'",
    "texture2D": "write texture()",
    "texture2DLod": "write textureLod()",
    "textureCube": "write texture()",
}
NEW_WORDS = {
    "texture": "write texture2D()",
    "textureLod": "write texture2DLod()",
    "texelFetch": "write texture2D()",
    "textureSize": "pass the size in a uniform",
    "round": "write floor(x + 0.5)",
    "trunc": "write float(int(x))",
    "tanh": "work it out from exp()",
    "inverse": "write a function of your own",
    "switch": "write 'if' and 'else'",
    "uint": "write 'int'",
    "layout": "leave it out",
    "%": "use mod()",
    **dict.fromkeys(("<<", ">>", "&", "|", "^"), "integers have no bits there"),
}
# Khronos's compiler cannot work these out, so it does not take them for constant.
UNFOLDED_FUNCTIONS = {"inverse", "transpose", "determinant", "outerProduct", "matrixCompMult"}
NOTHING = "RT_NOTHING"  # a macro that stands for an empty argument, which that compiler takes for a missing one


def strict_edits(preprocessor: Preprocessor, parser: Parser) -> Iterator[Edit]:
    """Give the edits after which no compiler of GLSL 3.30 objects."""
    for end in preprocessor.macros.after_empty_arguments:
        yield Edit(end, f" {NOTHING}{end.text}")
    for word in _unfolded_constants(preprocessor.tokens):
        yield Edit(word, " " * len(word.text))
    for semicolon in parser.stray_semicolons:
        yield Edit(semicolon, " ")
    for words in parser.qualifier_lists:
        for word, wanted in zip(words, _in_order(words), strict=True):
            if word.text != wanted:
                yield Edit(word, wanted)


def _unfolded_constants(tokens: Sequence[Token]) -> list[Token]:
    """Find the `const` of each declaration that rests on one of UNFOLDED_FUNCTIONS. It can be a plain variable."""
    unfolded, found = set(UNFOLDED_FUNCTIONS), []
    texts = [*(token.text for token in tokens), ";"]
    for start in (index for index, text in enumerate(texts) if text == "const" and texts[index - 1] in ";{}"):
        words = texts[start : texts.index(";", start)]
        if "{" not in words and not unfolded.isdisjoint(words):
            if "int" in words[:3]:  # it may be an array's length, which has to stay constant
                return []
            found.append(tokens[start])
            unfolded |= {name for name, following in itertools.pairwise(words) if following in ("=", "[")}
    return found


def strict_warnings(tokens: Sequence[Token], parser: Parser, context: Context) -> Iterator[ShaderWarning]:
    """List the warnings about one stage. Many may have the same message."""
    for semicolon in parser.stray_semicolons:
        yield ShaderWarning("strict compilers refuse a lone ; outside a function, so it is left out", semicolon.place)
    for words in parser.qualifier_lists if context.dialect.core_version < 420 else ():
        if [word.text for word in words] != (wanted := _in_order(words)):
            message = f"strict compilers take these qualifiers only in the order '{' '.join(wanted)}'"
            yield ShaderWarning(message, words[0].place)
    yield from _of_words(tokens, context.dialect)
    yield from context.warnings


def _in_order(words: Sequence[Token]) -> list[str]:
    return sorted((word.text for word in words), key=QUALIFIER_ORDER.index)


def _of_words(tokens: Sequence[Token], dialect: Dialect) -> Iterator[ShaderWarning]:
    """Look at each word as the user wrote it, before it was turned into GLSL 3.30."""
    version = dialect.version
    is_old, is_core = version in ("100", "110", "120"), version is not None and VERSIONS[version] >= 150
    missing = NEW_WORDS if is_old else OLD_WORDS if is_core and not dialect.is_compatibility else {}
    lines = {
        file: plain_code(file).split("\n") for file in {token.written_at.file for token in tokens} if file.is_users
    }
    for token in tokens:
        file, line, column = place = token.written_at
        if not file.is_users:
            continue
        word = token.text
        if token.kind == NAME and (written := re.match(r"\w+", lines[file][line - 1][column - 1 :][:40])):
            word = written[0]
        is_renamed = token.text in dialect.renamed.values()
        if is_renamed and FUTURE_KEYWORDS.fullmatch(word):
            yield ShaderWarning(f"'{word}' is a keyword of later GLSL, which some drivers refuse as a name", place)
        elif word in missing and not is_renamed:
            yield ShaderWarning(f"GLSL {version} has no {word}, so strict compilers refuse it: {missing[word]}", place)
        elif token.kind == NUMBER and version in ("100", "110") and re.fullmatch(r"[\d.eE+-]+[fF]", word):
            yield ShaderWarning(f"GLSL {version} has no suffix f for numbers, so strict compilers refuse it", place)
