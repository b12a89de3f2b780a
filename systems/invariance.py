"""Measuring again how invariant a torus is."""

from ..core.dynamics.adapter import as_map
from ..core.dynamics.maps import SymplecticMap
from ..core.dynamics.system import System
from ..core.errors import InputError, Remedy
from ..core.formats.fingerprints import is_fingerprint_of
from ..core.newton.assembly import mesh_from
from ..core.phrases import count_text
from ..core.results.outcome import Residuals
from ..core.tori.checks import invariance_of
from ..core.tori.torus import Torus
from .registry import SYSTEMS, make_system
from .user.coils_file import is_magnetic, lines_of


def measure_invariance(torus: Torus, system: System | None = None) -> Residuals:
    """Measure how invariant a torus is under a map, now, whatever its file says.

    Parameters
    ----------
    torus : Torus
    system : System, optional
        The default is the torus's own. Give it for a torus of your own map or of samples, or to
        see what another value of a parameter does to the torus.

    Returns
    -------
    Residuals
        Its `invariance` is the miss after one iterate over the torus's extent, and its `kam` is
        R_KAM. A torus from Newton's method may be unstable, so it has the `segment` error in place
        of `kam`, and its `invariance` is that over the extent.

    Raises
    ------
    InputError
        If points of the torus escape or collide under that map.

    Examples
    --------
    >>> torus = ts.find_torus(ts.make_system("standard-map", k=[0.5]), [0.1, 0.3]).torus
    >>> ts.measure_invariance(torus).invariance < 1e-10
    True
    >>> f"{ts.measure_invariance(torus, ts.make_system('standard-map', k=[0.501])).invariance:.0e}"
    '7e-04'
    """
    used = _own_system(torus) if system is None else as_map(system)
    if len(used.coordinates) != torus.observable.state_size:
        raise InputError(
            f"the torus has {count_text(torus.observable.state_size, 'coordinate')}, "
            f"and {used.name} has {len(used.coordinates)}"
        )
    if torus.stations and used.section:
        error = mesh_from(torus.stations, used.section.flow).error
        return Residuals(segment=error, invariance=error / torus.extent)
    if (found := invariance_of(used, torus, quick=False)) is None:
        raise InputError(f"parts of the torus escape or collide under {used.name}")
    return Residuals(kam=found.kam, invariance=found.relative)


def _own_system(torus: Torus) -> SymplecticMap:
    if is_magnetic(torus):
        return lines_of(torus)
    name = torus.metadata.get("system")
    if name in SYSTEMS:
        system = make_system(name, **torus.metadata.get("parameters") or {})
        if is_fingerprint_of(torus.metadata.get("fingerprint"), system):
            return system
    raise InputError(
        f"the torus is of {name or 'samples'}, whose map is not stored with it",
        remedy=Remedy("give the map", "system"),
    )
