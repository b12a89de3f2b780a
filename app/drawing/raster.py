"""Any number of points as one image."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ...core.arrays import Floats
from .chart import Range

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
