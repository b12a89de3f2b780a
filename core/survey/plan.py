"""What a survey computes: each seed in each system."""

import math
import pickle
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Protocol

from ..arrays import Floats
from ..errors import InputError
from ..settings import Settings
from ..system import Sectioned, System, digest, fingerprint_of, frequency_names_of, measures_of
from ..torus import Torus
from ..version import VERSION
from .layout import FAILED, FREQUENCY, VARIABLE_SETTINGS

STARTED = "started"  # what a worker says once it has loaded a job


class Assessment(Protocol):
    """Further columns of a survey, which it computes from each torus. It may add a `remark`."""

    measures: ClassVar[tuple[str, ...]]

    def __call__(self, torus: Torus) -> dict[str, Any]: ...

    def to_dict(self) -> dict[str, Any]:
        """Its options, which a resumed survey must repeat."""
        ...


@dataclass(frozen=True, eq=False, kw_only=True)
class WorkerJob:
    """All that a worker needs. It is abandoned after `time_limit` seconds."""

    time_limit: float = math.inf
    version: str = VERSION

    def run(self) -> "Finding | InputError":
        """In the worker. An error ends the whole work."""
        raise NotImplementedError

    def pickled(self) -> bytes:
        try:
            return pickle.dumps(self)
        except Exception as error:
            raise InputError(
                f"the system cannot be pickled for a worker ({error}); "
                "define its class and functions at the top level of a module"
            ) from None


@dataclass(frozen=True, eq=False)
class SurveyJob(WorkerJob):
    """The search of one orbit."""

    system: System
    start: Floats
    settings: Settings
    assessment: Assessment | None = None

    def run(self) -> "Finding | InputError":
        from .worker import search  # which only workers need

        return search(self)


@dataclass(frozen=True, eq=False)
class Finding:
    """The cells of a job's row, and its torus file if it has one."""

    cells: dict[str, Any]
    torus_file: bytes | None = None

    @property
    def is_lost(self) -> bool:
        """Whether its worker vanished, so that not even the time taken is known."""
        return self.cells["status"] == FAILED and "seconds" not in self.cells


@dataclass(frozen=True, eq=False)
class SurveyPlan:
    """`systems` differ in the parameter `varied` alone. Rows go through all seeds for each.

    `varied` may name a setting instead. `periods` are the seeds', for Newton's method.
    """

    systems: tuple[System, ...]
    starts: Floats
    settings: Settings
    time_limit: float
    varied: str | None = None
    values: tuple[float, ...] = ()
    ids: Sequence[int] | None = None
    periods: Floats | None = None
    assessment: Assessment | None = None

    @property
    def total(self) -> int:
        return len(self.systems) * len(self.starts)

    def job(self, index: int) -> SurveyJob:
        value, seed = divmod(index, len(self.starts))
        own: dict[str, Any] = {} if self.periods is None else {"orbit_period": self.periods[seed]}
        if self.varied in VARIABLE_SETTINGS and self.settings.method == "newton":
            own[self.varied] = self.values[value]
        settings = replace(self.settings, **own) if own else self.settings
        system = self.systems[value]
        start = self.starts[seed].copy()
        return SurveyJob(system, start, settings, self.assessment, time_limit=self.time_limit)

    def inputs(self, index: int) -> tuple[int | None, list[float]]:
        """A row's id, and its seed followed by the value of the varied parameter."""
        value, seed = divmod(index, len(self.starts))
        numbers = [*self.starts[seed].tolist(), *self.values[value : value + 1]]
        return None if self.ids is None else self.ids[seed], numbers

    def manifest(self) -> dict[str, Any]:
        system = self.systems[0]
        seeds = [self.starts] if self.periods is None else [self.starts, self.periods]
        manifest = {
            "format_version": 1,
            "version": VERSION,
            "system": system.name,
            "fingerprint": fingerprint_of(system),
            "varied": self.varied,
            "values": list(self.values),
            "parameters": system.parameters,
            "coordinates": list(system.coordinates),
            "settings": self.settings.to_dict(),
            "seeds": digest(b"".join(part.astype("<f8").tobytes() for part in seeds)),
            "total": self.total,
        }
        if measures := self._measures():
            manifest["measures"] = measures
        if self.assessment:
            manifest["assessment"] = self.assessment.to_dict()
        # It has the oldest version that can hold it.
        if self.settings.section is not None:
            manifest["format_version"] = 3
        elif self.settings.method == "newton" or measures:
            manifest["format_version"] = 2
        return manifest

    def _measures(self) -> list[str]:
        system = self.systems[0]
        measures = list(measures_of(system))
        if self.settings.method != "newton":
            measures += [FREQUENCY + name for name in frequency_names_of(system)]
        if self.settings.section is not None and isinstance(system, Sectioned):
            measures += system.element_names
        return measures + list(self.assessment.measures if self.assessment else ())
