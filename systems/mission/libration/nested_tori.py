"""The nested tori around one centre, from one continuation at a fixed energy."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

from ....core.arrays import Floats
from ....core.newton.budget import WorkBudget
from ....core.newton.correction import corrected
from ....core.newton.growth import StoppedShort, excite, mesh_of, predicted
from ....core.newton.mesh import TorusMesh
from ....core.newton.modes import centre_modes
from ....core.newton.refinement import is_invariant, polish
from ....core.newton.request import FIRST_SIZE
from ....core.newton.shooting import NoConvergence
from ....core.results.tracker import Tracker
from ...three_body.flow import as_three_body
from .centres import Centre
from .outlines import encloses
from .rings import RingOfMesh

_WORK = 1.5  # nominal seconds, for all of a centre's rings
# Toward a separatrix the grid must grow without end. Verifying a torus about doubles it.
_MOST_POINTS = 61
_SECANT_STEPS = 12  # each costs a correction; a point that needs more is taken to have no torus
_THROUGH = 1e-11  # how nearly a ring must meet its point
# Rings have reached their limit once more than so many in a row gain under this share of a step.
_MOST_CRAWLS = 3
_CRAWL = 0.02


@dataclass(eq=False)
class NestedTori:
    """`cuts` run outward, at most `step` apart in radius. They are all there once it `is_whole`."""

    centre: Centre
    step: float
    cuts: list[RingOfMesh] = field(default_factory=list)
    is_whole: bool = False

    @property
    def core(self) -> TorusMesh:
        """The centre's own orbit."""
        flow = as_three_body(self.centre.loop.flow)
        return replace(mesh_of(self.centre.loop), energy=float(flow.energy(self.centre.state)))

    def outward(self, tracker: Tracker) -> Iterator[RingOfMesh]:
        """Each ring. Those beyond the last that is taken are not computed."""
        if self.is_whole:
            yield from self.cuts
            return
        self.cuts = []
        budget = WorkBudget(tracker, _WORK, is_silent=True)
        latest: dict[TorusMesh, RingOfMesh] = {}

        def radius(mesh: TorusMesh) -> float:
            return latest.setdefault(mesh, RingOfMesh.of(mesh)).radius

        size = 10 * FIRST_SIZE * self.centre.loop.extent
        crawls = 0
        for mode in centre_modes(self.core)[:1]:
            with suppress(StoppedShort):
                for mesh in excite(self.core, mode, size, radius, budget, longest_step=self.step):
                    gain = latest[mesh].radius - (self.cuts[-1].radius if self.cuts else -math.inf)
                    crawls = crawls + 1 if gain < _CRAWL * self.step else 0
                    if mesh.shape[1] > _MOST_POINTS or crawls > _MOST_CRAWLS or gain <= 0:
                        break
                    self.cuts.append(latest[mesh])
                    yield latest[mesh]
        if budget.stopped:
            raise budget.stopped
        self.is_whole = True

    def holding(self, point: Floats, tracker: Tracker) -> int | None:
        """The index of the first ring that encloses `point`."""
        known = (index for index, cut in enumerate(self.cuts) if encloses(cut.states, point))
        if (index := next(known, None)) is not None:
            return index
        cuts = enumerate(self.outward(tracker))
        return next((index for index, cut in cuts if encloses(cut.states, point)), None)

    def through(
        self, point: Floats, index: int, tolerance: float, budget: WorkBudget
    ) -> tuple[TorusMesh, Floats]:
        """The verified torus through a point that lies just inside ring `index`; its state there.

        The secant method finds it, with the distance from the point as the tori's parameter.
        """
        outer = self.cuts[index]
        known = [(cut.foot(point)[1], cut.mesh) for cut in self.cuts[max(0, index - 1) : index + 1]]
        if not index:
            core = replace(self.core, turn=outer.mesh.turn)
            known.append((math.dist(point, self.centre.state[:2]), core))
        known.sort(key=lambda pair: -abs(pair[0]))
        mesh = corrected(predicted(known, 0.0, outer.mesh.shape), 1e-8, budget, is_patient=True)[0]
        mesh = polish(mesh, tolerance, budget, holds_turn=False)
        other = known[0]
        for _ in range(_SECANT_STEPS):
            state, miss = RingOfMesh.of(mesh).foot(point)
            if abs(miss) < max(_THROUGH, 10 * mesh.error):
                if is_invariant(mesh):
                    return mesh, state
                break
            guess = predicted([other, (miss, mesh)], 0.0, mesh.shape)
            other = (miss, mesh)
            mesh = corrected(guess, tolerance / 3, budget, is_patient=True)[0]
        raise NoConvergence
