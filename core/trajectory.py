"""What iterating a map yields: one trajectory, or a batch of them."""

from dataclasses import dataclass
from enum import IntEnum

from .arrays import Floats, Integers

MAX_LENGTH = 10_000_000
MAX_BATCH_STATES = 50_000_000


class Fate(IntEnum):
    """Why an orbit ends where it does: BOUNDED if it does not, ESCAPED, COLLIDED, or STALLED.

    Examples
    --------
    >>> ts.make_system("standard-map", k=[0.5]).orbit([0.1, 0.3], 10).fate.name
    'BOUNDED'
    """

    BOUNDED = 0
    ESCAPED = 1
    COLLIDED = 2
    STALLED = 3  # the integrator could not follow it


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Successive states of one orbit. A `System` of your own need give only the `states`.

    Parameters
    ----------
    states : ndarray (N, n)
        All finite. The first is the start.
    fate : Fate, default BOUNDED
        With any other, the orbit stops short.
    end_time : float, optional
        When it stops, in iterates.
    end_note : str, optional
        What happened, such as "hit the Moon".
    end_remedy, end_status : str, optional
        A search's advice and verdict, in place of those that are usual for the fate.
    steps, variable_steps, steps_an_iterate : int, default 0
        The integrator's work, by which a search budgets its own. `steps` is how many equal steps an
        iterate needs, and `variable_steps` how many unequal ones it took instead. Where iterates
        are crossings, those two count the steps of a fixed time, and `steps_an_iterate` is their
        mean.
    span : float, optional
        Where iterates are crossings, the flow's time from the start to the end.

    Examples
    --------
    >>> len(ts.Trajectory(np.zeros((5, 2))))
    5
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
    """Many orbits of one system.

    Parameters
    ----------
    states : ndarray (N, length, n)
        ``states[i, :lengths[i]]`` is orbit i, and later rows repeat its last state.
    lengths : ndarray (N,)
    fates : ndarray (N,)
        Each one's `Fate`.

    Examples
    --------
    >>> ts.make_system("standard-map", k=[0.5]).orbits([[0.1, 0.3], [0.2, 0.4]], 10).lengths
    array([10, 10])
    """

    states: Floats
    lengths: Integers
    fates: Integers
