"""The rotational transform of some flux surfaces, against where each starts."""

from collections.abc import Sequence

import numpy as np

from ...drawing.chart import Axis, Chart, Series
from ...project.orbit import Orbit


def transform_chart(found: Sequence[tuple[Orbit, float]], coordinates: Sequence[str]) -> Chart:
    """Along the coordinate in which the starts differ most. An island chain's mark is a square."""
    along = int(np.ptp([orbit.start for orbit, _ in found], axis=0).argmax())
    series = tuple(
        Series(
            "marks",
            np.array([[orbit.start[along], iota]]),
            colour=orbit.colour,
            symbol="s" if orbit.torus and orbit.torus.period > 1 else "o",
        )
        for orbit, iota in found
    )
    return Chart(Axis(f"start {coordinates[along]}"), Axis("ι"), series)
