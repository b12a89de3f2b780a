"""Imports run one way, and the package lists every folder."""

import ast
import tomllib
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
QT = ("PySide6", "pyqtgraph", "torusscope.app.views")
FORBIDDEN = {
    "core": ("torusscope.systems", "torusscope.app", *QT),
    "systems": ("torusscope.app", *QT),
    "app/cli": QT,
    "app/model": QT,
    "app/workers": QT,
}


def package_of(path):
    return ".".join(["torusscope", *path.parent.relative_to(ROOT).parts])


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package_of(path))
            yield from (f"{module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("folder", FORBIDDEN)
def test_imports_never_run_backwards(folder):
    found = [(path.name, name) for path in (ROOT / folder).rglob("*.py") for name in imports(path)]
    assert found
    assert [pair for pair in found if pair[1].startswith(FORBIDDEN[folder])] == []


def test_every_source_folder_is_packaged():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    folders = ("app", "core", "systems", "resources")
    sources = {package_of(path) for folder in folders for path in (ROOT / folder).rglob("*.py")}
    assert sources | {"torusscope"} == set(project["tool"]["setuptools"]["packages"])
