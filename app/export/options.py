"""The options of an export. Each field's metadata feeds the command line and the window."""

import os
from dataclasses import Field, dataclass, field, fields
from typing import Any

from ...core.errors import InputError, finite_number, shortened, whole_number
from ...core.formats.ephemeris.epochs import read_epoch
from ...core.formats.ephemeris.oem import OEM_VERSIONS
from ...core.formats.ephemeris.records import REFERENCE_FRAMES
from ...core.formats.ephemeris.time_scales import TIME_SYSTEMS

EPHEMERIDES = (".oem", ".e")
THREE_BODY, SKY = "three-body", "de421"
_SKY_FORMATS = (*EPHEMERIDES, ".csv")
_SAMPLED, _OEM = (".csv", ".vtk"), (".oem",)


def _option(
    default: Any, kind: type, formats: tuple[str, ...], help_text: str, **notes: Any
) -> Any:
    """`notes` are `choices`, or `least` and `most`; `flow` marks what needs a flow, and `model`
    what is for one model only. The window shows any `unit` and `hint`."""
    metadata = {"type": kind, "formats": formats, "help": help_text, "flow": ".oem" in formats}
    return field(default=default, metadata=metadata | notes)


def _angle(help_text: str) -> Any:
    notes = {"least": -360.0, "most": 360.0, "model": THREE_BODY, "unit": "degrees"}
    return _option(0.0, float, EPHEMERIDES, help_text + ", in degrees", **notes)


def applies(option: Field[Any], ending: str, model: str) -> bool:
    """In the real sky a .csv is an ephemeris, with the options that the other two share."""
    notes = option.metadata
    if model == SKY and ending == ".csv":
        return ".e" in notes["formats"] and notes.get("model", SKY) == SKY
    return ending in notes["formats"] and notes.get("model", model) == model


@dataclass(frozen=True, kw_only=True)
class ExportOptions:
    """Each option applies to the formats in its metadata, and the others pass it over."""

    model: str = _option(
        THREE_BODY, str, _SKY_FORMATS, "the torus's own model, or a trajectory in the real sky",
        choices=(THREE_BODY, SKY),
    )  # fmt: skip
    kernel: str | None = _option(
        None, str, _SKY_FORMATS, "a planetary .bsp file to use for the real sky (default: DE421)",
        model=SKY, hint="DE421, or a .bsp file's name",
    )  # fmt: skip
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
        None, float, EPHEMERIDES, "days covered (default: one revolution)", least=1e-6, most=3e6,
        hint="a revolution of the primaries",
    )  # fmt: skip
    step_s: float | None = _option(
        None, float, EPHEMERIDES, "seconds between records (default: to suit the orbit)",
        least=1e-3, most=1e11,
    )  # fmt: skip
    phase: float | None = _option(
        None, float, _SKY_FORMATS,
        "in the real sky, the share of a periodic orbit's period at the epoch (default: 0)",
        least=0.0, most=1.0, model=SKY, unit="periods", hint="0: furthest from the smaller body",
    )  # fmt: skip
    theta: str | None = _option(
        None, str, EPHEMERIDES, "the orbit's angles on the torus, in turns (default: its start)",
        unit="turns",
    )  # fmt: skip
    periapsis_time: str | None = _option(
        None, str, EPHEMERIDES, "a periapsis of the primaries (default: the epoch is at f0)",
        model=THREE_BODY,
    )  # fmt: skip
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
        None, str, EPHEMERIDES, "its name (default: that of the known body with this mass ratio)",
        model=THREE_BODY,
    )  # fmt: skip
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

    def time_system_of(self, ending: str) -> str:
        return {".e": "UTC", ".csv": "TDB"}.get(ending, self.time_system)

    def is_sky(self, ending: str) -> bool:
        return self.model == SKY and ending in _SKY_FORMATS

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
        if self.kernel is not None:
            if not isinstance(self.kernel, str | os.PathLike) or not str(self.kernel):
                raise InputError(f"the kernel must be a file's name, not {shortened(self.kernel)}")
            object.__setattr__(self, "model", SKY)
        read_epoch("the epoch", self.epoch)
        if self.periapsis_time is not None:
            read_epoch("the periapsis time", self.periapsis_time)
