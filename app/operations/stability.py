"""`stability_map`: what becomes of each start on a grid over two coordinates or two elements."""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.dynamics.maps import Sectioned
from ...core.errors import InputError, finite_array, finite_number, shortened, whole_number
from ...core.stability.job import StabilityJob
from ...core.stability.parallel import finish_map
from ...core.stability.partial import PartialMap
from ...core.stability.regimes import Stabilities, has_days
from ...core.survey.backends import backend_for
from ...systems.base import BaseSystem
from ...systems.bodies.elements import ELEMENT_NAMES
from ...systems.bodies.frames import frame_of
from ...systems.bodies.osculating import elements_of, from_elements
from ...systems.portraits.kinds import ELEMENT_PORTRAITS
from ...systems.portraits.portrait import CoordinatePortrait, Portrait
from ...systems.portraits.stability import StabilityMap, cell_span

MAX_STARTS = 1024 * 1024
MAX_LENGTH = 1_000_000
USUAL_LENGTH = 256


def stability_map(
    system: BaseSystem,
    grid: Mapping[str, tuple[float, float, int]],
    state: ArrayLike | str | None = None,
    *,
    elements: ArrayLike | str | None = None,
    about: str | None = None,
    span_days: float | None = None,
    length: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    save: Callable[[StabilityMap], None] | None = None,
) -> StabilityMap:
    """Find which starts of a grid are regular, and how long the others last.

    The finished starts are kept in the user's cache, so the same call resumes one that was
    interrupted.

    Parameters
    ----------
    system : System
    grid : dict
        For each of two axes, its (first, last, count). They are coordinates, or elements.
    state : array_like (n,), optional
        It gives the other coordinates.
    elements : array_like (6,), optional
        In place of `state`, in the order and units of `from_elements`.
    about : str, optional
        The body of the elements.
    span_days : float, optional
        How long to follow each start.
    length : int, default 256
        The same in iterates.
    workers, scheduler : optional
        As for `run_survey`.
    progress : callable, optional
        Called with the number of starts that are done, and the number of all.
    save : callable, optional
        Called with the finished map. The cache is cleared only once it has returned.

    Returns
    -------
    StabilityMap

    Examples
    --------
    >>> system = ts.make_system("standard-map", k=[1.5])
    >>> grid = {"x1": (0.05, 0.45, 2), "y1": (0.0, 0.02, 2)}
    >>> ts.stability_map(system, grid, length=2000, workers=1).fate.tolist()
    [['regular', 'regular'], ['chaotic', 'chaotic']]
    """
    if not isinstance(system, BaseSystem):
        raise InputError("a stability map needs a system from make_system or from a file")
    values = _values(grid)
    length, span_days = _duration(system, length, span_days)
    across, up = grid
    axes = across, up
    points = np.stack(np.meshgrid(*values, indexing="ij"), axis=-1).reshape(-1, 2)
    if state is not None and elements is not None:
        raise InputError("give a state or elements, not both")
    if elements is None and set(axes) <= set(system.coordinates):
        portrait: Portrait = CoordinatePortrait.of(system, axes, _seed(system, axes, state))
        starts = portrait.states(points)
    else:
        portrait, starts = _over_elements(system, axes, points, state, elements, about)
    rows = np.flatnonzero(portrait.exist(starts))
    if not len(rows):
        raise InputError("the whole grid is in the forbidden region")
    largest = rows[np.abs(starts[rows]).max(axis=1).argmax()]
    system.check_state(starts[largest])  # if any start is out of range, this one is
    job = StabilityJob(system, starts[rows], length, span_days)
    job.pickled()  # refused before any worker starts
    titles = portrait.sides[0].title, portrait.sides[1].title
    resonances = portrait.resonances((cell_span(values[0]), cell_span(values[1])))
    backend = backend_for(workers, scheduler)
    partial = PartialMap(job)
    with partial.kept_until_finished():
        with backend as running:
            finish_map(running, job, partial, progress or (lambda *_: None))
        found = Stabilities.unknown(*map(len, values))
        found.put(rows, partial.found)
        finished = StabilityMap(axes, values, found, titles, tuple(resonances))
        if save is not None:
            save(finished)
    return finished


def _values(grid: Mapping[str, tuple[float, float, int]]) -> tuple[Floats, Floats]:
    if len(grid) != 2 or any(np.shape(axis) != (3,) for axis in grid.values()):
        raise InputError("a stability map has two axes, each with its first, last and count")
    counts = [whole_number(f"the count of {n}", axis[2], 1, MAX_STARTS) for n, axis in grid.items()]
    whole_number("the number of starts", counts[0] * counts[1], 1, MAX_STARTS)
    lines = []
    for (name, (first, last, _)), count in zip(grid.items(), counts, strict=True):
        low, high = sorted(finite_number(f"the range of {name}", end) for end in (first, last))
        if low == high and count > 1:
            raise InputError(f"the range of {name} is empty")
        lines.append(np.linspace(low, high, count))
    return lines[0], lines[1]


def _duration(
    system: BaseSystem, length: int | None, days: float | None
) -> tuple[int | None, float | None]:
    if days is None:
        length = USUAL_LENGTH if length is None else length
        return whole_number("the length", length, 2, MAX_LENGTH), None
    if length is not None:
        raise InputError("give a span in days or a length, not both")
    if (frame := frame_of(system)) is None or not has_days(system):
        raise InputError(f"{system.name} has no days here; give a length in iterates")
    most = frame.days(2 * np.pi * MAX_LENGTH)
    if not 0 < (days := finite_number("the span", days)) <= most:
        raise InputError(f"the span must be above 0 and at most {most:.3g} days, not {days:g}")
    return None, days


def _seed(system: BaseSystem, axes: tuple[str, str], state: ArrayLike | str | None) -> Floats:
    if state is not None:
        return system.check_state(state)
    if others := [name for name in system.coordinates if name not in axes]:
        raise InputError(f"give a state, to fix the other coordinates: {', '.join(others)}")
    return np.zeros(2)


def _over_elements(
    system: BaseSystem,
    axes: tuple[str, str],
    points: Floats,
    state: ArrayLike | str | None,
    elements: ArrayLike | str | None,
    about: str | None,
) -> tuple[Portrait, Floats]:
    frame = frame_of(system) if isinstance(system, Sectioned) else None  # the others lack elements
    if frame is None or not set(axes) <= set(ELEMENT_NAMES):
        if elements is not None:
            kinds = [ELEMENT_NAMES]
        else:
            kinds = [system.coordinates, ELEMENT_NAMES] if frame else [system.coordinates]
        known = ", or two of ".join(map(", ".join, kinds))
        raise InputError(f"the axes must be two of {known}; not {shortened(' and '.join(axes))}")
    if elements is None and state is None:
        raise InputError(f"to vary {axes[0]}, give the other elements, or a state")
    if elements is None:
        own = elements_of(system, system.check_state(state), about)  # pyright: ignore
        elements = [own[name] for name in ELEMENT_NAMES]
        about = own["body"]
    if (base := finite_array("the elements", elements)).shape != (len(ELEMENT_NAMES),):
        raise InputError(f"the elements are {', '.join(ELEMENT_NAMES)}, not {base.size} values")
    if about is None:
        raise InputError("elements need the body that they are about")
    given = dict(zip(ELEMENT_NAMES, base.tolist(), strict=True))
    starts = from_elements(system, about, **given | dict(zip(axes, points.T, strict=True)))
    held = {name: value for name, value in given.items() if name not in axes}
    return ELEMENT_PORTRAITS[frame.scales.body_named(about)](system, held, axes), starts
