"""A stability map's tints and resonances, and the charts of portraits that are made of them."""

from collections.abc import Sequence
from itertools import cycle

import numpy as np

from ....core.arrays import Floats
from ....core.stability.regimes import CHAOTIC_MEGNO, UNKNOWN, Regime, Stabilities
from ....core.units import YEAR_DAYS
from ....systems.portraits.portrait import Box, Portrait, Resonance, cell_centres
from ....systems.portraits.rings import BackgroundRing
from ....systems.portraits.stability import FATES, StabilityMap
from ...drawing.chart import Axis, Chart, Place, Series, Tint, joined, round_step
from ...drawing.colours import COLOURS
from ...operations.portrait import PhasePortrait

_FORBIDDEN_CELLS = 256  # across the view, so that its edge looks smooth
_REGULAR_SCALE = Axis("MEGNO", (2.0, CHAOTIC_MEGNO))
_CHAOTIC_SCALE = Axis("MEGNO", (CHAOTIC_MEGNO, 100.0), is_log=True)
_OUTLIERS = 2  # per cent of the lifetimes at either end, which would flatten the shading
_WIDEST_LIFETIMES = 100.0  # the longest over the shortest that are told apart
_YEARS_FROM = 3 * YEAR_DAYS  # a median lifetime that is better said in years
_DEPTH_BEHIND_RINGS = 0.5  # or the speckle of a chaotic sea would outshine them
_LABEL_SHARE = 0.02  # of the way along a resonance's line
_RING_OPACITY = 0.85


def stability_tints(
    found: Stabilities, box: Box, has_rings: bool, like: Stabilities | None = None
) -> list[Tint]:
    """One for each fate that occurs. Lifetimes take their scale from the map `like`."""
    lifetimes, scale = _lifetimes(found, like or found)
    depth = _DEPTH_BEHIND_RINGS if has_rings else 1.0
    shadings = {
        Regime.REGULAR: (found.chaos, _REGULAR_SCALE),
        Regime.CHAOTIC: (found.chaos, _CHAOTIC_SCALE),
        Regime.ESCAPED: (lifetimes, scale),
        Regime.COLLIDED: (lifetimes, scale),
    }
    return [
        Tint(np.where(found.regimes == regime, values, np.nan), box, FATES[regime], own, depth)
        for regime, (values, own) in shadings.items()
        if (found.regimes == regime).any()
    ]


def up_to_the_edge(found: Stabilities) -> Stabilities:
    """A cell with no start takes its neighbour's values, since only part of it may be forbidden."""
    from scipy.ndimage import distance_transform_edt  # slow to import

    is_empty = found.regimes == UNKNOWN
    if is_empty.all() or not is_empty.any():
        return found
    nearest = np.zeros((2, *is_empty.shape), dtype=np.int32)
    distance_transform_edt(is_empty, return_distances=False, return_indices=True, indices=nearest)
    return Stabilities(*(each[tuple(nearest)] for each in found.arrays))  # pyright: ignore


def forbidden_tints(portrait: Portrait, box: Box) -> list[Tint]:
    """One, if the box has points with no start."""
    points = cell_centres(box, _FORBIDDEN_CELLS)
    exists = portrait.exist(portrait.states(points.reshape(-1, 2))).reshape(points.shape[:2])
    return [] if exists.all() else [Tint(np.where(exists, np.nan, 0.0), box, "forbidden")]


def resonance_marks(resonances: Sequence[Resonance], box: Box) -> tuple[list[Series], list[Place]]:
    """Their lines, and their names."""
    low, high = np.transpose(box)
    places = []
    for each in resonances:
        inside = each.points[((each.points >= low) & (each.points <= high)).all(axis=1)]
        if len(inside):
            x, y = inside[0] + _LABEL_SHARE * (inside[-1] - inside[0])
            places.append(Place(each.name, float(x), float(y), None))
    curves = [each.points for each in resonances if len(each.points) > 1]
    return [Series("line", joined(curves), colour="faint", opacity=0.45)] if curves else [], places


def named_resonances(
    portrait: Portrait, box: Box, rings: Sequence[BackgroundRing]
) -> list[Resonance]:
    """Those known beforehand, or else the chains of islands among the rings, each once."""
    chains = {ring.chain.name: ring.chain for ring in rings if ring.chain}
    return portrait.resonances(box) or list(chains.values())


def ring_series(points: Sequence[Floats], portrait: Portrait | None = None) -> list[Series]:
    """Where hidden coordinates spread the orbits into bands that overlap, the dots are fine."""
    is_fine = portrait is not None and portrait.held and not portrait.name
    width = 0.55 if is_fine else 0.8
    return [
        Series("dots", own, "Other orbits, a colour each", colour, width, _RING_OPACITY)
        for own, colour in zip(points, cycle(COLOURS[1:]))
    ]


def stability_chart(stability: StabilityMap) -> Chart:
    box = stability.box
    lines, names = resonance_marks(stability.resonances, box)
    across, up = map(Axis, stability.titles, box)
    tints = stability_tints(stability.found, box, False)
    return Chart(across, up, tuple(lines), tuple(names), tuple(tints))


def portrait_chart(picture: PhasePortrait) -> Chart:
    portrait = picture.portrait
    box = picture.box
    lines, names = resonance_marks(named_resonances(portrait, box, picture.background), box)
    series = [*lines, *ring_series(picture.rings, portrait)]
    if picture.orbit is not None:
        series.append(Series("dots", portrait.points(picture.orbit), picture.title, "ink", 1.4))
    tints = stability_tints(
        up_to_the_edge(picture.stability), box, portrait.has_rings
    ) + forbidden_tints(portrait, box)
    across, up = (Axis(side.title, ends) for side, ends in zip(portrait.sides, box, strict=True))
    title = ", ".join(filter(None, [picture.title, portrait.held_text]))
    return Chart(across, up, tuple(series), tuple(names), tuple(tints), title=title)


def _lifetimes(found: Stabilities, like: Stabilities) -> tuple[Floats, Axis]:
    """In the unit that suits them, with a scale between round numbers."""
    is_lost = like.regimes >= Regime.ESCAPED
    if not np.isfinite(like.days[is_lost]).any():
        unit = "iterates"
    else:
        unit = "years" if np.median(like.days[is_lost]) > _YEARS_FROM else "days"

    def in_unit(own: Stabilities) -> Floats:
        return {"iterates": own.iterates, "days": own.days, "years": own.days / YEAR_DAYS}[unit]

    lost = in_unit(like)[is_lost]
    lasting = lost[lost > 0] if (lost > 0).any() else np.ones(1)
    least, most = np.percentile(lasting, [_OUTLIERS, 100 - _OUTLIERS]).tolist()
    high = round_step(most)
    low = round_step(min(max(least / 2, high / _WIDEST_LIFETIMES), high / 5))
    return in_unit(found), Axis(unit, (low, high), is_log=True)
