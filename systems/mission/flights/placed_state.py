"""A real spacecraft's state as a start of the elliptic problem, and what that model leaves out."""

from dataclasses import dataclass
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
from ...bodies.missing_forces import missing_forces
from ...bodies.osculating import elements_of
from ...bodies.primaries import PRIMARIES
from ...registry import make_system
from ..sky.forces import GM, SkyModel
from ..sky.frame import SkyFrame
from ..sky.osculating_model import OsculatingModel
from ..sky.pairs import pair_near
from ..sky.table import NEAR_BODIES, read_table
from .from_state import check_state, state_at_epoch
from .tracks import track_of

_PAIR = PRIMARIES["earth-moon"]
_NEAR_THE_MOON = 2.0  # Hill radii, which hold all but the largest retrograde orbits
# Of the rate at which the other body's tide turns the orbit. Where the host's flattening turns it
# faster than this, the frozen orbits are elsewhere, and the model's torus is of another orbit.
_MOST_FLATTENING = 0.5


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


def placed_state(state: Floats, epoch: datetime, centre: str, kernel: str | None) -> PlacedState:
    """`state` is in km and km/s about the `centre`, on the ICRF's axes."""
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
    system = make_system("er3bp-spatial", primaries=_PAIR.name, f0=model.anomaly)
    start = model.in_model(state)
    if sizes_and_shapes(relative[host], GM[body])[1] < 1:  # a flyby is low only for a moment
        _check_height(system, pair.frame, start, model.anomaly, body)
    note = (
        "the model has two point masses on a fixed ellipse. "
        f"It leaves out the Sun and the {body}'s shape"
    )
    return PlacedState(system, start, body.lower(), epoch.isoformat(), relative[host], note)


def placed_record(ephemeris: Ephemeris, epoch: datetime | None, kernel: str | None) -> PlacedState:
    """The spacecraft's state at the `epoch`, or else its first record."""
    track = track_of(ephemeris.starting_at(epoch), kernel)
    table = track.frame.table
    state = state_at_epoch(track, SkyModel(kernel=kernel))
    return placed_state(state, table.epoch, table.origin, kernel)


def _check_height(
    system: BaseSystem, frame: RotatingFrame, start: Floats, anomaly: float, body: str
) -> None:
    """Refuse an ellipse that its body's flattening governs."""
    for force in missing_forces(frame, start[None], np.array([anomaly])):
        if force.is_shape and force.share > _MOST_FLATTENING:
            raise OutsideModel(
                f"the orbit is too low for the three-body model: the {body}'s shape, which that "
                f"leaves out, turns it {force.size_text} as fast as {force.tide_of}'s tide does; "
                "`torusscope fly` follows it in the full model",
                elements=elements_of(system, start, body),
            )
