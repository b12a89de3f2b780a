"""The ephemeris model as a flow: a list of forces, among bodies that move as a kernel says.

Times are TDB seconds after the table's epoch. States are in km and km/s on the ICRF's axes, about
a body that falls freely under the same forces, as in a propagator that is centred on it.
"""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import numpy as np

from ....core.arrays import Floats
from ....core.dynamics.flow import Times
from ....core.formats.ephemeris.orientation import earth_pole_axes, moon_principal_axes
from ....core.numerics.cores import in_shares
from ...bodies.frames import SPATIAL
from ...three_body.tableau import packed_tableau
from . import flow_kernel
from .fields import derived_series
from .force_kernel import ForceTables, accelerations
from .forces import GM, Force, Harmonics, PointMasses, RadiationPressure, SkyModel
from .frame import SkyFrame
from .pairs import Pair
from .table import NEAR_BODIES, read_table

_AXES = {"Moon": moon_principal_axes, "Earth": earth_pole_axes}
_STATES_A_THREAD = 1000  # some milliseconds of work, beside which a thread costs little
_NEAR_MASSES = np.array([GM[body] for body in NEAR_BODIES])


@dataclass(frozen=True, eq=False)
class SkyFlow:
    """Implements `Motion`."""

    frame: SkyFrame
    forces: tuple[Force, ...]
    coordinates = SPATIAL

    @classmethod
    def of(
        cls,
        model: SkyModel,
        pair: Pair,
        origin: str,
        epoch: datetime,
        times: tuple[float, float],
        margin: float = 0.0,
    ) -> "SkyFlow":
        """From the first of `times` to the last, and what the kernel has of a `margin` beyond."""
        forces = model.forces(pair)
        bodies = next(force.bodies for force in forces if isinstance(force, PointMasses))
        table = read_table(model.kernel, epoch, bodies, origin, times, margin)
        return cls(SkyFrame(table, pair), forces)

    def carry(self, states: Floats, times: Times, spans: Times) -> Floats:
        return self._run(states, times, spans, 1)[..., 0, :]

    def carry_among_solids(
        self, states: Floats, times: Times, spans: Times, light: Times
    ) -> Floats:
        """NaN for a path that enters a body. `light` multiplies each one's radiation pressure."""
        return self._run(states, times, spans, 1, light, is_solid=True)[..., 0, :]

    def linearize(self, states: Floats, times: Times, spans: Times) -> tuple[Floats, Floats]:
        images = self._run(states, times, spans, 7)
        return images[..., 0, :], images[..., 1:, :].swapaxes(-1, -2)

    def rates(self, states: Floats, times: Times) -> Floats:
        places = np.ascontiguousarray(states[..., :3]).reshape(-1, 3)
        clocks = np.full(states.shape[:-1], times, dtype=np.float64).ravel()
        pulls = accelerations(self._model, places, clocks, self._pressure)
        return np.concatenate([states[..., 3:], pulls.reshape(*states.shape[:-1], 3)], axis=-1)

    def pace(self, states: Floats, times: Times = 0.0) -> Floats:
        squares = (states[..., None, :] - self.frame.table.states(times)) ** 2
        square = squares[..., :3].sum(axis=-1)
        speed = squares[..., 3:].sum(axis=-1)
        return np.sqrt(np.max((speed + _NEAR_MASSES / np.sqrt(square)) / square, axis=-1))

    def comments(self) -> list[str]:
        """Enough to integrate the same trajectory in another program."""
        table = self.frame.table
        kinds = {type(force) for force in self.forces}
        optional = {Harmonics: "gravity harmonics", RadiationPressure: "solar radiation pressure"}
        left_out = [name for kind, name in optional.items() if kind not in kinds]
        return [
            f"Forces: Newtonian point masses at the positions of {table.kernel_name}, in TDB.",
            *(line for force in self.forces for line in force.comments()),
            f"The equations are centred on the {table.origin}, with these forces' indirect terms.",
            f"Left out: {', '.join([*left_out, 'other bodies'])} and relativity.",
            "The axes are the kernel's: the ICRF, which SPICE takes as EME2000.",
        ]

    def __getstate__(self) -> dict[str, object]:
        return {"frame": self.frame, "forces": self.forces}  # the packed model is soon made again

    @cached_property
    def _pressure(self) -> float:
        return sum((f.strength for f in self.forces if isinstance(f, RadiationPressure)), 0.0)

    @cached_property
    def _model(self) -> ForceTables:
        table = self.frame.table
        fields = [f for f in self.forces if isinstance(f, Harmonics)]
        others = self._packed([f for f in fields if f.body != table.origin], table.origin)

        def falling(times: Floats) -> Floats:
            pulls = accelerations(others, np.zeros((times.size, 3)), times.ravel(), 0.0)
            return pulls.reshape(*times.shape, 1, 3)

        model = self._packed(fields)
        model.table[:, [len(table.bodies)]] = table.fitted(falling)
        return model

    def _packed(self, fields: list[Harmonics], massless: str = "") -> ForceTables:
        """With an origin that does not yet fall."""
        table = self.frame.table
        axes = [table.fitted(lambda t, f=f: _AXES[f.body](table.epoch, t)) for f in fields]
        size = 3 + max((each.field.degree for each in fields), default=0)
        return ForceTables(
            np.concatenate([table.terms, 0 * table.terms[:, :1], *axes], axis=1),
            table.edges,
            np.array([0.0 if body == massless else GM[body] for body in table.bodies]),
            np.array(self.frame.radii),
            np.array([table.bodies.index(each.body) for each in fields], dtype=np.int64),
            np.array([each.field.degree for each in fields], dtype=np.int64),
            np.array([each.field.radius for each in fields], dtype=np.float64),
            np.array([derived_series(each.field, size) for each in fields]).reshape(
                -1, size, size, 20
            ),
        )

    def _run(
        self,
        states: Floats,
        times: Times,
        spans: Times,
        vectors: int,
        light: Times = 1.0,
        is_solid: bool = False,
    ) -> Floats:
        shape = np.broadcast_shapes(states.shape[:-1], np.shape(times), np.shape(spans))
        starts = np.empty((*shape, 6))
        numbers = np.empty((3, *shape))
        starts[...] = states
        numbers[0] = times
        numbers[1] = spans
        numbers[2] = self._pressure * light
        images = np.full((*shape, vectors, 6), np.nan)
        inputs = starts.reshape(-1, 6), *numbers.reshape(3, -1)
        outputs = images.reshape(-1, vectors, 6)
        model = self._model

        def carry(rows: slice) -> None:
            own = (each[rows] for each in inputs)
            flow_kernel.carry(packed_tableau(), model, *own, is_solid, outputs[rows])

        in_shares(carry, len(outputs), _STATES_A_THREAD)
        return images
