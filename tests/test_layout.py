"""Imports run one way, as the manual draws them, and the package lists every folder."""

import ast
import re
import tomllib
from collections import Counter
from functools import cache
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).parents[1]
QT = ("PySide6", "pyqtgraph", "torusscope.app.views")
FOLDERS = ("app", "core", "systems", "resources")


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


def listed_folders():
    """In the manual's order, each as the parts of its path."""
    page = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    listing = page.partition("```text\n")[2].partition("```")[0]
    folders = [()]
    for indent, name in re.findall(r"^( *)(\w+)/", listing, re.MULTILINE):
        folders.append((*folders[-1][: len(indent) // 2], name))
    return folders[1:]


@cache
def sibling_imports():
    """Each import as the two siblings that it joins, folders or files, with its own file."""
    modules = {path.relative_to(ROOT).with_suffix("").parts: path for path in sources()}
    found = {}
    for own, path in modules.items():
        for name in imports(path):
            package, *other = name.split(".")
            if package != "torusscope":
                continue
            for depth, (first, second) in enumerate(zip(own, other, strict=False), 1):
                if first != second:
                    found[own[:depth], tuple(other[:depth])] = path
                    break
    return found


def test_the_manual_lists_every_folder():
    folders = {path.parent.relative_to(ROOT).parts for path in sources()}
    assert sorted(listed_folders()) == sorted(folders - {()})


def test_a_folder_imports_only_those_listed_above_it():
    rank = {folder: number for number, folder in enumerate(listed_folders())}
    between = {pair: path for pair, path in sibling_imports().items() if rank.keys() >= set(pair)}
    assert (("app", "model"), ("app", "workers")) in between
    assert {pair: path for pair, path in between.items() if rank[pair[0]] < rank[pair[1]]} == {}


def test_folders_and_loose_files_form_no_circle():
    sorter = TopologicalSorter()
    for importer, imported in sibling_imports():
        sorter.add(importer, imported)
    order = list(sorter.static_order())  # a CycleError names the circle
    assert order.index(("core", "files")) < order.index(("core", "tori"))
    assert order.index(("core", "tori")) < order.index(("core", "formats"))


def test_only_the_window_imports_qt():
    users = {path for path in sources() if any(name.startswith(QT) for name in imports(path))}
    outside = {path for path in users if not path.is_relative_to(ROOT / "app/views")}
    assert outside == {ROOT / "app/launch.py"}


def test_the_program_reaches_the_equations_only_through_a_system():
    names = [name for path in (ROOT / "app").rglob("*.py") for name in imports(path)]
    assert "torusscope.systems.registry.make_system" in names
    assert [name for name in names if name.startswith("torusscope.systems.three_body")] == []


def test_no_two_classes_share_a_name():
    texts = (path.read_text(encoding="utf-8") for path in sources())
    names = Counter(name for text in texts for name in re.findall(r"^class ([A-Z]\w*)", text, re.M))
    assert names["Torus"] == 1
    assert [name for name, count in names.items() if count > 1] == []


def test_views_leave_edits_to_the_model():
    model = re.compile(r"(session|orbit)\.\w+(\[.*\])? [+|]?= |session\.edit\(")
    views = (ROOT / "app/views").rglob("*.py")
    assert [path.name for path in views if model.search(path.read_text(encoding="utf-8"))] == []


def test_every_source_folder_is_packaged():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    assert set(map(package_of, sources())) == set(project["tool"]["setuptools"]["packages"])
