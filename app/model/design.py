"""Typing over the selected orbit's elements, periods and sizes, and freezing it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.dynamics.maps import ReturnMap, Sectioned
from ...core.errors import InputError, finite_number
from ...core.results.outcome import Outcome
from ...core.results.settings import Settings
from ...systems.base import BaseSystem
from ...systems.bodies.elements import ELEMENT_NAMES
from ...systems.bodies.osculating import elements_of, start_with_elements
from ...systems.mission.design.targets import LAP, PERIAPSIS, SIZES
from ...systems.mission.orbits.summary import MissionSummary
from ...systems.portraits.kinds import on_portrait
from ...systems.registry import make_system
from ..project.orbit import Orbit
from ..project.space import Space
from ..workers import design_jobs
from ..workers.pool import PoolJob
from .continuing import continued
from .workbench import Workbench


def own_elements(orbit: Orbit) -> dict[str, Any] | None:
    """Those of its start, on the primaries' plane. None unless they can be typed over."""
    system = orbit.space.system
    if orbit.around or orbit.path or not isinstance(system, Sectioned | ReturnMap):
        return None
    try:
        return elements_of(system, orbit.start)
    except InputError:
        return None


def own_values(orbit: Orbit, summary: MissionSummary | None) -> dict[str, float]:
    """What its torus has that can be asked for, by the targets' names."""
    outcome = orbit.outcome
    if outcome is None or outcome.torus is None or orbit.space.system is None or orbit.crossing:
        return {}
    if orbit.space.frame is None:
        measures = outcome.torus.metadata.get("measures") or {}
        named = {name: measures.get(name) for name in orbit.space.system.measures}
        named |= outcome.frequencies or {}
        return {name: value for name, value in named.items() if isinstance(value, float)}
    if summary is None:
        return {}
    if orbit.around:
        return dict(zip(SIZES, summary.range_km or (0.0, 0.0), strict=True))
    values = {f"{name}_days": days for name, days in summary.named_periods_days.items()}
    if summary.elements:
        values[PERIAPSIS] = summary.elements.periapsis_km[0]
    return values


def can_freeze(orbit: Orbit | None) -> bool:
    return bool(orbit and orbit.torus and orbit.space.system and not orbit.around)


class Designer:
    """Each answer is a new row, on the portrait that suits it, and is one step to undo."""

    def __init__(self, bench: Workbench) -> None:
        self._bench = bench
        self._job: PoolJob | None = None

    def set_element(self, orbit: Orbit, shown: Mapping[str, Any], name: str, text: str) -> None:
        """`shown` are all its elements, which may be on another plane and at a date."""
        values = [
            finite_number(name, text) if each == name else shown[each] for each in ELEMENT_NAMES
        ]
        system = orbit.space.require_map()
        title = f"{name} {values[ELEMENT_NAMES.index(name)]:g}".replace("_km", "")
        if "plane" not in shown:
            start = start_with_elements(system, orbit.start, shown["body"], np.array(values))
            return self._open(orbit, title, system, start)

        def show(placed: tuple[dict[str, Any], Floats]) -> None:
            self._open(orbit, title, make_system("er3bp-spatial", **placed[0]), placed[1])

        has_shape = orbit.space.frame is not None and orbit.space.frame.scales.shape is not None
        arguments = values, shown, has_shape, self._bench.session.study.sky.kernel
        return self._run("Placing the elements", design_jobs.placed_elements, arguments, show)

    def set_target(self, orbit: Orbit, values: Mapping[str, float], name: str, text: str) -> None:
        """`values` are its own. The lap is kept, and a frozen orbit stays frozen."""
        target = {name: finite_number(name, text)}
        is_frozen = LAP in values and "apsides_days" not in values
        if name != LAP and LAP in values and not is_frozen:
            target[LAP] = values[LAP]
        title = f"{name.removeprefix('least_').replace('_', ' ')} {target[name]:g}"
        self._ask(orbit, title, {"target": target, "freeze": is_frozen})

    def freeze(self, at_date: bool = False) -> None:
        """The selected orbit; `at_date`, in the ephemeris model over the project's span."""
        session = self._bench.session
        if not can_freeze(orbit := session.current):
            raise InputError("select an orbit that has a torus from its own trajectory")
        assert orbit is not None
        request: dict[str, Any] = {"freeze": True}
        if at_date:
            sky = session.study.sky
            request |= {"epoch": sky.epoch, "span_days": sky.span_days, "kernel": sky.kernel}
        self._ask(orbit, "frozen at a date" if at_date else "frozen", request)

    def _ask(self, orbit: Orbit, title: str, request: dict[str, Any]) -> None:
        settings = orbit.around or self._bench.session.settings
        if orbit.around:
            settings = replace(settings, amplitude_km=None, rotation=None)
        elif settings.method == "newton":  # the window's are for some other orbit
            settings = Settings()
        arguments = orbit.space.require_map(), orbit.start, settings, request
        show = partial(self._show, orbit, title)
        self._run("Moving the orbit", design_jobs.design, arguments, show)

    def _run(self, doing: str, function: Any, arguments: tuple, then: Any) -> None:
        self._bench.cancel_job(self._job)
        self._job = self._bench.run_job(doing, function, arguments, then, adds_row=True)

    def _show(self, orbit: Orbit, title: str, outcome: Outcome) -> None:
        """A request that is not met gives its cause, and the nearest torus as its row."""
        bench = self._bench
        found = outcome.nearest or outcome
        if outcome.design is None:
            bench.notify(outcome.message)
            title = f"nearest to {title}"
        if (design := found.design) is None:
            return
        if orbit.around and found.torus:
            size = found.torus.metadata["settings"]["amplitude_km"]
            continued(bench, orbit, amplitude_km=size)
            return
        start = np.array(design["start"])
        system = orbit.space.require_map()
        if "in_flight" in design:
            system = make_system("er3bp-spatial", **design["parameters"])
        elif np.array_equal(start, orbit.start):
            if outcome.design:
                why = "it has that already" if "targets" in design else outcome.notes[-1]
                bench.notify(f"{orbit.name} is unchanged: {why}.")
            return
        note = f"{found.notes[0]}." if "in_flight" in design else ""
        self._open(orbit, title, system, start, note)

    def _open(
        self, orbit: Orbit, title: str, system: BaseSystem, start: Floats, note: str = ""
    ) -> None:
        placed = on_portrait(system, start)
        if placed and placed[0].system:
            system = placed[0].system
            start = placed[1]
        name = f"{orbit.name.partition(' → ')[0]} → {title}"
        space = Space.of_system(system)
        self._bench.open_start(space, start, name, is_work=True, note=note, keep_view=True)
