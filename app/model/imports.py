"""Brings what other files hold into the session: tori, samples with no map, and maps."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError
from ...core.outcome import Outcome, Status
from ...core.torus import Torus
from ...systems.registry import example_parameters, make_system
from .project.orbit import Orbit
from .project.project_file import stored_residuals
from .project.space import Space
from .workbench import Workbench

_POINTS_WITHOUT_MAP = 2000


def add_torus(bench: Workbench, torus: Torus, name: str, keep_view: bool = False) -> Orbit:
    """Show a stored torus as found. `keep_view` leaves the view alone if its space is current."""
    space, session = _space_of(torus, name), bench.session
    residuals = stored_residuals(torus.metadata.get("residuals") or {})
    states = _states_on(torus, 1 if space.system else _POINTS_WITHOUT_MAP)
    if space.system and torus.metadata.get("start"):
        states = space.system.check_state(torus.metadata["start"])[None]
    with session.edit(f"open {name}", is_work=False):
        orbit = bench.visit(space, states, name, keep_view=keep_view)
        bench.searches.cancel([orbit])
        length = torus.metadata.get("trajectory_length")
        orbit.restore(
            Outcome(
                status=Status.TORUS,
                message="This torus was read from a file, with the residuals that it records.",
                torus=torus,
                dimension=torus.dimension,
                period=torus.period,
                residuals=residuals,
                trajectory_length=length if isinstance(length, int) and length > 0 else 0,
            )
        )
        session.select([orbit])
    return orbit


def add_samples(
    bench: Workbench, name: str, values: Floats, columns: Sequence[str], turns: Mapping[int, float]
) -> Orbit:
    with bench.session.edit(f"open {name}"):
        orbit = bench.visit(Space.of_samples(name, columns, turns), values, name)
    bench.examine([orbit])
    return orbit


def add_map(bench: Workbench, name: str) -> None:
    """Show a user's map that has just been registered, and give it back the orbits it made."""
    session = bench.session

    def with_map(space: Space) -> Space:
        if space.name != name or not space.needs_map:
            return space
        with suppress(InputError):  # the file may have other parameters by now
            stored = (space.parameters, space.coordinates, dict(space.turns), space.fingerprint)
            return Space.of_stored(name, *stored)
        return space

    for orbit in session.orbits:
        orbit.space = with_map(orbit.space)
    resumed = with_map(session.space).system if session.space.needs_map else None
    bench.set_system(resumed or make_system(name, **example_parameters(name)))


def _space_of(torus: Torus, name: str) -> Space:
    metadata, observable = torus.metadata, torus.observable
    columns = [str(column) for column in metadata.get("coordinates") or []]
    if len(set(columns)) != observable.state_size or len(columns) != observable.state_size:
        columns = [f"c{number + 1}" for number in range(observable.state_size)]
    turns = {circle.angle: circle.turn for circle in observable.circles}
    if not metadata.get("system"):
        return Space.of_samples(name, columns, turns)
    space = Space.of_stored(metadata["system"], metadata.get("parameters") or {}, columns, turns)
    if len(space.coordinates) != observable.state_size:
        raise InputError(f"the torus in {name} does not fit the system that it names")
    return space


def _states_on(torus: Torus, count: int) -> Floats:
    """The orbit of the torus's starting point, from the rotation alone."""
    angles = np.arange(-(-count // torus.period))[:, None] * torus.rotation_vector
    islands = [torus.states(angles, island) for island in range(min(count, torus.period))]
    return np.stack(islands, axis=1).reshape(-1, torus.observable.state_size)[:count]
