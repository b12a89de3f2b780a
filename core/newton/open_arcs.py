"""Closing the gaps of an open chain of arcs by multiple shooting, with the least change a pass."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import LinAlgError, cho_solve_banded, cholesky_banded
from scipy.optimize import lsq_linear

from ..arrays import Flags, Floats, Integers
from ..dynamics.crossings import Nodes
from ..dynamics.flow import Motion

_LONGEST_STEP = 0.1  # in the scales of a state; beyond it the linearisation misleads
# Added to normal equations, which rounding may leave singular.
_ROUNDING = 1e-14  # to those of the gaps
_CONDITION_GIVE = 1e-10  # to those of the conditions


@dataclass(frozen=True, eq=False)
class Conditions:
    """Further equations: row k times the change of the state `nodes[k]` should be -`misses[k]`.

    If they `are_bounds`, it should be at least that.
    """

    nodes: Integers
    rows: Floats
    misses: Floats
    are_met: bool
    are_bounds: bool = False


@dataclass(frozen=True, eq=False)
class Arcs:
    """Each runs from one of `states` until the next of `times`.

    Two equal times are a burn, across which only the position must agree.
    """

    flow: Motion
    times: Floats
    states: Floats

    @property
    def is_burn(self) -> Flags:
        return np.diff(self.times) == 0

    def gaps(self) -> tuple[Floats, Floats]:
        """By how much each arc misses the next state, and its Jacobian."""
        ends, jacobians = self.flow.linearize(
            self.states[:-1], self.times[:-1], np.diff(self.times)
        )
        misses = ends - self.states[1:]
        misses[self.is_burn, misses.shape[1] // 2 :] = 0.0
        return misses, jacobians

    def before(self, times: Floats) -> Integers:
        """The arc that holds each time; at a burn, the one after it."""
        return np.clip(np.searchsorted(self.times, times, side="right") - 1, 0, len(self.times) - 1)

    def at(self, times: Floats) -> Floats:
        nodes = self.before(times)
        return self.flow.carry(self.states[nodes], self.times[nodes], times - self.times[nodes])

    def linearized(self, nodes: Integers, times: Floats) -> tuple[Floats, Floats]:
        """The states at `times`, and their Jacobians by the states `nodes`."""
        return self.flow.linearize(self.states[nodes], self.times[nodes], times - self.times[nodes])

    def subdivided(self, longest: float = np.inf) -> "Arcs":
        """With states as close as the event finder needs, and at most `longest` apart in time."""
        spans = np.diff(self.times)
        along = Nodes.along(self.flow, self.states[:-1], self.times[:-1], spans)
        is_kept = (along.times != along.times[-1]).T  # an arc's end is the next one's start
        is_kept[:, 0] = True
        times = np.append(along.times.T[is_kept], self.times[-1])
        found = Arcs(
            self.flow, times, np.vstack([along.states.swapaxes(0, 1)[is_kept], self.states[-1]])
        )
        if np.diff(times).max() <= longest:
            return found
        return found.including(np.arange(times[0], times[-1], longest))

    def including(self, times: Floats) -> "Arcs":
        """With states at these times too."""
        times = np.setdiff1d(times, self.times)
        places = np.searchsorted(self.times, times)
        states = np.insert(self.states, places, self.at(times), axis=0)
        return Arcs(self.flow, np.insert(self.times, places, times), states)

    def between(self, first: float, last: float) -> "Arcs":
        whole = self.including(np.array([first, last]))
        is_kept = (first <= whole.times) & (whole.times <= last)
        return Arcs(self.flow, whole.times[is_kept], whole.states[is_kept])

    @property
    def nodes(self) -> Nodes:
        return Nodes(self.flow, self.times[:, None], self.states[:, None])


def corrections(
    arcs: Arcs,
    scales: Floats,
    constraints: Sequence[Callable[[Arcs], Conditions]] = (),
    burn_stiffness: float = 0.0,
) -> Iterator[tuple[Arcs, Floats, bool]]:
    """Ever better arcs, each with its gaps and whether its `constraints` are met.

    `scales` are the sizes of a state's entries, or of each state's. With a `burn_stiffness`, a
    change of a burn counts that many times as much as one of a state. They end only where a step
    cannot be taken.
    """
    scales = np.broadcast_to(scales, arcs.states.shape)
    while True:
        misses, jacobians = arcs.gaps()
        if not (np.isfinite(misses).all() and np.isfinite(jacobians).all()):
            return
        conditions = [constraint(arcs) for constraint in constraints]
        yield arcs, misses, all(each.are_met for each in conditions)
        scaled = jacobians * scales[:-1, None] / scales[1:, :, None]
        by_own, by_next, right = _blocks(misses / scales[1:], scaled)
        give = np.full(right.shape, np.abs(right).max() ** 2)  # damps the steps while gaps are wide
        give[np.flatnonzero(arcs.is_burn), scales.shape[1] // 2 :] = 1 / (burn_stiffness**2 + 1e-30)
        try:
            step = _least_step(_Chain(by_own, by_next, give), right, conditions, scales)
        except (LinAlgError, ValueError):
            return
        step *= min(1.0, _LONGEST_STEP / (np.abs(step).max() + 1e-300))
        arcs = replace(arcs, states=arcs.states + step * scales)


def _blocks(misses: Floats, jacobians: Floats) -> tuple[Floats, Floats, Floats]:
    """For each state, the rows of its own arc: by that state, by the next, and their misses."""
    by_next = np.broadcast_to(-np.eye(misses.shape[1]), jacobians.shape)
    by_own, by_next, right = (np.concatenate([x, 0 * x[:1]]) for x in (jacobians, by_next, misses))
    return by_own, by_next, right


class _Chain:
    """The linear equations of the gaps, each of which may miss by its `give`.

    Their normal equations are block tridiagonal, so the cost is in proportion to the span.
    """

    def __init__(self, by_own: Floats, by_next: Floats, give: Floats) -> None:
        count, size = give.shape
        self._own = by_own
        self._next = by_next
        columns = np.zeros((count, 3 * size, size))
        diagonal = np.arange(size)
        columns[:, :size] = by_own @ by_own.swapaxes(1, 2) + by_next @ by_next.swapaxes(1, 2)
        columns[:, diagonal, diagonal] += np.where(by_own.any(axis=2), give + _ROUNDING, 1.0)
        columns[:-1, size : 2 * size] = by_own[1:] @ by_next[:-1].swapaxes(1, 2)
        band = columns[:, np.arange(2 * size)[:, None] + diagonal, diagonal]
        self._factor = cholesky_banded(band.swapaxes(0, 1).reshape(2 * size, -1), lower=True)

    def cancelling(self, gaps: Floats) -> Floats:
        """The least changes of the states that close these `gaps`; both are (states, n, K)."""
        flat = gaps.reshape(-1, gaps.shape[2])
        weights = cho_solve_banded((self._factor, True), flat).reshape(gaps.shape)
        changes = -self._own.swapaxes(1, 2) @ weights
        changes[1:] -= (self._next.swapaxes(1, 2) @ weights)[:-1]
        return changes

    def freed(self, changes: Floats) -> Floats:
        """The part of each of these changes that opens no gap."""
        gaps = self._own @ changes + self._next @ np.roll(changes, -1, axis=0)
        return changes + self.cancelling(gaps)


def _least_step(
    chain: _Chain, gaps: Floats, conditions: list[Conditions], scales: Floats
) -> Floats:
    """The least change of the states, in their `scales`, that meets the conditions too."""
    step = chain.cancelling(gaps[..., None])[..., 0]
    if not sum(len(each.nodes) for each in conditions):
        return step
    nodes = np.concatenate([each.nodes for each in conditions])
    rows = np.vstack([each.rows for each in conditions]) * scales[nodes]
    sizes = np.linalg.norm(rows, axis=1) + 1e-300
    rows = rows / sizes[:, None]
    misses = np.concatenate([c.misses for c in conditions]) / sizes
    pushes = np.zeros((*step.shape, len(nodes)))
    pushes[nodes, :, np.arange(len(nodes))] = rows
    pushes = chain.freed(pushes)
    effects = np.einsum("ki,kil->kl", rows, pushes[nodes])
    values, vectors = np.linalg.eigh(effects + effects.T)
    roots = np.sqrt(values.clip(0) / 2 + np.abs(gaps).max() ** 2 + _CONDITION_GIVE)
    wanted = -misses - np.sum(rows * step[nodes], axis=1)
    # A bound can only push one way. These are the Lagrange multipliers of least squares.
    lowest = np.concatenate(
        [np.full(len(c.nodes), 0 if c.are_bounds else -np.inf) for c in conditions]
    )
    found = lsq_linear(
        roots[:, None] * vectors.T, wanted @ vectors / roots, (lowest, np.inf), "bvls"
    )
    return step + pushes @ found.x
