"""What an executor remembers of an image, so that it can skip a pass with a content key."""

from .images import Slice


class Contents(dict[tuple[int, int | None], object]):
    """By level and layer, a key for what was last drawn there."""

    def holds(self, part: Slice, key: object) -> bool:
        return self.get((part.level, part.layer)) == key

    def note(self, part: Slice, key: object) -> None:
        """A key of None says that the content is not known."""
        if part.layer is None:
            self.clear()
        elif key is not None:
            self[part.level, part.layer] = key
        elif self:
            self.pop((part.level, part.layer), None)
