"""What a survey computes: each seed in each system."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..arrays import Floats
from ..dynamics.maps import Sectioned, SymplecticMap, digest
from ..results.settings import Settings
from ..version import VERSION
from .layout import FREQUENCY, VARIABLE_SETTINGS
from .search_job import Assessment, SurveyJob


@dataclass(frozen=True, eq=False)
class SurveyPlan:
    """`systems` differ in the parameter `varied` alone. Rows go through all seeds for each.

    `varied` may name a setting instead. `periods` are the seeds', for Newton's method.
    """

    systems: tuple[SymplecticMap, ...]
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
            "fingerprint": system.fingerprint,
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
        measures = list(system.measures)
        if self.settings.method != "newton":
            measures += [FREQUENCY + name for name in system.frequency_names]
        if self.settings.section is not None and isinstance(system, Sectioned):
            measures += system.element_names
        return measures + list(self.assessment.measures if self.assessment else ())
