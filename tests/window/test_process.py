"""The window as a process of its own: first launch, being killed, and closing."""

import os
import subprocess
import sys
import textwrap

import psutil
import pytest
from torusscope.app.project.project_file import ENDING

pytestmark = pytest.mark.slow

# The real launch, with an onlooker that prints the status and obeys one order, given as a file.
# On Windows a thread that waited for a line of input would keep libraries from loading.
PROGRAM = """
import os, sys
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QApplication
from torusscope.app.launch import open_window

application, orders, shown = QApplication([]), {"close", "rename"}, set()

def look():
    window = next(w for w in application.topLevelWidgets() if hasattr(w, "bench"))
    if (text := window.status.activity.text()) not in shown:
        shown.add(text)
        print(ascii(text), flush=True)
    order = next(filter(os.path.exists, orders), None)
    orders.discard(order)
    if order == "close":
        window.close()
    if order == "rename":
        window.bench.open_preset("weakly-coupled")
        window.session.restyle("rename", window.session.orbits[:1], name="unsaved")

timer = QTimer(interval=10, timeout=look)
timer.start()
sys.exit(open_window(None))
"""


@pytest.fixture
def first_launch(tmp_path):
    """A window with an empty compile cache, once it has said that it is compiling."""
    folders = {"TORUSSCOPE_HOME": tmp_path / "home", "NUMBA_CACHE_DIR": tmp_path / "cache"}
    environment = os.environ | {name: str(folder) for name, folder in folders.items()}
    pipes = {"stdout": subprocess.PIPE, "text": True}
    # It is started in a stranger's folder, from which no worker may import.
    (tmp_path / "signal.py").write_text("open('imported', 'w')")
    (program := tmp_path / "bin/onlooker.py").parent.mkdir()
    program.write_text(f"if __name__ == '__main__':{textwrap.indent(PROGRAM, '    ')}")
    with psutil.Popen([sys.executable, program], env=environment, cwd=tmp_path, **pipes) as process:
        try:
            assert any("Compiling" in line for line in process.stdout)
            yield process
        finally:
            if process.is_running():
                process.kill()


def have_ended(processes):
    def has_ended(process):
        try:
            return process.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    return all(map(has_ended, processes))


def test_closing_leaves_no_process_and_no_autosave(first_launch, qtbot, tmp_path):
    children = first_launch.children(recursive=True)
    (tmp_path / "close").touch()
    assert first_launch.wait(120) == 0 and len(children) >= 2
    qtbot.waitUntil(lambda: have_ended(children), timeout=60_000)
    assert not list((tmp_path / "home" / "autosave").iterdir())
    assert not (tmp_path / "imported").exists()


def test_work_is_recovered_after_a_kill(first_launch, open_window, tmp_path):
    user = open_window()
    (tmp_path / "rename").touch()
    user.wait(lambda: list((tmp_path / "home" / "autosave").glob(f"*{ENDING}")))
    recovery = user.window.projects.recovery
    user.window.projects.offer_recovery()
    assert not recovery.isVisible()  # its window is still alive

    children = first_launch.children(recursive=True)
    first_launch.kill()
    first_launch.wait()
    user.wait(lambda: have_ended(children))
    user.window.begin()
    user.push(recovery.buttons["Recover"])
    assert user.session.orbits[0].name == "unsaved" and user.session.is_modified
    assert list((tmp_path / "home" / "autosave").glob(f"*{ENDING}")) == [
        user.window.projects.autosave.path
    ]
