"""What the menu's entry is made of on every system: its names, its command and its icon."""

import sys
from pathlib import Path

from ... import resources
from ...core.files.atomic import atomic_file

NAME = "Torusscope"
DESCRIPTION = "Invariant tori of orbits, from one trajectory"
PROJECT_KIND = "Torusscope project"
IDENTIFIER = "Torusscope.Window"  # by which Windows and macOS tell it from other Python programs
# Without -P, opening a project would import any Python file of a library's name that lay beside it.
PYTHON_ARGUMENTS = ("-P", "-m", "torusscope")


def python_path() -> Path:
    """This Python. A link is not followed, since that would lead out of a virtual environment."""
    return Path(sys.executable).absolute()


def icon_path(ending: str) -> Path:
    """The icon as ".svg", as ".ico" for Windows or as ".icns" for macOS."""
    return Path(resources.__file__).with_name(f"icon{ending}")


def write_file(path: Path, contents: bytes) -> None:
    """Write one of the entry's files, and the folders above it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic_file(path) as stream:
        stream.write(contents)
