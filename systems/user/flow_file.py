"""A user's own flow, from a short Python file. docs/own-flow.md describes the file.

Loading the file runs it, so nothing here is called unless the user asks for that file as a flow.
"""

import math
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Flags, Floats
from ...core.errors import InputError, shortened
from ...core.files.atomic import PathLike
from ...core.numerics.collocation import Equations, ReturnRule
from ...core.numerics.roots import roots_by_parabolas
from ...core.trajectory import Fate
from ..base import BaseSystem
from ..integrated import IntegratedSystem, OrbitEnding, Run, equations_of, rates_of
from ..registry import build_system
from .callback import BEYOND, Callback, callback_of
from .definition import describe_failure
from .flow_checks import FlowChecks
from .flow_definition import FLOW_SETTINGS, FlowDefinition, Formula, checked_flow
from .origin import Origin
from .user_system import UserSystem

_SECONDS_IN_PYTHON = 1e-4  # nominal, a call
_DIFFERENCE = 1e-5  # of a coordinate's range


def load_flow(path: PathLike, /, **parameters: Any) -> BaseSystem:
    """Run a Python file, and return the map that is cut from its flow. Load only what you trust.

    Parameters
    ----------
    path : path
        The file defines `rates`, `coordinates`, and any other argument of `make_flow`.
    **parameters : float
        Values for the arguments of `rates`, in place of their defaults.

    Returns
    -------
    System

    Examples
    --------
    >>> from pathlib import Path
    >>> source = "coordinates = ['q', 'p']; period = 1; rates = lambda t, s: (s[1], -s[0])"
    >>> _ = Path("spring.py").write_text(source)
    >>> ts.load_flow("spring.py").orbit([1, 0], 2).states[1].round(6)
    array([ 0.540302, -0.841471])
    """
    return build_system(UserFlow.of_file(path), parameters)


