"""Complex samples, such as x - i px, as columns of their real and imaginary parts."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike


def real_columns(samples: ArrayLike) -> ArrayLike:
    """Each complex column becomes two, the real part first. Anything else is returned as it is."""
    with suppress(ValueError):  # rows of unequal lengths, which the caller reports
        array = np.asarray(samples)
        if array.dtype.kind == "c" and array.ndim in (1, 2) and array.size:
            return np.stack([np.real(array), np.imag(array)], axis=-1).reshape(len(array), -1)
    return samples


def part_names(names: Sequence[str]) -> list[str]:
    """Of the `real_columns` of complex columns. Those of one that has no name have none."""
    return [f"{part} {name}" if name else "" for name in names for part in ("Re", "Im")]
