"""The stabilities of some starts, as a job for a survey's workers."""

from dataclasses import dataclass

from ..arrays import Floats
from ..dynamics.maps import SymplecticMap
from ..errors import InputError
from ..survey.jobs import Finding, WorkerJob
from .regimes import stabilities


@dataclass(frozen=True, eq=False)
class StabilityJob(WorkerJob):
    system: SymplecticMap
    starts: Floats
    length: int | None
    days: float | None

    def run(self) -> Finding | InputError:
        try:
            found = stabilities(self.system, self.starts, self.length, self.days)
        except InputError as error:
            return error
        return Finding({"status": "done", "found": found})
