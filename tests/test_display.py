"""The check that runs before Qt is loaded."""

import os
import subprocess
import sys

import pytest
from torusscope.app import display

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux lacks a display")
OPEN = "import sys; from torusscope.app.launch import open_window; sys.exit(open_window(None))"


def launch(tmp_path, **variables):
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    environment |= {"TORUSSCOPE_HOME": str(tmp_path), **variables}
    command = [sys.executable, "-c", OPEN]
    return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=120)


def test_no_display_is_one_line_and_status_2(tmp_path):
    result = launch(tmp_path)
    assert result.returncode == 2 and len(result.stderr.splitlines()) == 1
    assert "no display" in result.stderr and "xvfb-run" in result.stderr


def test_qt_failing_to_start_is_a_message_and_not_an_abort(tmp_path):
    result = launch(tmp_path, QT_QPA_PLATFORM="nonesuch")
    assert result.returncode == 2 and len(result.stderr.splitlines()) == 1
    assert "Qt" in result.stderr


def test_every_missing_library_is_named_with_its_package(tmp_path):
    """A copy of Qt's X11 plugin is made to need two libraries that do not exist."""
    original = display._binaries("xcb")[-1].read_bytes()
    absent = {
        b"libxcb-cursor.so.0": b"libxcb-absent.so.0",
        b"libxcb-icccm.so.4": b"libxcb-lost2.so.4",
    }
    for old, new in absent.items():
        assert old in original
        original = original.replace(old, new)
    (tmp_path / "plugin.so").write_bytes(original)
    missing = display.missing_libraries([tmp_path / "plugin.so"])
    assert {"libxcb-absent.so.0", "libxcb-lost2.so.4"} <= set(missing)


def test_libraries_are_given_their_debian_names():
    names = ["libEGL.so.1", "libglib-2.0.so.0", "libxcb-cursor.so.0", "libxkbcommon-x11.so.0"]
    expected = "apt install libegl1 libglib2.0-0 libxcb-cursor0 libxkbcommon-x11-0`"
    assert expected in display.install_advice(names)
