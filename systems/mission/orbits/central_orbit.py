"""The periodic orbit that a torus of Newton's method surrounds, in step with that torus."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ....core.newton.assembly import mesh_from, stations_of
from ....core.newton.budget import WorkBudget
from ....core.newton.refinement import polish
from ....core.newton.shooting import NoConvergence
from ....core.results.tracker import Tracker
from ....core.tori.stations import Stations
from ....core.tori.torus import Torus
from .extrusion import Extrusion

_TOLERANCE = 1e-11


def central_orbit(extrusion: Extrusion) -> Stations:
    """The torus of no amplitude that has the same period, and is in step with this one.

    The mean over the centre mode is that only to first order, so Newton's method finishes it.
    """
    stations = extrusion.torus.stations
    assert stations is not None
    mesh = mesh_from(stations, extrusion.flow)
    mesh = replace(mesh.regridded((mesh.shape[0], 1)), turn=0.0)
    with suppress(NoConvergence):
        mesh = polish(
            mesh, _TOLERANCE, WorkBudget(Tracker(np.inf, None, None), np.inf, True), False
        )
    return stations_of(mesh)


def central_torus(extrusion: Extrusion) -> Torus:
    """The same with the torus's own angles, so that it has the orbit's point for each of them."""
    stations = extrusion.torus.stations
    assert stations is not None
    centre = replace(central_orbit(extrusion), basis=stations.basis, section=stations.section)
    return replace(extrusion.torus, stations=centre)
