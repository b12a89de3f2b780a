"""Jobs about a family: charting it, and trying its members for tori."""

from contextlib import suppress
from typing import Any

from ...core.arrays import Floats
from ...core.dynamics.maps import SymplecticMap
from ...core.errors import InputError
from ...core.results.outcome import Status
from ...core.results.settings import Settings
from ...core.results.tracker import watcher
from ...systems.bodies.primaries import primaries_with
from ...systems.mission.catalogues.catalogue import Catalogue, CatalogueRow
from ..figures.shapes.family_members import of_catalogue, of_family
from ..project.family import FamilyChoice
from ..project.study import Study
from .process import Context

# Of the way along a family. The middle comes first, since the ends are tiny or graze a body.
_TRIED_SHARES = (0.4, 0.3, 0.75, 0.2, 0.55, 0.1, 0.9)
_TRIAL_SECONDS = 1.0  # for each; the family is not shown until one has worked or all have failed


def built_in(context: Context, name: str, sizes: dict, mu: float) -> FamilyChoice:
    from ...systems.mission.families.family import find_family

    choice = of_family(find_family(name, mu=mu, **sizes), context.should_stop)
    return choice.but(index=_working_member(context, choice))


def from_file(context: Context, catalogue: Catalogue, knows_mu: bool) -> FamilyChoice:
    choice = of_catalogue(catalogue, knows_mu, context.should_stop)
    return choice.but(index=_working_member(context, choice)) if knows_mu else choice


def member_periods(_: Context, name: str, parameters: dict, chosen: dict) -> list[float]:
    """Of every member that is as `chosen`, by the keywords of `Family.member`."""
    from ...systems.mission.families.family import find_family

    family = find_family(name, **parameters)
    periods = [family.member(**chosen).period]
    with suppress(InputError):
        while True:
            periods.append(family.member(**chosen, match=len(periods) + 1).period)
    return periods


def try_member(
    context: Context, system: SymplecticMap, state: Floats, settings: Settings, study: Study | None
) -> dict[str, Any]:
    """Whether it `has_torus`, which is None if time ran out; and with a `study`, its measures."""
    from ...core.newton.find import find_by_newton

    try:
        outcome = find_by_newton(system, state, settings, None, context.should_stop, is_brief=True)
    except InputError:
        return {"has_torus": False}
    if outcome.torus is None:
        is_cut_short = (
            outcome.status is Status.UNRESOLVED and outcome.timings["total"] >= settings.time_budget
        )
        return {"has_torus": None if is_cut_short else False}
    if study is None:
        return {"has_torus": True}
    from ..operations.assess import Assessor

    assess = Assessor(study.sky, study.keeping)
    return {"has_torus": True} | assess(outcome.torus, watcher(None, context.should_stop))


def _working_member(context: Context, choice: FamilyChoice) -> int:
    """One that has a torus at the primaries' own eccentricity, if a few tries find it."""
    from ...core.methods import find_torus

    plain = [i for i, member in enumerate(choice.members) if member.path and not member.mark]
    plain = plain or [i for i, member in enumerate(choice.members) if member.mark != "impact"]
    tried = list(dict.fromkeys(plain[int(share * len(plain))] for share in _TRIED_SHARES if plain))
    pair = primaries_with(choice.catalogue.mu)
    for index in tried:
        row: CatalogueRow = choice.members[index]
        with suppress(InputError):
            system, state = choice.catalogue.start(row, e=pair.e if pair else 0.0)
            settings = Settings(
                method="newton", orbit_period=row.period, time_budget=_TRIAL_SECONDS
            )
            if find_torus(system, state, settings, should_stop=context.should_stop).torus:
                return index
    return tried[0] if tried else 0
