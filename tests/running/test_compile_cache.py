"""The compile cache, tried on a tiny kernel in a package of the test's own."""

import errno
import importlib
import os
import sys
import tempfile
from pathlib import Path

import pytest
from numba.core import caching, config
from torusscope.core.numerics import compile_cache

ROOT = Path(__file__).parents[2]
IMPORT = "from torusscope.core.numerics.compiled import inlined, kernel\n"
FILES = {
    "main": IMPORT + "from .parts import scaled\n@kernel\ndef run(x): return scaled(x)\n",
    "parts": IMPORT + "from . import sizes\n@inlined\ndef scaled(x): return sizes.FACTOR * x\n",
    "sizes": "FACTOR = 2\n",
    "unrelated": "",
}


@pytest.fixture
def package(tmp_path, monkeypatch):
    (folder := tmp_path / "tiny").mkdir()
    for name, text in FILES.items():
        (folder / f"{name}.py").write_text(text)
    (tmp_path / "temp").mkdir()
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(config, "CACHE_DIR", "")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temp"))
    return folder


@pytest.fixture
def unwritable(package, monkeypatch):
    """A file stands where each cache folder would go, which stops even the superuser."""
    if sys.platform == "win32":
        pytest.skip("the user's cache folder cannot be moved")
    (package / "__pycache__").touch()
    for name in ("HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(name, str(package / "__pycache__"))
    return package.parent / "temp" / f"torusscope-{os.getuid()}"


def fresh_run():
    """What a new process would compute, and whether it would have to compile."""
    for name in [name for name in sys.modules if name.partition(".")[0] == "tiny"]:
        del sys.modules[name]
    compile_cache._source.cache_clear()
    run = importlib.import_module("tiny.main").run
    return run(5), bool(run.stats.cache_misses)


def test_the_cache_follows_what_a_kernel_imports_and_nothing_else(package):
    assert fresh_run() == (10, True)
    (package / "unrelated.py").write_text("FACTOR = 7\n")
    assert fresh_run() == (10, False)
    (package / "sizes.py").write_text("FACTOR = 3\n")
    assert fresh_run() == (15, True)
    (package / "parts.py").write_text(FILES["parts"].replace("* x", "+ x"))
    assert fresh_run() == (8, True)
    assert len(list(package.glob("__pycache__/*.nbc"))) == 1


def test_the_shipped_kernels_are_followed_into_their_helpers():
    files = compile_cache.source_files(ROOT / "systems/three_body/flow_kernel.py")
    assert {"kernels", "lanes", "tableau", "compiled"} <= {file.stem for file in files}
    assert not {"integrator", "errors", "version"} & {file.stem for file in files}
    sources = [*(ROOT / "core").rglob("*.py"), *(ROOT / "systems").rglob("*.py")]
    assert [path.name for path in sources if b"cache=True" in path.read_bytes()] == []


def test_a_damaged_cache_is_replaced(package):
    fresh_run()
    for file in package.glob("__pycache__/*.nb?"):
        file.write_bytes(file.read_bytes()[:30])
    assert [fresh_run(), fresh_run()] == [(10, True), (10, False)]


def test_a_full_disk_stops_nothing(package, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "full")

    monkeypatch.setattr(caching.IndexDataCacheFile, "_save_data", refuse)
    assert fresh_run() == (10, True)


def test_with_package_and_home_unwritable_the_cache_is_a_temporary_folder(unwritable):
    assert [fresh_run(), fresh_run()] == [(10, True), (10, False)]
    assert list(unwritable.rglob("*.nbc")) and config.CACHE_DIR == ""


def test_a_temporary_folder_that_others_can_write_is_not_used(unwritable):
    unwritable.mkdir()
    unwritable.chmod(0o777)
    assert fresh_run() == (10, True)
    assert not list(unwritable.iterdir())
