"""What a desktop asks of the window."""

from pathlib import Path

from PySide6.QtGui import QFileOpenEvent
from torusscope.app.views.shell.open_requests import OpenRequests

PROJECT = Path(__file__).parents[1] / "samples/project-v4.torusscope"


def test_a_project_that_macos_sends_during_the_start_is_opened_after_it(qapp, open_window):
    requests, user = OpenRequests(), open_window()
    qapp.installEventFilter(requests)
    try:
        for path in (PROJECT, __file__):
            qapp.sendEvent(qapp, QFileOpenEvent(str(path)))
    finally:
        qapp.removeEventFilter(requests)
    assert user.session.path is None
    requests.answer_with(user.window.open_path)
    user.settle()
    assert user.session.path == PROJECT and "program" not in user.notice
