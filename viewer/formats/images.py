"""Image files to RGBA bytes."""

import io
import warnings

import numpy as np

from cpu_pipeline import Texture
from cpu_pipeline.compiler.arrays import Array

from .limits import IMAGE_PIXELS, IMAGE_SIDE, FormatError

# Named, because some of Pillow's other decoders start outside programs.
FORMATS = ("PNG", "JPEG", "BMP", "GIF", "WEBP", "TIFF", "PPM", "TGA")


def decode_image(data: bytes) -> Array:
    """Top row first."""
    from PIL import Image

    too_large = FormatError(f"the image is larger than the limit of {IMAGE_SIDE:,} a side or {IMAGE_PIXELS:,} pixels")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            image = Image.open(io.BytesIO(data), formats=FORMATS)
            if max(image.size) > IMAGE_SIDE or image.width * image.height > IMAGE_PIXELS:
                raise too_large
            if image.mode.startswith("I"):  # Pillow would clip 16-bit grey, not scale it
                return np.asarray(Image.fromarray(np.uint8((np.asarray(image, np.int64) + 128) // 257)).convert("RGBA"))
            return np.asarray(image.convert("RGBA"))
    except Image.DecompressionBombError:
        raise too_large from None
    except Image.UnidentifiedImageError:
        raise FormatError(f"not an image in a known format ({', '.join(FORMATS)})") from None
    except FormatError:
        raise
    except Exception as error:  # decoders raise many kinds on damaged data
        raise FormatError(f"the image is damaged ({error})") from None


def decode_texture(data: bytes) -> Texture:
    return Texture(decode_image(data)[::-1])


def masked(colors: Texture | None, mask: Texture) -> Texture:
    """The colours, or else white, with the mask's alpha; or with its brightness, if it has none."""
    from PIL import Image

    if colors is mask:
        return mask
    image = Image.fromarray(mask.texels)
    alpha = image.getchannel("A") if mask.has_alpha else image.convert("L")
    size = (
        (max(alpha.width, colors.texels.shape[1]), max(alpha.height, colors.texels.shape[0])) if colors else alpha.size
    )
    result = Image.fromarray(colors.texels).convert("RGB").resize(size) if colors else Image.new("RGB", size, "white")
    result.putalpha(alpha.resize(size))
    return Texture(np.asarray(result))
