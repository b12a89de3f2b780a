"""Which orbit a real spacecraft flies: a family's member if that is sure, or else what is known."""

from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError, OutsideModel
from ....core.formats.ephemeris.records import Ephemeris
from ....core.formats.ephemeris.time_scales import stamps
from ....core.newton.periodic_orbit import PeriodicOrbit
from ....core.notebook import Tabulated
from ....core.units import DAY, duration_text
from ...bodies.influence import hill_radius
from ...bodies.primaries import PRIMARIES
from ..flights.placed_state import PlacedState, placed_record
from ..flights.tracks import Track, track_of
from ..orbits.phase import furthest_share
from .candidates import rare_families, usual_families
from .kepler import KeplerOrbit, kepler_orbit
from .libration import EITHER, LISSAJOUS, QUASI_HALO, Libration, libration_of
from .members import MemberFit, match_of, nearest_member
from .stretches import Stretch, stretches

PERIODIC = "periodic"
NEAR_PERIODIC = "near periodic"
KEPLER = "Kepler"
_MAY_BE_STABLE = (KEPLER, NEAR_PERIODIC, None)  # a state near a libration orbit soon leaves it

# Distances over the track's own RMS size. The real forces move an orbit by up to about 0.05.
_SURE = 0.1
_SURE_OF_AN_ARC = 0.06  # stricter, since part of a lap fits a wrong member more easily
_NEAR = 0.35  # a track within this is said to keep near the member, and not to fly it
_CLEARLY_BETTER = 0.5  # the most of the next family's distance
_LEAST_LAPS = 0.4  # a shorter arc fits members of too many families to tell
_WHOLE_LAP = 0.9  # so much counts as a whole lap
_STEADY_LAPS = 2  # a track that keeps near an orbit for so many is not merely passing it
# A Kepler ellipse can be a member only in the plane of the smaller body, or with its period.
_IN_PLANE_DEGREES = 10.0
_CO_ORBITAL = 1.7  # Hill radii, by which its semi-major axis may then differ from that body's


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Identification(Tabulated):
    """`family` is None if the spacecraft flies none, and `kind` is None if nothing describes it.

    It is about the `days` from the `epoch`, in TDB. `orbit` is the nearest member, of the family
    `nearest`, even where that is too far to be claimed. `phase` is the share of its period at the
    epoch, from its furthest point, and `distance_km` the RMS distance from it in the rotating
    frame, over `laps`. `amplitudes_km` are half the ranges of x, y and z about a libration `point`.
    `placed` is its own state then, where that may lie on a torus although it flies no family.
    """

    message: str
    primaries: str
    kind: str | None = None
    family: str | None = None
    nearest: str | None = None
    period_days: float | None = None
    epoch: str | None = None
    days: float | None = None
    phase: float | None = None
    distance_km: float | None = None
    greatest_km: float | None = None
    laps: float | None = None
    match: int = 1
    point: str | None = None
    amplitudes_km: tuple[float, ...] | None = None
    elements: dict[str, Any] | None = None
    orbit: PeriodicOrbit | None = field(default=None, repr=False)
    placed: PlacedState | None = field(default=None, repr=False)

    @property
    def arguments(self) -> list[str] | None:
        """Those of `torusscope find` that give the orbit's torus at the real eccentricity."""
        if self.family is None:
            return self.placed and self.placed.arguments
        words = ["--family", self.family, "--period-days", f"{self.period_days:.9g}"]
        words += ["--match", str(self.match)] if self.match > 1 else []
        pair = PRIMARIES[self.primaries]
        return [*words, "--param", f"primaries={pair.name}", "--param", f"e={pair.e:g}"]

    def to_dict(self) -> dict[str, Any]:
        """The object that `torusscope identify --json` prints."""
        facts = {name: value for name, value in vars(self).items() if name != "placed"}
        return facts | {"orbit": self.orbit and self.orbit.to_dict(), "find": self.arguments}

    def __repr__(self) -> str:
        return f"<Identification: {self.message}>"

    def _table_rows(self) -> dict[str, object]:
        return {"family": self.family, "found": self.message}


