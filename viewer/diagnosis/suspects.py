"""A suspect is a mistake that the evidence points at, with the repairs that might prove it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from ..captures import tables as rows
from .draft import Draft
from .evidence import Draw, Evidence
from .results import Kind


class Proof(Enum):
    """What a repair has to do, for its mistake to count."""

    NONE = auto()  # the evidence is enough, and another mistake may still hide the draw
    CHANGE = auto()  # change the picture
    PROGRESS = auto()  # take a lost draw further down the pipeline


class Unproven(Enum):
    """What a suspect is, if no repair proves it."""

    NOTHING = auto()
    NOTE = auto()
    ERROR = auto()


@dataclass(frozen=True)
class Repair:
    trial: str  # begins a sentence, such as "As float32"
    fix: str  # tells the user what to do
    edit: Callable[[Draft], None]
    is_kept: bool = True  # otherwise it only shows that a value matters, and is no nearer to what was meant


@dataclass(frozen=True)
class Suspect:
    kind: Kind
    place: rows.Place
    message: str
    draws: Sequence[Draw] = ()
    repairs: Sequence[Repair] = ()  # the first that proves it is taken
    proof: Proof = Proof.NONE
    unproven: Unproven = Unproven.ERROR
    advice: str | None = None  # the fix, if there is no repair
    explains: frozenset[str] = field(default_factory=frozenset)  # the functions whose errors follow from it
    undrawn: Sequence[int] = ()  # the indices of commands that it is about, and that are not among the Draws
    follows_from: Kind | None = None  # after a repair of this kind, it is repaired too, and not named
    is_last_resort: bool = False  # it is left out if another mistake explains the same errors
    least_change: int = 1  # pixels


Check = Callable[[Evidence], Iterator[Suspect]]


def place_text(place: rows.Place) -> str:
    return "{}:{}".format(*place)


def error_if(condition: object, otherwise: Unproven = Unproven.NOTE) -> Unproven:
    return Unproven.ERROR if condition else otherwise
