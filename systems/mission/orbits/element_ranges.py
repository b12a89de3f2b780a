"""An orbit about one body: the ranges of its elements on its torus, and its named periods."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from ....core.arrays import Floats
from ....core.tori.extremes import Extremes, Range
from ....core.tori.windings import first_states
from ....core.units import range_text
from ...bodies.elements import ELEMENT_NAMES, element_rows, sizes_and_shapes
from ...bodies.frames import is_planar
from ...bodies.osculating import about_body, mass_of, orbited_body
from ...three_body.frequencies import named_frequencies
from .extrusion import Extrusion
from .periapsis_range import periapsis_range
from .torus_error import Misses

CIRCULATES = (0.0, 360.0)
_CYCLES = 8  # of the torus's orbit, along which its angles' turns are counted
_NIL = 1e-7  # of a quantity's greatest; its least is not found more finely
_WIDEST_LIBRATION = 330.0  # degrees; a survey of an angle that circulates leaves no such gap


@dataclass(frozen=True)
class ElementRanges:
    """Each is a least and a greatest. The periapses are the orbit's true passes by the `body`.

    Unless it `has_highest_periapsis`, shallow passes come and go at almost any height, and the
    range of periapses ends at the orbit's greatest distance.

    The elements are osculating, and None unless the orbit is an ellipse about that body all over
    the torus. A planar one has no argument. `periods_days` are named as the frequencies are.
    `errors` holds, by a range's name, how far the torus's own error may move its ends.
    """

    body: str
    periapsis_km: Range
    periapsis_height_km: Range
    eccentricity: Range | None = None
    inclination_degrees: Range | None = None
    argument_degrees: Range | None = None
    periods_days: dict[str, float] | None = None
    has_highest_periapsis: bool = True
    errors: dict[str, float] = field(default_factory=dict)

    @property
    def librates(self) -> bool:
        return self.argument_degrees not in (None, CIRCULATES)

    def height_text(self, decimals: int) -> str:
        """Of the periapsis."""
        error = self.errors.get("periapsis_height_km", 0.0)
        least, greatest = self.periapsis_height_km
        ends = least, greatest if self.has_highest_periapsis else np.inf
        return range_text(ends, error, decimals, " km")

    def texts(self, decimals: int) -> dict[str, str]:
        """The elements that it has, by their labels. The `decimals` are the inclination's."""

        def text(name: str, decimals: int, unit: str) -> str:
            return range_text(getattr(self, name), self.errors.get(name, 0.0), decimals, unit)

        texts = {}
        if self.eccentricity:
            texts["Eccentricity"] = text("eccentricity", decimals + 2, "")
        if self.argument_degrees:
            texts["Inclination"] = text("inclination_degrees", decimals, "°")
            libration = f"librates from {text('argument_degrees', 1, '°')}"
            texts["Argument of periapsis"] = libration if self.librates else "circulates"
        return texts


def element_ranges(
    extrusion: Extrusion,
    extremes: Extremes,
    misses: Misses,
    distances: list[Range],
    circled: int | None,
) -> ElementRanges | None:
    """`distances` are from each body. `circled` is the one that it goes round on the rotating axes.

    A quasi-satellite circles the smaller body, although it is in orbit about the larger.
    """
    frame = extrusion.frame
    torus = extrusion.torus
    orbited = orbited_body(frame, extremes.states[0, 0], extremes.times[0, 0])
    body = max(orbited, circled or 0)
    if (passes := periapsis_range(extrusion, extremes, body, distances[body])) is None:
        return None
    low = passes.lowest * frame.units[0]
    high = passes.highest * frame.units[0]
    radius = frame.radii[body] * frame.units[0]
    ranges = ElementRanges(
        frame.bodies[body],
        (low, high),
        (low - radius, high - radius),
        has_highest_periapsis=passes.has_highest,
        errors=dict.fromkeys(("periapsis_km", "periapsis_height_km"), misses.largest(frame)[0]),
    )
    relative = about_body(frame, extremes.states, extremes.times, body)
    if body != orbited or sizes_and_shapes(relative, mass_of(frame, body))[1].max() >= 1:
        return ranges
    named, _ = named_frequencies(extrusion.section, torus, first_states(torus, _CYCLES), body)
    periods = {name: 1 / abs(rate) for name, rate in named.items() if rate}
    ranges = _with_elements(replace(ranges, periods_days=periods), extrusion, extremes, body)
    errors = _element_errors(ranges, misses.share_about(frame, body))
    return replace(ranges, errors=ranges.errors | errors)


