"""Labels say what their numbers are, and remedies name controls that are there."""

import ast
import re
from pathlib import Path

import numpy as np
import pytest
import torusscope as ts
from PySide6.QtCore import Qt
from PySide6.QtGui import QFont, QFontMetrics
from PySide6.QtWidgets import QWidget
from torusscope.app.model.orbit_columns import HEADINGS, cell
from torusscope.app.operations.remedies import CHOOSE_SPACECRAFT, command_words, window_text
from torusscope.app.views.widgets import table
from torusscope.app.views.widgets.elision import elided

ROOT = Path(ts.__file__).parent
FLAG = re.compile(r"(?<![-\w])--[a-z][-a-z]+")
# Their messages answer a source or a flag that only the commands and Python can give.
COMMANDS = "app/cli/"
NUMBERS = re.compile(r"-?\d[\d.\u202f]*(?:e-\d+)?")


def messages():
    """Each sentence in the source that names a flag, with a 1 for whatever it is given."""
    for folder in ("core", "systems", "app"):
        for path in (ROOT / folder).rglob("*.py"):
            name = path.relative_to(ROOT).as_posix()
            source = path.read_text(encoding="utf-8")
            if name.startswith(COMMANDS) or not FLAG.search(source):
                continue
            waiting = [ast.parse(source)]
            while waiting:
                node = waiting.pop()
                if isinstance(node, ast.JoinedStr | ast.Constant):
                    parts = getattr(node, "values", [node])
                    text = "".join(
                        str(p.value) if isinstance(p, ast.Constant) else "1" for p in parts
                    )
                    if FLAG.search(text) and not text.startswith("--"):
                        yield name, text
                elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
                    waiting += ast.iter_child_nodes(node)


def test_no_message_that_reaches_the_window_or_python_names_a_flag():
    assert FLAG.search("give it with --span-days")
    assert list(messages()) == []


def test_keep_names_its_own_fields_and_the_span_that_it_flies(user):
    panel = user.window.keeping_panel
    span = panel.flight.form.editors["span_days"]
    assert span.placeholderText() == "a year" and "revolution" not in span.toolTip()
    user.choose(panel.forces.form.editors["model"], "de421")
    user.fill(panel.forces.form.editors["harmonics"], 4)
    named = re.findall("“(.*?)”", panel.forces.error.text())
    assert named == ["model"] and "harmonics" in panel.forces.error.text()
    assert set(named) <= {label.text() for label in panel.forces.form.labels.values()}
    assert not any(FLAG.search(each.toolTip()) for each in user.window.findChildren(QWidget))


def test_one_of_several_particles_is_chosen_where_the_message_says(tmp_path):
    rows = [f"{name},{np.cos(n)},{np.sin(n)}" for name in "ab" for n in range(200)]
    (path := tmp_path / "two.csv").write_text("\n".join(["particle,x,px", *rows]))
    with pytest.raises(ts.InputError, match=re.escape("only={'particle': 'a'}")) as refusal:
        ts.read_samples(path)
    assert refusal.value.worded(command_words).endswith("as with --only particle=a")
    assert window_text(refusal.value).endswith("as with the list beside its column")


@pytest.mark.slow
def test_one_of_several_spacecraft_is_chosen_with_the_button_that_the_message_names(user, tmp_path):
    sky = {"epoch": "2030-01-01", "span_days": 2, "centre": "moon"}
    texts = []
    for name, km in (("LOW", 5000), ("HIGH", 7000)):
        options = ts.ExportOptions(object_name=name, **sky)
        flight = ts.fly([km, 0, 0, 0, 0.6, 0.6], options, centre="moon")
        ts.export_flight(flight, tmp_path / "one.oem", options)
        texts.append((tmp_path / "one.oem").read_text())
    (path := tmp_path / "two.oem").write_text(texts[0] + texts[1][texts[1].index("META_START") :])
    user.drop(path)
    user.wait(lambda: CHOOSE_SPACECRAFT in user.notice)

    def name_it(dialog):
        assert "LOW, HIGH" in dialog.labelText()
        dialog.setTextValue("high")
        dialog.accept()

    with user.answering(name_it):
        user.push(user.window.banner.buttons[CHOOSE_SPACECRAFT])
    orbit = user.finish()
    from_moon = orbit.path.states[0, :3] - orbit.space.frame.body_states[1, :3]
    assert 384_400 * np.linalg.norm(from_moon) == pytest.approx(7000, rel=0.07)  # it pulsates


