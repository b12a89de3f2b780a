"""From a periodic orbit to the verified mesh that is asked for, or to why there is none."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..dynamics.flow import Flow, frame_with_units
from ..errors import InputError
from ..results.settings import LARGEST, Settings
from ..units import exact_text
from .budget import WorkBudget
from .continuation import neighbours
from .growth import StoppedShort, excite, force, has_flattened, mesh_of, retime, turns_back
from .largest import rounded_down
from .mesh import TorusMesh
from .modes import Mode, centre_modes, forced_mode
from .refinement import allowed_error, impact, is_invariant, polish
from .resonance import resonance_text
from .shooting import STATIONS, Loop, NoConvergence

TO_GROW = 3.0  # nominal seconds to grow a torus
TO_POLISH = 6.0  # and to polish it too
FIRST_SIZE = 3e-4  # of a mode, over the orbit's extent: well within the linear range
_LEAST_WIDTH = 1e-9  # in the unit of length
_MOST_WIDTH = 0.5
_CAREFUL_SHARE = 0.7  # of the work allowed, which leaves some for the detours
_DETOURS = (0.004, 0.012)  # relative changes of period
_SLACK = 0.02  # of the way; the rest is made up while the grid is refined
_REAL_GAIN = 0.1  # a share of the way that is left
_SECONDS_WITHOUT_GAIN = 0.9  # nominal seconds
_SAMPLES = 64  # along an orbit, in search of its slowest point


class NoCentreMode(InputError):
    """The orbit has none, so no tori surround it."""


@dataclass(repr=False)
class Shortfall(Exception):
    """`cause` is a clause about the family of tori, unless one of them `collides` with a body.

    `mesh` is the last that was found, and `widths` are those of the tori on the way to it.
    """

    mesh: TorusMesh
    cause: str
    widths: list[float] = field(default_factory=list)
    collides: bool = False

    def __str__(self) -> str:
        return self.cause


@dataclass(frozen=True)
class Request:
    """The torus wanted in `flow`. A slower second try is made only if it `persists`."""

    flow: Flow
    settings: Settings
    persists: bool = True

    def __post_init__(self) -> None:
        if self.settings.hold == "jacobi" and self.flow.forcing_period:
            name = self.flow.forcing[0]
            raise InputError(
                f"the Jacobi constant is conserved only with {name} = 0; hold the period"
            )
        if (width := self.width) and not _LEAST_WIDTH <= width <= _MOST_WIDTH:
            # Rounded inward, so that either end can be asked for.
            least = 10.0 ** math.ceil(math.log10(_LEAST_WIDTH * self.unit_km))
            most = rounded_down(_MOST_WIDTH * self.unit_km, 3)
            raise InputError(
                f"an amplitude of {self.settings.amplitude_km:g} km is out of all proportion to "
                f"this system; choose one from {exact_text(least)} to {exact_text(most)} km"
            )

    @property
    def unit_km(self) -> float:
        if (frame := self.flow.frame) is None:
            raise InputError("this system has no kilometres; give a rotation, not an amplitude")
        return frame.units[0]

    @property
    def width(self) -> float:
        """In the unit of length; 0 if the size is not given so."""
        if self.settings.amplitude_km is None:
            return 0.0
        if self.settings.amplitude_km == LARGEST:
            return _MOST_WIDTH
        return float(self.settings.amplitude_km) / self.unit_km

    def but(self, **changes: Any) -> "Request":
        return replace(self, settings=replace(self.settings, **changes))

    def verified(
        self,
        loop: Loop,
        budget: WorkBudget,
        notes: list[str],
        on_growth: Callable[[TorusMesh], None] = lambda _: None,
    ) -> TorusMesh:
        """The mesh, on a grid just fine enough to verify it. `loop` is of the unforced flow."""
        widths: list[float] = []
        try:
            mesh = self._base(loop, budget, notes)
            if (mode := self._mode(loop, mesh)) is not None:
                for mesh in self._excited(mesh, mode, loop.extent, budget):  # noqa: B020
                    widths.append(mesh.width)
                    on_growth(mesh)
            turn = self.settings.rotation
            mesh = replace(mesh, turn=turn) if turn else mesh
            budget.limit = max(budget.limit, TO_POLISH)
            try:
                mesh = polish(mesh, allowed_error(mesh), budget, bool(turn), self.width)
            except NoConvergence:
                raise StoppedShort(mesh, 1.0) from None
            if not is_invariant(mesh):
                raise StoppedShort(mesh, 1.0, is_rough=True)
        except StoppedShort as short:
            raise replace(self._shortfall(short, budget), widths=widths) from None
        if clause := impact(mesh):
            raise Shortfall(mesh, clause, widths, collides=True)
        return mesh

    def _base(self, loop: Loop, budget: WorkBudget, notes: list[str]) -> TorusMesh:
        """The orbit, or its counterpart in the forced flow."""
        mesh = mesh_of(loop)
        if self.width or self.settings.rotation:
            self._unforced_mode(mesh)  # a refusal comes before any work
        if self.settings.hold == "jacobi":
            return replace(mesh, energy=float(self.flow.energy(loop.states[0])))
        if not self.flow.forcing_period:
            return mesh
        try:
            return force(mesh, self.flow, budget)
        except StoppedShort:
            if not self.persists:
                raise
        return self._persisting(loop, budget, notes)

    def _persisting(self, loop: Loop, budget: WorkBudget, notes: list[str]) -> TorusMesh:
        """The forced mesh on a finer grid, or else by way of a slightly different period."""
        limit = budget.limit
        budget.limit *= _CAREFUL_SHARE
        try:
            return force(mesh_of(loop), self.flow, budget, is_careful=True)
        except StoppedShort as short:
            shortfall = self._shortfall(short, budget)
            if has_flattened(mesh_of(loop), short.mesh, 3):
                shortfall.cause = "flattens, and merges into the family that it branched from"
        finally:
            budget.limit = limit
        for other in neighbours(loop, _DETOURS):
            with suppress(StoppedShort):
                mesh = retime(force(mesh_of(other), self.flow, budget), loop.period, budget)
                name, value = shortfall.mesh.flow.forcing
                notes.append(
                    f"the tori that grow from this orbit stop at {name} = {value:.2g}; this one "
                    f"continues those of the period {period_text(other)}"
                )
                return mesh
        raise shortfall

    def _mode(self, loop: Loop, base: TorusMesh) -> Mode | None:
        if not (self.width or self.settings.rotation):
            return None
        mode = self._unforced_mode(mesh_of(loop))
        if self.flow.forcing_period and (mode := forced_mode(base, mode)) is None:
            raise Shortfall(base, "loses that centre mode on the way")
        return mode

    def _unforced_mode(self, mesh: TorusMesh) -> Mode:
        modes = centre_modes(mesh)
        number = self.settings.mode
        turn = self.settings.rotation
        if not modes:
            raise NoCentreMode("this orbit has no centre mode, so no tori surround it")
        if number is not None and number > len(modes):
            raise InputError(f"this orbit has one centre mode, so there is no mode {number}")
        if number is None and turn is not None:
            return min(modes, key=lambda mode: abs(mode.turn - turn))
        return modes[(number or 1) - 1]

    def _excited(
        self, mesh: TorusMesh, mode: Mode, extent: float, budget: WorkBudget
    ) -> Iterator[TorusMesh]:
        if (turn := self.settings.rotation) is None:
            size = min(FIRST_SIZE * extent, self.width)
            goal = self.width
            meshes = excite(mesh, mode, size, lambda x: x.width, budget, goal=goal, slack=_SLACK)
            is_largest = self.settings.amplitude_km == LARGEST
            yield from meshes if is_largest else _while_gaining(meshes, goal, budget)
            return

        def share(grown: TorusMesh) -> float:
            """The turn changes as the square of the size."""
            change = (grown.turn - mode.turn) / (turn - mode.turn or 1e-300)
            return math.copysign(math.sqrt(abs(change)), change)

        try:
            yield from excite(mesh, mode, 10 * FIRST_SIZE * extent, share, budget, slack=_SLACK)
        except StoppedShort as short:
            if short.value >= 0:
                raise
            way = "rises" if short.mesh.turn > mode.turn else "falls"
            raise InputError(
                f"the rotation number {way} from {mode.turn:.7g} as the torus grows, "
                f"away from {turn:g}"
            ) from None

    def _shortfall(self, short: StoppedShort, budget: WorkBudget) -> Shortfall:
        # Nobody reads a silent trial's cause, so no work goes into looking for its fold.
        may_fold = short.mesh.shape[1] == 1 and not budget.is_silent
        if may_fold and turns_back(short.way, budget.trial(TO_GROW, math.inf)):
            cause = "folds back"
        elif budget.is_exhausted:
            cause = "needs more work than a search is allowed"
        elif short.is_rough:
            cause = "grows too rough for any grid"
        else:
            cause = "cannot be followed further"
        resonance = resonance_text(replace(short.mesh, flow=self.flow))
        return Shortfall(short.mesh, cause + (f" near {resonance}" if resonance else ""))


def _while_gaining(
    meshes: Iterator[TorusMesh], goal: float, budget: WorkBudget
) -> Iterator[TorusMesh]:
    """Beside a resonance the steps only creep, so more work is allowed only after a real gain."""
    limit = budget.limit
    mark = -math.inf
    for mesh in meshes:
        if mesh.width >= mark:
            mark = mesh.width + _REAL_GAIN * (goal - mesh.width)
            budget.limit = min(limit, max(budget.spent + _SECONDS_WITHOUT_GAIN, 3 * budget.spent))
        yield mesh


def period_text(loop: Loop) -> str:
    """As the flag takes it, and in days."""
    frame = frame_with_units(loop.flow)
    exact = f"{loop.period:.9g}"
    return f"{exact} ({frame.time_text(loop.period)})" if frame else exact


def from_slowest_point(loop: Loop) -> Loop:
    """The loop from where it is furthest from any close pass, unless its start is nearly so."""
    shares = np.arange(_SAMPLES) / _SAMPLES
    paces = loop.flow.pace(loop.at(shares))
    origin = 0.0 if paces[0] < 1.5 * paces.min() else float(shares[paces.argmin()])
    return loop.restationed(max(STATIONS, len(loop.states)), origin)
