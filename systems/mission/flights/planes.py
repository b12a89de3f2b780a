"""Osculating elements on the planes that published orbits use, at a date."""

from dataclasses import asdict
from datetime import datetime
from typing import Any

import erfa
import numpy as np

from ....core.arrays import Floats
from ....core.dynamics.flow import Section
from ....core.dynamics.paths import followed
from ....core.errors import InputError, shortened
from ....core.formats.ephemeris.orientation import mean_of_date_axes, moon_principal_axes
from ....core.formats.ephemeris.time_scales import JULIAN_2000
from ....core.units import DAY
from ...bodies.elements import ELEMENT_NAMES, Elements, states_with
from ...bodies.frames import rotating_frame
from ...bodies.osculating import check_ellipses, orbited_body
from ...bodies.primaries import primaries_with
from ..sky.forces import GM
from ..sky.frame import SkyFrame
from ..sky.osculating_model import OsculatingModel
from ..sky.pairs import pair_with
from ..sky.table import NEAR_BODIES, read_table

PRIMARIES_PLANE = "primaries"
DATED_PLANES = ("equator", "equator-j2000", "icrf", "ecliptic")
PLANES = (PRIMARIES_PLANE, *DATED_PLANES)
_J2000 = datetime(2000, 1, 1, 12)
_OBLIQUITY = erfa.obl80(JULIAN_2000, 0.0)  # that of SPICE's ECLIPJ2000, and of Horizons


def state_on_icrf(elements: Floats, plane: str, body: str, epoch: datetime) -> Floats:
    """In km and km/s about the `body`, from its `elements` on the `plane`."""
    axes = _axes(plane, body, epoch)
    if elements.shape != (len(ELEMENT_NAMES),):
        raise InputError(f"the elements are {', '.join(ELEMENT_NAMES)}, not {elements.size} values")
    check_ellipses(elements, is_planar=False)
    return (states_with(elements, GM[body.title()]).reshape(2, 3) @ axes).ravel()


def elements_at_date(
    section: Section, state: Floats, plane: str, epoch: datetime, kernel: str | None
) -> dict[str, Any]:
    """Of the orbit through a `state` of the section's map, as a free flight has it at the epoch."""
    model = rotating_frame(section.flow)
    if (pair := primaries_with(model.mu)) is None or pair.name != "earth-moon":
        raise InputError(
            f"only an orbit of the Earth-Moon problem has elements on the plane {plane}"
        )
    spatial = section.lift(state)
    time = float(section.start_times(state))
    host = orbited_body(model, spatial, time)
    body = model.bodies[host]
    table = read_table(kernel, epoch, NEAR_BODIES, body, (0.0, 0.0), DAY)
    placed = OsculatingModel(SkyFrame(table, pair_with(model.mu)), model, host)
    then = followed(section.flow.carry(spatial, time, placed.lead_from(time)))
    return elements_on(placed.in_sky(then), plane, body, epoch)


def elements_on(state: Floats, plane: str, body: str, epoch: datetime) -> dict[str, Any]:
    """Of a state on the ICRF, as `elements_of` gives them, with the `plane` and the TDB `epoch`."""
    turned = (state.reshape(2, 3) @ _axes(plane, body, epoch).T).ravel()
    elements = asdict(Elements.of(turned, GM[body.title()]))
    return {"body": body.title()} | elements | {"plane": plane, "epoch": epoch.isoformat()}


def _axes(plane: str, body: str, epoch: datetime) -> Floats:
    """The matrix that takes the ICRF to the plane's own axes, which do not turn."""
    if plane not in DATED_PLANES:
        raise InputError(f"unknown plane {shortened(plane)}; choose from {', '.join(PLANES)}")
    if body.lower() not in ("moon", "earth"):
        raise InputError(
            f"elements on the plane {plane} are about the moon or the earth, not {shortened(body)}"
        )
    if plane == "icrf":
        return np.eye(3)
    if plane == "ecliptic":
        return erfa.rx(_OBLIQUITY, np.eye(3))
    axes_of = moon_principal_axes if body.lower() == "moon" else mean_of_date_axes
    return axes_of(epoch if plane == "equator" else _J2000, np.zeros(1))[0]
