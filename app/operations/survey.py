"""A survey: the search for a torus from each of many seeds, kept in a folder."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Floats
from ...core.dynamics.adapter import as_map
from ...core.dynamics.maps import SymplecticMap, digest
from ...core.dynamics.system import System
from ...core.errors import InputError, finite_array, finite_number, whole_number
from ...core.files.atomic import PathLike
from ...core.results.settings import Settings
from ...core.search.sections import check_section
from ...core.survey.backends import backend_for
from ...core.survey.layout import MAX_SEEDS, VARIABLE_SETTINGS
from ...core.survey.plan import SurveyPlan
from ...core.survey.run import Tally, run_plan
from ...core.survey.search_job import Assessment, SurveyJob
from ...systems.base import BaseSystem
from ...systems.bodies.elements import ELEMENT_NAMES
from ...systems.bodies.osculating import from_elements
from ...systems.mission.keeping.options import KeepOptions
from ...systems.registry import build_system
from .options import ExportOptions

MAX_VALUES = 10_000
# Beyond its budget a search gets time to finish its stage, and a new process time to compile.
_GRACE_SECONDS = 120.0


def run_survey(
    system: System,
    starts: ArrayLike,
    folder: PathLike,
    settings: Settings | None = None,
    *,
    vary: tuple[str, ArrayLike] | None = None,
    elements_about: str | None = None,
    ids: Sequence[int] | None = None,
    periods: ArrayLike | None = None,
    flown: ExportOptions | None = None,
    keeping: KeepOptions | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    time_limit: float | None = None,
    progress: Callable[[Tally], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Tally:
    """Search from each of many starts, and keep the results in a folder. Calling again resumes.

    Parameters
    ----------
    system : System
    starts : array_like (N, n)
    folder : path
    settings : Settings, optional
    vary : (str, array_like), optional
        A parameter's name, and values at each of which every start is searched. For Newton's
        method, the name may also be "amplitude_km" or "rotation".
    elements_about : str, optional
        A body's name. The rows of `starts` are then six elements each, as `from_elements` takes
        them, and are kept at every value of `vary`.
    ids : sequence of int, optional
        Labels for the starts.
    periods : array_like (N,), optional
        For Newton's method, those of the starts' orbits, in the model's time.
    flown : ExportOptions, optional
    keeping : KeepOptions, optional
        With either, each torus is flown in the ephemeris model, for its cost of station-keeping,
        its longest eclipse and its coverage.
    workers : int, optional
        Local processes. The default is one a core. A script needs no ``__main__`` guard.
    scheduler : str, optional
        The address of a Dask cluster to use instead.
    time_limit : float, optional
        Seconds after which a search is abandoned. The default is twice its budget, plus 120.
    progress : callable, optional
        Called with the tally so far.
    should_stop : callable, optional
        Once it returns True, the survey stops, and can be resumed.

    Returns
    -------
    tally
        Its `counts` by status, and how many rows were `resumed`. `read_survey` reads the rows.

    Examples
    --------
    >>> system = ts.make_system("standard-map", k=[0.5])
    >>> ts.run_survey(system, [[0.1, 0.3], [0.1, 0.4]], "survey", workers=1).counts
    {'torus': 2}
    """
    system = as_map(system)
    settings = settings or Settings()
    seeds = finite_array("the seeds", starts)
    names = system.coordinates if elements_about is None else ELEMENT_NAMES
    if seeds.ndim != 2 or seeds.shape[1] != len(names) or not len(seeds):
        raise InputError(f"the seeds must be one or more rows of {', '.join(names)}")
    elements = seeds
    if elements_about is not None:
        seeds = from_elements(system, elements_about, *elements.T)
    check_section(system, seeds[0], settings)
    if ids is not None:
        ids = [whole_number("an id", value, -(2**53), 2**53) for value in ids]
        if len(ids) != len(seeds):
            raise InputError(f"there are {len(seeds)} seeds but {len(ids)} ids")
    if periods is not None:
        periods = finite_array("the periods", periods)
        if periods.shape != (len(seeds),) or periods.min() <= 0:
            raise InputError(f"the {len(seeds)} seeds need a positive period each")
    elif settings.method == "newton" and settings.orbit_period is None:
        raise InputError(
            "Newton's method needs each orbit's period; survey a family or a catalogue"
        )
    if time_limit is None:
        time_limit = 2 * settings.time_budget + _GRACE_SECONDS
    elif (time_limit := finite_number("the time limit", time_limit)) <= 0:
        raise InputError(f"the time limit must be positive, not {time_limit:g}")

    varied = None
    values = ()
    systems = (system,)
    if vary is not None:
        varied = vary[0]
        values = tuple(finite_array(vary[0], vary[1]).ravel().tolist())
        whole_number(f"the number of values of {varied}", len(values), 1, MAX_VALUES)
        if varied in VARIABLE_SETTINGS and settings.method == "newton":
            for value in values:
                replace(settings, **{varied: value})  # refuses a bad one, before any work
            systems = (system,) * len(values)
        else:
            systems = tuple(with_parameter(system, varied, value) for value in values)
    whole_number("the number of rows", len(systems) * len(seeds), 1, MAX_SEEDS)
    assessment = _assessor(system, flown, keeping) if flown or keeping else None
    plan = SurveyPlan(
        systems, seeds, settings, time_limit, varied, values, ids, periods, assessment
    )
    if elements_about is not None and varied is not None:
        states = [from_elements(each, elements_about, *elements.T) for each in systems]
        plan = _PlanOfElements(**vars(plan), row_states=np.concatenate(states))

    backend = backend_for(workers, scheduler)
    return run_plan(
        plan, folder, backend, progress or (lambda _: None), should_stop or (lambda: False)
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class _PlanOfElements(SurveyPlan):
    """The same elements give another state in each system, so every row has its own."""

    row_states: Floats

    def job(self, index: int) -> SurveyJob:
        return replace(super().job(index), start=self.row_states[index].copy())

    def inputs(self, index: int) -> tuple[int | None, list[float]]:
        row_id, numbers = super().inputs(index)
        state = self.row_states[index].tolist()
        return row_id, state + numbers[len(state) :]

    def manifest(self) -> dict[str, Any]:
        return super().manifest() | {"seeds": digest(self.row_states.astype("<f8").tobytes())}


def _assessor(
    system: SymplecticMap, flown: ExportOptions | None, keeping: KeepOptions | None
) -> Assessment:
    from .assess import Assessor  # slow to import

    assessor = Assessor(flown or ExportOptions(), keeping or KeepOptions())
    assessor.check(system)
    return assessor


def with_parameter(system: SymplecticMap, name: str, value: float) -> BaseSystem:
    """`system` at one value of the parameter that a survey varies."""
    if not isinstance(system, BaseSystem):
        raise InputError("only a system from make_system or load_map has a parameter to vary")
    varied = build_system(type(system), system.parameters | {name: value})
    if varied.coordinates != system.coordinates:
        raise InputError(f"{name} is not a single number here, so it cannot be varied")
    return varied
