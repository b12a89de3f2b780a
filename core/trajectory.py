"""What iterating a map yields: one trajectory, or a batch of them."""

from dataclasses import dataclass
from enum import IntEnum

from .arrays import Floats, Integers

MAX_LENGTH = 10_000_000
MAX_BATCH_STATES = 50_000_000


class Fate(IntEnum):
    """Why an orbit ends where it does."""

    BOUNDED = 0
    ESCAPED = 1
    COLLIDED = 2
    STALLED = 3  # the integrator could not follow it


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Successive states of one orbit, the first being the start. Every value is finite.

    An orbit that is not BOUNDED stops short: `end_time` is when, in iterates, and `end_note`
    says what happened ("hit the Moon"). `steps` is how many equal steps an iterate needs, 0 for
    a map given by a formula. `variable_steps` is how many it took instead, if they were unequal.
    Where iterates are crossings, those two count the steps of a fixed time, `steps_an_iterate` is
    their mean cost, and `span` is the flow's time from the start to the end.
    An `end_remedy` or an `end_status` (a search's verdict) replaces the one usual for the fate.
    """

    states: Floats
    fate: Fate = Fate.BOUNDED
    end_time: float | None = None
    end_note: str = ""
    steps: int = 0
    variable_steps: int = 0
    end_remedy: str = ""
    end_status: str = ""
    steps_an_iterate: int = 0
    span: float | None = None

    @property
    def cost(self) -> int:
        """The integration steps that one iterate takes."""
        return self.steps_an_iterate or self.variable_steps or self.steps

    def __len__(self) -> int:
        return len(self.states)


@dataclass(frozen=True, eq=False)
class OrbitBatch:
    """Many orbits: `states[i, :lengths[i]]` is orbit i, and later rows repeat its last state."""

    states: Floats
    lengths: Integers
    fates: Integers
