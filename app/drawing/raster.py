"""Any number of points as one image."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats
from .chart import Range, Tint
from .colours import Theme

Pixels = NDArray[np.uint32]  # colours as 0xAARRGGBB
_POINTS_AT_ONCE = 1 << 15  # small enough for the temporaries to stay in the processor's cache


def rasterise(
    layers: Sequence[tuple[Floats, Floats, Pixels | int]],
    ranges: tuple[Range, Range],
    size: tuple[int, int],
    dot: int,
) -> Pixels:
    """An image of `size` (width, height), top row first, with a square of side `dot` a point."""
    width, height = size
    (left, right), (bottom, top) = ranges
    # Points out of view are clipped onto a border, which is cheaper than leaving them out.
    framed = np.zeros((height + dot + 1, width + dot + 1), dtype=np.uint32)
    pixels = framed.reshape(-1)
    offset = (dot + 1) / 2
    for x, y, colours in layers:
        for first in range(0, len(x), _POINTS_AT_ONCE):
            part = slice(first, first + _POINTS_AT_ONCE)
            index = _cells(y[part], top, height / (bottom - top), offset, height + dot)
            index *= framed.shape[1]
            index += _cells(x[part], left, width / (right - left), offset, width + dot)
            pixels[index] = colours if isinstance(colours, int) else colours[part]
    image = framed[1:-1, 1:-1]
    for _ in range(dot - 1):
        image = np.maximum(image[1:], image[:-1])
        image = np.maximum(image[:, 1:], image[:, :-1])
    return np.ascontiguousarray(image)


def _cells(values: Floats, origin: float, scale: float, offset: float, last: int) -> NDArray:
    position = values - origin
    position *= scale
    position += offset
    return position.clip(0, last, out=position).astype(np.int32)


def tone_scale(tint: Tint, theme: Theme) -> Pixels:
    """Its 256 shades, from pale to deep."""
    tone = tint.tone
    ends = (theme.colour(tone), getattr(theme, f"deep_{tone}", theme.colour(tone)))
    pale, deep = (np.frombuffer(bytes.fromhex(end[1:]), dtype=np.uint8) for end in ends)
    red, green, blue = (
        np.linspace(pale, pale + tint.depth * (deep.astype(float) - pale), 256)
        .round()
        .astype(np.uint32)
        .T
    )
    return (0xFF000000 | red << 16 | green << 8 | blue).astype(np.uint32)


def tinted(tint: Tint, theme: Theme) -> Pixels:
    """Indexed as its values are."""
    shares = np.zeros(tint.values.shape)
    if (scale := tint.scale) and scale.limits:
        values = np.nan_to_num(tint.values).clip(*scale.limits)
        low, high = scale.limits
        if scale.is_log:
            shares = np.log(values / low) / np.log(high / low)
        else:
            shares = (values - low) / (high - low)
    pixels = tone_scale(tint, theme)[(255 * shares).astype(np.uint8)]
    return np.where(np.isnan(tint.values), np.uint32(0), pixels)
