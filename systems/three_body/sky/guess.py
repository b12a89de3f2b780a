"""From a path on a torus to a continuous flight: where to cut it into arcs, and what to try."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError
from .correction import Gaps, close_gaps
from .gravity import Flight, read_gravity
from .placement import Placement, TorusPath
from .spk import DAY

MAX_ARCS = 50_000

# In the orbit's usual time scale. The margins keep the loose ends of the flight out of the file.
_ARC, _MARGIN = 0.7, 4.0
_HURRIED = 2.0  # times the usual pace; a joint in a close pass would spoil the linearisation
_SURVEY = np.sort(np.arange(256) * (5**0.5 - 1) / 2 % 1) * 12  # in the primaries' unit of time


def continuous_flight(
    path: TorusPath,
    kernel: str | None,
    origin: tuple[str, ...],
    span: float,
    report: Callable[[Gaps], None],
) -> tuple[Flight, Gaps, Placement]:
    """A flight over `span` seconds, its gaps, and the torus in the pulsating frame of the sky."""
    pair, flow, time_s = path.pair, path.extrusion.flow, path.pair.primaries.time_s
    survey = path.states(_SURVEY * time_s)
    pace = float(np.median(flow.pace(survey)))
    reaches = np.median(path.extrusion.frame.distances(survey, 0 * _SURVEY), axis=0)
    host = int(reaches[1] < reaches[0])
    scales = reaches[host] * pair.primaries.length_km * np.repeat([1.0, pace / time_s], 3)
    if span * pace / time_s > MAX_ARCS * _ARC:
        raise InputError(
            f"this orbit can be corrected for at most {MAX_ARCS * _ARC * time_s / pace / DAY:.0f} "
            "days; shorten the span"
        )
    gravity = read_gravity(kernel, pair.bodies, origin, path.epoch, span, _MARGIN * time_s / pace)
    times, states = _joints(path, gravity.edges, span, pace)

    placement = Placement(path, gravity, host, pulsates=True)
    guesses = [
        Flight(gravity, times, each.in_sky(times, states))
        for each in (placement, replace(placement, pulsates=False))
    ]
    guesses.sort(key=lambda guess: np.nan_to_num(np.abs(guess.gaps()[0] / scales), nan=1.0).mean())
    for guess in guesses:
        flight, gaps = close_gaps(guess, scales, report)
        if gaps.are_closed:
            return flight, gaps, placement
    raise InputError(
        "the correction does not converge, so no file is written: near this torus the real sky may "
        "hold no trajectory that long; try a shorter span, another start or a nearby orbit"
    )


def _joints(path: TorusPath, edges: Floats, span: float, pace: float) -> tuple[Floats, Floats]:
    """Times that enclose the span, at the slower points of the path, and its states then."""
    count = np.ceil((edges[-1] - edges[0]) * pace / (_ARC * path.pair.primaries.time_s))
    times = np.linspace(edges[0], edges[-1], int(count) + 1)
    states = path.states(times)
    kept = path.extrusion.flow.pace(states) < _HURRIED * pace
    kept[0] |= not kept[times <= 0].any()
    kept[-1] |= not kept[times >= span].any()
    return times[kept], states[kept]
