"""Station-keeping for a torus, and the few figures by which orbits are compared."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from typing import Any, ClassVar

from ..core.errors import InputError
from ..core.system import System
from ..core.torus import Torus
from ..core.tracker import Stopped, watcher
from ..core.units import DAY, YEAR_DAYS
from ..systems.three_body.flights.from_torus import TorusFlight, torus_in_sky
from ..systems.three_body.flights.reporting import site_view
from ..systems.three_body.keeping.control import HORIZON
from ..systems.three_body.keeping.options import CROSSING, KeepOptions
from ..systems.three_body.keeping.result import Keeping, keeping_along
from ..systems.three_body.mission.extrusion import NEEDS_FLOW
from ..systems.three_body.mission.frames import frame_of
from ..systems.three_body.mission.sites import Site
from ..systems.three_body.sky.events import shadows
from ..systems.three_body.sky.flow import SkyFlow
from ..systems.three_body.sky.pairs import pair_with
from ..systems.three_body.sky.view import gaps_in_view
from .export.flights import sky_model, torus_flight
from .export.options import FLIGHT, ExportOptions

SOUTH_POLE = Site("Moon", -90.0, 0.0, 10.0)
_LAPS_AHEAD = 3  # by which the reference runs on; a regulator looks about so far


def keep(
    torus: Torus,
    options: ExportOptions | None = None,
    keeping: KeepOptions | None = None,
    *,
    progress: Callable[[str], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> Keeping | None:
    """What it costs to stay near `torus` in the real sky of `options`, by default for a year.

    Once `should_stop` returns true, the result is None.
    """
    with suppress(Stopped):
        watch = watcher(progress, should_stop)
        return kept_flight(torus, options or ExportOptions(), keeping or KeepOptions(), watch)[1]
    return None


def kept_flight(
    torus: Torus, options: ExportOptions, keeping: KeepOptions, watch: Callable[[str], None]
) -> tuple[TorusFlight, Keeping]:
    """The reference, which runs on past the span, and the runs along it."""
    days = options.span_days or YEAR_DAYS
    in_sky = torus_in_sky(torus, sky_model(options), options.moment, 0.0)
    lap = in_sky.path.period if torus.stations else 6 / in_sky.pace
    laps = HORIZON + 0.5 if keeping.control == CROSSING else _LAPS_AHEAD
    longer = replace(options, span_days=days + laps * lap / DAY)
    near = torus_flight(torus, longer, FLIGHT, lambda gaps: watch(f"gaps of {gaps}"), watch)
    return near, keeping_along(near, days, keeping, watch)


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

    @property
    def site(self) -> Site:
        return (*self.options.sites, SOUTH_POLE)[0]

    def __call__(
        self, torus: Torus, watch: Callable[[str], None] = lambda _: None
    ) -> dict[str, Any]:
        """With a `remark` instead, if the torus has no flight."""
        try:
            near, kept = kept_flight(torus, self.options, self.keeping, watch)
        except InputError as error:
            return {"remark": f"It has no flight: {error}."}
        return self.measured(near, kept)

    def measured(self, near: TorusFlight, kept: Keeping) -> dict[str, Any]:
        frame, days = near.in_sky.flow.frame, kept.span_days
        arcs = near.flight.arcs.between(0.0, days * DAY)
        longest = max((each.end - each.start for each in shadows(frame, arcs.nodes)), default=0.0)
        view = site_view(self.site, gaps_in_view(frame, arcs, self.site), days)
        values = kept.m_s_per_year["mean"], kept.lost, longest / 60, view.share
        remarks = [f"{note[0].upper()}{note[1:]}." for note in kept.notes if "strays" in note]
        remarks += [kept.message] if kept.lost else []
        return dict(zip(self.measures, values, strict=True)) | {"remark": " ".join(remarks)}

    def check(self, system: System) -> None:
        """Refuse what would fail for every torus."""
        if (frame := frame_of(system)) is None:
            raise InputError(f"a flight needs {NEEDS_FLOW}")
        span = (self.options.span_days or YEAR_DAYS) * DAY
        model = sky_model(self.options)
        SkyFlow.of(model, pair_with(frame.mu), "Earth", self.options.moment, (span, span), DAY)

    def to_dict(self) -> dict[str, Any]:
        """The options that are not defaults."""
        given = asdict(self.options) | asdict(self.keeping)
        usual = asdict(ExportOptions()) | asdict(KeepOptions())
        return {name: str(value) for name, value in given.items() if value != usual[name]}
