"""Opening a photograph, in 8-bit colour and the right way up."""

from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from ...core.errors import InputError
from ...core.storage import disk
from ...numerics.arrays import Floats
from ..readers import formats

MAX_PIXELS = 80_000_000
_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "WEBP", "AVIF")
_CLIPPED = 0.005  # the share of pixels that may become black, and white, when greys are stretched
_SAMPLE = 1_000_000  # pixels, from which those levels are found
_SATURATED = (1023, 4095, 16383, 32767, *range(65472, 65536))  # a sensor's greatest value
_DARK = 64  # of 255; a picture with nothing brighter is stretched too


def read(path: Path) -> Image.Image:
    with disk.open_binary(path) as file:
        if refusal := formats.photograph_refusal(file.read(100), path.suffix.lower()):
            raise InputError(f"Cannot open {path}: {refusal}")
        Image.init()
        try:
            image = Image.open(file, formats=[name for name in _FORMATS if name in Image.OPEN])
            if image.width * image.height <= MAX_PIXELS:
                return _in_8_bits(ImageOps.exif_transpose(image))
        except Image.DecompressionBombError:
            pass
        except (OSError, ValueError, SyntaxError, RuntimeError, EOFError):
            raise InputError(f"Cannot open {path}: it is not a whole picture.") from None
    raise InputError(f"{path} has more than the limit of {MAX_PIXELS:,} pixels.")


def _in_8_bits(image: Image.Image) -> Image.Image:
    if image.mode[0] in "IF":  # deep greys, which Pillow would clip to white
        grey = np.asarray(image, np.float32)
        low, high = _levels(grey)
        grey = np.nan_to_num(255 * ((grey - low) / ((high - low) or 1))).clip(0, 255)
        return Image.fromarray(grey.astype(np.uint8)).convert("RGB")
    # Of 16-bit colour Pillow keeps the upper 8 bits, in which a 12-bit camera's picture is dark.
    image = image.convert("RGB")
    sample = np.asarray(image.resize((256, 256), Image.Resampling.NEAREST))
    low, high = _levels(sample[sample < 255])
    if low < high < _DARK and (sample == 255).mean() < 0.5:
        return image.point([min(255, round(255 * value / high)) for value in range(256)] * 3)
    return image


def _levels(values: Floats) -> tuple[float, float]:
    """The values that become black and white. Dead, hot and saturated pixels do not count."""
    sample = values.ravel()[:: values.size // _SAMPLE | 1]
    sample = sample[np.isfinite(sample)]
    if not len(sample):
        return 0, 1
    rest = sample[sample < sample.max()]
    if sample.max() in _SATURATED and len(rest) and np.ptp(rest):
        sample = rest
    low = np.quantile(sample, _CLIPPED, method="lower")
    high = np.quantile(sample, 1 - _CLIPPED, method="higher")
    return (float(low), float(high)) if low < high else (float(sample.min()), float(sample.max()))
