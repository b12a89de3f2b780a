"""The mass ratio at which a catalogue's states have the Jacobi constants that it lists."""

from itertools import pairwise
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from ....core.arrays import Floats
from ....core.formats.tables.table import last_digit
from ...bodies.primaries import MASS_RATIOS, primaries_with

_TRIED = np.geomspace(1e-13, 0.5 + 1e-9, 1500)
# A mass ratio that the file's digits fix less well than this share of it is not implied.
_LOOSEST = 0.01


def jacobi_errors(states: Floats, jacobi: Floats, mu: float) -> Floats:
    """As shares of the potential. Some authors add mu (1 - mu) to every constant."""
    with np.errstate(all="ignore"):
        potential = _constants(states, mu) + np.sum(states[:, 3:] ** 2, axis=1)
        return _misses(states, jacobi, mu) / potential


def implied_mass_ratio(
    states: Floats, jacobi: Floats, stated: float | None = None, given: float | None = None
) -> tuple[float, float] | None:
    """It and its uncertainty; None if no ratio suits every row, or if several do."""
    with np.errstate(all="ignore"):
        digits = last_digit(states.ravel()), last_digit(jacobi)

        def suited(mu: float) -> tuple[float, float] | None:
            allowed, leeway = _rounding(states, mu, *digits)
            suits = np.all(_misses(states, jacobi, mu) <= allowed)
            return (mu, float(leeway.min())) if suits else None

        for mu in (stated, *MASS_RATIOS, given):
            if mu and (found := suited(mu)) and (mu == stated or found[1] < _LOOSEST * mu):
                return found
        answers = []
        for root in _roots(states[0], jacobi[0]):
            # The row that tells most refines the root, which is then given its fewest digits.
            row = int(_rounding(states, root, *digits)[1].argmin())
            best = min(_roots(states[row], jacobi[row]), key=lambda r: abs(r - root), default=root)
            found = next(filter(None, (suited(float(f"{best:.{n}e}")) for n in range(17))), None)
            if found and found[1] < _LOOSEST * best:
                answers.append(found)
    answers = list({answer for answer in answers if primaries_with(answer[0])} or set(answers))
    return answers[0] if len(answers) == 1 else None


def _constants(states: Floats, mu: ArrayLike) -> Floats:
    mu = np.asarray(mu)
    x, y, z = states.T[:3]
    r1, r2 = (np.sqrt((x + mu - place) ** 2 + y**2 + z**2) for place in (0, 1))
    return x**2 + y**2 + 2 * (1 - mu) / r1 + 2 * mu / r2 - np.sum(states.T[3:] ** 2, axis=0)


def _misses(states: Floats, jacobi: Floats, mu: float) -> Floats:
    plain = _constants(states, mu) - jacobi
    return min(np.abs(plain), np.abs(plain + mu * (1 - mu)), key=np.median)


def _rounding(
    states: Floats, mu: float, state_digit: float, jacobi_digit: float
) -> tuple[Floats, Floats]:
    """The error that rounding may leave in each row's constant, and the change of mu to match."""
    constants = _constants(states, mu)
    slopes = sum(np.abs(_constants(states + 1e-8 * e, mu) - constants) for e in np.eye(6)) / 1e-8
    allowed = jacobi_digit + slopes * max(state_digit, 1e-15) + 1e-12 * np.abs(constants)
    return allowed, allowed * 1e-4 * mu / np.abs(_constants(states, mu * (1 + 1e-4)) - constants)


def _roots(state: Floats, jacobi: float) -> list[float]:
    from scipy.optimize import brentq

    misses = _constants(state, _TRIED) - jacobi
    return [
        cast(
            float, brentq(lambda mu: _constants(state, mu) - jacobi, *ends, xtol=1e-30, disp=False)
        )
        for ends, (before, after) in zip(pairwise(_TRIED), pairwise(misses), strict=True)
        if -np.inf < before * after < 0
    ]
