"""What the search of a picture finds. These are plain values, so that reading them needs no Numba."""

from dataclasses import dataclass

from cpu_pipeline.compiler.arrays import Array

from ..wording import counted


@dataclass(frozen=True)
class Finding:
    """A use of what GLSL leaves undefined. The fields are the JSON keys of `rastertwin debug`."""

    kind: str
    file: str
    line: int
    pixels: int  # in which it happens
    visible: int  # those of them whose colour or coverage it reaches
    first: tuple[int, int] | None  # a pixel, from the top left; a vertex's fault that reaches none has none
    message: str

    @property
    def reach(self) -> str:
        if self.visible:
            return f"It reaches {counted(self.visible, 'pixel')}, such as {self.first}."
        return f"It happens in {self.pixels:,} pixels, and harms none." if self.pixels else "It harms no pixel."


@dataclass(frozen=True, eq=False)
class Findings:
    found: list[Finding]  # those that reach the picture come first
    reached: Array  # for each pixel, whether any does
