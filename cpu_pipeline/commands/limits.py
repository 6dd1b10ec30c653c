"""How large things may be, and the error for a command that makes no sense."""

LARGEST_SIDE = 16_384  # of an image; this many layers too
LARGEST_VIEWPORT_REACH = 16_384  # pixels from the target's corner; any further, and snapped corners would overflow
MOST_IMAGE_WORDS = 2**30  # of 32 bits, over all its levels, layers and samples
MOST_BUFFER_TEXELS = 2**24
MOST_BUFFER_BYTES = 2**32
MOST_OUTPUTS = 8
MOST_ATTRIBUTES = 16
MOST_CLIP_DISTANCES = 8
MOST_FEEDBACK_BUFFERS = 4
MOST_VERTICES = 100_000_000  # in a pass, with every instance counted
MOST_PRIMITIVES = 50_000_000  # likewise
LARGEST_STRIDE = 2048
WIDEST_LINE = 255


class CommandError(ValueError):
    """A command makes no sense, would reach outside its memory, or goes past a limit."""


def require(condition: object, message: str) -> None:
    if not condition:
        raise CommandError(message)
