"""The options of an export, turned once into the small parts that the work takes."""

import math
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from ...core.errors import InputError, finite_array
from ...core.files.atomic import PathLike
from ...core.formats.ephemeris.epochs import read_epoch
from ...systems.mission.correction.start import EclipseLimits, TorusStart
from ...systems.mission.ephemerides.request import ModelPlacement, Records, Span
from ...systems.mission.orbits.slot import Slot
from ...systems.mission.reports.sites import Site
from ...systems.mission.sky.forces import FULL, POINT_MASSES, SkyModel
from .options import THREE_BODY, ExportOptions

if TYPE_CHECKING:  # it is slow to import
    from ...systems.mission.flights.flight import Flight


@dataclass(frozen=True)
class FlightRequest:
    """A job passes over the parts that mean nothing to it."""

    forces: SkyModel
    span: Span
    records: Records
    start: TorusStart
    placement: ModelPlacement
    sites: tuple[Site, ...]
    names_three_body: bool

    @classmethod
    def of(cls, options: ExportOptions, ending: str = "") -> "FlightRequest":
        """For a file with this `ending`, or else for a report alone.

        This is where the clocks are chosen. An STK file is always in UTC, and so are the dates
        that are given for one. With a torus's own model, the forces are the full ones.
        """
        given_in = "UTC" if ending == ".e" else options.time_system

        def moment(name: str, text: str) -> datetime:
            return read_epoch(name, text).moment(given_in)

        periapsis = options.periapsis_time
        return cls(
            forces=SkyModel(
                model=FULL if options.model == THREE_BODY else options.model,
                kernel=options.kernel,
                harmonics=options.harmonics,
                gravity_field=options.gravity_field,
                area_to_mass=options.area_to_mass,
            ),
            span=Span(
                epoch=moment("the epoch", options.epoch),
                days=options.span_days,
                clock=options.time_system_of(ending),
            ),
            records=Records(
                step_s=options.step_s,
                centre=options.centre,
                reference_frame=options.reference_frame,
                object_name=options.object_name,
                naif_id=options.naif_id,
                oem_version=options.oem_version,
            ),
            start=TorusStart(
                theta=None if options.theta is None else finite_array("theta", options.theta),
                phase=options.phase,
                eclipses=_eclipse_limits(options),
                slot=None if options.slot is None else Slot.of(options.slot),
                freeze=options.freeze,
            ),
            placement=ModelPlacement(
                periapsis_time=moment("the periapsis time", periapsis) if periapsis else None,
                orientation=(options.node, options.inclination, options.periapsis_argument),
                centre_name=options.centre_name,
            ),
            sites=options.sites,
            names_three_body=options.names_three_body,
        )

    def check_sky(self) -> None:
        """For a job that flies among the real bodies, and so cannot honour the three-body model."""
        if self.names_three_body:
            raise InputError(
                f"this flight needs an ephemeris model, not {THREE_BODY}; "
                f"choose {FULL} or {POINT_MASSES}"
            )

    def with_centre_of(self, flight: "Flight") -> "FlightRequest":
        """A flight in the ephemeris model has a centre of its own; any other changes nothing."""
        if flight.system is not None:
            return self
        return replace(self, records=replace(self.records, centre=flight.centre.lower()))


def ending_of(path: PathLike | None) -> str:
    return Path(path or "").suffix.lower()


def _eclipse_limits(options: ExportOptions) -> EclipseLimits | None:
    if options.avoid_eclipses is None and options.max_eclipse_min is None:
        return None
    most = math.inf if options.max_eclipse_min is None else options.max_eclipse_min
    return EclipseLimits(0.0 if options.avoid_eclipses else most, most)
