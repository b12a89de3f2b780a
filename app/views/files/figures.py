"""The panels of each figure that the window can save, as it shows them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ....core.errors import InputError
from ...figures import search_charts
from ...figures.chart import Chart
from ...figures.section_chart import section_chart
from ...figures.views import Panel
from ...model.drawing.space_scene import subject_space
from ...model.workbench import Workbench
from ..families.panel import FamilyPanel
from ..libration.view import LibrationView
from ..search.panel import SearchPanel
from ..shell.plots_pane import PlotsPane
from ..space.view import SpaceView
from ..survey.panel import SurveyPanel
from ..torus.view import TorusView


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

    @property
    def kinds(self) -> dict[str, tuple[Any, Callable[[], list]]]:
        """By name: whether there is one now, and what makes its panels."""
        session, orbit = self.bench.session, self.bench.session.current
        return {
            "Section": (session.shown_orbits(), self._section),
            "Libration section": (
                self.libration.plot.chart,
                lambda: [self.libration.plot.as_seen()],
            ),
            "Space": (
                subject_space(session).has_flow and (session.orbits or session.family),
                self._space,
            ),
            "Torus": (orbit and not orbit.path, self._torus),
            "Family": (self.family.plot.chart, lambda: [self.family.plot.as_seen()]),
            "Search plots": (orbit and (orbit.progress.measures or orbit.torus), self._search),
            "Survey plots": (self.survey.map.results, self._survey),
            "Keeping or transfer plots": (self.plots.views[0].plot.chart, self._plots),
        }

    def panels(self, name: str) -> list[Panel]:
        is_there, make = self.kinds[name]
        if not (is_there and (panels := make())):
            raise InputError("there is nothing in that figure yet")
        return panels

    def _section(self) -> list[Chart]:
        session, layers = self.bench.session, self.bench.maps.layers
        return [
            section_chart(session, view, layers.get(view, []))
            for view in range(len(session.projections))
        ]

    def _space(self) -> list[Panel]:
        return [self.space.canvas.as_seen(self.space.scene())]

    def _torus(self) -> list[Panel]:
        orbit: Any = self.bench.session.current
        return [self.torus.canvas.as_seen(self.torus.scene(orbit), orbit.colour, orbit.name)]

    def _search(self) -> list[Chart]:
        """Those of the tab that is open."""
        orbit: Any = self.bench.session.current
        plots, peaks = self.search.plots, orbit.outcome and orbit.outcome.peaks
        if plots.currentWidget() is plots.spectrum and peaks and len(peaks.frequencies):
            return [_within(search_charts.spectrum_chart(peaks), plots.spectrum)]
        if orbit.torus and (plots.currentWidget() is plots.decay or not orbit.progress.measures):
            return [search_charts.decay_chart(orbit.torus)]
        return search_charts.residual_charts(orbit.progress.measures)

    def _survey(self) -> list[Chart]:
        results: Any = self.survey.map.results
        across, up = (choice.value for choice in self.survey.axes)
        first, *rest = search_charts.survey_charts(results, (across, up))
        return [_within(first, self.survey.map), *rest]

    def _plots(self) -> list[Chart]:
        return [chart for view in self.plots.views if (chart := view.plot.as_seen())]


def _within(chart: Chart, plot: Any) -> Chart:
    """With the limits of a `plot` that holds logarithms along the chart's logarithmic axes."""
    x, y = (
        replace(axis, limits=tuple(np.power(10.0, ends) if axis.is_log else ends))
        for axis, ends in zip((chart.x, chart.y), plot.box.viewRange(), strict=True)
    )
    return replace(chart, x=x, y=y)
