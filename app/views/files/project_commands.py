"""New, open, save and recover, none of which loses work without asking."""

import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QWidget

from ....core.errors import InputError
from ...model.imports import open_project
from ...model.portraits import begin_afresh
from ...model.workbench import Workbench
from ...project.project_file import ENDING, project_arrays, read_project, write_project
from ..preferences import Preferences
from ..widgets.banner import Banner
from ..widgets.file_dialogs import Answer, FileDialogs, ask
from .autosave import Autosave


class ProjectCommands:
    def __init__(self, window: QWidget, bench: Workbench, preferences: Preferences) -> None:
        self._window = window
        self._bench = bench
        self._session = bench.session
        self._preferences = preferences
        self._dialogs = FileDialogs(window, preferences)
        self.autosave = Autosave(window, self._session, preferences.home / "autosave", bench.notify)
        self.recovery = Banner()
        self._last = preferences.home / f"last{ENDING}"

    def new(self) -> None:
        if self.may_discard():
            begin_afresh(self._bench)

    def resume(self) -> None:
        """Go back to where the user was when the window last closed, or else begin afresh."""
        try:
            project = read_project(self._last)
            path = project.origin if project.origin and project.origin.is_file() else None
            open_project(self._bench, read_project(path) if path else project, path)
        except InputError:
            self.new()

    def remember_place(self) -> None:
        """Unsaved orbits are left out: the user has discarded them, or the autosave has them."""
        session = self._session
        project = session.project()
        if session.is_modified or session.path:
            project = replace(project, orbits=(), selection=())
            if session.display.task in ("libration", "keep", "transfer"):
                project = replace(
                    project,
                    display=replace(project.display, task="libration", panes=("libration",)),
                )
        with suppress(InputError):  # it is only a convenience
            write_project(project_arrays(project, session.path), self._last)

    def open(self, path: Path) -> None:
        project = read_project(path)
        if self.may_discard():
            # Saving, if the user just chose to, may have rewritten this very file.
            is_current = self._session.path == path.absolute()
            project = read_project(path) if is_current else project
            open_project(self._bench, project, path.absolute())
            self._preferences.remember_file(path)

    def save(self) -> bool:
        path = self._session.path
        return self._bench.attempt(self._write, path) if path else self.save_as()

    def save_as(self) -> bool:
        name = self._session.path.name if self._session.path else f"untitled{ENDING}"
        endings = {f"Torusscope project (*{ENDING})": ENDING}
        path = self._dialogs.to_save("Save the project", name, endings)
        return path is not None and self._bench.attempt(self._write, path)

    def may_discard(self) -> bool:
        """Whether the session may be dropped: it is saved, or the user says so."""
        if not self._session.is_modified:
            return True
        name = self._session.path.name if self._session.path else "this project"
        answers = Answer.Save | Answer.Discard | Answer.Cancel
        answer = ask(self._window, f"Save the changes to {name}?", answers, Answer.Save)
        return self.save() if answer == Answer.Save else answer == Answer.Discard

    def offer_recovery(self) -> None:
        if (path := self.autosave.abandoned()) is not None:
            when = time.strftime("%H:%M on %d %B %Y", time.localtime(path.stat().st_mtime))
            offers = {
                "Recover": lambda: self._bench.attempt(self._recover, path),
                "Discard": lambda: (self.autosave.discard(path), self.offer_recovery()),
            }
            self.recovery.say(f"Torusscope ended with unsaved work, last kept at {when}", offers)

    def _recover(self, path: Path) -> None:
        project = read_project(path)
        if not self.may_discard():
            self.recovery.show()
            return
        open_project(self._bench, project, project.origin)
        self._session.mark_modified()
        self.autosave.take_over(path)
        self.offer_recovery()

    def _write(self, path: Path) -> None:
        write_project(project_arrays(self._session.project()), path)
        self._session.mark_saved(path)
        self._preferences.remember_file(path)
