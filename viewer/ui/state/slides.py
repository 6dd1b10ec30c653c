"""A sequence of sources to go through in a lecture."""

from collections.abc import Iterable
from pathlib import Path


class Slides:
    def __init__(self, sources: Iterable[str]) -> None:
        self.sources = list(sources)
        self.index = 0

    @property
    def caption(self) -> str:
        return f"Slide {self.index + 1} of {len(self.sources)}" if self.sources else ""

    def add(self, source: str) -> None:
        """Put a source at the end, unless it is there already. It becomes the present slide."""
        paths = [Path(each).absolute() for each in self.sources]
        if Path(source).absolute() in paths:
            self.index = paths.index(Path(source).absolute())
        else:
            self.index = len(self.sources)
            self.sources.append(source)
