"""From a periodic orbit to the sheet that the settings ask for, or to why there is none."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..flow import Flow, frame_in
from ..settings import Settings
from .continuation import neighbours
from .growth import (
    Mode,
    StoppedShort,
    centre_modes,
    excite,
    force,
    forced_mode,
    has_flattened,
    retime,
    sheet_of,
)
from .meter import Meter
from .sheet import Sheet
from .shooting import STATIONS, Loop

_LEAST_WIDTH, _MOST_WIDTH = 1e-9, 0.5  # in the unit of length
_FIRST_SIZE = 3e-4  # of a mode, over the orbit's extent
_CAREFUL_SHARE = 0.7  # of the work allowed
_DETOURS = (0.004, 0.012)  # relative changes of period
_ARRIVED_WIDTH, _ARRIVED_TURN = 2e-4, 0.02  # a last solve holds the turn exactly
_SAMPLES = 64


@dataclass
class Shortfall(Exception):
    """`sheet` is the last that was found. `cause` is a clause about the family of tori."""

    sheet: Sheet
    reached: dict[str, float]
    cause: str

    @property
    def place(self) -> str:
        return ", ".join(f"{name} = {value:.4g}" for name, value in self.reached.items())


@dataclass(frozen=True)
class Request:
    """The torus wanted in `flow`. `width` is in the unit of length, which is `unit_km`."""

    flow: Flow
    width: float | None
    unit_km: float
    turn: float | None
    mode: int | None

    @classmethod
    def of(cls, flow: Flow, settings: Settings) -> "Request":
        if settings.amplitude_km is None:
            return cls(flow, None, _unit_km(flow, required=False), settings.rotation, settings.mode)
        unit_km = _unit_km(flow, required=True)
        if not _LEAST_WIDTH <= settings.amplitude_km / unit_km <= _MOST_WIDTH:
            raise InputError(
                f"an amplitude of {settings.amplitude_km:g} km is out of all proportion to this "
                f"system; give {_LEAST_WIDTH * unit_km:.2g} to {_MOST_WIDTH * unit_km:,.0f} km"
            )
        return cls(flow, settings.amplitude_km / unit_km, unit_km, None, settings.mode)

    def grow(self, loop: Loop, meter: Meter, notes: list[str] | None) -> Sheet:
        """The sheet on a coarse grid. `loop` is of the unforced flow.

        With `notes`, a failure is followed by slower attempts, which may add to them.
        """
        loop = _calmest_first(loop)
        sheet = sheet_of(loop)
        mode = None if self.width is None and self.turn is None else self._mode_of(sheet)
        if self.flow.forcing_period:
            try:
                sheet = force(sheet, self.flow, meter)
            except StoppedShort as short:
                if notes is None:
                    raise self.shortfall(short.sheet, short.is_rough) from None
                sheet = self._persisting(loop, meter, notes)
            if mode is not None and (mode := forced_mode(sheet, mode)) is None:
                raise replace(self.shortfall(sheet), cause="loses that centre mode on the way")
        return sheet if mode is None else self._excited(sheet, mode, loop.extent, meter)

    def shortfall(self, sheet: Sheet, is_rough: bool = False) -> Shortfall:
        reached = {}
        if self.flow.forcing_period:
            name, value = self.flow.forcing
            reached[name] = sheet.flow.forcing[1] if sheet.flow.forcing_period else 0.0 * value
        if sheet.shape[1] > 1 or self.width or self.turn:
            reached["amplitude_km"] = sheet.width * self.unit_km
            reached |= {"rotation": sheet.turn} if sheet.shape[1] > 1 else {}
        cause = "grows too rough for any grid" if is_rough else "folds back or breaks up"
        resonance = _resonance(replace(sheet, flow=self.flow))
        reached = {name: value for name, value in reached.items() if math.isfinite(value)}
        return Shortfall(sheet, reached, cause + (f" near {resonance}" if resonance else ""))

    def _persisting(self, loop: Loop, meter: Meter, notes: list[str]) -> Sheet:
        """The forced sheet on a finer grid, or else by way of a slightly different period."""
        limit, meter.limit = meter.limit, meter.limit * _CAREFUL_SHARE
        try:
            return force(sheet_of(loop), self.flow, meter, is_careful=True)
        except StoppedShort as short:
            shortfall = self.shortfall(short.sheet, short.is_rough)
            if has_flattened(sheet_of(loop), short.sheet, 3):
                shortfall.cause = "flattens, and merges into the family that it branched from"
        finally:
            meter.limit = limit
        for other in neighbours(loop, _DETOURS):
            with suppress(StoppedShort):
                sheet = retime(force(sheet_of(other), self.flow, meter), loop.period, meter)
                notes.append(
                    f"the tori that grow from this orbit stop at {shortfall.place}; this one "
                    f"continues those of the period {other.period:.5g}"
                )
                return sheet
        raise shortfall

    def _mode_of(self, sheet: Sheet) -> Mode:
        modes = centre_modes(sheet)
        if not modes:
            raise InputError(
                "this orbit has no centre mode, so no tori surround it; choose another member, or "
                "leave out the amplitude and the rotation"
            )
        if self.mode is not None and self.mode > len(modes):
            raise InputError(f"this orbit has one centre mode, so there is no mode {self.mode}")
        if self.mode is None and (turn := self.turn) is not None:
            return min(modes, key=lambda mode: abs(mode.turn - turn))
        return modes[(self.mode or 1) - 1]

    def _excited(self, sheet: Sheet, mode: Mode, extent: float, meter: Meter) -> Sheet:
        def progress(grown: Sheet) -> float:
            if self.turn is None:
                return grown.width / (self.width or 1.0)
            # The turn changes as the square of the size.
            change = (grown.turn - mode.turn) / (self.turn - mode.turn or 1e-300)
            return math.copysign(math.sqrt(abs(change)), change)

        size = _FIRST_SIZE * extent * (10 if self.turn else 1)
        arrived = _ARRIVED_TURN if self.turn else _ARRIVED_WIDTH
        try:
            sheet = excite(sheet, mode, min(size, self.width or size), progress, meter, arrived)
        except StoppedShort as short:
            if short.share < 0:
                way = "rises" if short.sheet.turn > mode.turn else "falls"
                raise InputError(
                    f"the rotation number {way} from {mode.turn:.7g} as the torus grows, "
                    f"away from {self.turn:g}"
                ) from None
            raise self.shortfall(short.sheet, short.is_rough) from None
        return replace(sheet, turn=self.turn) if self.turn else sheet


def _unit_km(flow: Flow, required: bool) -> float:
    try:
        if (frame := frame_in(flow)) is None:
            raise InputError("this system has no kilometres; give a rotation, not an amplitude")
        return frame.units[0]
    except InputError:
        if required:
            raise
        return math.nan


def _calmest_first(loop: Loop) -> Loop:
    """The loop from where it is furthest from any close pass, unless its start is nearly so."""
    shares = np.arange(_SAMPLES) / _SAMPLES
    paces = loop.flow.pace(loop.at(shares))
    origin = 0.0 if paces[0] < 1.5 * paces.min() else float(shares[paces.argmin()])
    return loop.restationed(max(STATIONS, len(loop.states)), origin)


def _resonance(sheet: Sheet) -> str:
    """The simplest relation that the sheet's frequencies nearly obey, in words, if any."""
    forced, turn = sheet.rotation
    if sheet.shape[1] == 1:
        for laps in range(1, 13):
            if forced and abs(laps * forced - round(laps * forced)) < 0.1 / laps**2:
                return f"the {laps}:{round(laps * forced)} resonance with the forcing"
        return ""
    pairs = [(a, b) for a in (range(-6, 7) if forced else [0]) for b in range(1, 9)]
    for a, b in sorted(pairs, key=lambda pair: abs(pair[0]) + pair[1]):
        if abs((total := a * forced + b * turn) - round(total)) < 0.02 / (abs(a) + b):
            return f"a resonance of order {abs(a) + b}"
    return ""
