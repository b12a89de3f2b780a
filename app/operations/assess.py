"""The few figures by which orbits are compared: station-keeping, eclipses and coverage."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any, ClassVar

from ...core.dynamics.maps import SymplecticMap
from ...core.errors import InputError
from ...core.phrases import capitalised
from ...core.tori.torus import Torus
from ...core.units import DAY, YEAR_DAYS
from ...systems.bodies.frames import frame_of
from ...systems.mission.correction.torus_flight import TorusFlight
from ...systems.mission.correction.torus_in_sky import STRAYS_FAR
from ...systems.mission.keeping.options import KeepOptions
from ...systems.mission.keeping.result import Keeping
from ...systems.mission.orbits.extrusion import NEEDS_FLOW
from ...systems.mission.reports.reporting import site_view
from ...systems.mission.reports.sites import SOUTH_POLE, Site
from ...systems.mission.reports.view import gaps_in_view
from ...systems.mission.sky.events import shadows
from ...systems.mission.sky.flow import SkyFlow
from ...systems.mission.sky.pairs import pair_with
from .keep import kept_flight
from .options import ExportOptions
from .request import FlightRequest


@dataclass(frozen=True)
class Assessor:
    """Gives a torus's `measures`. Coverage is from the first site, or the Moon's south pole."""

    options: ExportOptions = field(default_factory=ExportOptions)
    keeping: KeepOptions = field(default_factory=KeepOptions)
    measures: ClassVar[tuple[str, ...]] = (
        "m_s_per_year",
        "runs_lost",
        "longest_eclipse_min",
        "coverage",
    )

    @cached_property
    def request(self) -> FlightRequest:
        return FlightRequest.of(self.options)

    @property
    def site(self) -> Site:
        return (*self.request.sites, SOUTH_POLE)[0]

    def __call__(
        self, torus: Torus, watch: Callable[[str], None] = lambda _: None
    ) -> dict[str, Any]:
        """With a `remark` instead, if the torus has no flight."""
        try:
            near, kept = kept_flight(torus, self.request, self.keeping, watch)
        except InputError as error:
            return {"remark": f"It has no flight: {error}."}
        return self.measured(near, kept)

    def measured(self, near: TorusFlight, kept: Keeping) -> dict[str, Any]:
        frame = near.in_sky.flow.frame
        days = kept.span_days
        arcs = near.flight.arcs
        longest = max((each.end - each.start for each in shadows(frame, arcs.nodes)), default=0.0)
        view = site_view(self.site, gaps_in_view(frame, arcs, self.site), days)
        values = kept.m_s_per_year["mean"], kept.lost, longest / 60, view.share
        remarks = [f"{capitalised(STRAYS_FAR)}."] if STRAYS_FAR in kept.notes else []
        if kept.lost:
            remarks.append(kept.message)
        return dict(zip(self.measures, values, strict=True)) | {"remark": " ".join(remarks)}

    def check(self, system: SymplecticMap) -> None:
        """Refuse what would fail for every torus."""
        if (frame := frame_of(system)) is None:
            raise InputError(f"a flight needs {NEEDS_FLOW}")
        self.request.check_sky()
        span = (self.request.span.days or YEAR_DAYS) * DAY
        epoch = self.request.span.epoch
        SkyFlow.of(self.request.forces, pair_with(frame.mu), "Earth", epoch, (span, span), DAY)

    def to_dict(self) -> dict[str, Any]:
        """The options that are not defaults."""
        given = asdict(self.options) | asdict(self.keeping)
        usual = asdict(ExportOptions()) | asdict(KeepOptions())
        return {name: str(value) for name, value in given.items() if value != usual[name]}
