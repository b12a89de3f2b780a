"""Loads pytest-qt where Qt can start; elsewhere the window's tests are skipped, except in CI."""

import gc
import os
import sys
import tempfile
from pathlib import Path

import pytest
from torusscope.app.display import window_obstacle

# Tests run side by side, where BLAS threads would only spin against each other.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ["PYTEST_QT_API"] = "pyside6"
# Tests neither read nor fill the user's own cache.
CACHE = tempfile.TemporaryDirectory()
os.environ["TORUSSCOPE_CACHE"] = CACHE.name

# Without bytecode on disk, each of the many processes started would compile every import.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False
# numba and Qt make millions of lasting objects, which frequent collections would walk again.
gc.set_threshold(50_000, 20, 20)

WINDOW_TESTS = Path(__file__).parent / "window"
OBSTACLE = window_obstacle()
if OBSTACLE is None:
    pytest_plugins = ["pytestqt.plugin"]


class ModuleWithoutQt(pytest.Module):
    def collect(self):
        if os.environ.get("CI"):
            pytest.fail(OBSTACLE, pytrace=False)
        pytest.skip(OBSTACLE, allow_module_level=True)


def pytest_pycollect_makemodule(module_path, parent):
    if OBSTACLE is not None and WINDOW_TESTS in module_path.parents:
        return ModuleWithoutQt.from_parent(parent, path=module_path)
    return None


def pytest_collection_modifyitems(items):
    """The window's tests go first, so that one worker keeps them while the other takes the rest."""
    items.sort(key=lambda item: WINDOW_TESTS not in item.path.parents)
