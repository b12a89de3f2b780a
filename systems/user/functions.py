"""A user's own map or flow, from a function."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike

from ...core.errors import InputError, finite_number, shortened
from ..base import BaseSystem
from ..registry import build_system
from .definition import ESCAPE_RADIUS, plain
from .flow_file import UserFlow
from .map_file import UserMap
from .origin import FunctionOrigin
from .user_system import UserSystem

Angles = Mapping[str, float | str] | Sequence[str]
Ranges = Mapping[str, tuple[float, float]]


def make_map(
    step: Callable[..., Any],
    coordinates: Sequence[str],
    angles: Angles = (),
    *,
    start: ArrayLike | None = None,
    ranges: Ranges | None = None,
    escape_radius: float = ESCAPE_RADIUS,
    symplectic_form: ArrayLike | None = None,
    name: str | None = None,
    **parameters: float,
) -> BaseSystem:
    """Make a system of a symplectic map that is written as a function.

    numba compiles the function if it can, and otherwise it runs as plain Python. Compiled code
    keeps the values that its globals had, so pass what changes as `parameters`.

    Parameters
    ----------
    step : callable
        ``step(state, a, b=1.0)`` takes a state (n,) and any parameters, and returns the next state.
    coordinates : sequence of str
        The n names. There are 2 to 12, and an even number.
    angles : dict or sequence of str, optional
        Each angle's full turn, as in ``{"theta": "rad"}``; or "deg", "turns" or a number. With a
        list of names, the unit is inferred.
    start : array_like (n,), optional
        A state at which `step` is defined. It is tried there at once. The default is near the
        middle of `ranges`.
    ranges : dict, optional
        The least and greatest value of a coordinate, for portraits. The default is (-1, 1), or one
        turn.
    escape_radius : float, default 1e6
        An orbit has escaped once a coordinate is larger than this.
    symplectic_form : array_like (n, n), optional
        The matrix that the map keeps. If it is given, a search checks it.
    name : str, optional
        For messages and files. The default is the function's.
    **parameters : float
        The values of the function's further arguments. Those left out keep their defaults.

    Returns
    -------
    System

    Examples
    --------
    >>> def step(state, k):
    ...     theta, p = state
    ...     p = p + k * np.sin(theta)
    ...     return theta + p, p
    >>> system = ts.make_map(step, ["theta", "p"], angles={"theta": "rad"}, k=0.5)
    >>> ts.find_torus(system, [0.0, 2.0]).rotation_vector.round(6)
    array([0.34522])
    """
    names = {"step": step, "symplectic_form": symplectic_form}
    names |= _shared(coordinates, angles, start, ranges, escape_radius)
    return _made(UserMap, "step", name, names, parameters)


def make_flow(
    rates: Callable[..., Any],
    coordinates: Sequence[str],
    period: float | Callable[..., float] | None = None,
    *,
    section: Mapping[str, float] | None = None,
    direction: int = 1,
    energy: Callable[..., float] | None = None,
    energy_level: float | None = None,
    solve_for: str | None = None,
    angles: Angles = (),
    start: ArrayLike | None = None,
    ranges: Ranges | None = None,
    escape_radius: float = ESCAPE_RADIUS,
    name: str | None = None,
    **parameters: float,
) -> BaseSystem:
    """Make a system of a differential equation, cut once a `period` or at a `section`.

    Parameters
    ----------
    rates : callable
        ``rates(t, state, a, b=1.0)`` returns the derivatives (n,), as for `solve_ivp`. numba
        compiles it if it can.
    coordinates : sequence of str
        The n names of the flow's coordinates. There are 2 to 12.
    period : float or callable, optional
        That of the forcing, in the units of t; or a function of some of the parameters.
    section : dict, optional
        In place of a period, one coordinate and its value, as in ``{"x": 0}``. The system's states
        then lack that coordinate.
    direction : {1, -1}, default 1
        Whether the section is crossed upward or downward.
    energy : callable, optional
        ``energy(state, ...)``, for a section at one energy.
    energy_level : float, optional
        Its value.
    solve_for : str, optional
        The coordinate that the energy fixes. The system's states lack that one too.
    angles, start, ranges, escape_radius, name, **parameters
        As for `make_map`. `start` is a state of the whole flow.

    Returns
    -------
    System

    Examples
    --------
    >>> def pendulum(t, state, eps):
    ...     theta, p = state
    ...     return p, -np.sin(theta) + eps * np.cos(2.5 * t)
    >>> system = ts.make_flow(pendulum, ["theta", "p"], period=2 * np.pi / 2.5, eps=0.05)
    >>> ts.find_torus(system, [1.0, 0.0]).rotation_vector.round(4)
    array([0.3745])
    """
    names = {"rates": rates, "period": period, "section": section, "direction": direction}
    names |= {"energy": energy, "energy_level": energy_level, "solve_for": solve_for}
    names |= _shared(coordinates, angles, start, ranges, escape_radius)
    return _made(UserFlow, "rates", name, names, parameters)


def _shared(
    coordinates: Sequence[str],
    angles: Angles,
    start: ArrayLike | None,
    ranges: Ranges | None,
    escape_radius: float,
) -> dict[str, Any]:
    return {
        "coordinates": coordinates,
        "angles": angles,
        "start": start,
        "ranges": ranges,
        "escape_radius": escape_radius,
    }


def _made(
    base: type[UserSystem],
    role: str,
    name: str | None,
    names: dict[str, Any],
    parameters: dict[str, float],
) -> BaseSystem:
    function = names[role]
    if not inspect.isfunction(plain(function)):
        raise InputError(
            f"{role} must be a function, not {shortened(function)}; "
            "wrap any other callable in a lambda"
        )
    values = {key: finite_number(key, value) for key, value in parameters.items()}
    given = {key: value for key, value in names.items() if value is not None}
    own_name = plain(function).__name__.replace("<lambda>", base.kind)
    origin = FunctionOrigin.of(function, str(name or own_name), given, values)
    return build_system(base.of_origin(origin), values)
