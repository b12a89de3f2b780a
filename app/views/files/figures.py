"""The panels of each figure that the window can save, as it shows them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ....core.errors import InputError
from ...drawing.chart import Chart
from ...drawing.panels import Panel
from ...figures.charts.section_chart import SectionChart
from ...figures.scenes.space_scene import subject_space
from ...model.workbench import Workbench
from ..families.panel import FamilyPanel
from ..fleet.view import FleetView
from ..libration.view import LibrationView
from ..search.panel import SearchPanel
from ..shell.plots_pane import PlotsPane
from ..space.view import SpaceView
from ..survey.panel import SurveyPanel
from ..torus.view import TorusView
from ..widgets.chart_view import ChartPlot


@dataclass(frozen=True)
class Figures:
    bench: Workbench
    libration: LibrationView
    space: SpaceView
    torus: TorusView
    family: FamilyPanel
    search: SearchPanel
    survey: SurveyPanel
    plots: PlotsPane
    fleet: FleetView

    @property
    def kinds(self) -> dict[str, tuple[object, Callable[[], Sequence[Panel]]]]:
        """By name: whether there is one now, and what makes its panels."""
        session = self.bench.session
        orbit = self.bench.session.current
        return {
            "Section": (
                session.shown_orbits() or self.bench.scenery.rings or self.bench.maps.layers,
                self._section,
            ),
            "Libration section": (self.libration.plot.chart, lambda: _as_seen(self.libration.plot)),
            "Space": (
                subject_space(session).has_flow and (session.orbits or session.family),
                self._space,
            ),
            "Torus": (orbit and not orbit.path, self._torus),
            "Family": (self.family.plot.chart, lambda: _as_seen(self.family.plot)),
            "Search plots": (orbit and (orbit.progress.measures or orbit.torus), self._search),
            "Survey plots": (
                self.survey.map.results,
                lambda: _as_seen(self.survey.map, self.survey.histogram.plot),
            ),
            "Station-keeping or transfer plots": (self.plots.views[0].plot.chart, self._plots),
            "Fleet plots": (self.fleet.canvas.scene, self.fleet.panels),
        }

    def panels(self, name: str) -> list[Panel]:
        is_there, make = self.kinds[name]
        if not (is_there and (panels := make())):
            raise InputError("there is nothing in that figure yet")
        return list(panels)

    def _section(self) -> list[Chart]:
        session = self.bench.session
        views = range(len(session.projections))
        maps = self.bench.maps
        rings = self.bench.scenery.rings
        curves_of = self.bench.slices.of
        return [SectionChart(session, n, curves_of).whole(maps.tints(n), rings) for n in views]

    def _space(self) -> list[Panel]:
        return [self.space.canvas.as_seen(self.space.scene())]

    def _torus(self) -> list[Panel]:
        orbit = self.bench.session.current
        assert orbit is not None
        return [self.torus.canvas.as_seen(self.torus.scene(orbit), orbit.colour, orbit.name)]

    def _search(self) -> list[Chart]:
        orbit = self.bench.session.current
        return self.search.plots.as_seen(orbit) if orbit else []

    def _plots(self) -> list[Chart]:
        return _as_seen(*(view.plot for view in self.plots.views))


def _as_seen(*plots: ChartPlot) -> list[Chart]:
    return [chart for plot in plots if (chart := plot.as_seen())]