class UserFlow(UserSystem, IntegratedSystem):
    kind = "flow"
    flow: ClassVar[FlowDefinition]
    callbacks: ClassVar[dict[Formula, Callback]]  # compiled when first needed

    def __init__(self, **parameters: float | str) -> None:
        super().__init__(**parameters)
        checks = FlowChecks(self.flow, self.path, self.parameters)
        self._period = checks.period()
        checks.check(self._period)

    @classmethod
    def defined_by(cls, origin: Origin) -> type[UserSystem]:
        flow = origin.checked(FLOW_SETTINGS, checked_flow)
        return cls._subclass(origin, flow.of_map, flow=flow, callbacks={})

    @property
    def notes(self) -> tuple[str, ...]:
        callback = self._callback(self.flow.rates)
        if callback.is_compiled:
            return super().notes
        what = "`rates`"
        if (line := callback.refused_line) and (text := self.origin.line(line)):
            what = f"line {line} ({shortened(text)})"
        slow = f"numba cannot compile {what}, so it runs as plain Python, some 300 times slower"
        return (*super().notes, slow)

    @property
    def seconds_a_call(self) -> float:
        is_compiled = self._callback(self.flow.rates).is_compiled
        return super().seconds_a_call if is_compiled else _SECONDS_IN_PYTHON

    @property
    def equations(self) -> Equations:
        return self._equations_of(self.flow.rates)

    @property
    def cut(self) -> ReturnRule:
        flow = self.flow
        turns = np.array([flow.whole.turns.get(i, 0.0) for i in range(len(flow.whole.start))])
        return ReturnRule(turns, self._period, flow.column, flow.level, flow.direction)

    @property
    def endings(self) -> dict[int, OrbitEnding]:
        note = f"blew up, or went beyond {self.definition.escape_radius:g}"
        return super().endings | {BEYOND: OrbitEnding(Fate.ESCAPED, note)}

    def lift(self, states: Floats) -> Floats:
        """NaN where the flow does not cross the section in its direction, at this energy."""
        flow = self.flow
        if flow.period:
            return states
        lifted = np.full((len(states), len(flow.whole.start)), flow.level)
        lifted[:, flow.kept] = states
        options = np.array([lifted] if flow.energy is None else self._on_level(flow.energy, lifted))
        crosses = flow.direction * rates_of(self.equations, options, 0.0)[..., flow.column] > 0
        chosen = options[crosses.argmax(axis=0), np.arange(len(states))]
        return np.where(crosses[..., None].any(axis=0), chosen, np.nan)

    def project(self, states: Floats) -> Floats:
        return states[..., self.flow.kept]

    def invariant_density(self, states: Floats) -> Floats:
        """What a flow that keeps volume keeps on its section: the flux through it."""
        flow = self.flow
        lifted = self.lift(states)
        if flow.period:
            return np.ones(len(states))
        flux = np.abs(rates_of(self.equations, lifted, 0.0)[:, flow.column])
        if flow.energy is None:
            return flux
        step = _DIFFERENCE * np.ptp(flow.whole.ranges[flow.whole.coordinates[flow.solved]])
        moves = np.outer([1, -1], step * np.eye(lifted.shape[1])[flow.solved])[:, None]
        above, below = rates_of(self._equations_of(flow.energy), lifted + moves, 0.0)[..., 0]
        return flux / np.abs(above - below)

    def allowed(self, states: Floats) -> Flags:
        return np.isfinite(self.lift(states).sum(axis=1))

    def check_state(self, state: ArrayLike | str) -> Floats:
        values = super().check_state(state)
        flow = self.flow
        if not self.allowed(values[None])[0]:
            self._raise_failure()
            where = ", ".join(f"{n} = {v:g}" for n, v in zip(self.coordinates, values, strict=True))
            level = f" with the energy {self.parameters['energy']:g}" if flow.energy else ""
            way = "rising" if flow.direction > 0 else "falling"
            raise InputError(
                f"no orbit{level} crosses the section at {where} with "
                f"{flow.whole.coordinates[flow.column]} {way}; start elsewhere"
            )
        return values

    @property
    def section_text(self) -> str:
        flow = self.flow
        if flow.period:
            return f"Each dot is the state after another {self._period:.6g} of time."
        name = flow.whole.coordinates[flow.column]
        way = "up" if flow.direction > 0 else "down"
        return f"Each dot is one crossing of {name} = {flow.level:g}, going {way}."

    @property
    def space_axes(self) -> tuple[str, ...]:
        return (*self.flow.whole.coordinates, "t")[:3]

    def in_space(self, states: Floats, times: Floats) -> Floats:
        return np.concatenate([states, times[..., None]], axis=-1)[None, ..., :3]

    def _on_level(self, energy: Formula, states: Floats) -> list[Floats]:
        """The states with the solved coordinate where the energy rises with it, and falls."""
        flow = self.flow
        equations = self._equations_of(energy)

        def moved(values: Floats) -> Floats:
            return np.where(np.arange(states.shape[1]) == flow.solved, values[..., None], states)

        def excess(values: Floats) -> Floats:
            return rates_of(equations, moved(values), 0.0)[..., 0] - self.parameters["energy"]

        low, high = flow.whole.ranges[flow.whole.coordinates[flow.solved]]
        return list(moved(roots_by_parabolas(excess, len(states), low, high)))

    def _equations_of(self, formula: Formula) -> Equations:
        limits = np.where(self.cut.turns, math.inf, self.definition.escape_radius)
        constants = np.append(limits, [self.parameters[name] for name in formula.parameters])
        address = self._callback(formula).address
        return equations_of(address, constants, self._period, self.seconds_a_call)

    def _callback(self, formula: Formula) -> Callback:
        if formula not in self.callbacks:
            size = len(self.flow.whole.start)
            is_scalar = formula is self.flow.energy
            count = len(formula.parameters)
            self.callbacks[formula] = callback_of(formula.function, size, count, is_scalar)
        return self.callbacks[formula]

    def _run(self, starts: Floats, length: int) -> Run:
        run = super()._run(starts, length)
        self._raise_failure()
        return run

    def _raise_failure(self) -> None:
        for callback in self.callbacks.values():
            if callback.failures:
                error = callback.failures.pop()
                if isinstance(error, KeyboardInterrupt):
                    raise error
                raise InputError(describe_failure(self.path, error))
