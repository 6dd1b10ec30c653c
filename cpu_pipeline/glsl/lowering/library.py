"""The built-in functions. They are written in GLSL, in `library`, and each is lowered when it is first called.

Three things there are not GLSL. `vecN` stands for each size of vector and for float, `matCxR` for each matrix, and a
name that begins with two underscores is an operation of the IR. A function of scalars serves vectors too. The texture
functions have so many forms that textures.py writes them.
"""

import dataclasses
import functools
import itertools
import re
import threading
from collections import defaultdict
from pathlib import Path

from .. import ir
from ..errors import Place, SourceFile
from ..operations import OPERATIONS
from ..parsing import syntax
from ..parsing.statements import Parser
from ..text.dialects import LATER_FUNCTIONS, Dialect, Stage
from ..text.tokens import plain_code, tokens_of
from ..types import VOID, Basic, SamplerType, matrix, vector
from . import textures
from .calls import best_overload, called
from .context import Context, Overload
from .functions import define_function, signature_of
from .operands import Operand, Reference, Words
from .selection import element

FOLDER = Path(__file__).parents[1] / "library"
RULE_NAMES = ("quad_pixel", "negative_power", "multiplied_powers")  # the Rules that shaders follow
RULES = ir.Variable("rules", len(RULE_NAMES), ir.Storage.UNIFORM)
# The arguments that may be scalars while the others are vectors.
SCALAR_ARGUMENTS = {
    "mod": (1,),
    "min": (1,),
    "max": (1,),
    "clamp": (1, 2),
    "mix": (2,),
    "step": (0,),
    "smoothstep": (0, 1),
    "bitfieldExtract": (1, 2),
    "bitfieldInsert": (2, 3),
}
FRAGMENT_ONLY = [f"{name}{way}" for name in ("dFdx", "dFdy", "fwidth") for way in ("", "Fine", "Coarse")]
# A geometry shader's two functions. Linking puts others in their place, once it is known what a vertex consists of.
EMITTING = {name: ir.Function(name, is_built_in=True) for name in ("EmitVertex", "EndPrimitive")}
FIRST_VERSIONS = {name: since for since in (400, 450) for name in LATER_FUNCTIONS[since].split()}
_FUNCTION = re.compile(r"^\w+ (\w+)\([^{]*\{(?:[^\n]*\}$|[\s\S]*?^\})", re.MULTILINE)
_lock = threading.RLock()


@functools.cache
def sources() -> dict[str, list[str]]:
    """The text of each overload, by the function's name."""
    found = defaultdict(list)
    for path in sorted(FOLDER.glob("*.glsl")):
        for function in _FUNCTION.finditer(plain_code(SourceFile(path.name, path.read_text(encoding="utf-8")))):
            found[function[1]].append(function[0])
    return dict(found)


@functools.cache
def built_in_names() -> set[str]:
    return {*sources(), *textures.NAMES, *EMITTING}


def _instances(text: str, arguments: list[Operand]) -> str:
    """Fill in vecN, matCxR and their like with the sizes that these arguments have."""
    kinds = [each.type for each in arguments if isinstance(each.type, Basic)] or [matrix(1, 1)]
    size = kinds[0].rows
    columns, rows = (kinds[0].columns, size) if kinds[0].columns > 1 else (kinds[-1].rows, size)
    names = {"vecN": matrix(1, size), "vecC": matrix(1, columns), "vecR": matrix(1, rows)}
    names |= {"matCxR": matrix(columns, rows), "matRxC": matrix(rows, columns)}
    text = re.sub(r"\b(vec[NCR]|mat[CR]x[CR])\b", lambda found: names[found[0]].name, text)
    # A line that begins with `each C:` is repeated for each column, with its number in place of the C.
    return re.sub(
        r"each C:(.*)", lambda found: " ".join(re.sub(r"\bC\b", str(each), found[1]) for each in range(columns)), text
    )


@functools.cache
def _parsed(text: str, stage: Stage) -> tuple[Context, syntax.Function, Overload]:
    file = SourceFile("the built-in functions", text, is_users=False)
    tokens = [token for number, line in enumerate(file.lines, 1) for token in tokens_of(line, file, number)]
    (node,) = Parser(tokens, Place(file, 1, 1)).shader()
    assert isinstance(node, syntax.Function)
    context = Context(Dialect(stage, None), node.place)
    context.is_library, context.call_built_in, context.built_in_names = True, call_built_in, built_in_names()
    return context, node, signature_of(context, node)


