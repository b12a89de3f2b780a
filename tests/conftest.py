"""Loads pytest-qt where Qt can start; elsewhere the window's tests are skipped, except in CI."""

import os
from pathlib import Path

import pytest
from torusscope.app.display import window_obstacle

# Tests run side by side, where BLAS threads would only spin against each other.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or every process started compiles it all again
os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ["PYTEST_QT_API"] = "pyside6"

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
