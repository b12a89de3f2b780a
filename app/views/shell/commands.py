"""What the menus can ask of the window and its panels."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtGui import QAction

Command = Callable[[], object]


@dataclass(frozen=True, kw_only=True)
class Commands:
    new_project: Command
    choose_file: Command
    open_path: Callable[[Path], object]
    open_survey: Command
    load_map: Command
    save: Command
    save_as: Command
    export: Command
    export_kernel: Command
    export_points: Command
    export_curves: Command
    save_figure: Callable[[str], object]
    figures: Callable[[], Mapping[str, bool]]  # whether each can be saved now
    set_task: Callable[[str], object]
    quit: Command
    paste_state: Command
    copy_table: Command
    freeze: Command
    find_cycle: Command
    fit: Callable[[bool], object]  # whether to the selection alone
    show_manual: Command
    rename: Command
    choose_colour: Command
    set_drag_pans: Callable[[bool], object]
    set_theme: Callable[[str], object]
    panel_toggles: Sequence[QAction]
    reset_layout: Command
    run_survey: Command
