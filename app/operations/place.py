"""From a real state or a spacecraft's ephemeris to a start of the elliptic problem, and back."""

from typing import Any

from numpy.typing import ArrayLike

from ...core.errors import InputError, finite_array
from ...core.formats.ephemeris.epochs import read_epoch
from ...core.formats.ephemeris.records import Ephemeris
from ...systems.base import BaseSystem
from ...systems.bodies.frames import frame_of
from ...systems.mission.flights.placed_state import PlacedState, placed_record, placed_state
from ...systems.mission.flights.planes import elements_at_date, state_on_icrf


def place(
    start: Ephemeris | ArrayLike | str,
    *,
    epoch: str | None = None,
    about: str | None = None,
    kernel: str | None = None,
    shape: str | None = None,
    plane: str | None = None,
) -> PlacedState:
    """Turn a real state and date into a start of the Earth-Moon elliptic problem.

    Parameters
    ----------
    start : array_like (6,) or ephemeris
        In km and km/s on the ICRF's axes. An ephemeris gives its state at the `epoch`, or else its
        first record.
    epoch : str, optional
        Such as "2030-01-31T12:00", in TDB unless it ends in UTC. A state needs one.
    about : {"moon", "earth"}, optional
        The state's origin.
    kernel : str, optional
        The planetary ephemeris, by default DE421.
    shape : {"measured", "none"}, optional
        Whether the Moon has its J2 and C22. By default it has them only for a low orbit. That is
        also flown for five years in the ephemeris model, and the result's `note` gives the gap.
    plane : {"equator", "equator-j2000", "icrf", "ecliptic"}, optional
        With this, `start` is the six elements of `from_elements`, on that plane. The equator is
        the body's: on its principal axes at the epoch, or at J2000.

    Returns
    -------
    placed
        With the `system`, `state` and `settings` for `find_torus`.

    Raises
    ------
    InputError
        If the model does not describe the orbit, as with a very low one.

    Examples
    --------
    >>> state = [-198.931445, 386.023132, 3458.355412, -1.539867, 0.022243, -0.091059]
    >>> placed = ts.place(state, epoch="2027-03-01 UTC", about="moon")
    >>> ts.find_torus(placed.system, placed.state, placed.settings).dimension
    3
    """
    moment = None if epoch is None else read_epoch("the epoch", epoch).moment("TDB")
    if isinstance(start, Ephemeris):
        if plane is not None:
            raise InputError("a plane is that of elements, and an ephemeris has its own axes")
        return placed_record(start, moment, kernel, shape)
    if moment is None or about is None:
        raise InputError("a real state needs its epoch, and the body it is about: moon or earth")
    state = finite_array("the state" if plane is None else "the elements", start)
    if plane is not None:
        state = state_on_icrf(state, plane, str(about), moment)
    return placed_state(state, moment, about, kernel, shape)


def elements_at(
    system: BaseSystem,
    state: ArrayLike | str,
    plane: str,
    epoch: str,
    *,
    kernel: str | None = None,
) -> dict[str, Any]:
    """Give the elements that an Earth-Moon orbit has at a date, on a plane not the primaries'.

    The orbit is followed for up to half a month, to where the Moon's true anomaly is the real one.
    A free flight at that date begins with that state, and `place` takes its elements back.

    Parameters
    ----------
    system : System
    state : array_like (n,)
    plane : {"equator", "equator-j2000", "icrf", "ecliptic"}
    epoch : str
        In TDB unless it ends in UTC.
    kernel : str, optional
        The planetary ephemeris, by default DE421.

    Returns
    -------
    dict
        As `elements_of` gives, with the `plane` and the `epoch`.

    Examples
    --------
    >>> published = [11315.9365, 0.691982, 59.373229, 321.019197, 92.494031, 0]
    >>> relay = ts.place(published, plane="equator-j2000", epoch="2027-03-01 UTC", about="moon")
    >>> round(ts.elements_at(relay.system, relay.state, "equator", "2027-03-01 UTC")["i"], 1)
    61.5
    """
    if system.section is None or frame_of(system) is None:
        raise InputError(f"{system.name} has no bodies, and so no elements")
    moment = read_epoch("the epoch", epoch).moment("TDB")
    return elements_at_date(system.section, system.check_state(state), plane, moment, kernel)