def identify(ephemeris: Ephemeris, *, kernel: str | None = None) -> Identification:
    """Say which periodic orbit a spacecraft flies, or else the kind and size of its orbit.

    The legs between large burns are tried in turn, the longest first.

    Parameters
    ----------
    ephemeris
        From `read_ephemeris`.
    kernel : str, optional
        The planetary ephemeris, by default DE421.

    Returns
    -------
    identification
        Its `family`, which is None if it flies none, `period_days`, `phase`, `distance_km`,
        `elements` and `message`.

    Examples
    --------
    >>> options = ts.ExportOptions(epoch="2030-01-01")
    >>> flight = ts.fly([0, 0, 4000, 1.3, 0, 0], options, centre="moon", span_days=3)
    >>> _ = ts.export_flight(flight, "lunar.oem")
    >>> found = ts.identify(ts.read_ephemeris("lunar.oem"))
    >>> found.family, found.elements["body"]
    (None, 'Moon')
    """
    found = _with_offer(_described(track_of(ephemeris, kernel), kernel), ephemeris, kernel)
    return replace(found, message=" ".join([found.message, *ephemeris.notes]))


def _with_offer(found: Identification, ephemeris: Ephemeris, kernel: str | None) -> Identification:
    """Of a start in the three-body model, if the orbit may be stable there."""
    if found.kind not in _MAY_BE_STABLE or found.primaries != "earth-moon":
        return found
    try:
        placed = placed_record(ephemeris, datetime.fromisoformat(str(found.epoch)), kernel)
    except OutsideModel as objection:
        return replace(found, message=f"{found.message} No torus is offered, as {objection}.")
    except InputError:  # a record inside a body still has elements
        return found
    return replace(found, placed=placed)


def _described(track: Track, kernel: str | None) -> Identification:
    kepler = kepler_orbit(track)
    described = []
    for stretch in stretches(track, kernel) if _may_be_member(track, kepler) else ():
        if (found := _of_stretch(track, stretch)) is None:
            continue
        if found.family:
            return found
        described.append(found)
        if (found.laps or 0) >= _STEADY_LAPS:
            break
    if kepler:
        return _of_kepler(track, kepler)
    return max(described, key=lambda each: each.laps or 0, default=None) or _unknown(track)


def _may_be_member(track: Track, kepler: KeplerOrbit | None) -> bool:
    if kepler is None:
        return True
    pair = track.frame.pair.primaries
    if kepler.body == pair.bodies[0]:
        return abs(kepler.elements.a_km / pair.length_km - 1) < _CO_ORBITAL * hill_radius(pair.mu)
    return min(kepler.elements.i, 180 - kepler.elements.i) < _IN_PLANE_DEGREES


def _of_stretch(track: Track, stretch: Stretch) -> Identification | None:
    pair = track.frame.pair.primaries
    libration = libration_of(stretch, pair)
    if libration:
        stretch = libration.stretch  # without any approach or departure

    def fits_of(names: list[str]) -> list[MemberFit]:
        found = filter(None, (nearest_member(name, pair.name, stretch) for name in names))
        return sorted(found, key=lambda fit: fit.misfit)

    fits = fits_of(usual_families(stretch, pair.mu))
    if _is_sure(fits):
        return _of_member(track, stretch, fits[0])
    if stretch.is_closed and libration is None:
        # Each of these has many shapes, so one may fit a lap by chance unless it fits well.
        rare = fits_of(rare_families(stretch, pair.mu))
        if rare and rare[0].laps >= _WHOLE_LAP and _is_sure([rare[0], *fits]):
            return _of_member(track, stretch, rare[0])
    if libration:
        return _of_libration(track, libration, fits)
    if fits and fits[0].misfit < _NEAR and fits[0].laps >= _STEADY_LAPS:
        found = _near(track, stretch, fits[0])
        is_halo = "halo" in fits[0].family.name
        what = f"flies a {QUASI_HALO}" if is_halo else "keeps near a periodic orbit"
        message = f"{_subject(track, found)} {what}; {_nearest_text(found)}."
        return replace(found, message=message, kind=QUASI_HALO if is_halo else NEAR_PERIODIC)
    return None


def _is_sure(fits: list[MemberFit]) -> bool:
    """Whether the first is near, over enough of a lap, and the others are not nearly as near."""
    if not fits or fits[0].laps < _LEAST_LAPS:
        return False
    best, *others = fits
    is_near = best.misfit < (_SURE if best.laps >= _WHOLE_LAP else _SURE_OF_AN_ARC)
    return is_near and all(best.misfit < _CLEARLY_BETTER * other.misfit for other in others)


def _of_member(track: Track, stretch: Stretch, fit: MemberFit) -> Identification:
    found = _near(track, stretch, fit)
    part = f", over {fit.laps:.0%} of a lap" if fit.laps < _WHOLE_LAP else ""
    message = (
        f"{_subject(track, found)} flies {_member_text(found)}, to "
        f"{rough_km(found.distance_km or 0)} km{part}."
    )
    match = match_of(fit, stretch)
    return replace(found, message=message, kind=PERIODIC, family=found.nearest, match=match)


