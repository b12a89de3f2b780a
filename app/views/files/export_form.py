"""The options of an export that suit some tori and a format."""

import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, fields
from types import SimpleNamespace
from typing import Any

from ....core.tori.torus import Torus
from ....core.units import YEAR_DAYS
from ....systems.mission.orbits.extrusion import Extrusion, can_extrude
from ....systems.mission.sky.forces import FULL, POINT_MASSES
from ....systems.mission.sky.pairs import has_sky
from ...model.workbench import Workbench
from ...operations.export.torus import advice
from ...operations.options import (
    FLIGHT,
    MODELS,
    PLACING_OPTIONS,
    RECORD_OPTIONS,
    STUDY_OPTIONS,
    THREE_BODY,
    ExportOptions,
    applies,
)
from ..preferences import Preferences
from ..widgets.controls import Choice, Disclosure
from ..widgets.option_form import OptionForm

_WORDING = {
    THREE_BODY: "three-body: the torus's own",
    POINT_MASSES: "de421: ephemeris, point masses",
    FULL: "full: ephemeris, all forces",
    "model": "model (dimensionless)",
    "km": "km and km/s",
}
_CENTRES = ("larger", "smaller", "barycentre")
# Any other option is behind More. The advice on an OEM names the last two.
_COMMON = ("model", "points", "anomalies", "units", "frame", "axes", "epoch", "span_days", "centre")
_COMMON += ("object_name", "naif_id", "time_system", "oem_version")
# Those of one torus, and those that the project holds.
_NOT_REMEMBERED = ("theta", "slot", "freeze", "axes", "centre_name", *STUDY_OPTIONS)


class ExportForm(OptionForm):
    def __init__(
        self,
        subjects: Sequence[Any],
        bench: Workbench,
        preferences: Preferences,
        on_edit: Callable[[], None],
    ) -> None:
        self._bench = bench
        tori = [each for each in subjects if isinstance(each, Torus)]
        self._flights = [each for each in subjects if each not in tori]
        frames = [Extrusion(torus).frame for torus in tori if can_extrude(torus)]
        frames += [flight.frame.rotating for flight in self._flights]
        wording = dict(_WORDING)
        if len(pairs := {frame.scales.bodies for frame in frames}) == 1:
            for centre, body in zip(("larger", "smaller"), pairs.pop(), strict=True):
                wording[centre] = body if body.islower() else f"{centre} body: {body}"
        common_first = sorted(fields(ExportOptions), key=lambda option: option.name not in _COMMON)
        super().__init__(common_first, on_edit, {"centre": {"choices": _CENTRES}}, wording)
        self.more = Disclosure("More")
        self._form.insertRow(len(_COMMON), self.more)
        self._preferences = preferences
        self._shown = []
        self._used = {}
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
        values = asdict(ExportOptions()) | self._remembered()
        study = self._of_study(values["model"])
        self._own_centre = _centre_of(self._flights)
        values |= study | bench.export_edits
        values["centre"] = self._own_centre or values["centre"]
        self.show_values(SimpleNamespace(**values))
        # What an earlier export left behind must not apply unseen.
        usual = asdict(ExportOptions()) | study
        rare = usual.keys() - {*_COMMON, *self._unsuited}
        self.more.setChecked(any(values[name] != usual[name] for name in rare))
        self.more.toggled.connect(lambda _: on_edit())

    def show_for(self, ending: str) -> str:
        """Show the options that apply to this format, and return the advice on it."""
        so_far = ExportOptions(**self.values(list({"model", "time_system"} - self._unsuited)))
        if self._flights and ending != FLIGHT:
            ending = ".e" if ending == ".csv" else ending  # a flight's table is an ephemeris
        elif ending == FLIGHT and so_far.model == THREE_BODY and not self._flights:
            self.choose_sky()
            so_far = ExportOptions(**self.values(["model"]))
        self._shown = [
            option.name
            for option in fields(ExportOptions)
            if applies(option, ending, so_far.model) and option.name not in self._unsuited
        ]
        common = [name for name in self._shown if name in _COMMON]
        self.show_only(self._shown if self.more.isChecked() else common)
        self._form.setRowVisible(self.more, common != self._shown)
        for name in ("epoch", "periapsis_time"):
            self.labels[name].setText(f"{name.replace('_', ' ')} ({so_far.time_system_of(ending)})")
        return "" if self._flights else advice(ending, so_far)

    def choose_sky(self) -> None:
        """The project's forces, in place of the torus's own model."""
        model = self.editors["model"]
        assert isinstance(model, Choice)
        if model.value == THREE_BODY:
            model.setCurrentIndex(MODELS.index(self._bench.session.study.sky.model))

    def chosen(self) -> ExportOptions:
        self._used = self.values(self._shown)
        return ExportOptions(**self._used)

    def remember(self) -> None:
        """Keep what was last `chosen`, for the next export."""
        kept = {name: value for name, value in self._used.items() if name not in _NOT_REMEMBERED}
        if self._own_centre:
            kept.pop("centre", None)
        edits = self._used.keys() & {"model", *STUDY_OPTIONS}
        self._bench.export_edits |= {name: self._used[name] for name in edits}
        self._preferences.set("export_options", json.dumps(self._remembered() | kept))

    def _of_study(self, model: str) -> dict[str, Any]:
        """The project's date, span, sites and forces; and its model, while studying."""
        session = self._bench.session
        sky = session.study.sky
        values = {name: getattr(sky, name) for name in STUDY_OPTIONS}
        if "model" not in self._unsuited:
            values["span_days"] = sky.span_days or YEAR_DAYS
        if model != THREE_BODY or session.display.task in ("keep", "transfer"):
            values["model"] = sky.model
        return values

    def _remembered(self) -> dict[str, Any]:
        try:
            stored = json.loads(self._preferences.text("export_options", "{}"))
            ExportOptions(**stored)
        except (ValueError, TypeError):
            return {}
        return stored


def _centre_of(flights: Sequence[Any]) -> str | None:
    """The one that they share, if they are in the ephemeris model, as `export_flight` takes it."""
    centres = set()
    for flight in flights:
        words = dict(zip(flight.frame.rotating.bodies, ("larger", "smaller"), strict=True))
        centres.add(words.get(flight.centre))
    return centres.pop() if len(centres) == 1 else None
