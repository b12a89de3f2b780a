"""What the export dialog tells the user of an ephemeris."""

import numpy as np
import pytest
from cli.commands import SAMPLES
from torusscope.app.workers.pool import Lane


@pytest.mark.slow
def test_the_dialog_says_what_gmat_needs_and_writes_it(user, tmp_path):
    user.preset("trojan")
    user.finish()

    def follow_the_advice(dialog):
        assert not dialog.advice.isVisible()
        user.fill(dialog.path, tmp_path / "t.oem", confirm=False)
        assert dialog.advice.isVisible() and "GMAT" in dialog.advice.text()
        user.exporting(tmp_path / "t.oem", time_system="UTC", oem_version="1.0")(dialog)

    with user.answering(follow_the_advice):
        user.press("Ctrl+E")
    lines = (tmp_path / "t.oem").read_text().splitlines()
    assert lines[0] == "CCSDS_OEM_VERS = 1.0" and "TIME_SYSTEM = UTC" in lines


def test_rare_options_are_behind_more_until_one_has_been_changed(user, tmp_path):
    user.window.open_path(SAMPLES / "torus-v2.npz")
    user.finish()

    def visible(dialog):
        return {name for name, editor in dialog.options.editors.items() if editor.isVisible()}

    def tilt_it(dialog):
        assert not dialog.options.more.isVisible()
        user.fill(dialog.path, tmp_path / "t.e", confirm=False)
        assert visible(dialog) == {"model", "epoch", "span_days", "centre"}
        user.exporting(tmp_path / "t.e", span_days=2, inclination=5)(dialog)

    def look(dialog):
        assert "inclination" in visible(dialog)
        user.push(dialog.options.more)
        assert "inclination" not in visible(dialog) and dialog.options.chosen().inclination == 5
        dialog.reject()

    for answer in (tilt_it, look):
        with user.answering(answer):
            user.menu("Export…")


@pytest.mark.slow
def test_the_real_sky_is_reported_drawn_and_remembered(user, tmp_path):
    user.preset("dro-small")
    user.settle()
    user.push(user.window.section.bar.stroboscopic)  # whose torus is corrected, not flown freely
    orbit = user.finish()
    said = set()

    def export(dialog):
        user.fill(dialog.path, tmp_path / "t.oem", confirm=False)
        assert "not an ephemeris model's" in dialog.advice.text()
        show = dialog.message.show_text
        dialog.message.show_text = lambda text, tone: (said.add(text), show(text, tone))
        options = {"model": "de421", "centre": "smaller body: Moon", "span_days": 9}
        user.exporting(tmp_path / "t.oem", time_system="UTC", **options)(dialog)
        user.wait(dialog.report.isVisible)
        assert "eclipses by the Moon" in dialog.report.toPlainText()
        assert dialog.options.labels["epoch"].text() == "epoch (UTC)"
        dialog.cancel_button.click()

    def cancel_a_long_one(dialog):
        assert dialog.format.value == ".oem" and dialog.options.chosen().span_days == 9
        user.exporting(tmp_path / "long.oem", span_days=3000)(dialog)
        user.wait(lambda: "gaps of" in dialog.message.text())
        dialog.cancel_button.click()

    for answer in (export, cancel_a_long_one):
        with user.answering(answer):
            user.press("Ctrl+E")
    user.wait(lambda: not user.window.bench.pool.is_busy(Lane.FOREGROUND))
    assert any("km and" in text and "after pass 2" in text for text in said)
    assert "CENTER_NAME = MOON" in (tmp_path / "t.oem").read_text()
    assert not (tmp_path / "long.oem").exists()
    user.wait(lambda: len(user.window.space_view.canvas.scene.strokes) > 1)
    strokes = {stroke.name: stroke.points for stroke in user.window.space_view.canvas.scene.strokes}
    sky, torus = strokes["In the ephemeris model"], strokes[orbit.name]
    assert np.linalg.norm(sky[:, None] - torus[::5], axis=2).min(axis=1).max() < 0.005
