"""Whether a user's flow is what its file declares, with the parameters in use."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...core.errors import InputError, finite_number, shortened
from .definition import describe_failure
from .flow_definition import FlowDefinition, Formula
from .user_system import check_call, failure_of, is_undefined

# Several states, since a forcing or a slip may vanish at the start, as on a line of symmetry.
_TRIALS = 6
_SCATTER = 0.05  # a share of each coordinate's range
_REPEATS = 1e-7  # of the rates; it admits a period typed to eight digits
_DIFFERENCE = 1e-5
_CONSERVED = 1e-6  # well above that difference's error


@dataclass(frozen=True)
class FlowChecks:
    """Formulas are called in plain Python, which can name the line at fault."""

    flow: FlowDefinition
    path: str
    parameters: dict[str, float]

    def period(self) -> float:
        """Infinite for a flow with a section."""
        if self.flow.period is None:
            return math.inf
        period = finite_number("the period", self._called(self.flow.period, (), math.nan))
        if period <= 0:
            raise InputError(f"the period must be positive, not {period:g}")
        return period

    def check(self, period: float) -> None:
        """Raises an InputError that names the first fault."""
        whole = self.flow.whole
        time = 0.3 * min(period, 1.0)
        self._check_calls(time)
        widths = np.ptp(list(whole.ranges.values()), axis=1)
        scatter = np.random.default_rng(0).uniform(-1, 1, (_TRIALS - 1, len(widths)))
        states = np.vstack([whole.start, whole.start + _SCATTER * widths * scatter])
        times = np.linspace(time, 3.75 * time, _TRIALS)
        rates = self._rates(times, states)
        if self.flow.period and _differ(rates, self._rates(times + period, states)):
            raise self._fault(f"rates does not repeat after the period {period:.9g}")
        if not self.flow.period and _differ(rates, self._rates(times + 1.7, states)):
            raise self._fault("rates depends on t, so give its period in place of a section")
        for index, turn in whole.turns.items():
            if _differ(rates, self._rates(times, states + turn * np.eye(len(widths))[index])):
                name = whole.coordinates[index]
                raise self._fault(f"rates does not repeat when {name} goes round by {turn:.9g}")
        if self.flow.energy:
            self._check_energy(self.flow.energy, states, rates, _DIFFERENCE * widths)

    def _check_calls(self, time: float) -> None:
        rates = self.flow.rates
        energy = self.flow.energy
        start = self.flow.whole.start

        def as_declared(state: Floats) -> Any:
            return rates.function(time, state, *self._values(rates))

        def swapped(state: Floats) -> Any:
            return np.reshape(rates.function(state, time, *self._values(rates)), start.shape)

        if failure_of(as_declared, start) and not failure_of(swapped, start):
            raise InputError(
                f"{self.path}: rates must take (t, state), as for solve_ivp, "
                "and not (state, t), as for odeint"
            )
        check_call(self.path, as_declared, start)
        if energy:
            check_call(self.path, lambda at: energy.function(at, *self._values(energy)), start)

    def _check_energy(self, energy: Formula, states: Floats, rates: Floats, steps: Floats) -> None:
        def at(state: Floats) -> Floats:
            return self._numbers("energy", self._called(energy, (state,), math.nan), ())

        slopes = [[at(x + move) - at(x - move) for move in np.diag(steps)] for x in states]
        terms = np.array(slopes) / (2 * steps) * rates
        terms = terms[np.isfinite(terms).all(axis=1)]
        # Most, not any, since a state may lie on a kink.
        changes = np.abs(terms.sum(axis=1)) > _CONSERVED * np.abs(terms).max(initial=0.0)
        if changes.sum() > len(changes) / 2:
            raise self._fault("`energy` is not conserved by `rates`; check one against the other")

    def _rates(self, times: Floats, states: Floats) -> Floats:
        found = (
            self._called(self.flow.rates, (time, state.copy()), state * math.nan)
            for time, state in zip(times.tolist(), states, strict=True)
        )
        return np.array([self._numbers("rates", each, states.shape[1:]) for each in found])

    def _values(self, formula: Formula) -> list[float]:
        return [self.parameters[name] for name in formula.parameters]

    def _called(self, formula: Formula, leading: tuple[Any, ...], undefined: Any) -> Any:
        try:
            with np.errstate(all="ignore"):
                return formula.function(*leading, *self._values(formula))
        except (Exception, SystemExit) as error:
            if is_undefined(error):
                return undefined
            raise InputError(describe_failure(self.path, error)) from None

    def _numbers(self, name: str, found: Any, shape: tuple[int, ...]) -> Floats:
        with suppress(TypeError, ValueError):
            if found is not None and (values := np.array(found, dtype=np.float64)).shape == shape:
                return values
        wanted = f"{shape[0]} numbers" if shape else "one number"
        raise InputError(f"{self.path}: {name} must return {wanted}, not {shortened(found)}")

    def _fault(self, text: str) -> InputError:
        names = self.flow.rates.parameters
        given = ", ".join(f"{name} = {self.parameters[name]:g}" for name in names)
        return InputError(f"{self.path}: " + (f"with {given}, {text}" if given else text))


def _differ(rates: Floats, others: Floats) -> bool:
    known = np.isfinite(rates) & np.isfinite(others)
    size = np.abs(rates[known]).max(initial=0.0)
    return bool((np.abs(rates[known] - others[known]) > _REPEATS * size).any())
