"""How large an input may be. Each limit is checked against what a file claims, before anything is allocated."""

from ..errors import RastertwinError

FILE_BYTES = 4 * 2**30
VERTICES = 100_000_000
PRIMITIVES = 50_000_000  # after instancing
INSTANCES = 200_000
NODE_DEPTH = 512
IMAGE_SIDE = 16_384
IMAGE_PIXELS = 2**27
MODEL_TEXELS = 2**30  # all textures of one model together
ZIP_MEMBERS = 100_000
ZIP_ALLOWANCE, ZIP_GROWTH = 2**28, 100  # a zip may unpack to this many bytes, plus this many times its own size
NATIVE_SECONDS = 300
PICTURE_SIDE = 8192
PASS_BYTES = 2**31  # the images of all passes together, on one path
SHADOW_TEXELS = 2**29  # all shadow maps together


class FormatError(RastertwinError):
    """What is wrong inside a file. The reader that opened the file adds its name."""

    def __init__(self, cause: str, line: int | None = None) -> None:
        super().__init__(cause if line is None else f"line {line}: {cause}")


def check_limit(count: float, limit: int, what: str) -> None:
    if count > limit:
        raise FormatError(f"{count:,.0f} {what} are more than the limit of {limit:,}")
