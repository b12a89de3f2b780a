"""From a real state or a spacecraft's ephemeris to a start of the elliptic problem."""

from numpy.typing import ArrayLike

from ...core.errors import InputError, finite_array
from ...core.formats.ephemeris.epochs import read_epoch
from ...core.formats.ephemeris.records import Ephemeris
from ...systems.mission.flights.placed_state import PlacedState, placed_record, placed_state


def place(
    start: Ephemeris | ArrayLike | str,
    *,
    epoch: str | None = None,
    about: str | None = None,
    kernel: str | None = None,
    shape: str | None = None,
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
        return placed_record(start, moment, kernel, shape)
    if moment is None or about is None:
        raise InputError("a real state needs its epoch, and the body it is about: moon or earth")
    return placed_state(finite_array("the state", start), moment, about, kernel, shape)
