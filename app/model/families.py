"""Browsing a family of periodic orbits, and asking for the tori around its members."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...core.settings import Settings
from ...systems.presets import preset_names
from ...systems.three_body.mission.bodies import PRIMARIES
from ...systems.three_body.mission.catalogue import Catalogue
from ...systems.three_body.mission.scales import mass_ratio
from ..workers import family_jobs
from ..workers.pool import Job
from .project.family import FamilyChoice, Member
from .project.session import Change
from .project.space import Space
from .workbench import Workbench

FIRST_FAMILY = "l2-halo-south"
_SAME_STATE = 0.02


def family_title(name: str) -> str:
    return re.sub(r"^(dro|\w)", lambda start: start[0].upper(), name.replace("-", " "))


def measured(choice: FamilyChoice) -> dict[str, tuple[str, np.ndarray]]:
    """The unit and the members' values of each measure; NaN where one is unknown."""
    scales = choice.frame.scales
    rows = [[m.period, m.jacobi, m.periapsis, m.stability] for m in choice.members]
    period, jacobi, periapsis, stability = np.array(rows, dtype=np.float64).T
    return {
        "Period": ("days", choice.frame.days(period)) if scales.time_s else ("", period),
        "Jacobi constant": ("", jacobi),
        "Periapsis": ("km", periapsis * scales.length_km) if scales.length_km else ("", periapsis),
        "Stability": ("", np.abs(stability)),
    }


