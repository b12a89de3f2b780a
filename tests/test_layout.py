"""Imports run one way, and the package lists every folder."""

import ast
import re
import tomllib
from functools import cache
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
QT = ("PySide6", "pyqtgraph", "torusscope.app.views")
FOLDERS = ("app", "core", "systems", "resources")
FORBIDDEN = {
    "core": ("torusscope.systems", "torusscope.app", *QT),
    "systems": ("torusscope.app", *QT),
    "app": ("torusscope.systems.three_body.dynamics",),
    "app/cli": QT,
    "app/model": QT,
    "app/workers": QT,
}


def package_of(path):
    return ".".join(["torusscope", *path.parent.relative_to(ROOT).parts])


@cache
def nodes(path):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    return [n for n in ast.walk(tree) if isinstance(n, ast.Import | ast.ImportFrom | ast.Call)]


def imports(path):
    """Every name imported anywhere in the file, by a statement or by `import_module("…")`."""
    for node in nodes(path):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package_of(path))
            yield from (f"{module}.{alias.name}" for alias in node.names)
        match node:
            case ast.Call(call, [ast.Constant(str(name)), *_]) if "import_module" in ast.dump(call):
                yield resolve_name(name, package_of(path))


def sources():
    inner = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")]
    return [*ROOT.glob("*.py"), *inner]


@pytest.mark.parametrize("folder", FORBIDDEN)
def test_imports_never_run_backwards(folder):
    found = [(path.name, name) for path in (ROOT / folder).rglob("*.py") for name in imports(path)]
    assert found
    assert [pair for pair in found if pair[1].startswith(FORBIDDEN[folder])] == []


def test_imports_form_no_circle():
    modules = {f"{package_of(p)}.{p.stem}".removesuffix(".__init__"): p for p in sources()}
    graph = {
        module: {name if name in modules else name.rpartition(".")[0] for name in imports(path)}
        for module, path in modules.items()
    }
    order = list(TopologicalSorter(graph).static_order())  # a CycleError names the circle
    assert order.index("torusscope.core.torus") < order.index("torusscope.app.launch")


def test_views_leave_edits_to_the_model():
    model = re.compile(r"(session|orbit)\.\w+(\[.*\])? [+|]?= |session\.edit\(")
    views = (ROOT / "app/views").rglob("*.py")
    assert [path.name for path in views if model.search(path.read_text(encoding="utf-8"))] == []


def test_every_source_folder_is_packaged():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    assert set(map(package_of, sources())) == set(project["tool"]["setuptools"]["packages"])
