"""Whether a torus passes inside a body of its flow."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..dynamics.crossings import Nodes, minima
from ..dynamics.flow import Frame, Section
from ..errors import Remedy
from ..numerics.series import even_points
from ..tori.carried_torus import CarriedTorus
from ..tori.extremes import Extremes
from .events import Event, Improved
from .outcome import Outcome, Status

_OVERLAP = 1.25  # iterates that are followed, so that a pass on the section itself is met
_FEWEST_POINTS = 12  # of the torus, however many laps an iterate takes
_LAPS = 64
# A survey of so many laps misses the lowest pass by well under this share of the passes' spread:
# by at most 0.31, on 129 random tori of four portraits.
_DOUBT = 0.5


def unless_inside_a_body(outcome: Outcome, section: Section | None) -> Outcome:
    """An orbit comes to every point of its torus, so one that dips inside a body will collide.

    Newton's method makes this check itself, as its tori grow.
    """
    torus = outcome.torus
    if torus is None or torus.stations or not (section and (frame := section.flow.frame)):
        return outcome
    if (dip := _dip(CarriedTorus(torus, section), frame)) is None:
        return outcome
    body, depth = dip
    cause = (
        f"The orbit's torus dips {frame.length_text(depth)} below the surface of "
        f"{frame.body_phrase(body)}, so it will collide, though it has not in the "
        f"{outcome.trajectory_length} iterates followed"
    )
    gone = dict.fromkeys(("torus", "dimension", "period", "resonance_order"))
    peaks = outcome.peaks and replace(outcome.peaks, wavenumbers=None)
    collided = replace(outcome, status=Status.COLLIDED, peaks=peaks, **gone)
    return collided.explained(cause, Remedy("try a larger orbit of this shape"))


def only_clear_tori(progress: Callable[[Event], None], section: Section) -> Callable[[Event], None]:
    """Withholds an early torus that dips inside a body, since a watcher may stop and keep it.

    This does not replace the check where the search ends. That one is of the final and finer fit,
    and gives a search the same verdict whether or not it is watched.
    """
    is_clear = False  # the later tori are finer fits of the same one

    def report(event: Event) -> None:
        nonlocal is_clear
        if isinstance(event, Improved) and not is_clear:
            is_clear = unless_inside_a_body(event.outcome, section).torus is not None
            if not is_clear:
                return
        progress(event)

    return report


def _dip(carried: CarriedTorus, frame: Frame) -> tuple[int, float] | None:
    """The body that the torus enters, and how deep. Most tori are cleared by a quick survey."""
    for body in _bodies_within_reach(carried, frame):
        lowest = Extremes(carried).least(lambda *at, body=body: frame.distances(*at)[..., body])
        if lowest < frame.radii[body]:
            return body, frame.radii[body] - lowest
    return None


def _bodies_within_reach(carried: CarriedTorus, frame: Frame) -> list[int]:
    """By the passes of a few laps, from points all over the torus."""
    torus = carried.torus
    section = carried.section
    start = torus.states(np.zeros((1, torus.dimension)))
    radians = carried.flow.pace(section.lift(start)) * section.return_times(start)
    laps_an_iterate = float(np.fmax(radians[0] / (2 * np.pi), 1.0))
    count = max(_FEWEST_POINTS, round(_LAPS / laps_an_iterate / torus.period))
    angles = even_points(count, torus.dimension)
    states = np.vstack([torus.states(angles, island) for island in range(torus.period)])
    spans = _OVERLAP * np.nan_to_num(section.return_times(states))
    nodes = Nodes.along(carried.flow, section.lift(states), section.start_times(states), spans)
    found, distances = minima(nodes, frame.distances)
    passes = {body: distances[found.column == body] for body in np.unique(found.column).tolist()}
    return [
        body for body, own in passes.items() if own.min() - _DOUBT * np.ptp(own) < frame.radii[body]
    ]