def _of_libration(track: Track, libration: Libration, fits: list[MemberFit]) -> Identification:
    """A Lissajous orbit goes round a planar or a vertical orbit, and a quasi-halo round a halo."""
    kind = libration.kind
    if kind != EITHER:
        fits = [fit for fit in fits if ("halo" in fit.family.name) == (kind != LISSAJOUS)]
    stretch = libration.stretch
    found = _near(track, stretch, fits[0]) if fits else _during(track, stretch)
    km = tuple(track.frame.pair.primaries.length_km * size for size in libration.amplitudes)
    point = track.frame.rotating.scales.point_name(libration.point)
    nearest = f"; {_nearest_text(found)}" if fits else ""
    message = (
        f"{_subject(track, found)} flies a {kind} orbit about {point}, with Ax, Ay, Az = "
        f"{', '.join(map(rough_km, km))} km{nearest}."
    )
    facts = {"kind": kind, "point": libration.point, "amplitudes_km": km, "laps": libration.laps}
    return replace(found, message=message, **facts)


def _of_kepler(track: Track, kepler: KeplerOrbit) -> Identification:
    pair = track.frame.pair.primaries
    elements = kepler.elements
    tilt = f"{elements.i:.1f}° to the {'-'.join(pair.bodies)} plane"
    if kepler.body == "Earth":
        tilt += f" ({kepler.i_icrf:.1f}° to the equator)"
    message = (
        f"It flies no family, but an orbit of the {kepler.body}: a = {elements.a_km:.0f} km, "
        f"e = {elements.ecc:.3f}, i = {tilt}, and a period of {duration_text(kepler.period_days)}."
    )
    return replace(_whole(track), message=message, kind=KEPLER, elements=kepler.to_dict())


def _unknown(track: Track) -> Identification:
    found = _whole(track)
    pair = track.frame.pair.primaries
    smaller = track.frame.bodies.index(pair.bodies[1])
    km = track.frame.distances(track.states, track.times)[:, smaller]
    message = (
        f"It flies no family of the {'-'.join(pair.bodies)} problem that is known here, or too "
        f"little of a lap to tell: for {duration_text(found.days or 0)}, its records are "
        f"{km.min():.0f} to {km.max():.0f} km from the {pair.bodies[1]}."
    )
    return replace(found, message=message)


def _whole(track: Track) -> Identification:
    return _between(track, float(track.times[0]), float(np.ptp(track.times)))


def _during(track: Track, stretch: Stretch) -> Identification:
    seconds = len(stretch.times) * float(stretch.times[1]) * track.frame.pair.primaries.time_s
    return _between(track, stretch.begun, seconds)


def _between(track: Track, begun: float, seconds: float) -> Identification:
    (date,) = stamps(track.frame.table.epoch, np.array([begun]), "TDB")
    pair = track.frame.pair.primaries
    return Identification(message="", primaries=pair.name, epoch=date, days=seconds / DAY)


def _near(track: Track, stretch: Stretch, fit: MemberFit) -> Identification:
    length_km = track.frame.pair.primaries.length_km
    orbit = fit.family.orbit_of(fit.member)
    origin = furthest_share(fit.member.loop, track.frame.rotating)
    return replace(
        _during(track, stretch),
        nearest=fit.family.name,
        period_days=orbit.period_days,
        phase=_first_phase(stretch.times / fit.period, fit.shares - origin),
        distance_km=length_km * fit.distance,
        greatest_km=length_km * float(fit.gaps.max()),
        laps=fit.laps,
        orbit=orbit,
    )


def _subject(track: Track, found: Identification) -> str:
    """The start of a sentence, which says so if the finding is of only a part of the track."""
    if (found.days or 0) * DAY > 0.99 * np.ptp(track.times):
        return "It"
    return f"For {duration_text(found.days or 0)} from {(found.epoch or '')[:10]} it"


def _member_text(found: Identification) -> str:
    pair = "-".join(PRIMARIES[found.primaries].bodies)
    return f"the {pair} {found.nearest} of {found.period_days:.4g} days"


def _nearest_text(found: Identification) -> str:
    return f"{_member_text(found)} is {rough_km(found.distance_km or 0)} km away"


def rough_km(km: float) -> str:
    """To three digits: a track's size and its distance from an orbit are taken from samples."""
    return f"{float(f'{km:.3g}'):.0f}"


def _first_phase(laps: Floats, shares: Floats) -> float:
    """Averaged over the first lap, since any one point may be early or late."""
    return float(np.angle(np.exp(2j * np.pi * (shares - laps))[laps <= 1].sum()) / (2 * np.pi) % 1)