def argument_range(degrees: Floats) -> Range:
    """Of many arguments of periapsis. One that librates about 0 has a negative least."""
    around = _around(degrees, _middle(degrees))
    if np.ptp(around) > _WIDEST_LIBRATION:
        return CIRCULATES
    return float(around.min()), float(around.max())


def _with_elements(
    ranges: ElementRanges, extrusion: Extrusion, extremes: Extremes, body: int
) -> ElementRanges:
    frame = extrusion.frame
    mass = mass_of(frame, body)

    # The eccentricity and the tilt have cusps at 0, where their squares are smooth.
    def squared_eccentricity(states: Floats, anomalies: Floats) -> Floats:
        return sizes_and_shapes(about_body(frame, states, anomalies, body), mass)[1] ** 2

    def squared_tilt(states: Floats, anomalies: Floats) -> Floats:
        return (element("i", states, anomalies) - in_plane) ** 2

    def element(name: str, states: Floats, anomalies: Floats) -> Floats:
        rows = element_rows(about_body(frame, states, anomalies, body), mass)
        return rows[..., ELEMENT_NAMES.index(name)]

    eccentricities = _roots(extremes.range_of(squared_eccentricity))
    in_plane = 0.0 if element("i", extremes.states[0], extremes.times[0]).mean() < 90 else 180.0
    ranges = replace(ranges, eccentricity=eccentricities)
    if is_planar(extremes.states):
        return replace(ranges, inclination_degrees=(in_plane, in_plane))
    tilts = _roots(extremes.range_of(squared_tilt))
    least, greatest = sorted(abs(in_plane - tilt) for tilt in tilts)
    arguments = argument_range(element("argument", extremes.states, extremes.times))
    if eccentricities[0] == 0 or tilts[0] == 0:  # with no periapsis or no node, it has any value
        arguments = CIRCULATES
    if arguments != CIRCULATES:
        middle = sum(arguments) / 2
        arguments = extremes.range_of(lambda *at: _around(element("argument", *at), middle))
    if np.ptp(arguments) > _WIDEST_LIBRATION:  # if only where the eccentricity passes near 0
        arguments = CIRCULATES
    return replace(ranges, inclination_degrees=(least, greatest), argument_degrees=arguments)


def _roots(squares: Range) -> Range:
    """A least that the search cannot tell from 0 is 0."""
    least, greatest = squares
    return math.sqrt(least) if least > _NIL * greatest else 0.0, math.sqrt(greatest)


def _element_errors(ranges: ElementRanges, share: float) -> dict[str, float]:
    """What an error of this `share` in the position and the velocity can do to each element."""
    assert ranges.eccentricity and ranges.inclination_degrees
    in_eccentricity = 2 * share  # it goes with the square of the speed
    errors = {"eccentricity": in_eccentricity, "inclination_degrees": float(np.degrees(share))}
    if ranges.librates:
        sine = np.sin(np.radians(ranges.inclination_degrees)).min()
        radians = in_eccentricity / ranges.eccentricity[0] + share / sine
        errors["argument_degrees"] = float(np.degrees(radians))
    return errors


def _middle(degrees: Floats) -> float:
    """From -45 to 315, so that none of the usual centres of libration is at the seam."""
    mean = np.angle(np.exp(1j * np.radians(degrees)).sum(), deg=True)
    return float((mean + 45) % 360 - 45)


def _around(degrees: Floats, middle: float) -> Floats:
    return (degrees - middle + 180) % 360 - 180 + middle
