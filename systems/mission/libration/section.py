"""The section z = 0, vz > 0 of the bounded orbits about L1 or L2, at one Jacobi constant."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ....core.arrays import Floats
from ....core.errors import InputError, finite_number, shortened, whole_number
from ....core.files.atomic import PathLike
from ....core.formats.tables.csv_file import fields_comment, write_csv
from ....core.newton.budget import WorkBudget
from ....core.newton.refinement import impact, is_invariant, polish
from ....core.notebook import Tabulated
from ....core.numerics.blas import one_blas_thread
from ....core.results.events import Event
from ....core.results.outcome import Outcome
from ....core.results.settings import Settings
from ....core.results.tracker import Tracker
from ....core.units import exact_text
from ....core.version import VERSION
from ...base import BaseSystem
from ...bodies.frames import SPATIAL, RotatingFrame, rotating_frame
from ...three_body.flow import three_body_flow
from ..families.family import find_family
from .centres import centre_of, rim_of
from .click import torus_through
from .energies import POINTS
from .nested_tori import NestedTori
from .outlines import radius_of
from .rings import ACROSS_THE_AXIS, Ring, RingOfMesh

MAX_RINGS = 300  # each is a torus to grow and verify
_RIM_POINTS = 256  # enough for a smooth line on a screen
_RING_ERROR = 1e-9  # the tolerance of a ring that is only drawn
_LEAST_SPACING = 0.7  # of the step, which the continuation's own steps may fall short of
_RADII_IN_ALL = 1.5  # about what the three nests' radii add up to, in radii of the rim


@dataclass(frozen=True, eq=False, repr=False)
class LibrationSection(Tabulated):
    """The tori around a libration point, at one Jacobi constant. `libration_section` gives it.

    Its states are the circular problem's. The rings are computed when they are first asked for.

    Attributes
    ----------
    point : str
    jacobi : float
    rim : ndarray (N, 6)
        The planar Lyapunov orbit, which bounds the section.
    system : System
        Where the tori of its points are sought.

    Examples
    --------
    >>> ts.libration_section("L1", 3.15).find((0.8458, -0.073)).dimension
    2
    """

    point: str
    jacobi: float
    system: BaseSystem
    rim: Floats
    nests: tuple[NestedTori, ...]
    _rings: list[Ring] = field(default_factory=list)

    @property
    def frame(self) -> RotatingFrame:
        return rotating_frame(self.nests[0].centre.loop.flow)

    @cached_property
    def centres(self) -> dict[str, Floats]:
        """Where each family's periodic orbit crosses."""
        found = {nest.centre.family: nest.centre.state for nest in self.nests}
        return found | {_southern(n): s * ACROSS_THE_AXIS for n, s in found.items() if "north" in n}

    @property
    def rings(self) -> tuple[Ring, ...]:
        """Outward from each centre in turn."""
        rings = self._rings or self.each_ring()
        return tuple(sorted(rings, key=lambda ring: list(self.centres).index(ring.family)))

    @property
    def title(self) -> str:
        scales = self.frame.scales
        place = f"{scales.point_name(self.point)} at Jacobi constant {self.jacobi:.10g}"
        return scales.with_shape_named(place)

    def each_ring(self, should_stop: Callable[[], bool] | None = None) -> Iterator[Ring]:
        """As they are computed. Not public."""
        tracker = Tracker(np.inf, None, should_stop)
        rings = []
        with one_blas_thread():
            for nest in self.nests:
                for cut in _verified_cuts(nest, tracker):
                    fresh = [_ring(nest.centre.family, cut, cut.states)]
                    if "north" in (name := nest.centre.family):
                        fresh.append(_ring(_southern(name), cut, cut.states * ACROSS_THE_AXIS))
                    rings += fresh
                    yield from fresh
        self._rings[:] = rings

    def find(
        self,
        point: ArrayLike | str,
        settings: Settings | None = None,
        *,
        progress: Callable[[Event], None] | None = None,
        should_stop: Callable[[], bool] | None = None,
    ) -> Outcome:
        """Find the torus through a point of the section, continued to the system's eccentricity.

        Parameters
        ----------
        point : array_like (2,)
            Its x and y, in the model's units.
        settings : Settings, optional
            Only the tolerance and the time budget apply.
        progress, should_stop : callable, optional
            As for `find_torus`.

        Returns
        -------
        Outcome
        """
        return torus_through(self, point, settings or Settings(), progress, should_stop)

    def save(self, path: PathLike) -> None:
        """Write the planar Lyapunov orbit as ring 0, and then each ring, as CSV."""
        outlines = [self.rim, *(ring.states for ring in self.rings)]
        families = [-1, *(list(self.centres).index(ring.family) for ring in self.rings)]
        facts = [(0, 0, 0), *((r.period, r.rotation, r.error) for r in self.rings)]
        rows = np.column_stack([np.arange(len(facts)), np.add(families, 1), facts])
        rows = np.repeat(rows, [len(outline) for outline in outlines], axis=0)
        fields = {"libration": self.point, "mu": self.frame.mu, **self.frame.scales.given}
        for number, (name, state) in enumerate(self.centres.items(), 1):
            fields |= {f"family{number}": name, f"x{number}": state[0], f"y{number}": state[1]}
        comments = [
            f"{self.title}: z = 0 with vz > 0, in the model's units; mu = {self.frame.mu!r}",
            f"around 0: the planar Lyapunov orbit, {self.point.lower()}-lyapunov",
            *(
                f"around {number}: {name}, at x = {state[0]:.12g} and y = {state[1]:.12g}"
                for number, (name, state) in enumerate(self.centres.items(), 1)
            ),
            f"written by Torusscope {VERSION}",
            fields_comment(fields),
        ]
        names = ["ring", *SPATIAL, "around", "torus_period", "rotation", "error"]
        table = np.hstack([rows[:, :1], np.vstack(outlines), rows[:, 1:]], dtype=np.float64)
        write_csv(path, names, table, comments)

    def to_dict(self) -> dict[str, Any]:
        """The object that `torusscope section --json` prints."""
        return {
            "libration": self.point,
            "jacobi": self.jacobi,
            "rim": f"{self.point.lower()}-lyapunov",
            "centres": {name: state.tolist() for name, state in self.centres.items()},
            "rings": [
                {"around": x.family, "state": x.states[0].tolist()}
                | {key: getattr(x, key) for key in ("period", "rotation", "error")}
                for x in self.rings
            ],
        }

    def __repr__(self) -> str:
        return f"<LibrationSection of {self.title}, around {', '.join(self.centres)}>"

    def _table_rows(self) -> dict[str, object]:
        return {
            "point": self.point,
            "Jacobi constant": self.jacobi,
            "around": ", ".join(self.centres),
        }


