"""The options of an export, as users give them. `request` turns them into parts for the work.

Each field's metadata feeds the command line and the window.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import Field, dataclass, fields
from typing import Any

from ...core.errors import InputError, Remedy, shortened
from ...core.formats.ephemeris.epochs import read_epoch
from ...core.formats.ephemeris.oem import OEM_VERSIONS
from ...core.formats.ephemeris.records import REFERENCE_FRAMES
from ...core.formats.ephemeris.spk import LEAST_NAIF_ID
from ...core.formats.ephemeris.time_scales import TIME_SYSTEMS
from ...core.formats.gravity_field import MAX_DEGREE
from ...core.options import check_options, documented, option
from ...systems.mission.orbits.slot import Slot
from ...systems.mission.reports.sites import Site, sites_from
from ...systems.mission.sky.forces import FULL, POINT_MASSES

EPHEMERIDES = (".oem", ".e", ".bsp")
FLIGHT = ".flight"
FLEET = ".fleet"
THREE_BODY = "three-body"
_IN_MODEL = (THREE_BODY,)
_IN_SKY = (POINT_MASSES, FULL)
_IN_FULL = (FULL,)
FLIGHT_FORMATS = (*EPHEMERIDES, ".csv", FLIGHT)
FLEET_FORMATS = (*FLIGHT_FORMATS, FLEET)
# Those that shape a finished flight's file, and those that also place a model's flight in space.
RECORD_OPTIONS = ("step_s", "centre", "reference_frame", "object_name", "naif_id", "time_system")
RECORD_OPTIONS += ("oem_version",)
# Those that a project's study sets, besides the model.
STUDY_OPTIONS = ("epoch", "span_days", "site", "avoid_eclipses", "max_eclipse_min", "phase")
STUDY_OPTIONS += ("harmonics", "area_to_mass", "gravity_field", "kernel")
FORCE_OPTIONS = ("model", "kernel", "harmonics", "gravity_field", "area_to_mass")
PLACING_OPTIONS = ("epoch", "inclination", "node", "periapsis_argument", "centre_name")
MODELS = (THREE_BODY, POINT_MASSES, FULL)
_IMPLYING_SKY = ("kernel", "harmonics", "gravity_field", "area_to_mass", "site")
_IMPLYING_SKY += ("avoid_eclipses", "max_eclipse_min")
_SAMPLED = (".csv", ".vtk")
_OEM = (".oem",)
SKY_MODELS_HELP = (
    "de421 has point masses, and full adds the planets, the Moon's field and the Earth's J2"
)


class _Default(str):
    """It equals the same word from a caller, but can be told from that, even after `replace`."""


def _option(
    default: Any, kind: type, formats: tuple[str, ...], help_text: str, **notes: Any
) -> Any:
    """Of the `notes`, `flow` marks what needs a flow, and `models` what is for some models only."""
    return option(
        default, kind, help_text, **{"formats": formats, "flow": ".oem" in formats} | notes
    )


def _angle(help_text: str) -> Any:
    notes = {"least": -360.0, "most": 360.0, "models": _IN_MODEL, "unit": "degrees"}
    return _option(0.0, float, EPHEMERIDES, help_text + ", in degrees", **notes)


def applies(which: Field[object], ending: str, model: str) -> bool:
    """Whether an option has any effect on a file with this ending, in this model."""
    notes = which.metadata
    if model != THREE_BODY and ending in (".csv", FLIGHT):
        if ending == FLIGHT and notes.get("is_of_records"):
            return False
        ending = ".e"  # here they take the options that every ephemeris has, as STK's does
    return ending in notes["formats"] and model in notes.get("models", (model,))


@documented
@dataclass(frozen=True, kw_only=True)
class ExportOptions:
    """How to export or fly a torus. Each format passes over the options that are not for it.

    {parameters}

    Examples
    --------
    >>> ts.ExportOptions(epoch="2030-01-01", span_days=60, area_to_mass=0.02).model
    'full'
    """

    model: str = _option(
        _Default(THREE_BODY), str, FLIGHT_FORMATS,
        f"three-body is the torus's own model. The others are ephemeris models: {SKY_MODELS_HELP}",
        choices=MODELS,
    )  # fmt: skip
    kernel: str | None = _option(
        None, str, FLIGHT_FORMATS, "the planetary ephemeris (default: DE421, from 1899 to 2053)",
        models=_IN_SKY, hint="DE421, or a .bsp file's name", metavar="FILE.bsp",
    )  # fmt: skip
    harmonics: int | None = _option(
        None, int, FLIGHT_FORMATS,
        "the degree of the Moon's gravity field: 0 for none, and above 8 from a file (default: 8)",
        least=0, most=MAX_DEGREE, models=_IN_FULL, hint="degree 8",
    )  # fmt: skip
    gravity_field: str | None = _option(
        None, str, FLIGHT_FORMATS,
        "a lunar gravity field from the PDS, ICGEM or GMAT (default: GRAIL's GRGM1200A)",
        models=_IN_FULL, hint="GRAIL's, or a file's name", metavar="FILE",
    )  # fmt: skip
    area_to_mass: float | None = _option(
        None, float, FLIGHT_FORMATS,
        "Cr A/m in m²/kg, for solar radiation pressure (default: none)",
        least=0.0, most=10.0, models=_IN_FULL, unit="m²/kg", hint="no radiation pressure",
    )  # fmt: skip
    points: int | None = _option(
        None, int, _SAMPLED, "samples along each angle (default: 512, 96 or 24 by dimension)",
        least=3, most=1_000_000,
    )  # fmt: skip
    anomalies: int = _option(
        1, int, _SAMPLED,
        "copies of the torus along the flow, from the section to its next crossing, with both ends",
        least=1, most=10_000, flow=True,
    )  # fmt: skip
    units: str = _option(
        "model", str, _SAMPLED, "the model's own units, or km and km/s",
        choices=("model", "km"), flow=True,
    )  # fmt: skip
    frame: str = _option(
        "rotating", str, _SAMPLED, "axes that turn with the primaries, or fixed ones",
        choices=("rotating", "inertial"), flow=True,
    )  # fmt: skip
    axes: str | None = _option(
        None, str, (".vtk",), "coordinates to draw, such as x,y,vx (default: the first three)",
        metavar="A,B,C",
    )  # fmt: skip

    epoch: str = _option(
        "2000-01-01T12:00:00",
        str,
        EPHEMERIDES,
        'the date of the start, such as 2030-01-31 or "2030-01-31T12:00 UTC". '
        "If it names no time scale, it is in the chosen time system, or for .e in UTC",
        metavar="DATE",
    )
    span_days: float | None = _option(
        None, float, EPHEMERIDES, "days covered (default: one revolution of the primaries)",
        least=1e-6, most=3e6, hint="a revolution of the primaries", metavar="D",
    )  # fmt: skip
    step_s: float | None = _option(
        None, float, EPHEMERIDES, "seconds between records (default: to suit the orbit)",
        least=1e-3, most=1e11, is_of_records=True,
    )  # fmt: skip
    phase: float | None = _option(
        None, float, FLIGHT_FORMATS,
        "in the ephemeris model, the share of its period that an orbit has covered at the epoch, "
        "from its furthest point; 0.5 is an NRHO's perilune (default: 0)",
        least=0.0, most=1.0, models=_IN_SKY, unit="periods", hint="0: its furthest point",
    )  # fmt: skip
    avoid_eclipses: str | None = _option(
        None, str, FLIGHT_FORMATS,
        "choose the phase, unless it is given, and steer clear of this body's shadow with no burn",
        choices=("earth",), models=_IN_SKY,
    )  # fmt: skip
    max_eclipse_min: float | None = _option(
        None, float, FLIGHT_FORMATS,
        "steer so that no eclipse lasts more minutes than this (default: no limit)",
        least=0.0, most=1e5, models=_IN_SKY, unit="min", hint="no limit",
    )  # fmt: skip
    site: str | Sequence[str] | None = _option(
        None, str, FLIGHT_FORMATS,
        "report the coverage of [earth:]LAT,LON[,MASK], in degrees north and east and by default "
        "on the Moon. MASK is the least elevation, 0 unless given",
        models=_IN_SKY, is_repeated=True, hint="-90,0,10; earth:35,-117,10", metavar="SITE",
    )  # fmt: skip
    theta: str | None = _option(
        None, str, EPHEMERIDES,
        "where on the torus to begin: each angle, in turns (default: 0, the search's start)",
        unit="turns", metavar="A,B,...",
    )  # fmt: skip
    slot: str | Mapping[str, float] | None = _option(
        None, str, EPHEMERIDES,
        "where on the torus to begin, by its mean angles at the epoch: along the orbit, its node "
        "and its libration, in degrees. One that is left out is 0",
        hint="such as lap=120,node=90", metavar="lap=DEG,node=DEG,libration=DEG",
    )  # fmt: skip
    freeze: bool = _option(
        False, bool, EPHEMERIDES,
        "remove the free libration first. In the ephemeris model, that makes the swing of the "
        "periapsis least over the span",
    )  # fmt: skip
    periapsis_time: str | None = _option(
        None, str, EPHEMERIDES,
        "when the primaries are at periapsis (default: their true anomaly is f0 at the epoch)",
        models=_IN_MODEL, metavar="DATE",
    )  # fmt: skip
    inclination: float = _angle("inclination of the primaries' orbit to the frame's equator")
    node: float = _angle("the ascending node of the primaries' orbit")
    periapsis_argument: float = _angle("the argument of periapsis of the primaries' orbit")
    centre: str = _option(
        "larger",
        str,
        EPHEMERIDES,
        "the body at the origin of the records",
        choices=("larger", "smaller", "barycentre", "earth", "moon", "sun"),
        is_of_records=True,
    )
    centre_name: str | None = _option(
        None, str, EPHEMERIDES,
        "the centre's name in the file (default: that of the known body with this mass ratio)",
        models=_IN_MODEL, metavar="NAME",
    )  # fmt: skip
    reference_frame: str = _option(
        "EME2000",
        str,
        EPHEMERIDES,
        "the inertial axes",
        choices=REFERENCE_FRAMES,
        is_of_records=True,
    )
    object_name: str = _option(
        "TORUS", str, (".oem", ".bsp"), "the spacecraft's name", metavar="NAME"
    )
    naif_id: int = _option(
        -999,
        int,
        (".bsp",),
        "the spacecraft's number in SPICE",
        least=LEAST_NAIF_ID,
        most=2**31 - 1,
    )
    time_system: str = _option(
        "TDB", str, _OEM, "the time scale of an OEM's dates; GMAT needs UTC", choices=TIME_SYSTEMS
    )
    oem_version: str = _option(
        "2.0", str, _OEM, "the version of the OEM standard; GMAT needs 1.0", choices=OEM_VERSIONS
    )

    @property
    def sites(self) -> tuple[Site, ...]:
        return sites_from(None if self.site is None else str(self.site))

    @property
    def names_three_body(self) -> bool:
        """Whether that model was asked for, and is not merely the default."""
        return self.model == THREE_BODY and not isinstance(self.model, _Default)

    def time_system_of(self, ending: str) -> str:
        """That of a file's dates, or with no `ending` of a report's."""
        return {".e": "UTC", ".oem": self.time_system, "": self.time_system}.get(ending, "TDB")

    def is_sky(self, ending: str) -> bool:
        return self.model != THREE_BODY and ending in FLIGHT_FORMATS

    def __post_init__(self) -> None:
        check_options(self)
        if not isinstance(self.site, str | None):
            object.__setattr__(self, "site", ";".join(map(str, self.site)) or None)
        _ = self.sites
        if self.slot is not None:
            object.__setattr__(self, "slot", str(Slot.of(self.slot)))
            if self.theta is not None or self.phase is not None:
                raise InputError("a slot stands in place of theta and the phase; give only one")
        for name, path in (("kernel", self.kernel), ("gravity field", self.gravity_field)):
            if path is not None and not (isinstance(path, str | os.PathLike) and str(path)):
                raise InputError(f"the {name} must be a file's name, not {shortened(path)}")
        self._imply_model()
        read_epoch("the epoch", self.epoch)
        if self.periapsis_time is not None:
            read_epoch("the periapsis time", self.periapsis_time)

    def _imply_model(self) -> None:
        """A kernel implies the model de421; a further force, a site or steering, the full one."""
        given = [name for name in _IMPLYING_SKY if getattr(self, name) is not None]
        if given and self.model == THREE_BODY and not self.names_three_body:
            object.__setattr__(self, "model", POINT_MASSES if given == ["kernel"] else FULL)
        for each in fields(self):
            if each.name in given and self.model not in (models := each.metadata["models"]):
                raise InputError(
                    f"the model {self.model} takes no {each.name.replace('_', ' ')}",
                    remedy=Remedy("leave that out, or change the model", "model", models[-1]),
                )
