"""Jobs about fleets. Their numerics load in the worker."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...core.results.tracker import Stopped, watcher
from ...core.tori.torus import Torus
from ..drawing.chart import Chart
from ..figures.charts.fleet_charts import InView, cap_chart, spacing_chart
from ..figures.charts.mission_charts import keeping_charts
from ..project.study import Study
from .mission_jobs import Flown, Studied, flown
from .process import Context

if TYPE_CHECKING:  # it is slow to import
    from ...systems.mission.fleets.fleet import Fleet


@dataclass(frozen=True, eq=False)
class Scored:
    """What the window shows of a fleet's report, without the flights that it has already."""

    message: str
    is_warning: bool
    rows: list[tuple[str, str]]
    chief: int | None
    spacing: Chart
    in_view: InView | None
    cap: Chart | None


def place_fleet(context: Context, torus: Torus, keywords: dict[str, Any]) -> Flown:
    from ..operations.fleet import fleet

    made = fleet(torus, progress=context.report, should_stop=context.should_stop, **keywords)
    if made is None:
        raise Stopped("It was stopped")
    return _row(context, made)


def read_fleet(context: Context, path: Path) -> Flown:
    from ...systems.mission.fleets.fleet import Fleet

    return _row(context, Fleet.load(path))


def _row(context: Context, fleet: "Fleet") -> Flown:
    """In the other tasks, it is drawn as its first member."""
    first = flown(context, fleet.leader)
    return replace(first, flight=None, fleet=fleet, note=f"{fleet.description}.")


def score_fleet(context: Context, fleet: "Fleet", study: Study) -> Scored:
    from ...systems.mission.fleets.report import report_on_fleet

    watch = watcher(context.report, context.should_stop)
    report = report_on_fleet(fleet, study.sky.sites, study.limits, watch)
    return Scored(
        report.message,
        is_warning=bool(fleet.tuning_failure or report.intruders),
        rows=report.rows(),
        chief=report.chief,
        spacing=spacing_chart(report),
        in_view=InView.of(report),
        cap=report.cap and cap_chart(report.cap, study.limits.gdop),
    )


def study_member(context: Context, fleet: "Fleet", study: Study) -> Studied:
    from ..operations.keep import kept_member

    watch = watcher(context.report, context.should_stop)
    kept = kept_member(fleet, study.fleet.member, study.sky.span_days, study.keeping, watch)
    rows = [("member", fleet.member(study.fleet.member).name), *kept.findings()]
    measures = {"m_s_per_year": kept.m_s_per_year["mean"], "runs_lost": kept.lost}
    return Studied(kept.message, rows, keeping_charts(kept), measures)
