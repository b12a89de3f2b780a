"""Closing the gaps of an open chain of arcs by multiple shooting, with the least change a pass."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import LinAlgError, solveh_banded

from ..arrays import Flags, Floats, Integers
from ..crossings import Nodes
from ..flow import Motion

_LONGEST_STEP = 0.1  # in the scales of a state; beyond it the linearisation misleads


@dataclass(frozen=True, eq=False)
class Conditions:
    """Further equations: row k times the change of the state `nodes[k]` should be -`misses[k]`."""

    nodes: Integers
    rows: Floats
    misses: Floats
    are_met: bool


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

    `scales` are the sizes of a state's entries. With a `burn_stiffness`, a change of a burn counts
    that many times as much as one of a state. They end only where a step cannot be taken.
    """
    while True:
        misses, jacobians = arcs.gaps()
        if not (np.isfinite(misses).all() and np.isfinite(jacobians).all()):
            return
        conditions = [constraint(arcs) for constraint in constraints]
        yield arcs, misses, all(each.are_met for each in conditions)
        by_own, by_next, right = _blocks(misses / scales, jacobians * scales / scales[:, None])
        give = np.full(right.shape, np.abs(right).max() ** 2)  # damps the steps while gaps are wide
        give[np.flatnonzero(arcs.is_burn), len(scales) // 2 :] = 1 / (burn_stiffness**2 + 1e-30)
        if conditions:
            by_own, by_next, right, give = _with_rows(
                (by_own, by_next, right, give), conditions, scales
            )
        try:
            step = _least_step(by_own, by_next, right, give)
        except (LinAlgError, ValueError):
            return
        step *= min(1.0, _LONGEST_STEP / (np.abs(step).max() + 1e-300))
        arcs = replace(arcs, states=arcs.states + step * scales)


def _blocks(misses: Floats, jacobians: Floats) -> tuple[Floats, Floats, Floats]:
    """For each state, the rows of its own arc: by that state, by the next, and their misses."""
    by_next = np.broadcast_to(-np.eye(misses.shape[1]), jacobians.shape)
    by_own, by_next, right = (np.concatenate([x, 0 * x[:1]]) for x in (jacobians, by_next, misses))
    return by_own, by_next, right


def _with_rows(
    blocks: tuple[Floats, Floats, Floats, Floats], conditions: list[Conditions], scales: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Every block gets as many further rows as the state with the most conditions needs."""
    nodes = np.concatenate([each.nodes for each in conditions])
    order = np.argsort(nodes, kind="stable")
    nodes, rows = nodes[order], np.vstack([each.rows for each in conditions])[order] * scales
    misses = np.concatenate([each.misses for each in conditions])[order]
    slots = np.arange(len(nodes)) - np.searchsorted(nodes, nodes)
    room = (0, int(slots.max(initial=-1)) + 1)
    by_own, by_next = (np.pad(each, [(0, 0), room, (0, 0)]) for each in blocks[:2])
    right, give = np.pad(blocks[2], [(0, 0), room]), np.pad(blocks[3], [(0, 0), room], "minimum")
    sizes, slots = np.linalg.norm(rows, axis=1) + 1e-300, slots + len(scales)
    by_own[nodes, slots], right[nodes, slots] = rows / sizes[:, None], misses / sizes
    return by_own, by_next, right, give


def _least_step(by_own: Floats, by_next: Floats, right: Floats, give: Floats) -> Floats:
    """The least change of the states that cancels `right`; each row may miss by its `give`.

    The normal equations are block tridiagonal, so the cost is in proportion to the span.
    """
    count, height = right.shape
    is_unused = ~by_own.any(axis=2)
    columns = np.zeros((count, 3 * height, height))
    columns[:, :height] = by_own @ by_own.swapaxes(1, 2) + by_next @ by_next.swapaxes(1, 2)
    columns[:, np.arange(height), np.arange(height)] += np.where(is_unused, 1.0, give + 1e-14)
    columns[:-1, height : 2 * height] = by_own[1:] @ by_next[:-1].swapaxes(1, 2)
    band = columns[:, np.arange(2 * height)[:, None] + np.arange(height), np.arange(height)]
    weights = solveh_banded(band.swapaxes(0, 1).reshape(2 * height, -1), right.ravel(), lower=True)
    weights = weights.reshape(count, height)
    step = -np.einsum("nji,nj->ni", by_own, weights)
    step[1:] -= np.einsum("nji,nj->ni", by_next, weights)[:-1]
    return step
