"""The README and the tutorials do what they say, and the manual's links lead somewhere."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SLOW_TUTORIALS = [
    pytest.param(path, marks=pytest.mark.slow)
    for path in [*sorted(ROOT.glob("docs/tutorial-*.md")), ROOT / "docs/fleets.md"]
]


def verdicts(page):
    """Each command with the first word of its output, since figures vary with the machine."""
    return re.findall(r"^\$ (.*)\n([A-Za-z]*)", page, re.MULTILINE)


@pytest.mark.parametrize("path", [ROOT / "README.md", *SLOW_TUTORIALS], ids=lambda path: path.stem)
def test_every_command_and_snippet_runs(path, tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "docs")
    monkeypatch.chdir(tmp_path)
    from steps import with_fresh_outputs

    page = path.read_text(encoding="utf-8")
    assert verdicts(with_fresh_outputs(page)) == verdicts(page)
    written = re.findall(r"(?:-o|--plot) (\S+)", page) + re.findall(r"\]\(pictures/(.*?)\)", page)
    assert written and all((tmp_path / name).exists() for name in written)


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
