"""Seeking transfers and connections between the selected orbits, and choosing among them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, cast

from ...core.arrays import Floats
from ...core.errors import InputError
from ..drawing.chart import Chart, Series
from ..figures.charts.mission_charts import (
    connection_points,
    cuts_chart,
    transfer_chart,
    transfer_points,
)
from ..operations.options import FORCE_OPTIONS
from ..operations.recipes import END_NAMES, PathRequest, Recipe
from ..project.orbit import Orbit
from ..project.session import Change
from ..workers import mission_jobs
from ..workers.pool import PoolJob
from .continuing import continued
from .imports import add_flown
from .recipes import recipe_of
from .workbench import Workbench

if TYPE_CHECKING:  # they are slow to import
    from ...systems.mission.transfers.connections import Connections
    from ...systems.mission.transfers.result import Transfers


class TransferPlanner:
    """`found` holds transfers or connections, and `chosen` is the index of the one drawn."""

    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self._session = bench.session
        self.found: Transfers | Connections | None = None
        self.chosen: int | None = None
        self.title = ""
        self._failure = ""
        self._refused: object = None  # the request that failed
        self._is_fresh = False  # from a request until its first finding
        self._job: PoolJob | None = None
        self._drawing: PoolJob | None = None
        self._found_by: PathRequest | None = None
        bench.tickers.append(self._notice_cancel)

    @property
    def is_searching(self) -> bool:
        return self._job in self._bench.jobs

    @property
    def are_transfers(self) -> bool:
        return hasattr(self.found, "transfers")

    @property
    def options(self) -> tuple:
        return getattr(self.found, "transfers" if self.are_transfers else "connections", ())

    @property
    def tori(self) -> list[Orbit]:
        """The selected ones that can be ends."""
        return [orbit for orbit in self._session.selection if orbit.torus and orbit.space.frame]

    def ends(self, low: str, is_reversed: bool) -> list[Orbit | str]:
        """Low orbits, parted by a semicolon, come first. One torus alone is both ends."""
        lows = [each.strip() for each in low.split(";") if each.strip()]
        ends: list[Orbit | str] = [*self.tori] if len(self.tori) > 1 else [*lows, *self.tori]
        if len(ends) == 1 and self.tori:
            ends = [ends[0], ends[0]]
        if len(ends) != 2:
            raise InputError("select two tori in the table, or one and type a low orbit")
        return ends[::-1] if is_reversed else ends

    def failure(self, ends: list[Orbit | str]) -> str:
        """Why the last request failed, until its ends or its limits are changed."""
        return self._failure if self._refused == self._request(ends) else ""

    def unlike_ends(self) -> tuple[Orbit, float] | None:
        """Of two tori at different eccentricities, one that can be continued to the other's."""
        if len(self.tori) != 2:
            return None
        first, second = (orbit.space.frame for orbit in self.tori)
        if not (first and second) or first.mu != second.mu or first.e == second.e:
            return None
        # The greater eccentricity is usually the real one, so the circular end is the one to move.
        moves = zip(self.tori, (second.e, first.e), strict=True)
        return max((move for move in moves if move[0].around), key=lambda x: x[1], default=None)

    def match_ends(self) -> None:
        """Continue one end to the other's eccentricity, and select it in its place."""
        if (unlike := self.unlike_ends()) is None:
            raise InputError("select two tori of different eccentricities")
        orbit, e = unlike
        ends = self.tori
        with self._session.edit("continue an end"):
            ends[ends.index(orbit)] = continued(self._bench, orbit, e)
            self._session.select(ends)

    def seek_transfers(self, low: str, is_reversed: bool) -> None:
        ends = self.ends(low, is_reversed)
        frame = self._session.space.frame
        if ends[0] is ends[1]:
            raise InputError("select a second torus, or type a low orbit")
        pair = {"mu": frame.mu, **frame.scales.given} if frame and not self.tori else {}
        study = self._session.study
        asked = PathRequest(_recipes(ends), study.transfer, pair)
        self._seek("Seeking transfers", mission_jobs.transfers, asked, ends, study, pair)

    def seek_connections(self, is_reversed: bool, crossings: int) -> None:
        ends = self.ends("", is_reversed)
        asked = PathRequest(_recipes(ends), crossings=crossings)
        self._seek("Seeking connections", mission_jobs.connections, asked, ends, crossings)

    def choose(self, place: int) -> None:
        """It is drawn as a trial, which the next one replaces."""
        self.chosen = place
        option = self.options[place]
        what = f"Transfer {option.m_s:.1f} m/s" if self.are_transfers else "Connection"
        name = f"{what}, {option.days:.3g} d"
        recipe = self._found_by and self._found_by.recipe(place)
        show = partial(add_flown, self._bench, name, is_trial=True, recipe=recipe)
        self._bench.cancel_job(self._drawing)
        self._drawing = self._bench.run_job(
            "Flying it", mission_jobs.flown_transfer, (option,), show
        )
        self._session.announce(Change.TRANSFERS)

    def take_into_sky(self) -> None:
        if self.chosen is None or not self.are_transfers:
            raise InputError("choose a transfer first")
        sky = self._session.study.sky
        given = {name: getattr(sky, name) for name in ("epoch", *FORCE_OPTIONS)}
        known = {name: value for name, value in given.items() if value is not None}
        recipe = self._found_by and self._found_by.recipe(self.chosen, known)

        def show(flown: mission_jobs.Flown) -> None:
            assert flown.flight and flown.flight.epoch
            add_flown(self._bench, f"Transfer from {flown.flight.epoch[:10]}", flown, recipe=recipe)

        arguments = self.options[self.chosen], self._session.study
        self._bench.run_job(
            "Correcting in the ephemeris model", mission_jobs.in_sky, arguments, show, adds_row=True
        )

    def pin(self) -> None:
        self._session.restyle("pin", [o for o in self._session.orbits if o.is_trial and o.path])

    def points(self) -> Floats:
        """Where each option is on the chart."""
        if self.are_transfers:
            return transfer_points(cast("Transfers", self.found))
        return connection_points(cast("Connections", self.found))

    def chart(self) -> Chart | None:
        if self.found is None:
            return None
        if self.are_transfers:
            chart = transfer_chart(cast("Transfers", self.found))
        else:
            chart = cuts_chart(cast("Connections", self.found))
        if self.chosen is None:
            return chart
        ring = Series("marks", self.points()[[self.chosen]], "Chosen", "accent", 2.6, symbol="ring")
        return replace(chart, series=(*chart.series, ring))

    def _notice_cancel(self) -> None:
        if self._job is not None and not self.is_searching:
            self._job = None
            self._session.announce(Change.TRANSFERS)

    def _request(self, ends: list[Orbit | str]) -> object:
        return [end if isinstance(end, str) else end.torus for end in ends], self._session.study

    def _seek(
        self,
        doing: str,
        function: Callable[..., object],
        asked: PathRequest,
        ends: list[Orbit | str],
        *more: object,
    ) -> None:
        """What was found before stays until this search finds something."""
        self._bench.cancel_job(self._job)
        given = tuple(end if isinstance(end, str) else end.torus for end in ends)
        title = " → ".join(end if isinstance(end, str) else end.name for end in ends)
        finish = partial(self._finish, title, asked)
        fail = partial(self._fail, self._request(ends))
        self._job = self._bench.run_job(doing, function, (given, *more), finish, fail)
        self._job.on_event = partial(self._take, title, asked)
        self._is_fresh = True
        self._refused = None
        self._session.announce(Change.TRANSFERS)

    def _take(self, title: str, asked: PathRequest, found: "Transfers | Connections") -> None:
        """The one chosen in this search keeps its place for as long as it is among the best."""
        is_chosen = self.chosen is not None and not self._is_fresh
        before = self.points()[self.chosen].tolist() if is_chosen else None
        self.title = title
        self.found = found
        self._found_by = asked
        self._is_fresh = False
        places = self.points().tolist()
        self.chosen = places.index(before) if before in places else None
        self._session.announce(Change.TRANSFERS)

    def _finish(self, title: str, asked: PathRequest, found: "Transfers | Connections") -> None:
        self._take(title, asked, found)
        if self.options and self.chosen is None:
            self.choose(0)

    def _fail(self, request: object, message: str) -> None:
        self._refused = request
        self._failure = message
        self._session.announce(Change.TRANSFERS)


def _recipes(ends: list[Orbit | str]) -> tuple[Recipe | str, Recipe | str]:
    pairs = zip(ends, END_NAMES, strict=True)
    first, second = (end if isinstance(end, str) else recipe_of(end, name) for end, name in pairs)
    return first, second
