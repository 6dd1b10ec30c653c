"""What the search of a picture finds. These are plain values, so that reading them needs no Numba."""

import typing
from dataclasses import dataclass

import numpy as np

from cpu_pipeline.compiler.arrays import Array
from cpu_pipeline.glsl.debugging.faults import Fault

from ..diagnosis.results import Diagnosis, Kind
from ..rendering.image_places import ImagePlace
from ..wording import counted

LIGHTING = "lighting"


@dataclass(frozen=True)
class Finding:
    """A mistake in a frame or in a shader. The fields are the JSON keys of `rastertwin debug`."""

    kind: str
    file: str
    line: int
    pixels: int  # in which it happens
    visible: int  # those of them whose colour or coverage it reaches, or that its repair changes
    first: tuple[int, int] | None  # a pixel, from the top left; a vertex's fault that reaches none has none
    message: str
    render_pass: str | None = None  # in which it happens, if the scene has passes
    place: ImagePlace | None = None  # one of that pass's texels at which it does
    draw: int | None = None  # the first of a capture's draws that it spoils, from 0
    command: int | None = None  # the same draw among all commands, from 1
    fix: str | None = None
    level: str = ""  # "error", or "note" for what is only unusual. Unless it is given, it follows from `visible`

    def __post_init__(self) -> None:
        if not self.level:
            object.__setattr__(self, "level", "error" if self.visible else "note")

    @property
    def is_error(self) -> bool:
        return self.level == "error"

    @property
    def is_about_frame(self) -> bool:
        return self.kind in typing.get_args(Kind)

    def __getitem__(self, key: str) -> object:
        """Give a field by its JSON key."""
        return getattr(self, key)

    @property
    def reach(self) -> str:
        """The sentence that follows the message."""
        if self.is_about_frame or self.kind == LIGHTING:
            return self.fix or ""
        origin = f"It arises in the pass '{self.render_pass}', at {self.place}. " if self.place else ""
        return origin + self._harm

    @property
    def _harm(self) -> str:
        if self.visible:
            return f"It reaches {counted(self.visible, 'pixel')}, such as {self.first}."
        return f"It happens in {self.pixels:,} pixels, and harms none." if self.pixels else "It harms no pixel."


@dataclass(frozen=True, eq=False)
class Findings:
    found: list[Finding]  # those that reach the picture come first
    reached: Array  # for each pixel, whether anything undefined does
    diagnosis: Diagnosis | None = None  # of a capture

    @property
    def findings(self) -> list[Finding]:
        """The same list, under the name that `rastertwin debug --json` has for it."""
        return self.found


Reaching = tuple[Finding, Array]  # a finding, and for each pixel whether it reaches that


def findings_of(found: list[Reaching], size: tuple[int, int]) -> Findings:
    reached = np.zeros(size[::-1], bool)
    for _, pixels in found:
        reached |= pixels
    listed = sorted((each for each, _ in found), key=lambda each: (not each.visible, each.file, each.line))
    return Findings(listed, reached)


def first_of(pixels: Array) -> tuple[int, int] | None:
    y, x = divmod(int(pixels.argmax()), pixels.shape[1])
    return (x, y) if pixels[y, x] else None


def message_of(fault: Fault, numbers: Array) -> str:
    misuse = fault.misuse
    example = misuse.example.format(*(str(each).removesuffix(".0") for each in numbers))  # all of a float's digits
    deed = f"{misuse.deed}: {example}" if example else misuse.deed
    return " ".join(filter(None, [f"Line {fault.line} {deed}.", misuse.comfort, misuse.cure]))