class FamilyBrowser:
    """The torus last asked for is a trial, which the next replaces unless the user keeps it."""

    def __init__(self, bench: Workbench) -> None:
        self._bench, self._session = bench, bench.session
        self._job: Job | None = None
        self._is_asking = False
        self.is_browsing = False  # from a move along the family until an orbit is selected
        self._session.listen(Change.SELECTION, self._follow_selection)

    @property
    def is_loading(self) -> bool:
        return self._job in self._bench.errands

    @property
    def primaries(self) -> tuple[float, dict[str, float]]:
        """The mass ratio and sizes of the family, or else of the section, or else Earth-Moon."""
        choice = self._session.family
        frame = choice.frame if choice and choice.knows_mu else self._session.space.frame
        return (frame.mu, frame.scales.given) if frame else (PRIMARIES["earth-moon"].mu, {})

    def open(self, name: str, mu: float | None = None, ask: bool = True) -> None:
        """Compute a built-in family. With `ask`, the torus of a member that works is shown."""
        own, sizes = self.primaries
        arguments = (name, family_title(name), *((sizes, own) if mu is None else ({}, mu)))
        self._load(family_jobs.built_in, arguments, ask)

    def welcome(self) -> None:
        """Begin a new project with the first preset, as a trial, and its family."""
        self._bench.open_preset(preset_names()[0])
        for orbit in self._session.selection:
            orbit.is_trial = True
        self._session.forget_history()
        self.open(FIRST_FAMILY, ask=False)

    def open_catalogue(self, catalogue: Catalogue, knows_mu: bool) -> None:
        # With no work to disturb, the section need not go on showing another system.
        ask = knows_mu and not self._session.is_modified
        self._load(family_jobs.from_file, (catalogue, knows_mu), ask)

    def set_mass_ratio(self, value: float | str) -> None:
        choice, mu = self._session.family, mass_ratio(value)
        if choice is None or choice.name:
            self.open(choice.name if choice else FIRST_FAMILY, mu)
        else:
            self._load(family_jobs.from_file, (replace(choice.catalogue, mu=mu), True), True)

    def move(self, index: int) -> None:
        """Go to a member, whose orbit is drawn. `ask` finds its torus."""
        session = self._session
        if session.family is not None:
            self.is_browsing = True
            session.set_family(session.family.but(index=index, period=None))
            if not session.display.show_family:
                session.set_display(show_family=True)

    def go_to_period(self, value: float) -> None:
        """Ask for the orbit with this period, in the plot's unit, that is nearest the member."""
        choice = self._choice
        unit, periods = measured(choice)["Period"]
        misses = periods - value
        around = np.flatnonzero(misses[:-1] * misses[1:] <= 0)
        if not len(around):
            span = f"{np.fmin.reduce(periods):.6g} to {np.fmax.reduce(periods):.6g} {unit}"
            raise InputError(f"the family's periods run from {span}")
        index = int(around[np.abs(around - choice.index).argmin()])
        index += int(abs(misses[index + 1]) < abs(misses[index]))
        self.ask(index=index, period=(choice.members[index].period or 0) * value / periods[index])

    def ask(self, is_work: bool = True, **changes: Any) -> None:
        """Find the torus of the choice, with these changes. If it is refused, nothing changes."""
        choice, session = self._choice.but(**changes), self._session
        if not choice.knows_mu:
            raise InputError("the file does not give its mass ratio: choose the bodies, or type mu")
        member, period = choice.member, choice.period or choice.member.period
        system, state = choice.catalogue.start(member, choice.offset or None, e=choice.e)
        settings, size = None, {"amplitude_km": choice.amplitude_km, "mode": choice.mode}
        if period and not choice.offset:
            settings = Settings(method="newton", orbit_period=period, **size)
        note = " ".join([f"From {choice.catalogue.title}."] * (not choice.name) + remarks(choice))
        self._is_asking = True
        try:
            with session.edit("choose a member", is_work):
                session.remove([orbit for orbit in session.orbits if orbit.is_trial])
                known, space = set(session.orbits), Space.of_system(system)
                orbit = self._bench.open_start(
                    space,
                    state,
                    _orbit_name(choice),
                    settings=settings,
                    note=note,
                    axes=_axes(member),
                )
                orbit.is_trial = orbit not in known
                session.set_family(choice)
                session.set_display(show_family=True)
        finally:
            self._is_asking = False

    def keep(self) -> None:
        self._session.restyle("keep", [orbit for orbit in self._session.orbits if orbit.is_trial])

    @property
    def _choice(self) -> FamilyChoice:
        if self._session.family is None:
            raise InputError("choose a family first")
        return self._session.family

    def _load(self, function: Any, arguments: tuple, ask: bool) -> None:
        def show(choice: FamilyChoice) -> None:
            self._session.set_family(choice)
            self._session.set_display(show_family=True)
            if ask:
                self.ask(is_work=False)
            else:
                self._follow_selection()

        self._bench.cancel_errand(self._job)
        self._job = self._bench.run_errand("Following the family", function, arguments, show)

    def _follow_selection(self) -> None:
        """A selected torus around one of the members brings the choice to itself."""
        choice, orbit, self.is_browsing = self._session.family, self._session.current, False
        if self._is_asking or not (choice and orbit and orbit.around and orbit.space.frame):
            return
        frame, around = orbit.space.frame, orbit.around
        if frame.mu != choice.catalogue.mu or len(orbit.start) != len(choice.member.state):
            return
        rows = np.array([[*member.state, member.period or np.inf] for member in choice.members])
        gaps = np.abs(rows - [*orbit.start, around.orbit_period]).max(axis=1)
        if gaps.min() < _SAME_STATE:
            size = {"amplitude_km": around.amplitude_km, "mode": around.mode, "offset": ()}
            place = {"index": int(gaps.argmin()), "period": around.orbit_period, "e": frame.e}
            self._session.set_family(choice.but(**size, **place), is_change=False)


def remarks(choice: FamilyChoice) -> list[str]:
    """Sentences on what may spoil the chosen member's torus."""
    notes = [*choice.catalogue.notes_at(choice.catalogue.mu)] * (not choice.name)
    sentences = [
        f"{n[:1].upper()}{n[1:].rstrip('.')}." for n in (*notes, *choice.frame.scales.notes)
    ]
    is_iterated = choice.offset or not choice.member.period
    return [choice.member.warning] * bool(is_iterated and choice.member.warning) + sentences


def _orbit_name(choice: FamilyChoice) -> str:
    unit, periods = measured(choice)["Period"]
    name = f"Row {choice.member.id}"
    if choice.name:
        period = choice.shown_period(periods[choice.index])
        name = f"{choice.catalogue.title} {period:.4g} {unit[:1]}".strip()
    size = f"{choice.amplitude_km:g} km" if choice.amplitude_km and not choice.offset else ""
    return ", ".join(filter(None, [name, f"e {choice.e:g}" * bool(choice.e), size]))


def _axes(member: Member) -> tuple[str, str]:
    """Those of the section that show more of it."""
    _, across, up = np.ptp(member.path.states, axis=0) if member.path else (0, 1, 0)
    return "x", "z" if up > across / 2 else "y"
