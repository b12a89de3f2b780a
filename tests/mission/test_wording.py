"""Numbers and spans in reports."""

from torusscope.systems.mission.reports.report import hours_text
from torusscope.systems.mission.wording import burns_text, days_text, mean_text


def test_a_span_that_rounds_to_one_is_singular():
    assert [days_text(days, 4) for days in (0.99999, 1.5)] == ["1 day", "1.5 days"]
    assert [hours_text(hours) for hours in (1.001, 2, 120)] == ["1 hour", "2 hours", "5 days"]


def test_a_tiny_burn_is_not_shown_as_none():
    assert burns_text([3134.56, 0.04, 0.06]) == "3134.6 + under 0.1 + 0.1"


def test_a_mean_has_no_figure_finer_than_its_error():
    cases = (1.923, 0.104), (0.30449, 0.0031), (1663.0, 96.0), (0.19, 0.007), (2.0, None)
    texts = ["1.9 ± 0.1", "0.304 ± 0.003", "1700 ± 100", "0.190 ± 0.007", "2"]
    assert [mean_text(*case) for case in cases] == texts
