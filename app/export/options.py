"""The options of an export. Each field's metadata feeds the command line and the window."""

from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Any

from ...core.errors import InputError, finite_number, shortened, whole_number

_SAMPLED, _OEM = (".csv", ".vtk"), (".oem",)


def _option(
    default: Any, kind: type, formats: tuple[str, ...], help_text: str, **notes: Any
) -> Any:
    """`notes` are `choices`, or `least` and `most`; `flow` marks what needs a flow."""
    metadata = {"type": kind, "formats": formats, "help": help_text, "flow": formats == _OEM}
    return field(default=default, metadata=metadata | notes)


def _angle(help_text: str) -> Any:
    return _option(0.0, float, _OEM, help_text + ", in degrees", least=-360.0, most=360.0)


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

    epoch: str = _option("2000-01-01T12:00:00", str, _OEM, "time of the first record, in TDB")
    span_days: float | None = _option(
        None, float, _OEM, "days covered (default: one revolution)", least=1e-6, most=3e6
    )
    step_s: float | None = _option(
        None, float, _OEM, "seconds between records (default: to suit the orbit)",
        least=1e-3, most=1e11,
    )  # fmt: skip
    theta: str | None = _option(
        None, str, _OEM, "the orbit's angles on the torus, in turns (default: its start)"
    )
    periapsis_time: str | None = _option(
        None, str, _OEM, "a periapsis of the primaries, in TDB (default: the epoch is at f0)"
    )
    inclination: float = _angle("inclination of the primaries' orbit to the frame's equator")
    node: float = _angle("its ascending node")
    periapsis_argument: float = _angle("its argument of periapsis")
    centre: str = _option(
        "larger", str, _OEM, "the body at the origin", choices=("larger", "smaller", "barycentre")
    )
    reference_frame: str = _option(
        "EME2000", str, _OEM, "the inertial axes", choices=("EME2000", "ICRF")
    )
    object_name: str = _option("TORUS", str, _OEM, "the spacecraft's name")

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
        parse_time("the epoch", self.epoch)
        if self.periapsis_time is not None:
            parse_time("the periapsis time", self.periapsis_time)


def parse_time(name: str, text: str) -> datetime:
    try:
        moment = datetime.fromisoformat(str(text).strip())
    except ValueError:
        raise InputError(
            f"{name} must be a date such as 2030-01-31T12:00:00, not {shortened(text)}"
        ) from None
    if moment.tzinfo is not None:
        raise InputError(f"{name} is in TDB, which has no time zone; leave out the Z or the offset")
    return moment
