"""The state of lowering one shader: its scopes, its interface, and the function that is being built."""

import contextlib
import difflib
from collections import ChainMap
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from .. import ir
from ..builder import Builder
from ..errors import Place, ShaderError, ShaderWarning
from ..ir import TRUE, Storage, Variable
from ..parsing import syntax
from ..text.dialects import Dialect
from ..text.driver_text import Edit
from ..types import Precision, Type
from .operands import Operand, Reference, Words


@dataclass(eq=False)
class Symbol:
    """A variable, as a scope knows it."""

    operand: Operand
    watched: ir.Watched
    is_constant: bool = False  # it may stand in a constant expression
    may_be_redeclared: bool = False
    precision: Precision = Precision.NONE
    is_filled_here: bool = False  # by the shader's own statements, unlike an input, a uniform or a parameter


@dataclass(eq=False)
class Overload:
    function: ir.Function
    place: Place
    result: Type
    parameters: list[tuple[Type, str]]  # each with in, out or inout
    is_defined: bool = False
    precision: Precision = Precision.NONE  # of its result

    @property
    def types(self) -> list[Type]:
        return [kind for kind, _ in self.parameters]


@dataclass(eq=False)
class Port:
    """A variable through which a shader meets the pipeline."""

    name: str  # by which the two stages and the driver know it
    role: str  # in, out or uniform
    type: Type
    variable: Variable
    place: Place
    qualifiers: syntax.Qualifiers
    initial: tuple[ir.Value, ...] | None = None
    block: str = ""  # the interface block that it is a member of
    offset: int = 0  # in the variable, which all the members of such a block may share
    precision: Precision = Precision.NONE
    stride: int = 0  # an input of a geometry shader is there for each vertex, so many words apart


@dataclass(eq=False)
class Breakable:
    """A function, a loop or a switch, with the variables that say which lanes are still in it."""

    keyword: str
    live: Variable  # in this trip of a loop
    running: Variable  # in the loop at all
    exits: int = 0  # how many jumps out of it have been met


@dataclass(eq=False)
class Body:
    """What is known inside one function."""

    builder: Builder
    assigned: set[str] = field(default_factory=set)
    result: Reference | None = None
    breakables: list[Breakable] = field(default_factory=list)
    region: object = field(default_factory=object)  # changes inside each branch and loop
    mentioned: dict[str, ir.Watched] = field(default_factory=dict)  # by the present statement
    written: set[object] = field(default_factory=set)


Entry = Symbol | Type | list[Overload]
DISCARDED = Variable("discarded", 1, Storage.GLOBAL)


@dataclass
class EarlierFiles:
    """What the files of a stage that have been lowered have declared. A later file may declare the same again."""

    variables: dict[str, Variable] = field(default_factory=dict)  # global ones
    types: dict[str, Type] = field(default_factory=dict)  # of those variables
    first_values: dict[str, tuple[ir.Value, ...]] = field(default_factory=dict)
    structs: dict[str, Type] = field(default_factory=dict)
    functions: dict[str, list[Overload]] = field(default_factory=dict)
    ports: list[Port] = field(default_factory=list)


