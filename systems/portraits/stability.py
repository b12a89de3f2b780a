"""A stability map: what becomes of each start on a grid."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Floats
from ...core.files.atomic import PathLike, atomic_file
from ...core.formats.tables.cells import as_text_cell
from ...core.formats.tables.csv_file import csv_line
from ...core.notebook import Tabulated
from ...core.stability.regimes import UNKNOWN, Regime, Stabilities
from .portrait import Box, Resonance

FATES = tuple(regime.name.lower() for regime in Regime)
COLUMNS = ("fate", "days", "chaos", "iterates")  # of its table, after the two axes


@dataclass(frozen=True, eq=False, repr=False)
class StabilityMap(Tabulated):
    """The fates of a grid of starts. `stability_map` gives it. Its arrays are indexed [across, up].

    Attributes
    ----------
    axes : (str, str)
    values : (ndarray, ndarray)
        Along each axis.

    Examples
    --------
    >>> system = ts.make_system("standard-map", k=[1.5])
    >>> chart = ts.stability_map(system, {"x1": (0, 1, 8), "y1": (0, 1, 4)}, workers=1)
    >>> chart.axes, chart.chaos.shape
    (('x1', 'y1'), (8, 4))
    """

    axes: tuple[str, str]
    values: tuple[Floats, Floats]
    found: Stabilities
    titles: tuple[str, str]
    resonances: tuple[Resonance, ...] = ()

    def __repr__(self) -> str:
        across, up = (
            f"{len(own)} {name}" for name, own in zip(self.axes, self.values, strict=True)
        )
        return f"<StabilityMap of {across} by {up}>"

    @property
    def fate(self) -> np.ndarray:
        """Regular, chaotic, escaped or collided; empty where no start exists."""
        return np.array([*FATES, ""])[self.found.regimes]

    @property
    def chaos(self) -> Floats:
        """The mean MEGNO, which tends to 2 on a torus and grows without end in chaos."""
        return self.found.chaos

    @property
    def days(self) -> Floats:
        """How long each orbit lasted, or was followed; NaN for a system with no days."""
        return self.found.days

    @property
    def iterates(self) -> Floats:
        """The same time, in iterates."""
        return self.found.iterates

    @property
    def box(self) -> Box:
        return cell_span(self.values[0]), cell_span(self.values[1])

    def save(self, path: PathLike) -> None:
        """As CSV, with a row a start."""
        grid = np.meshgrid(*self.values, indexing="ij")
        columns = (*grid, self.fate, self.days, self.chaos, self.iterates)
        is_start = self.found.regimes != UNKNOWN
        with atomic_file(path) as stream:
            stream.write(csv_line([*map(as_text_cell, self.axes), *COLUMNS]))
            for row in zip(*(column[is_start].tolist() for column in columns), strict=True):
                stream.write(csv_line(None if cell != cell else cell for cell in row))  # not NaN

    def _table_rows(self) -> dict[str, object]:
        fates = Counter(self.fate.ravel().tolist())
        return {"axes": ", ".join(self.axes), **{fate or "no start": fates[fate] for fate in fates}}


def cell_span(centres: Floats) -> tuple[float, float]:
    """From the outer edge of the first of some equal cells to that of the last."""
    lone = abs(centres[0]) / 100 or 1.0  # a single cell has no width of its own, so any will do
    step = centres[1] - centres[0] if len(centres) > 1 else lone
    return float(centres[0] - step / 2), float(centres[-1] + step / 2)
