"""Cancelling, superseding, and workers that die."""

import psutil
import pytest
from torusscope.app.project.session import Change
from window.driver import SHIFT

pytestmark = pytest.mark.slow


def running_worker(user):
    job = user.bench.searches.running[user.session.current]
    user.wait(lambda: user.bench.pool.process_ids(job))
    return psutil.Process(user.bench.pool.process_ids(job)[0])


def test_cancel_stops_even_a_search_that_cannot_be_interrupted(user, gated_map):
    user.click(0.7, 0.0)
    orbit, worker = user.session.current, running_worker(user)
    user.wait(user.window.menus.actions["Cancel"].isEnabled)
    user.press("Esc")
    assert orbit.verdict == "stopped"
    user.wait(lambda: not worker.is_running())
    assert "F5" in user.window.search_panel.message.text() and not user.notice
    gated_map.unlink()
    user.press("F5")
    assert user.finish().verdict == "torus"


def test_stopping_keeps_the_best_torus_so_far(user):
    user.click(0.3, 0.62)
    orbit, stopped_with = user.session.current, []

    def stop_at_first_torus():
        if orbit.torus and not stopped_with:
            stopped_with.append(orbit.torus)
            user.bench.cancel()

    user.session.listen(Change.RESULTS, stop_at_first_torus)
    user.finish()
    assert orbit.torus is stopped_with[0]
    assert "best result so far" in user.window.search_panel.message.text()


def test_fifty_rapid_clicks_leave_the_last_ones_result_showing(user):
    for number in range(50):
        user.click(0.02 * number + 0.01, 0.2 + 0.0085 * number, SHIFT)
        user.bench.tick()
    last = user.finish()
    assert len(user.session.orbits) == 50 and last is user.session.orbits[-1]
    assert last.torus.metadata["start"] == last.start.tolist()
    assert user.window.search_panel.name.text() == last.name
    assert f"{last.torus.rotation_vector[0]:.12f}" in user.window.search_panel.facts["ω"].text()
    assert all(len(orbit.states) >= 500 for orbit in user.session.orbits)


def test_a_killed_worker_is_reported_and_replaced(user, gated_map):
    user.click(0.7, 0.0)
    running_worker(user).kill()
    user.wait(lambda: user.session.current.verdict == "failed")
    user.settle()
    assert "replaced" in user.notice and "worker" in user.window.search_panel.message.text()
    gated_map.unlink()
    user.press("F5")
    assert user.finish().verdict == "torus"


def test_a_click_does_not_wait_for_the_queue(user, gated_map):
    user.drag((0.6, 0.0), (0.9, 0.3))
    queued = list(user.session.orbits)
    user.click(0.3, 0.0, SHIFT)
    user.wait(lambda: user.session.current.verdict == "torus")
    assert all(orbit.is_pending for orbit in queued)
    user.session.select(queued)
    user.press("Backspace")  # a Mac's delete key
    assert user.bench.searches.count == 0
