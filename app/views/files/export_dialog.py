"""Writes the selected tori, flights or fleet, in any format and with that format's options."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLayout, QPlainTextEdit, QWidget

from ....core.errors import InputError
from ....core.files.atomic import check_writable
from ....systems.mission.reports.report import SkyReport
from ...model.workbench import Workbench
from ...operations.export.torus import FORMATS, formats_for
from ...operations.options import FLEET, FLEET_FORMATS, FLIGHT_FORMATS
from ...workers import file_jobs
from ..preferences import Preferences
from ..widgets.controls import Choice, Field, Text, button, form, row, scrolling
from ..widgets.file_dialogs import Answer, FileDialogs, ask, file_stem
from ..widgets.task_dialog import TaskDialog
from .export_form import ExportForm

_OTHER_PIXELS = 280  # of the dialog's height, besides its options and its report
_REPORT_SIZE = (620, 190)
_FORMATS = FORMATS | {FLEET: "Fleet file"}
_FILES_OF_A_FLEET = (
    "A kernel holds every member, numbered down from the naif id. In the other ephemerides each "
    "member has its own file, with its number added to the name."
)
_SKY_CURVE = "In the ephemeris model"


class ExportDialog(TaskDialog):
    """Several tori go to files named after their orbits, with the name given as a prefix."""

    exported = Signal(str)

    def __init__(
        self, parent: QWidget, bench: Workbench, dialogs: FileDialogs, preferences: Preferences
    ) -> None:
        super().__init__(parent, bench, "Export", "Export")
        selection = bench.session.selection
        self._dialogs = dialogs
        self._preferences = preferences
        current = bench.session.current
        fleet = current and current.fleet
        are_flights = bool(current and current.flight)
        self._orbits = [
            orbit for orbit in selection if (orbit.flight if are_flights else orbit.torus)
        ]
        what, plural = ("flight", "flights") if are_flights else ("torus", "tori")
        if current and fleet:  # it may be many files already, so it goes alone
            self._orbits = selection = [current]
            what = "members"
        self._subjects: list[tuple[str, Any]] = [
            (o.name, o.fleet or o.flight or o.torus) for o in self._orbits
        ]
        if fleet:
            usable = [FLEET_FORMATS]
        elif are_flights:
            usable = [FLIGHT_FORMATS]
        else:
            usable = [formats_for(torus) for _, torus in self._subjects]
        endings = [ending for ending in _FORMATS if all(ending in each for each in usable)]
        self._fleet = fleet
        self.format = Choice(self._choose_format)
        offered = [(f"{_FORMATS[ending]} ({ending})", ending) for ending in endings]
        usual = preferences.text("export_format")
        self.format.offer(offered, ".bsp" if fleet and usual not in endings else usual)
        self._endings = endings
        self.path = Field()
        self.path.setMinimumWidth(340)
        stem = file_stem(self._subjects[0][0]) if len(self._subjects) == 1 else plural
        self.path.setText(str(dialogs.last_folder / f"{stem}{self.format.value}"))
        self.path.textEdited.connect(lambda _: self._follow_ending())
        subjects = [fleet.leader] if fleet else [own for _, own in self._subjects]
        self.options = ExportForm(subjects, bench, preferences, self._show_options)
        self.advice = Text(wrap=True)
        self._scrolled = scrolling(self.options)
        self.report = QPlainTextEdit(readOnly=True)
        self.report.hide()
        self.report.setFixedSize(*_REPORT_SIZE)
        where = form()
        where.addRow("Format", self.format)
        where.addRow("File", row(self.path, button("Browse…", self._browse)))
        subject = f"The {what} of {self._subjects[0][0]}."
        if len(self._subjects) > 1:
            subject = (
                f"{len(self._subjects)} {plural}. Each orbit's name is added to the file's name."
            )
        if fleet:
            subject += f" {_FILES_OF_A_FLEET}"
        if skipped := len(selection) - len(self._subjects):
            subject += f" Selected orbits with no {what} are passed over: {skipped}."
        self.arrange(Text(subject, wrap=True), where, self.advice, self._scrolled, self.report)
        if layout := self.layout():
            layout.setSizeConstraint(QLayout.SizeConstraint.SetFixedSize)
        self._confirmed: Path | None = None
        self._choose_format()
        self.path.setFocus()

    def ask_for_kernel(self) -> None:
        """Of a flight in the ephemeris model, where the bodies have one."""
        self.options.choose_sky()
        self.format.setCurrentIndex(self._endings.index(".bsp"))
        self._choose_format()

    def begin(self) -> None:
        options = self.options.chosen()
        targets = self._targets()
        paths = [*targets]
        if self._fleet:
            from ...operations.export.fleet import fleet_paths  # slow to import

            paths = fleet_paths(paths[0], len(self._fleet.members))
        for path in paths:
            check_writable(path)
        if taken := [path.name for path in paths if path.exists() and path != self._confirmed]:
            question = f"Replace {', '.join(taken[:5])}{' and others' if len(taken) > 5 else ''}?"
            if ask(self, question, Answer.Yes | Answer.No, Answer.No) != Answer.Yes:
                return
        self.report.hide()
        doing = "Correcting" if options.is_sky(self.format.value) else "Writing"
        self.work(doing, file_jobs.export, (targets, options), partial(self._finish, paths))

    def _named_path(self) -> Path:
        """The path as typed, with the format's ending. A bare name is in the folder used last."""
        text = self.path.text().strip()
        try:
            path = self._dialogs.last_folder / Path(text).expanduser()
            stem = path.stem if path.suffix.lower() in _FORMATS else path.name
            if text and "\0" not in text:
                return path.with_name(stem + self.format.value)
        except (RuntimeError, ValueError):
            pass
        raise InputError("give the name of the file to write")

    def _targets(self) -> dict[Path, Any]:
        path = self._named_path()
        targets = {}
        if Path(self.path.text().strip()).suffix.lower() in _FORMATS.keys() - self._endings:
            raise InputError(f"this selection can be written as {', '.join(self._endings)} only")
        if len(self._subjects) == 1:
            return {path: self._subjects[0][1]}
        for number, (name, torus) in enumerate(self._subjects, 1):
            target = path.with_stem(f"{path.stem}-{file_stem(name)}")
            while str(target).casefold() in {str(other).casefold() for other in targets}:
                target = target.with_stem(f"{target.stem}-{number}")
            targets[target] = torus
        return targets

    def _choose_format(self) -> None:
        self._show_options()
        self._guarded(lambda: self.path.setText(str(self._named_path())))

    def _follow_ending(self) -> None:
        if (ending := Path(self.path.text().strip()).suffix.lower()) in self._endings:
            self.format.setCurrentIndex(self._endings.index(ending))
            self._show_options()

    def _show_options(self) -> None:
        self.advice.show_text(self.options.show_for(self.format.value))
        # The ephemeris model has more options than a small screen has room for.
        room = self.screen().availableGeometry().height() - _OTHER_PIXELS
        if not self.report.isHidden():
            room -= self.report.height()
        self._scrolled.setFixedHeight(min(self.options.sizeHint().height(), max(room, 100)))

    def _browse(self) -> None:
        ending = self.format.value
        filters = {f"{_FORMATS[ending]} (*{ending})": ending}
        if path := self._dialogs.to_save("Export", self.path.text(), filters):
            self._confirmed = path
            self.path.setText(str(path))
            self._follow_ending()

    def _finish(self, paths: list[Path], reports: list[SkyReport]) -> None:
        folder = paths[0].parent
        self._preferences.set("export_format", self.format.value)
        self.options.remember()
        self._dialogs.remember_folder(folder)
        written = paths[0] if len(paths) == 1 else f"{len(paths)} files in {folder}"
        self.exported.emit(f"Wrote {written}")
        if not reports:
            return self.accept()
        lines = []
        for orbit, path, report in zip(self._orbits, paths, reports, strict=True):
            self.bench.add_curve(orbit, _SKY_CURVE, *report.curve)
            rows = [("wrote", path.name), *report.rows(), *report.event_rows()]
            lines += [*(f"{label}:  {text}" for label, text in rows), ""]
        self.report.setPlainText("\n".join(lines))
        self.report.show()
        self._show_options()
        self.cancel_button.setText("Close")
