"""A real spacecraft's state as a start of the elliptic problem, and what that model leaves out."""

from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from ....core.arrays import Floats
from ....core.errors import InputError, OutsideModel, shortened
from ....core.formats.ephemeris.records import Ephemeris
from ....core.results.settings import Settings
from ....core.units import DAY, exact_text
from ...base import BaseSystem
from ...bodies.elements import sizes_and_shapes
from ...bodies.frames import RotatingFrame
from ...bodies.influence import hill_radius
from ...bodies.missing_forces import MissingForce, missing_forces
from ...bodies.osculating import elements_of
from ...bodies.primaries import PRIMARIES
from ...bodies.shapes import MEASURED
from ...registry import make_system
from ..sky.forces import GM, SkyModel
from ..sky.frame import SkyFrame
from ..sky.osculating_model import OsculatingModel
from ..sky.pairs import pair_near
from ..sky.table import NEAR_BODIES, read_table
from .from_state import check_state, state_at_epoch
from .model_gap import model_gap
from .tracks import track_of

_PAIR = PRIMARIES["earth-moon"]
_NEAR_THE_MOON = 2.0  # Hill radii, which hold all but the largest retrograde orbits
# Of the rate at which the other body's tide turns the orbit. Where the host's flattening turns it
# faster than this, the frozen orbits are elsewhere, and the model's torus is of another orbit.
_MOST_FLATTENING = 0.5
# A perilune's height below which the ephemeris model's own lunar field is too coarse to judge by.
_LOWEST_KM = 150.0
_SHAPED = "the model has the Moon's J2 and C22"


@dataclass(frozen=True, eq=False, repr=False)
class PlacedState:
    """A `state` of `system`, whose `f0` is the Moon's anomaly at the `epoch`, in TDB.

    `about` is the body that it is near, and `icrf` its km and km/s about that body. The `note` says
    what the model leaves out.
    """

    system: BaseSystem
    state: Floats
    about: str
    epoch: str
    icrf: Floats
    note: str

    @property
    def settings(self) -> Settings:
        """Those that suit its search."""
        return Settings(section="auto")

    @property
    def arguments(self) -> list[str]:
        """Those of `torusscope find`."""
        state = ",".join(map(exact_text, self.icrf.round(9)))
        return ["--icrf", state, "--epoch", self.epoch, "--about", self.about]

    def __repr__(self) -> str:
        return f"<PlacedState about the {self.about.title()} at {self.epoch} TDB>"


def placed_state(
    state: Floats, epoch: datetime, centre: str, kernel: str | None, shape: str | None = None
) -> PlacedState:
    """`state` is in km and km/s about the `centre`, on the ICRF's axes.

    Unless `shape` says otherwise, the Moon has its shape only for an orbit that needs it.
    """
    if (origin := centre.title()) not in NEAR_BODIES:
        raise InputError(f"unknown centre {shortened(centre)}; choose moon or earth")
    check_state(state, origin)
    table = read_table(kernel, epoch, NEAR_BODIES, origin, (0.0, 0.0), DAY)
    relative = state - table.states(0.0)
    from_earth, from_moon, _ = np.linalg.norm(relative[:, :3], axis=1).tolist()
    pair = pair_near(from_earth)
    if pair.primaries != _PAIR:
        raise OutsideModel(
            f"the state is {from_earth:.0f} km from the Earth, where the Sun governs it and the "
            "Earth-Moon problem does not hold; `torusscope fly` follows it"
        )
    host = 1 if from_moon < _NEAR_THE_MOON * hill_radius(_PAIR.mu) * _PAIR.length_km else 0
    body = _PAIR.bodies[host]
    check_state(relative[host], body)
    model = OsculatingModel(SkyFrame(table, pair), pair.frame, host)
    parameters = {"primaries": _PAIR.name, "f0": model.anomaly, "shape": shape}
    system = make_system("er3bp-spatial", **parameters)
    start = model.in_model(state)
    has_shape = "j2" in system.parameters
    left_out = "the Moon's higher harmonics" if has_shape and host else f"the {body}'s shape"
    note = _SHAPED if has_shape else "the model has two point masses on a fixed ellipse"
    note += f". It leaves out the Sun and {left_out}"
    placed = PlacedState(system, start, body.lower(), epoch.isoformat(), relative[host], note)
    is_ellipse = sizes_and_shapes(relative[host], GM[body])[1] < 1  # a flyby is low only briefly
    if not (is_ellipse and (force := _ruling_shape(pair.frame, start, model.anomaly))):
        return placed
    if host == 0 or (shape is not None and not has_shape):
        raise _too_low(
            placed,
            f"the {body}'s shape, which that leaves out, turns it {force.size_text} as fast as "
            f"{force.tide_of}'s tide does",
        )
    shaped = make_system("er3bp-spatial", **parameters | {"shape": MEASURED})
    return _checked_by_flight(replace(placed, system=shaped), epoch, kernel)


def placed_record(
    ephemeris: Ephemeris, epoch: datetime | None, kernel: str | None, shape: str | None = None
) -> PlacedState:
    """The spacecraft's state at the `epoch`, or else its first record."""
    track = track_of(ephemeris.starting_at(epoch), kernel)
    table = track.frame.table
    state = state_at_epoch(track, SkyModel(kernel=kernel))
    return placed_state(state, table.epoch, table.origin, kernel, shape)


def _ruling_shape(frame: RotatingFrame, start: Floats, anomaly: float) -> MissingForce | None:
    """Its body's flattening, if that governs the orbit."""
    forces = missing_forces(frame, start[None], np.array([anomaly]))
    return next((x for x in forces if x.is_shape and x.share > _MOST_FLATTENING), None)


def _checked_by_flight(placed: PlacedState, epoch: datetime, kernel: str | None) -> PlacedState:
    """With the gap between its model and the ephemeris model, which must be small."""
    axis, ecc = sizes_and_shapes(placed.icrf, GM["Moon"])
    if 0 < (height := axis * (1 - ecc) - _PAIR.radii_km[1]) < _LOWEST_KM:
        raise _too_low(
            placed,
            f"its perilune is {height:.0f} km up, and below {_LOWEST_KM:.0f} km the Moon's shape "
            "needs far more than J2 and C22",
        )
    try:
        gap = model_gap(placed.system, placed.state, placed.icrf, epoch, kernel)
    except InputError as error:
        cause = f"it needs the Moon's shape, and a flight of years to check that, but {error}"
        raise _too_low(placed, cause) from None
    if not gap.is_small:
        raise _too_low(placed, f"even with the Moon's shape as J2 and C22, {gap.text}")
    return replace(placed, note=f"so low an orbit needs the Moon's shape, so {_SHAPED}; {gap.text}")


def _too_low(placed: PlacedState, cause: str) -> OutsideModel:
    return OutsideModel(
        f"the orbit is too low for the three-body model: {cause}; "
        "`torusscope fly` follows it in the full model",
        elements=elements_of(placed.system, placed.state, placed.about),
    )
