"""The options of an export that suit some tori and a format, as they were last used."""

import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, fields
from types import SimpleNamespace
from typing import Any

from ....core.torus import Torus
from ....systems.three_body.mission.extrusion import Extrusion, can_extrude
from ....systems.three_body.sky.pairs import has_sky
from ...export.options import (
    FLIGHT,
    FULL,
    PLACING_OPTIONS,
    POINTS,
    RECORD_OPTIONS,
    THREE_BODY,
    ExportOptions,
    applies,
)
from ...export.writers import advice
from ..shell.preferences import Preferences
from ..widgets.option_form import OptionForm

_WORDING = {
    THREE_BODY: "three-body: the torus's own",
    POINTS: "de421: the real sky, as points",
    FULL: "full: the real sky, with all forces",
    "model": "model (dimensionless)",
    "km": "km and km/s",
}
_CENTRES = ("larger", "smaller", "barycentre")
_OF_ONE_TORUS = ("theta", "axes", "centre_name")  # and so not remembered


class ExportForm(OptionForm):
    def __init__(
        self, subjects: Sequence[Any], preferences: Preferences, on_edit: Callable[[], None]
    ) -> None:
        tori = [each for each in subjects if isinstance(each, Torus)]
        self._flights = [each for each in subjects if each not in tori]
        frames = [Extrusion(torus).frame for torus in tori if can_extrude(torus)]
        frames += [flight.frame.rotating for flight in self._flights]
        wording = dict(_WORDING)
        if len(pairs := {frame.scales.bodies for frame in frames}) == 1:
            for centre, body in zip(("larger", "smaller"), pairs.pop(), strict=True):
                wording[centre] = body if body.islower() else f"{centre} body: {body}"
        super().__init__(fields(ExportOptions), on_edit, {"centre": _CENTRES}, wording)
        self._preferences, self._shown, self._used = preferences, [], {}
        self._unsuited = {
            option.name
            for option in fields(ExportOptions)
            if option.metadata["flow"] and len(frames) < len(tori)
        }
        if not all(has_sky(frame.mu) for frame in frames):
            self._unsuited.add("model")
        if not all(torus.stations for torus in tori):
            self._unsuited.add("phase")
        if self._flights:
            own = () if any(each.system is None for each in self._flights) else PLACING_OPTIONS
            self._unsuited = {x.name for x in fields(ExportOptions)} - {*RECORD_OPTIONS, *own}
        self.show_values(SimpleNamespace(**asdict(ExportOptions()) | self._remembered()))

    def show_for(self, ending: str) -> str:
        """Show the options that apply to this format, and return the advice on it."""
        so_far = ExportOptions(**self.values(list({"model", "time_system"} - self._unsuited)))
        if self._flights and ending != FLIGHT:
            ending = ".e" if ending == ".csv" else ending  # a flight's table is an ephemeris
        elif ending == FLIGHT and so_far.model == THREE_BODY and not self._flights:
            self.editors["model"].setCurrentIndex(2)  # pyright: ignore
            so_far = ExportOptions(model=FULL)
        self._shown = [
            option.name
            for option in fields(ExportOptions)
            if applies(option, ending, so_far.model) and option.name not in self._unsuited
        ]
        self.show_only(self._shown)
        for name in ("epoch", "periapsis_time"):
            self.labels[name].setText(f"{name.replace('_', ' ')} ({so_far.time_system_of(ending)})")
        return "" if self._flights else advice(ending, so_far)

    def chosen(self) -> ExportOptions:
        self._used = self.values(self._shown)
        return ExportOptions(**self._used)

    def remember(self) -> None:
        """Keep what was last `chosen`, for the next export."""
        kept = {name: value for name, value in self._used.items() if name not in _OF_ONE_TORUS}
        self._preferences.set("export_options", json.dumps(self._remembered() | kept))

    def _remembered(self) -> dict[str, Any]:
        try:
            stored = json.loads(self._preferences.text("export_options", "{}"))
            ExportOptions(**stored)
        except (ValueError, TypeError):
            return {}
        return stored
