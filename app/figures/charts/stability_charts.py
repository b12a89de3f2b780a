"""A stability map's tints and resonances, and its chart."""

from collections.abc import Sequence

import numpy as np

from ....core.arrays import Flags, Floats
from ....core.stability.regimes import CHAOTIC_MEGNO, Regime, Stabilities
from ....core.units import YEAR_DAYS
from ....systems.portraits.portrait import Box, Portrait, Resonance, cell_centres
from ....systems.portraits.refinement import are_edges, divided
from ....systems.portraits.stability import FATES, StabilityMap
from ...drawing.chart import Axis, Chart, Place, Series, Tint, joined, round_step
from ...drawing.labels import Obstacles

_FORBIDDEN_CELLS = 512  # across the view, so that its edge looks smooth
_FORBIDDEN_PARTS = 8  # into which a coarse cell on that edge is divided, each way
_REGULAR_SCALE = Axis("MEGNO", (2.0, CHAOTIC_MEGNO))
_CHAOTIC_SCALE = Axis("MEGNO", (CHAOTIC_MEGNO, 100.0), is_log=True)
_OUTLIERS = 2  # per cent of the lifetimes at either end, which would flatten the shading
_WIDEST_LIFETIMES = 100.0  # the longest over the shortest that are told apart
_YEARS_FROM = 3 * YEAR_DAYS  # a median lifetime that is better said in years
_DEPTH_BEHIND_RINGS = 0.5  # or the speckle of a chaotic sea would outshine them
_PLACES_ON_A_LINE = 50  # that are tried for its name
_SPECKS = 0.01  # of a view; among lost orbits, up to so many happen to look regular
_FINE_CELLS = 384  # a side, of a smoothed map
_MOST_PARTS = 8  # into which a cell is divided, each way
_BLUR_CELLS = 1.1  # enough to smooth a staircase of cells, and to keep a strip two cells wide
_LEAST_SHADED = 1e-3  # in place of a lifetime or a MEGNO of 0, which has no logarithm
_BLUR_REACH = 3.0  # cells, beyond which a weight is taken as nothing


def stability_tints(
    found: Stabilities,
    box: Box,
    has_rings: bool,
    like: Stabilities | None = None,
    is_smooth: bool = False,
) -> list[Tint]:
    """One for each fate that occurs. Lifetimes take their scale from the map `like`."""
    like = like or found
    found = _smoothed(found) if is_smooth else found
    lifetimes, scale = _lifetimes(found, like)
    depth = _DEPTH_BEHIND_RINGS if has_rings else 1.0
    shadings = {
        Regime.REGULAR: (found.chaos, _REGULAR_SCALE),
        Regime.CHAOTIC: (found.chaos, _CHAOTIC_SCALE),
        Regime.ESCAPED: (lifetimes, scale),
        Regime.COLLIDED: (lifetimes, scale),
    }
    cells = {regime: found.regimes == regime for regime in shadings}
    return [
        Tint(np.where(cells[regime], values, np.nan), box, FATES[regime], own, depth, is_smooth)
        for regime, (values, own) in shadings.items()
        if cells[regime].any()
    ]


def is_barren(tints: Sequence[Tint]) -> bool:
    """Whether a stability map's tints have at most a few specks that are regular."""
    regular = [np.isfinite(each.values).mean() for each in tints if each.tone == "regular"]
    return bool(tints) and max(regular, default=0.0) < _SPECKS


def _smoothed(found: Stabilities) -> Stabilities:
    """On a finer grid, with the steps in the edges of its regions rounded off.

    A fine cell has the fate that is commonest around it, and the geometric means of the cells that
    have that fate. So a region also reaches into the cells with no start, of which only a part may
    be forbidden.
    """
    size = len(found.regimes)
    fine = min(_FINE_CELLS, _MOST_PARTS * size)
    places = (np.arange(fine)[:, None] + 0.5) * size / fine - (np.arange(size) + 0.5)
    blur = np.exp(-((places / _BLUR_CELLS) ** 2) / 2).astype(np.float32)
    blur[np.abs(places) > _BLUR_REACH] = 0

    def blurred(values: np.ndarray) -> np.ndarray:
        return blur @ values.astype(np.float32) @ blur.T

    smooth = Stabilities.unknown(fine, fine)
    best = np.zeros((fine, fine), dtype=np.float32)
    for regime in Regime:
        if not (is_own := found.regimes == regime).any():
            continue
        weights = blurred(is_own)
        wins = weights > best
        np.maximum(best, weights, out=best)
        smooth.regimes[wins] = regime
        is_lost = regime >= Regime.ESCAPED
        for name in ("iterates", "days") if is_lost else ("chaos",):
            # The shading is logarithmic, and one long life would otherwise blot its neighbours.
            logarithms = np.log(
                np.maximum(np.where(is_own, getattr(found, name), 1), _LEAST_SHADED)
            )
            getattr(smooth, name)[wins] = np.exp(blurred(logarithms)[wins] / weights[wins])
    return smooth


def forbidden_tints(portrait: Portrait, box: Box) -> list[Tint]:
    """One, if the box has points with no start. Only the cells along its edge are divided."""

    def have_starts(points: Floats) -> Flags:
        return portrait.exist(portrait.states(points))

    coarse = _FORBIDDEN_CELLS // _FORBIDDEN_PARTS
    exists = have_starts(cell_centres(box, coarse).reshape(-1, 2)).reshape(coarse, coarse)
    is_edge = divided(are_edges(exists), _FORBIDDEN_PARTS)
    exists = divided(exists, _FORBIDDEN_PARTS)
    if is_edge.any():
        exists[is_edge] = have_starts(cell_centres(box, _FORBIDDEN_CELLS)[is_edge])
    values = np.where(exists, np.nan, 0.0)
    return [] if exists.all() else [Tint(values, box, "forbidden", is_smooth=True)]


def resonance_marks(
    resonances: Sequence[Resonance], box: Box, obstacles: Obstacles, reach: float = 0.0
) -> tuple[list[Series], list[Place]]:
    """Their lines, and their names.

    A point is named where there is room within `reach` of it, in shares of the view. A line is
    named where it is clear, or else at its beginning.
    """
    low, high = np.transpose(box)
    places = []
    for each in resonances:
        points = each.points
        if len(points) == 2:
            points = np.linspace(points[0], points[1], _PLACES_ON_A_LINE + 2)[1:-1]
        inside = points[((points >= low) & (points <= high)).all(axis=1)]
        is_line = len(points) > 1
        spot = obstacles.room_near(each.name, inside, 0.0 if is_line else reach)
        if spot is None and is_line and len(inside):
            spot = inside[0]
        if spot is not None:
            places.append(Place(each.name, float(spot[0]), float(spot[1]), None))
    curves = [each.points for each in resonances if len(each.points) > 1]
    return [Series("line", joined(curves), colour="faint", opacity=0.45)] if curves else [], places


def stability_chart(stability: StabilityMap) -> Chart:
    box = stability.box
    lines, names = resonance_marks(stability.resonances, box, Obstacles([], box))
    across, up = map(Axis, stability.titles, box)
    tints = stability_tints(stability.found, box, False)
    return Chart(across, up, tuple(lines), tuple(names), tuple(tints))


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