def libration_section(
    point: str, jacobi: float, /, *, rings: int = 30, **parameters: Any
) -> LibrationSection:
    """Get the section z = 0 of the tori around L1 or L2, at one Jacobi constant.

    Parameters
    ----------
    point : {"L1", "L2"}
    jacobi : float
    rings : int, default 30
        About how many tori to draw.
    **parameters
        Those of er3bp-spatial. The default is the Earth and the Moon.

    Returns
    -------
    LibrationSection

    Examples
    --------
    >>> len(ts.libration_section("L1", 3.15).centres)
    3
    """
    if (name := str(point).upper()) not in POINTS:
        raise InputError(f"the section is of L1 or L2, not {shortened(point)}")
    jacobi = finite_number("the Jacobi constant", jacobi)
    rings = whole_number("the number of rings", rings, 3, MAX_RINGS)
    system = find_family(f"{name.lower()}-lyapunov", **parameters).system
    flow = three_body_flow(system).weakened(0)
    rim = rim_of(flow, name, jacobi).at(np.linspace(0, 1, _RIM_POINTS))
    centres = [centre_of(flow, f"{name.lower()}-{n}", jacobi) for n in ("vertical", "halo-north")]
    if centres[0] is None:
        raise InputError(
            f"{flow.frame.scales.point_name(name)} has no vertical orbit at Jacobi constant "
            f"{exact_text(jacobi)}"
        )
    step = radius_of(rim) * _RADII_IN_ALL / rings
    return LibrationSection(
        name, jacobi, system, rim, tuple(NestedTori(c, step) for c in centres if c)
    )


def _verified_cuts(nest: NestedTori, tracker: Tracker) -> Iterator[RingOfMesh]:
    """About a step apart, and then the outermost that can be verified."""

    def verified(rough: RingOfMesh) -> RingOfMesh | None:
        tracker.checkpoint()
        mesh = polish(rough.mesh, _RING_ERROR, WorkBudget(tracker, np.inf, is_silent=True), False)
        return RingOfMesh.of(mesh) if is_invariant(mesh) and not impact(mesh) else None

    reached = 0.0
    for rough in nest.outward(tracker):
        if rough.radius > reached + _LEAST_SPACING * nest.step and (cut := verified(rough)):
            reached = rough.radius
            yield cut
    beyond = (verified(rough) for rough in nest.cuts[::-1] if rough.radius > reached)
    if last := next(filter(None, beyond), None):
        yield last


def _ring(family: str, cut: RingOfMesh, states: Floats) -> Ring:
    closed = np.vstack([states, states[:1]])
    return Ring(family, closed, cut.mesh.period, cut.mesh.turn, cut.mesh.error)


def _southern(name: str) -> str:
    return name.replace("north", "south")
