"""Image files to RGBA bytes."""

import io
import warnings

import numpy as np

from cpu_pipeline import Texture
from cpu_pipeline.compiler.arrays import Array

from .limits import IMAGE_PIXELS, IMAGE_SIDE, MODEL_TEXELS, FormatError

# Named, because Pillow's other decoders start outside programs, or accept nearly any file as their own.
FORMATS = (
    *("PNG", "JPEG", "BMP", "GIF", "WEBP", "TIFF", "PPM", "DDS", "AVIF", "JPEG2000", "PSD", "QOI", "SGI", "SUN"),
    *("BLP", "FTEX", "ICO", "PCX", "XBM", "XPM", "TGA"),  # TGA has no signature, so it comes last
)
_FULL_GREY = {"I": 65535, "F": 1}  # by the first letter of Pillow's mode
_KTX = b"\xabKTX "


def decode_image(data: bytes, most_pixels: int = IMAGE_PIXELS) -> Array:
    """Decode an image to RGBA bytes, top row first."""
    from PIL import Image

    if data.startswith(_KTX):
        raise FormatError("it is in KTX2 or KTX, which is not supported")
    Image.init()
    formats = [name for name in FORMATS if name in Image.OPEN]
    too_large = FormatError(f"the image is larger than the limit of {IMAGE_SIDE:,} a side or {IMAGE_PIXELS:,} pixels")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            image = Image.open(io.BytesIO(data), formats=formats)
            if max(image.size) > IMAGE_SIDE or image.width * image.height > IMAGE_PIXELS:
                raise too_large
            if image.width * image.height > most_pixels:
                raise FormatError(f"a model's textures may hold {MODEL_TEXELS:,} texels in all")
            if full := _FULL_GREY.get(image.mode[0]):  # Pillow would clip deep grey, not scale it
                grey = np.nan_to_num(np.asarray(image, np.float32)) * (255 / full)
                return np.asarray(Image.fromarray(np.uint8(grey.round().clip(0, 255))).convert("RGBA"))
            return np.asarray(image.convert("RGBA"))
    except Image.DecompressionBombError:
        raise too_large from None
    except Image.UnidentifiedImageError:
        raise FormatError(f"not an image in a known format ({', '.join(formats)})") from None
    except NotImplementedError as error:
        raise FormatError(f"this kind of image is not supported ({error})") from None
    except FormatError:
        raise
    except Exception as error:  # decoders raise many kinds on damaged data
        raise FormatError(f"the image is damaged ({error})") from None


def decode_texture(data: bytes, most_pixels: int = IMAGE_PIXELS) -> Texture:
    return Texture(decode_image(data, most_pixels)[::-1])


def at_common_size(*textures: Texture) -> list[Array]:
    """Give the texels of each texture, scaled to the size of the largest."""
    from PIL import Image

    height, width = max((texture.texels.shape[:2] for texture in textures), key=lambda shape: shape[0] * shape[1])

    def scaled(channel: Array) -> Array:  # one at a time, since Pillow would weigh the colours by their alpha
        return np.asarray(Image.fromarray(np.ascontiguousarray(channel)).resize((width, height)))

    return [np.dstack([scaled(texture.texels[..., index]) for index in range(4)]) for texture in textures]


def masked(colors: Texture | None, mask: Texture) -> Texture:
    """Join the colours, or else white, with the mask's alpha; or with its brightness, if it has none."""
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