@pytest.mark.parametrize("mode", [Qt.TextElideMode.ElideMiddle, Qt.TextElideMode.ElideRight])
@pytest.mark.parametrize(
    "text",
    ["12\u202f098, 11\u202f419, 10\u202f442", "-0.20623, 1.5e-11", "L2 halo 6.562 d, 100 km"],
)
def test_a_shortened_text_has_only_whole_numbers(qapp, text, mode):
    metrics = QFontMetrics(QFont())
    shown = {elided(text, metrics, pixels, mode) for pixels in range(300)}
    assert text in shown and len(shown) > 2
    for each in shown:
        assert set(NUMBERS.findall(each)) <= set(NUMBERS.findall(text))


@pytest.mark.slow
def test_the_table_has_room_for_its_numbers_and_says_what_they_are(user, monkeypatch):
    drawn = []
    monkeypatch.setattr(table, "elided", lambda *given: drawn.append(elided(*given)) or drawn[-1])
    for preset in ("lunar-frozen", "trojan"):
        user.preset(preset)
        user.finish()
    frozen, trojan = user.session.orbits
    user.wait(lambda: all(map(user.bench.summaries.of, user.session.orbits)))
    user.settle()
    texts = {heading: cell(user.bench, frozen, heading).text for heading in HEADINGS}
    assert texts["Period (d)"].endswith("a lap") and not texts["Angles' periods (d)"]
    assert texts["Bodies' e"] == "0.0549" and "e" not in texts
    height = user.bench.summaries.of(frozen).elements.periapsis_height_km[0]
    assert cell(user.bench, frozen, "Periapsis radius (km)").value == pytest.approx(
        height + 1737, abs=2
    )
    periods = (
        cell(user.bench, trojan, name).text for name in ("Period (d)", "Angles' periods (d)")
    )
    assert sum(map(bool, periods)) == 1

    view = user.window.table
    for heading in ("Rotation vector", "Start"):
        needed = view.fontMetrics().horizontalAdvance(texts[heading])
        assert view.columnWidth(HEADINGS.index(heading)) > needed
    system = view.fontMetrics().horizontalAdvance(trojan.space.description)
    assert view.horizontalScrollBar().maximum() > 0
    assert view.columnWidth(HEADINGS.index("System")) > system
    column = HEADINGS.index("Amplitudes (km)")
    amplitudes = texts["Amplitudes (km)"]
    view.scrollTo(view.model().index(0, column))
    view.grab()
    assert amplitudes in drawn
    drawn.clear()
    view.setColumnWidth(column, view.fontMetrics().horizontalAdvance(amplitudes) * 4 // 5)
    view.grab()
    first, _, last = amplitudes.split(", ")
    assert [first, last] in [NUMBERS.findall(each) for each in drawn]


@pytest.mark.slow
def test_the_verdict_warns_of_a_missing_force_and_boasts_of_no_millimetres(user):
    system = ts.make_system("er3bp-spatial", primaries="saturn-enceladus")
    start = ts.from_elements(system, "enceladus", 310, 0.02, 170)
    user.show_system("er3bp-spatial", start, primaries="saturn-enceladus")
    user.session.set_settings(ts.Settings(section="auto"))
    user.bench.open_start(user.session.space, user.session.seed, "Low", is_work=True)
    user.finish()
    panel = user.window.search_panel
    user.wait(panel.missing.isVisible)
    assert panel.missing.text().startswith("Enceladus's shape turns this orbit")
    assert "shape" not in panel.message.text()
    assert user.window.mission_panel.missing.text() == panel.missing.text()
    assert panel.accuracy.text().endswith("under 1 m in the three-body model")
    assert panel.figures["Periapsis height"].endswith("for all time in the three-body model")


def test_a_typed_value_outside_a_portraits_range_is_refused(user):
    user.window.section.bar.gallery.buttons["Frozen orbits"].click()
    with pytest.raises(ts.InputError, match="above the radius of the Moon"):
        user.session.hold(0, "a_km", "100")