def call_built_in(context: Context, name: str, arguments: list[Operand]) -> Words | None:
    """Call the built-in function of this name, if there is one that takes these arguments."""
    if context.is_library and name.startswith("__"):
        return _primitive(context, name[2:], [context.read(each) for each in arguments])
    if name not in built_in_names() or (name.startswith("_") and not context.is_library):
        return None
    _check_that_it_exists(context, name)
    if name in EMITTING:
        return None if arguments else Words(VOID, context.builder.call(EMITTING[name], (), ()))
    stage, texts = context.dialect.stage, sources().get(name, [])
    if name in textures.NAMES and arguments and isinstance(arguments[0].type, SamplerType):
        texts = textures.texture_overloads(name, arguments[0].type, stage == "fragment")
    with _lock:
        parsed = [_parsed(_instances(text, arguments), stage) for text in texts]
        if whole := _choose(context, parsed, arguments):
            return called(context, whole, arguments, [None] * len(arguments))
        is_for_scalars = [not re.search(r"vec|mat|sampler", text.partition(")")[0]) for text in texts]
        return _by_components(context, name, list(itertools.compress(parsed, is_for_scalars)), arguments)


def _check_that_it_exists(context: Context, name: str) -> None:
    stage = context.dialect.stage
    if name in FRAGMENT_ONLY and stage != "fragment":
        raise context.error(f"only a fragment shader has neighbours for {name}()")
    if name in EMITTING and stage != "geometry":
        raise context.error(f"only a geometry shader can call {name}()")
    if name in FIRST_VERSIONS and not context.is_library:
        context.needs_version(FIRST_VERSIONS[name], f"{name}()")


@functools.cache
def power_by_constant() -> ir.Function:
    """Give the pow() for a call whose exponent is a constant."""
    with _lock:
        context, node, overload = _parsed(sources()["_pow_by_constant"][0], "fragment")
        assert node.body
        if not overload.is_defined:
            define_function(context, node, node.body, overload)
    return dataclasses.replace(overload.function, name="pow")


def _choose(
    context: Context, parsed: list[tuple[Context, syntax.Function, Overload]], arguments: list[Operand]
) -> Overload | None:
    overload = best_overload(context, [each[2] for each in parsed], [each.type for each in arguments])
    for library_context, node, candidate in parsed:
        if candidate is overload and node.body and not candidate.is_defined:
            define_function(library_context, node, node.body, candidate)
    return overload


def _by_components(
    context: Context, name: str, parsed: list[tuple[Context, syntax.Function, Overload]], arguments: list[Operand]
) -> Words | None:
    kinds = [each.type for each in arguments if isinstance(each.type, Basic) and each.type.columns == 1]
    size = max((kind.rows for kind in kinds), default=0)
    scalars = tuple(index for index, kind in enumerate(kinds) if kind.rows != size)
    if len(kinds) < len(arguments) or size < 2 or scalars not in ((), SCALAR_ARGUMENTS.get(name)):
        return None
    if any(kinds[index].rows > 1 for index in scalars):
        return None
    values: list[ir.Value] = []
    for component in range(size):
        position = Words(vector("int", 1), (ir.constant("int", component),))
        parts = [each if each.type.size == 1 else element(context, each, position, True) for each in arguments]
        if not (overload := _choose(context, parsed, parts)):
            return None
        values += called(context, overload, parts, [None] * len(parts)).values
        result = overload.result
    return Words(vector(result.scalar, size) if isinstance(result, Basic) else result, tuple(values))


def _primitive(context: Context, name: str, arguments: list[Words]) -> Words:
    builder, values = context.builder, tuple(value for each in arguments for value in each.values)
    if name == "sample":
        builder.append(sample := ir.Sample(values, tuple(ir.Value("float") for _ in range(4))))
        return Words(vector("float", 4), sample.results)
    if name in RULE_NAMES:
        return context.read(Reference(vector("int", 1), RULES, RULE_NAMES.index(name)))
    if name == "transposed" and isinstance(kind := arguments[0].type, Basic):
        return Words(
            matrix(kind.rows, kind.columns),
            tuple(each for row in range(kind.rows) for each in values[row :: kind.rows]),
        )
    if name == "dot":  # from the last component to the first, as Mesa sums it
        products = [
            builder.operation("multiply", *pair) for pair in zip(arguments[0].values, arguments[1].values, strict=True)
        ]
        return Words(
            vector("float", 1), (functools.reduce(functools.partial(builder.operation, "add"), products[::-1]),)
        )
    return Words(vector(OPERATIONS[name].result, 1), (builder.operation(name, *values),))
