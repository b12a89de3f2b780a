"""The options of an export. Each field's metadata feeds the command line and the window."""

from dataclasses import dataclass, field, fields
from typing import Any

from ...core.errors import InputError, finite_number, shortened, whole_number
from ...core.formats.ephemeris.epochs import read_epoch
from ...core.formats.ephemeris.oem import OEM_VERSIONS
from ...core.formats.ephemeris.records import REFERENCE_FRAMES
from ...core.formats.ephemeris.time_scales import TIME_SYSTEMS

EPHEMERIDES = (".oem", ".e")
_SAMPLED, _OEM = (".csv", ".vtk"), (".oem",)


def _option(
    default: Any, kind: type, formats: tuple[str, ...], help_text: str, **notes: Any
) -> Any:
    """`notes` are `choices`, or `least` and `most`; `flow` marks what needs a flow."""
    metadata = {"type": kind, "formats": formats, "help": help_text, "flow": ".oem" in formats}
    return field(default=default, metadata=metadata | notes)


def _angle(help_text: str) -> Any:
    return _option(0.0, float, EPHEMERIDES, help_text + ", in degrees", least=-360.0, most=360.0)


@dataclass(frozen=True, kw_only=True)
class ExportOptions:
    """Each option applies to the formats in its metadata, and the others pass it over."""

    points: int | None = _option(
        None, int, _SAMPLED, "samples along each angle (default: 512, 96 or 24 by dimension)",
        least=3, most=1_000_000,
    )  # fmt: skip
    anomalies: int = _option(
        1, int, _SAMPLED, "extrude along the flow, to this many anomalies in one iterate",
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
    axes: str | None = _option(None, str, (".vtk",), "coordinates to draw, such as x,y,vx")

    epoch: str = _option(
        "2000-01-01T12:00:00",
        str,
        EPHEMERIDES,
        "time of the first record, in the file's time system unless it ends in one, such as UTC",
    )
    span_days: float | None = _option(
        None, float, EPHEMERIDES, "days covered (default: one revolution)", least=1e-6, most=3e6
    )
    step_s: float | None = _option(
        None, float, EPHEMERIDES, "seconds between records (default: to suit the orbit)",
        least=1e-3, most=1e11,
    )  # fmt: skip
    theta: str | None = _option(
        None, str, EPHEMERIDES, "the orbit's angles on the torus, in turns (default: its start)"
    )
    periapsis_time: str | None = _option(
        None, str, EPHEMERIDES, "a periapsis of the primaries (default: the epoch is at f0)"
    )
    inclination: float = _angle("inclination of the primaries' orbit to the frame's equator")
    node: float = _angle("its ascending node")
    periapsis_argument: float = _angle("its argument of periapsis")
    centre: str = _option(
        "larger",
        str,
        EPHEMERIDES,
        "the body at the origin",
        choices=("larger", "smaller", "barycentre"),
    )
    centre_name: str | None = _option(
        None, str, EPHEMERIDES, "its name (default: that of the known body with this mass ratio)"
    )
    reference_frame: str = _option(
        "EME2000", str, EPHEMERIDES, "the inertial axes", choices=REFERENCE_FRAMES
    )
    object_name: str = _option("TORUS", str, _OEM, "the spacecraft's name")
    time_system: str = _option(
        "TDB", str, _OEM, "the time scale of the dates; GMAT needs UTC", choices=TIME_SYSTEMS
    )
    oem_version: str = _option(
        "2.0", str, _OEM, "the standard's version; GMAT needs 1.0", choices=OEM_VERSIONS
    )

    def __post_init__(self) -> None:
        for option in fields(self):
            value, notes = getattr(self, option.name), option.metadata
            name = option.name.replace("_", " ")
            if value is None and option.default is None:
                continue
            if "choices" in notes and value not in notes["choices"]:
                choices = ", ".join(notes["choices"])
                raise InputError(f"unknown {name} {shortened(value)}; choose from {choices}")
            if notes["type"] is int:
                value = whole_number(name, value, notes["least"], notes["most"])
            elif notes["type"] is float:
                least, most = notes["least"], notes["most"]
                if not least <= (value := finite_number(name, value)) <= most:
                    raise InputError(f"{name} must be from {least:g} to {most:g}, not {value:g}")
            object.__setattr__(self, option.name, value)
        read_epoch("the epoch", self.epoch)
        if self.periapsis_time is not None:
            read_epoch("the periapsis time", self.periapsis_time)
