"""Where on a torus a flight starts, and the eclipses from which it is to be steered."""

from dataclasses import dataclass

from ....core.arrays import Floats
from ..orbits.slot import Slot


@dataclass(frozen=True)
class EclipseLimits:
    """The most minutes of an eclipse by the Earth, and by the Moon."""

    earth: float
    moon: float

    def seconds(self, body: str) -> float:
        return 60 * getattr(self, body.lower())


@dataclass(frozen=True)
class TorusStart:
    """At the angles `theta`, in a `slot`, or at the share `phase` of a periodic orbit's period.

    With none, `eclipses` choose the phase; and without those it is the torus's own start.
    To `freeze` is to remove the libration first.
    """

    theta: Floats | None = None
    phase: float | None = None
    eclipses: EclipseLimits | None = None
    slot: Slot | None = None
    freeze: bool = False
