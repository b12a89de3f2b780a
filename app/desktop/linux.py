"""The menu's entry on Linux, as the freedesktop.org specifications lay it out."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from platformdirs.unix import Unix

from ..project.project_file import ENDING
from . import entry

FILE_STEM = "torusscope"
_MIME_TYPE = "application/x-torusscope-project"
_MIME_PACKAGE = f"""\
<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="{_MIME_TYPE}">
    <comment>{entry.PROJECT_KIND}</comment>
    <icon name="{FILE_STEM}"/>
    <glob pattern="*{ENDING}"/>
  </mime-type>
</mime-info>
"""


def location() -> Path:
    """The desktop file."""
    return _data_folder() / "applications" / f"{FILE_STEM}.desktop"


def add() -> None:
    """Write the desktop file, the icon and the type of project files."""
    for path, contents in _files().items():
        entry.write_file(path, contents)
    _update_indexes()


def remove() -> None:
    """Undo `add`."""
    for path in _files():
        path.unlink(missing_ok=True)
    _update_indexes()


def _data_folder() -> Path:
    return Unix().user_data_path


def _files() -> dict[Path, bytes]:
    folder = _data_folder()
    icon = entry.icon_path(".svg").read_bytes()
    return {
        folder / "icons/hicolor/scalable/apps" / f"{FILE_STEM}.svg": icon,
        folder / "mime/packages" / f"{FILE_STEM}.xml": _MIME_PACKAGE.encode(),
        location(): os.fsencode(_desktop_file()),
    }


def _desktop_file() -> str:
    python = str(entry.python_path())
    keys = {
        "Type": "Application",
        "Name": entry.NAME,
        "Comment": entry.DESCRIPTION,
        "Icon": FILE_STEM,
        "TryExec": python,  # the menu hides the entry once this is gone
        "Exec": " ".join([_quoted(python), *entry.PYTHON_ARGUMENTS, "%f"]),
        "Terminal": "false",
        "Categories": "Science;Astronomy;Math;",
        "MimeType": f"{_MIME_TYPE};",
        "StartupWMClass": entry.NAME,
    }
    lines = [f"{key}={_escaped(value)}\n" for key, value in keys.items()]
    return "".join(["[Desktop Entry]\n", *lines])


def _quoted(word: str) -> str:
    """As one word of a command."""
    inside = re.sub(r'["`$\\]', r"\\\g<0>", word).replace("%", "%%")
    return f'"{inside}"'


def _escaped(value: str) -> str:
    """As the value of a key."""
    return value.replace("\\", "\\\\").replace("\n", "\\n")


def _update_indexes() -> None:
    """A desktop reads the types of files, and their programs, from indexes that these keep."""
    indexers = {"update-mime-database": "mime", "update-desktop-database": "applications"}
    for program, name in indexers.items():
        folder = _data_folder() / name
        if shutil.which(program) and folder.is_dir():
            subprocess.run([program, folder], capture_output=True, check=False)
