"""Browsing a family of periodic orbits, and asking for the tori around its members."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...core.phrases import capitalised
from ...core.results.settings import Settings
from ...systems.bodies.frames import RotatingFrame
from ...systems.bodies.primaries import PRIMARIES
from ...systems.bodies.scales import changed_parameters, mass_ratio, usual_shape
from ...systems.mission.catalogues.catalogue import Catalogue
from ...systems.mission.families.origins import ORIGINS
from ..project.family import ChartedMember, FamilyChoice, measured
from ..project.orbit import Orbit
from ..project.session import Change
from ..project.space import Space
from ..workers import family_jobs
from ..workers.pool import PoolJob
from .continuing import continued
from .shape import shape_parameter
from .tasks.family_trials import FamilyTrials
from .wording import newton_name, setting_words
from .workbench import Workbench

FIRST_FAMILY = "l2-halo-south"
# The measures by which a member can be typed, with the keyword of each in `Family.member`.
TYPED = {
    "Period": "",
    "Jacobi constant": "jacobi",
    "Periapsis": "periapsis_km",
    "Az": "az_km",
    "Ay": "ay_km",
}
_SAME_STATE = 0.02  # in state and period; an orbit this near a listed member is taken for it


class FamilyBrowser:
    """The torus last asked for is a trial, which the next replaces unless the user pins it.

    `outsider` is the selected torus if it is around no member; e and the size then apply to it.
    """

    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self._session = bench.session
        self._job: PoolJob | None = None
        self._is_asking = self._is_size_typed = False
        self._seen: dict[tuple[str, object], FamilyChoice] = {}
        self.outsider: Orbit | None = None
        self.trials = FamilyTrials(bench.session, bench.pool)
        bench.tickers.append(self._tick)
        self.is_browsing = False  # from a move along the family until an orbit is selected
        self._session.listen(Change.SELECTION, self._follow_selection)

    @property
    def is_loading(self) -> bool:
        return self._job in self._bench.jobs

    @property
    def frame(self) -> RotatingFrame | None:
        """That of the family, or else of the section."""
        choice = self._session.family
        return choice.frame if choice and choice.knows_mu else self._session.space.frame

    @property
    def primaries(self) -> tuple[float, dict[str, float]]:
        """The mass ratio and sizes of that frame, or else Earth-Moon."""
        frame = self.frame
        return (frame.mu, frame.scales.given) if frame else (PRIMARIES["earth-moon"].mu, {})

    def open(self, name: str, mu: float | None = None, ask: bool = True) -> None:
        """Compute a built-in family. With `ask`, the torus of a member that works is shown."""
        if mu is None:
            mu, sizes = self.primaries
        else:
            sizes = usual_shape(mu)
        self._load(family_jobs.built_in, (name, sizes, mu), ask)

    def set_shape(self, is_on: bool) -> None:
        """Follow the built-in family again, with or without the smaller body's shape."""
        choice = self._session.family
        if choice and not choice.name:
            raise InputError("a catalogue's orbits are of its own model; choose a built-in family")
        mu, sizes = self.primaries
        sizes = changed_parameters(sizes, shape_parameter(is_on))
        self._load(family_jobs.built_in, (choice.name if choice else FIRST_FAMILY, sizes, mu), True)

    def begin(self) -> None:
        """Turn to families, with the usual one if there is none."""
        self._bench.set_task("family")
        if (orbit := self._session.current) and orbit.section_jacobi:
            self._follow_selection()
        if self._session.family is None and not self.is_loading:
            self.open(FIRST_FAMILY, ask=self._session.current is None)

    def open_catalogue(self, catalogue: Catalogue, knows_mu: bool) -> None:
        # With no work to disturb, the section need not go on showing another system.
        ask = knows_mu and not self._session.is_modified
        self._load(family_jobs.from_file, (catalogue, knows_mu), ask)

    def set_mass_ratio(self, value: float | str) -> None:
        choice = self._session.family
        mu = mass_ratio(value)
        if choice is None or choice.name:
            self.open(choice.name if choice else FIRST_FAMILY, mu)
        else:
            self._load(family_jobs.from_file, (replace(choice.catalogue, mu=mu), True), True)

    def move(self, index: int) -> None:
        """Go to a member, whose orbit is drawn. `ask` finds its torus."""
        session = self._session
        if session.family is not None:
            self.is_browsing = True
            self.outsider = None
            # A size that suited some other orbit often fails on this one.
            size = session.family.amplitude_km if self._is_size_typed else None
            session.set_family(session.family.but(index=index, period=None, amplitude_km=size))
            if not session.display.show_family:
                session.set_display(show_family=True)

    def go_to(self, measure: str, value: float) -> None:
        """Ask for the orbit with this value, in the plot's unit, that is nearest the member."""
        choice = self._choice
        unit, values = measured(choice)[measure]
        misses = values - value
        periods = [member.period or np.nan for member in choice.members]
        around = np.flatnonzero((misses[:-1] * misses[1:] <= 0) & (misses[:-1] != misses[1:]))
        if not len(around):
            span = f"{np.fmin.reduce(values):.6g} to {np.fmax.reduce(values):.6g} {unit}"
            raise InputError(f"the family's range is {span.strip()}")
        index = int(around[np.abs(around - choice.index).argmin()])
        share = misses[index] / (misses[index] - misses[index + 1])
        rough = float(periods[index] + share * (periods[index + 1] - periods[index]))

        def ask(found: list[float]) -> None:
            self.move(index + round(share))
            self.ask(period=min(found, key=lambda period: abs(period - rough)))

        if choice.name and TYPED[measure] and (unit or measure == "Jacobi constant"):
            parameters = {"mu": choice.catalogue.mu, "e": choice.e, **choice.catalogue.sizes}
            arguments = choice.name, parameters, {TYPED[measure]: value}
            self._bench.run_job("Finding the member", family_jobs.member_periods, arguments, ask)
        else:
            ask([rough])

    def reshape(self, **changes: Any) -> None:
        """Ask for the torus in hand at another `e`, `amplitude_km` or `mode`."""
        self._is_size_typed |= "amplitude_km" in changes
        if (orbit := self.outsider) is None or orbit.around is None:
            return self.ask(**changes)
        continued(self._bench, orbit, **changes)

    def ask(self, is_work: bool = True, **changes: Any) -> None:
        """Find the torus of the choice, with these changes. If it is refused, nothing changes."""
        choice = self._choice.but(**changes)
        session = self._session
        if not choice.knows_mu:
            raise InputError("the file does not give its mass ratio: choose the bodies, or type mu")
        member = choice.member
        period = choice.asked_period
        system, state = choice.catalogue.start(member, choice.offset or None, e=choice.e)
        settings = None
        size = {"amplitude_km": choice.amplitude_km, "mode": choice.mode}
        if period and not choice.offset:
            settings = Settings(method="newton", orbit_period=period, **size)
        origin = [] if choice.name else [f"From {choice.catalogue.title}."]
        note = " ".join(origin + remarks(choice))
        self._is_asking = True
        try:
            with session.edit("choose a member", is_work):
                session.remove(
                    [orbit for orbit in session.orbits if orbit.is_trial and not orbit.path]
                )
                known = set(session.orbits)
                space = Space.of_system(system)
                orbit = self._bench.open_start(
                    space,
                    state,
                    _orbit_name(choice, space, settings),
                    settings=settings,
                    note=note,
                    axes=_axes(member),
                    family=choice.name,
                )
                orbit.is_trial = orbit not in known
                self.outsider = None
                session.set_family(choice)
                session.set_display(show_family=True)
        finally:
            self._is_asking = False

    def pin(self) -> None:
        self._session.restyle("pin", [orbit for orbit in self._session.orbits if orbit.is_trial])

    @property
    def _choice(self) -> FamilyChoice:
        if self._session.family is None:
            raise InputError("choose a family first")
        return self._session.family

    def _load(self, function: Callable[..., FamilyChoice], arguments: tuple, ask: bool) -> None:
        def show(choice: FamilyChoice) -> None:
            self._seen[choice.name, choice.frame.attraction] = choice
            self._is_size_typed = False
            self._session.set_family(choice, is_change=ask)
            self._session.set_display(show_family=True)
            if ask:
                self.ask(is_work=False)
            else:
                self._place(self._session.current, [choice])

        self._bench.cancel_job(self._job)
        self._job = self._bench.run_job("Following the family", function, arguments, show)
        self._session.announce(Change.FAMILY)

    def _tick(self) -> None:
        if self._job is not None and not self.is_loading:  # it may have failed, or been cancelled
            self._job = None
            self._session.announce(Change.FAMILY)
        if not (self._bench.searches.count or self._bench.jobs):
            self.trials.tick()

    def _follow_selection(self) -> None:
        """A selected torus brings its family, and the choice comes to its member."""
        session = self._session
        orbit = self._session.current
        self.is_browsing = False
        if self._is_asking:
            return
        known = [*([session.family] if session.family else []), *self._seen.values()]
        if self._place(orbit, known) or not (orbit and (frame := orbit.space.frame)):
            return
        name = orbit.centre_family
        # Clicks on a libration section are not held up for a family that is not being looked at.
        if name not in ORIGINS or (orbit.crossing and session.display.task != "family"):
            return
        shown = session.family
        if choice := self._seen.get((name, frame.attraction)):
            session.set_family(choice, is_change=False)
        elif not (shown and (shown.name, shown.frame.attraction) == (name, frame.attraction)):
            self._load(family_jobs.built_in, (name, frame.scales.given, frame.mu), False)

    def _place(self, orbit: Orbit | None, choices: list[FamilyChoice]) -> bool:
        """Whether it is around a member of one of these, which then becomes the choice."""
        frame = orbit and orbit.space.frame
        around = orbit and orbit.around
        self.outsider = orbit if frame and around else None
        if orbit and orbit.section_jacobi:
            return self._place_crossing(orbit, choices)
        start = orbit.start if orbit else np.empty(0)
        if orbit and orbit.offer:  # a spacecraft brings the member that it flies
            start = np.array(orbit.offer.start)
            around = Settings(**orbit.offer.settings)
        if not (frame and around and around.orbit_period):
            return False
        for choice in choices:
            is_same_model = frame.attraction == choice.frame.attraction
            if not is_same_model or len(start) != len(choice.member.state):
                continue
            rows = np.array([[*member.state, member.period or np.inf] for member in choice.members])
            gaps = np.abs(rows - [*start, around.orbit_period]).max(axis=1)
            if gaps.min() < _SAME_STATE:
                size = {"amplitude_km": around.amplitude_km, "mode": around.mode, "offset": ()}
                place = {"index": int(gaps.argmin()), "period": around.orbit_period, "e": frame.e}
                self.outsider = None
                self._is_size_typed = False
                self._session.set_family(choice.but(**size, **place), is_change=False)
                return True
        return False

    def _place_crossing(self, orbit: Orbit, choices: list[FamilyChoice]) -> bool:
        """A libration section's torus is around the member of its family that has its energy.

        It stays the `outsider`, since its size is fixed by its point.
        """
        wanted = orbit.centre_family, orbit.space.frame and orbit.space.frame.attraction
        choice = next((x for x in choices if (x.name, x.frame.attraction) == wanted), None)
        if choice is None:
            return False
        # The families of a section begin at its point, and reach its energy before any fold.
        misses = measured(choice)["Jacobi constant"][1] - (orbit.section_jacobi or 0.0)
        past = int(np.argmax(misses <= 0))
        index = min(past, max(0, past - 1), key=lambda each: abs(misses[each]))
        self._session.set_family(choice.but(index=index, period=None), is_change=False)
        return True

    @property
    def is_on_member(self) -> bool:
        """Whether the torus in hand is around the family's chosen member."""
        orbit = self.outsider
        choice = self._session.family
        return orbit is None or bool(
            orbit.section_jacobi and choice and choice.name == orbit.centre_family
        )


def remarks(choice: FamilyChoice) -> list[str]:
    """Sentences on what may spoil the chosen member's torus."""
    notes = [] if choice.name else [*choice.catalogue.notes_at(choice.catalogue.mu)]
    sentences = [
        f"{capitalised(note).rstrip('.')}." for note in (*notes, *choice.frame.scales.notes)
    ]
    is_iterated = choice.offset or not choice.member.period
    if is_iterated and (cause := choice.member.instability):
        sentences.insert(0, f"{cause}; with its period and no offset, Newton's method finds one.")
    return sentences


def _orbit_name(choice: FamilyChoice, space: Space, settings: Settings | None) -> str:
    title = choice.catalogue.title if choice.name else f"Row {choice.member.id}"
    if settings is None:
        offset = ["offset"] if choice.offset else []
        return ", ".join([title, *offset, *setting_words(space)])
    # A comma keeps a row's number apart from the period that follows it.
    return newton_name(title if choice.name else f"{title},", space, settings)


def _axes(member: ChartedMember) -> tuple[str, str]:
    """Those of the section that show more of it."""
    _, across, up = np.ptp(member.path.states, axis=0) if member.path else (0, 1, 0)
    return "x", "z" if up > across / 2 else "y"
