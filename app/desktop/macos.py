"""The menu's entry on macOS: a bundle in the user's Applications folder that starts this Python."""

import os
import plistlib
import shlex
import shutil
from pathlib import Path

from ...core.version import VERSION
from ..project.project_file import ENDING
from . import entry

_ICON = "icon.icns"


def location() -> Path:
    """The bundle."""
    return Path.home() / "Applications" / f"{entry.NAME}.app"


def add() -> None:
    """Write the bundle. The Finder learns from it which files it opens."""
    contents = location() / "Contents"
    entry.write_file(contents / "Resources" / _ICON, entry.icon_path(".icns").read_bytes())
    command = shlex.join([str(entry.python_path()), *entry.PYTHON_ARGUMENTS])
    script = contents / "MacOS" / entry.NAME
    entry.write_file(script, os.fsencode(f'#!/bin/sh\nexec {command} "$@"\n'))
    script.chmod(0o755)
    entry.write_file(contents / "Info.plist", plistlib.dumps(_properties()))


def remove() -> None:
    """Undo `add`."""
    if location().exists():
        shutil.rmtree(location())


def _properties() -> dict[str, object]:
    project_files = {
        "CFBundleTypeName": entry.PROJECT_KIND,
        "CFBundleTypeExtensions": [ENDING.removeprefix(".")],
        "CFBundleTypeIconFile": _ICON,
        "CFBundleTypeRole": "Editor",
    }
    return {
        "CFBundleName": entry.NAME,
        "CFBundleIdentifier": entry.IDENTIFIER,
        "CFBundleExecutable": entry.NAME,
        "CFBundleIconFile": _ICON,
        "CFBundlePackageType": "APPL",
        "CFBundleShortVersionString": VERSION,
        "CFBundleDocumentTypes": [project_files],
        # A script names no processor, so macOS would otherwise start it as an Intel program.
        "LSArchitecturePriority": ["arm64", "x86_64"],
    }
