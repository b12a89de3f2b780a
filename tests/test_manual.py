"""The manual's examples give what it shows, and its links lead somewhere."""

import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
STEPS = runpy.run_path(str(ROOT / "docs/steps.py"))
PAGES_WITH_STEPS = [
    pytest.param(path, marks=pytest.mark.slow)
    for path in sorted(ROOT.glob("docs/*.md"))
    if STEPS["has_steps"](path.read_text(encoding="utf-8"))
]
FIGURE = re.compile(r"-?\d+(?:[ \u202f]\d{3}(?!\d))*(?:\.\d*)?(?:e[-+]\d+)?")
# Rounding differs among processors, and moves the point at which a search stops improving.
RESIDUAL_FACTOR = 30
LAST_DIGIT_UNITS = 2
# How many optima a search for transfers meets is chance; the best is not.
NUMBER_FOUND = re.compile(r"(?<=The best of )\d+")
# The share by which the figures of some lines may differ.
ROUGH_LINES = {
    # They end an iteration that stops at a loose tolerance, or count a chaotic map's cells.
    r"spacing|GDOP|in view|frozen it is|m/s a year|deviation|regular|collided  ": 0.03,
    # A transfer's cost hardly changes with its time of flight, so the optimum is ill defined.
    r"The best of|\d \+ \d": 0.005,
}


def is_close(shown, fresh, share):
    value, fresh_value = (float(re.sub(r"\s", "", text)) for text in (shown, fresh))
    if "e-" in shown and abs(value) < 1e-6:
        return 1 / RESIDUAL_FACTOR < fresh_value / value < RESIDUAL_FACTOR
    decimals = min(len(text.partition(".")[2]) for text in (shown, fresh))
    is_count = decimals == 0 and abs(value) < 100
    tolerance = 0 if is_count else 1.01 * LAST_DIGIT_UNITS * 10.0**-decimals
    return abs(fresh_value - value) <= max(tolerance, share * abs(value))


def agree(shown, fresh):
    """Whether two lines have the same words, and the same figures to their tolerance."""
    shown, fresh = (NUMBER_FOUND.sub("", line) for line in (shown, fresh))
    if FIGURE.sub(" ", shown).split() != FIGURE.sub(" ", fresh).split():
        return False
    share = next((share for lines, share in ROUGH_LINES.items() if re.search(lines, shown)), 0)
    figures = zip(FIGURE.findall(shown), FIGURE.findall(fresh), strict=True)
    return all(
        text == fresh_text or is_close(text, fresh_text, share) for text, fresh_text in figures
    )


@pytest.mark.parametrize(
    ("fresh", "is_same"),
    [
        ("a 3-torus to 4.0e-09: lap 1.24545 days, 1 078.2 km", True),
        ("a 3-torus to 1.9e-08: lap 1.24546 days, 1 078.1 km", True),
        ("a 2-torus to 1.9e-08: lap 1.24545 days, 1 078.2 km", False),
        ("a 3-torus to 1.9e-05: lap 1.24545 days, 1 078.2 km", False),
        ("a 3-torus to 1.9e-08: lap 1.24555 days, 1 078.2 km", False),
        ("a 3-torus to 1.9e-08: lap 1.24545 days, 2 078.2 km", False),
        ("a 3-torus to 1.9e-08: lap 1.24545 hours, 1 078.2 km", False),
    ],
)
def test_a_wrong_figure_in_the_manual_would_be_seen(fresh, is_same):
    assert agree("a 3-torus to 1.9e-08: lap 1.24545 days, 1 078.2 km", fresh) == is_same


@pytest.mark.parametrize(
    "path", [ROOT / "README.md", *PAGES_WITH_STEPS], ids=lambda path: path.stem
)
def test_every_example_gives_the_output_that_is_shown(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = path.read_text(encoding="utf-8")
    fresh = STEPS["with_fresh_outputs"](page)
    assert fresh.count("\n") == page.count("\n"), fresh
    lines = zip(page.splitlines(), fresh.splitlines(), strict=True)
    assert not [(shown, given) for shown, given in lines if not agree(shown, given)]
    commands = "\n".join(re.findall(r"^(?:\$ )?torusscope .*", page, re.MULTILINE))
    written = re.findall(r"(?:-o|--plot) (\S+)", commands)
    pictures = re.findall(r"\]\(pictures/(.*?)\)", page)
    assert not [name for name in written + pictures if not (tmp_path / name).exists()]


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert not [page for page in ROOT.glob("docs/*.md") if f"(docs/{page.name})" not in readme]


def test_the_lines_for_powershell_have_no_operator_that_its_version_5_lacks():
    pages = [(ROOT / name).read_text(encoding="utf-8") for name in ("README.md", "docs/install.md")]
    lines = re.findall(r"^ {4}(?:powershell|py) .*", "\n".join(pages), re.MULTILINE)
    assert len(lines) == 3 and not [line for line in lines if "&&" in line or "||" in line]


def test_links_lead_to_pages_and_headings():
    broken = []
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        prose = re.sub(r"```.*?```|`.*?`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
        for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
    assert not broken


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]
