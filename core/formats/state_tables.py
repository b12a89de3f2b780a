"""A table of states from any file, an SPK kernel included."""

import numpy as np

from ..files.atomic import PathLike
from ..files.text import read_head
from .ephemeris.joining import joined
from .ephemeris.spk import read_spk
from .tables.layouts import state_names
from .tables.table import MAX_TABLE_BYTES, Table
from .tables.table_file import container_of, read_table


def read_state_table(
    path: PathLike, variable: str | None = None, width: int | None = None
) -> Table:
    """As `read_table`. Of an SPK file, `variable` picks the body."""
    if container_of(path, read_head(path, 32, MAX_TABLE_BYTES)) == ".bsp":
        return _read_kernel(path, variable)
    return read_table(path, variable, width)


def _read_kernel(path: PathLike, spacecraft: str | None) -> Table:
    segments = read_spk(path, spacecraft, with_ends=False)
    if len({each.centre for each in segments}) > 1:
        segments = [joined(str(path), segments, None)]
    seconds = np.concatenate([each.counted_from(segments[0].epoch).seconds for each in segments])
    states = np.vstack([each.states for each in segments])
    return Table(str(path), np.column_stack([seconds, states]), ("time (s)", *state_names("km", 2)))
