"""A portrait's rings as curves or dots, and the chart that they make with its stability map."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from ....core.arrays import Floats
from ....systems.portraits.portrait import Box, Portrait, Quantity, is_inside
from ....systems.portraits.ring_set import BackgroundRing
from ...drawing.chart import Axis, Chart, Place, Range, Series, Tint
from ...drawing.colours import COLOURS
from ...drawing.labels import Obstacles
from ...operations.portrait import PhasePortrait
from ..shapes.lines import lines_of
from .stability_charts import forbidden_tints, is_barren, resonance_marks, stability_tints

CURVES = "Tori, sliced"
DOTS = "Other orbits, a colour each"
UNFITTED = "Orbits with no torus fitted"
CENTRES = "Centre of an island"
_RING_OPACITY = 0.85
_UNFITTED_OPACITY = 0.6  # of dots among curves, whose bands would otherwise hide them
_PENDING_OPACITY = 0.35
# How far a name may move off the rings, in shares of the view.
_NAME_REACH = 0.08  # further off, it would seem to name another island
_ONLY_NAME_REACH = 0.6  # where there is no other


def portrait_chart(picture: PhasePortrait) -> Chart:
    portrait = picture.portrait
    box = picture.box
    rings = [
        ring_series(portrait, ring, colour, picture.dots)
        for ring, colour in zip(picture.background, ring_colours(), strict=False)
    ]
    lines, names = portrait_marks(portrait, box, picture.background, rings)
    series = [*lines, *dots_first(rings), *centre_marks(picture.background)]
    if picture.orbit is not None:
        if curves := [] if picture.dots else picture.orbit_curves:
            series.append(Series("line", lines_of(portrait, curves), picture.orbit_name, "ink", 2))
        else:
            points = portrait.points(picture.orbit)
            series.append(Series("dots", points, picture.orbit_name, "ink", 1.4))
    tints = stability_tints(picture.stability, box, portrait.has_rings, is_smooth=True)
    across, up = map(portrait_axis, portrait.sides, box)
    return Chart(
        across,
        up,
        tuple(series),
        tuple(barren_note(tints, picture.background, box) or names),
        (*tints, *forbidden_tints(portrait, box)),
        is_to_scale=portrait.is_round,
        title=", ".join(filter(None, [picture.title, portrait.held_text])),
    )


def barren_note(tints: Sequence[Tint], rings: Sequence[BackgroundRing], box: Box) -> list[Place]:
    """For a figure with no regular region, which would otherwise look unfinished."""
    x, y = np.mean(box, axis=1).tolist()
    is_empty = is_barren(tints) and not rings
    return [Place("Few or no regular orbits", x, y, None)] if is_empty else []


def portrait_axis(side: Quantity, limits: Range) -> Axis:
    return Axis(side.title, limits, factor=side.factor, origin=side.origin)


def ring_colours() -> "cycle[str]":
    """The first of all is left for the user's first orbit."""
    return cycle(COLOURS[1:])


def ring_series(portrait: Portrait, ring: BackgroundRing, colour: str, as_dots: bool) -> Series:
    if ring.curves and not as_dots:
        return Series("line", lines_of(portrait, ring.curves), CURVES, colour)
    points = portrait.points(ring.states)
    if as_dots or not portrait.has_curves:
        return dots_series(points, colour, portrait)
    opacity = _PENDING_OPACITY if ring.is_pending else _UNFITTED_OPACITY
    return Series("dots", points, UNFITTED, colour, 0.8, opacity)


def dots_series(points: Floats, colour: str, portrait: Portrait | None = None) -> Series:
    """Where hidden coordinates spread the orbits into bands that overlap, the dots are fine."""
    is_fine = portrait is not None and portrait.held and not portrait.name
    return Series("dots", points, DOTS, colour, 0.55 if is_fine else 0.8, _RING_OPACITY)


def dots_first(series: Sequence[Series]) -> list[Series]:
    """So that curves lie over them, and the screen can draw them as one picture."""
    return sorted(series, key=lambda each: (each.kind == "line", each.opacity))


def centre_marks(rings: Sequence[BackgroundRing]) -> list[Series]:
    points = np.vstack([np.empty((0, 2)), *(ring.centres for ring in rings)])
    return [Series("marks", points, CENTRES, "ink", 1.1, symbol="+")] if len(points) else []


def portrait_marks(
    portrait: Portrait, box: Box, rings: Sequence[BackgroundRing], drawn: Sequence[Series]
) -> tuple[list[Series], list[Place]]:
    """The resonances that are known beforehand, or else the chains of islands among the rings.

    Their names keep off what is `drawn`.
    """
    obstacles = Obstacles(drawn, box)
    if known := portrait.resonances(box):
        is_only = sum(is_inside(each.points, box) for each in known) == 1
        return resonance_marks(known, box, obstacles, _ONLY_NAME_REACH if is_only else _NAME_REACH)
    chains = {ring.chain.name: ring.chain for ring in rings if ring.chain}
    return resonance_marks(list(chains.values()), box, obstacles, _NAME_REACH)