class Context:
    def __init__(self, dialect: Dialect, place: Place) -> None:
        self.dialect = dialect
        self.setup = ir.Function("setup")  # gives the global variables their first values
        self.global_body = self.body = Body(Builder(self.setup.body, place))
        self.scopes: list[dict[str, Entry]] = [{}]
        self.ports: list[Port] = []
        self.global_variables: dict[str, tuple[Variable, Type]] = {}
        self.earlier = EarlierFiles()
        self.largest_indices: dict[str, int] = {}
        self.input_vertices = 0  # of a geometry shader
        self.block_layout: syntax.Qualifiers = {}  # for a uniform block that states none
        self.is_constant = True  # whether all that has been lowered since it was last set is a constant expression
        self.may_discard = False
        self.is_library = False
        self.call_built_in: Callable[[Context, str, list[Operand]], Words | None] = lambda *_: None
        self.built_in_names: Iterable[str] = ()
        self.declare_implicitly: Callable[[str], bool] = lambda _: False  # True if it has declared that name

        # What the driver's text needs, and what the user should hear of.
        self.zeroing: list[Edit] = []
        self.sampler_arrays: dict[str, int] = {}  # those whose index is no constant, with their lengths
        self.warnings: list[ShaderWarning] = []

        # See precision.py.
        self.shortens = False
        self.default_precisions = ChainMap[str, Precision]()  # by the name of the type, with a map for each scope
        self.member_precisions: dict[str, Precision] = {}
        self.precisions: dict[syntax.Expression, Precision] = {}

    @property
    def builder(self) -> Builder:
        return self.body.builder

    def error(self, message: str, place: Place | None = None) -> ShaderError:
        return ShaderError(message, place or self.builder.place)

    def warn(self, message: str, place: Place | None = None) -> None:
        self.warnings.append(ShaderWarning(message, place or self.builder.place))

    def begin_next_file(self, dialect: Dialect) -> None:
        """Go on to another file of the same stage. It sees only what it declares itself."""
        for name, entry in self.scopes[0].items():
            if isinstance(entry, list):
                self.earlier.functions.setdefault(name, []).extend(entry)
            elif not isinstance(entry, Symbol):
                self.earlier.structs[name] = entry
        for name, (variable, kind) in self.global_variables.items():
            self.earlier.variables[name], self.earlier.types[name] = variable, kind
        self.earlier.ports = list(self.ports)
        self.dialect, self.scopes, self.default_precisions = dialect, [{}], ChainMap()
        self.block_layout, self.zeroing, self.sampler_arrays = {}, [], {}

    def needs_version(self, version: int, feature: str, place: Place | None = None) -> None:
        if self.dialect.core_version < version:
            raise self.error(f"{feature} came with GLSL {version / 100:.2f}: write #version {version}", place)

    def find(self, name: str) -> Entry | None:
        for scope in reversed(self.scopes):
            if name in scope:
                return scope[name]
        return None

    def find_or_declare(self, name: str) -> Entry | None:
        """Find a name. One that a dialect or a convention provides is declared when it is first needed."""
        entry = self.find(name)
        return self.scopes[0].get(name) if entry is None and self.declare_implicitly(name) else entry

    def unknown(self, what: str, name: str, place: Place, also: Iterable[str] = ()) -> ShaderError:
        known = [self.dialect.original(each) for each in (*(key for scope in self.scopes for key in scope), *also)]
        name = self.dialect.original(name)
        close = difflib.get_close_matches(name[:100], [each for each in known if each != name], n=1)
        if name.startswith("gl_") and not close:
            return self.error(f"'{name}' is not supported in a {self.dialect.stage} shader", place)
        hint = f": did you mean '{close[0]}'?" if close else ""
        return self.error(f"there is no {what} '{name}'{hint}", place)

    def declare(self, name: str, entry: Entry, place: Place) -> None:
        earlier = self.scopes[-1].get(name)
        if earlier is not None and not (isinstance(earlier, Symbol) and earlier.may_be_redeclared):
            raise self.error(f"'{self.dialect.original(name)}' is declared already", place)
        self.scopes[-1][name] = entry

    @contextlib.contextmanager
    def scope(self) -> Iterator[None]:
        outer, self.default_precisions = self.default_precisions, self.default_precisions.new_child()
        self.scopes.append({})
        yield
        self.scopes.pop()
        self.default_precisions = outer

    @contextlib.contextmanager
    def region(self) -> Iterator[None]:
        """Lower code that only some of the present lanes may run."""
        outer, self.body.region = self.body.region, object()
        yield
        self.body.region = outer

    def read(self, operand: Operand) -> Words:
        if isinstance(operand, Words):
            return operand
        load, places = self.builder.load, zip(operand.offsets, operand.type.words, strict=True)
        return Words(operand.type, tuple([load(operand.variable, at, word, operand.index) for at, word in places]))

    def write(self, target: Operand, words: Words) -> None:
        if not isinstance(target, Reference):
            raise self.error("this cannot be assigned to: it is a constant, or no variable at all")
        if target.read_only:
            raise self.error(
                f"'{self.dialect.original(target.variable.name)}' cannot be changed: it is {target.read_only}"
            )
        if target.swizzle and len(set(target.swizzle)) < len(target.swizzle):
            raise self.error("a swizzle that is assigned to cannot name a component twice")
        # Lanes that have left the variable's own region will never read it again, so they need not be spared.
        mask = TRUE if target.region is self.body.region or target.variable.is_counter else self.builder.mask
        for offset, value in zip(target.offsets, words.values, strict=True):
            self.builder.store(target.variable, offset, value, mask, target.index)
        self.body.written.add(target.variable)

    def step(self, place: Place, end: Place | None = None, shown: dict[str, Words] | None = None) -> None:
        """Mark the end of a statement, with the variables that it has mentioned and any other values to show."""
        body = self.body
        if not self.is_library:
            watched = [
                *body.mentioned.values(),
                *(ir.Watched(name, each.type, each.values) for name, each in (shown or {}).items()),
            ]
            written = [
                name for name, each in body.mentioned.items() if each.holder in body.written or each in body.written
            ]
            body.builder.append(ir.Step(ir.Origin(place, body.builder.mask), end, tuple(watched), tuple(written)))
        body.mentioned, body.written = {}, set()
