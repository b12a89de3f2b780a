"""Files as people save them read the same as clean ones, in all three readers of tables."""

import csv
import re

import numpy as np
import pytest
from cli.commands import SAMPLES
from torusscope import InputError, read_catalogue, read_samples, read_seeds
from torusscope.app.operations.file_kinds import file_kind

NAMES = ("x", "y", "vx", "vy")
STATES = np.random.default_rng(1).normal(size=(30, 4))


def catalogue_numbers(path):
    catalogue = read_catalogue(path)
    return [[catalogue.mu, row.id, *row.state, row.period, row.stability] for row in catalogue.rows]


def sample_numbers(path):
    return sorted(read_samples(path).values.T.tolist())


def cells_of(header, values):
    return [list(header), *([f"{value:.16E}" for value in row] for row in values)]


with (SAMPLES / "catalogue.csv").open() as stream:
    TABLES = {
        "catalogue": ([[c.strip() for c in row] for row in csv.reader(stream)], catalogue_numbers),
        "trajectory": (cells_of(("t", *NAMES), np.c_[np.arange(30) * 0.1, STATES]), sample_numbers),
        "seeds": (cells_of(NAMES, STATES), lambda path: read_seeds(path, NAMES).tolist()),
    }


def joined(rows, mark=",", cell=str):
    return "".join(mark.join(map(cell, row)) + "\n" for row in rows)


def commas(cell):
    return cell.replace(".", ",")


def one_word(cell):
    return re.sub(r" \(.*|\s", "", cell.replace("(days)", "_days"))


FORMS = {
    "byte-order mark": lambda rows: joined(rows).encode("utf-8-sig"),
    "UTF-16": lambda rows: joined(rows, "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": lambda rows: joined(rows).encode("utf-16-be"),
    "code page": lambda rows: ("Données à 5°\n" + joined(rows)).encode("cp1252"),
    "carriage returns": lambda rows: joined(rows).replace("\n", "\r"),
    "no last newline": lambda rows: joined(rows).rstrip(),
    "semicolons": lambda rows: joined(rows, ";"),
    "decimal commas": lambda rows: joined(rows, ";", commas),
    "decimal commas, tabs": lambda rows: joined(rows, "\t", commas),
    "decimal commas, spaces": lambda rows: joined(rows[1:], " ", commas),
    "decimal commas, quoted": lambda rows: joined(rows, ",", lambda c: f'"{commas(c)}"'),
    "separator hint": lambda rows: "sep=;\n" + joined(rows, ";"),
    "quoted": lambda rows: joined(rows, ",", '"{} "'.format),
    "padded": lambda rows: joined(rows, " , "),
    "aligned": lambda rows: joined(rows, "  ", "{:>26}".format),
    "single spaces": lambda rows: joined(rows, " ", one_word),
    "trailing delimiters": lambda rows: joined([[*row, "", ""] for row in rows]),
    "title": lambda rows: "Run 42, exported 2031-01-05\n\nmu = 0.012\n" + joined(rows),
    "numbers above the header": lambda rows: "2031\nmu,0.012,e,0.05\n" + joined(rows),
    "comment of four words": lambda rows: "# made by my script\n" + joined(rows[1:], " "),
    "stars": lambda rows: "*****\n" + joined(rows[:1]) + "*****\n$$SOE\n" + joined(rows[1:]),
    "padded title": lambda rows: "Orbits" + "," * (len(rows[0]) - 1) + "\n" + joined(rows),
    "comments": lambda rows: "# 1, 2\n" + joined(rows[:3]) + "% 3\n" + joined(rows[3:]),
    "commented header": lambda rows: "# " + joined(rows),
    "blank lines": lambda rows: "\n" + joined(rows).replace("\n", "\n \n,,,\n"),
    "ruled header": lambda rows: joined(rows[:1]) + "-----\n" + joined(rows[1:]),
    "repeated header": lambda rows: joined([*rows[:3], rows[0], *rows[3:]]),
    "footer": lambda rows: joined(rows) + "End of data\n",
    "Fortran exponents": lambda rows: re.sub(r"E(?=[+-])", "D", joined(rows, "  ")),
    "typographic minus": lambda rows: joined(rows).replace("-", "\N{MINUS SIGN}"),
    "upper case": lambda rows: joined(rows).upper(),
    "columns reversed": lambda rows: joined([row[::-1] for row in rows]),
    "no header": lambda rows: joined(rows[1:]),
    "column of words": lambda rows: joined([[*row, "note"] for row in rows]),
    "pandas index": lambda rows: joined(
        [[str(i - 1) if i else "", *r] for i, r in enumerate(rows)]
    ),
}


def saved(tmp_path, content):
    path = tmp_path / "table.txt"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", TABLES)
def test_reads_as_the_clean_file(tmp_path, kind, form):
    rows, read = TABLES[kind]
    clean = read(saved(tmp_path, joined(rows)))
    path = saved(tmp_path, FORMS[form](rows))
    assert read(path) == clean
    assert file_kind(path) == ("catalogue" if kind == "catalogue" else "trajectory")


def test_the_clean_files_hold_what_was_written(tmp_path):
    read = {kind: reader(saved(tmp_path, joined(rows))) for kind, (rows, reader) in TABLES.items()}
    assert read["seeds"] == STATES.tolist()
    assert read["trajectory"] == sorted(STATES.T.tolist())
    assert read["catalogue"][1][1:3] == [20, 0.9]


@pytest.mark.parametrize("line", ["first", "middle", "last"])
@pytest.mark.parametrize("cell", ["", "n/a", "nan", "#DIV/0!", "1.2.3", "5 km", "1,5", None])
@pytest.mark.parametrize("kind", TABLES)
def test_a_bad_cell_is_named_by_its_line(tmp_path, kind, cell, line):
    rows, read = TABLES[kind]
    rows = [list(row) for row in rows]
    index = {"first": 1, "middle": 2, "last": len(rows) - 1}[line]
    rows[index][2:3] = [] if cell is None else [cell]
    with pytest.raises(InputError, match=f"line {index + 1}:"):
        read(saved(tmp_path, joined(rows)))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no rows of numbers"),
        ("x,y\n", "no rows of numbers"),
        ("0,05,0,25\n0,5,0,125\n0,75,0,5\n", "which commas"),
        ("5,25\n5,75\n" * 10, "which commas"),
        ("y,x\nn/a,n/a\n0.5,0.25\n", "line 2"),
        ("0.5 0.25\n0.7 0.3\n***** *****\n", "line 3"),
        ("x,y\n1,5,2,25\n3,5,2,125\n", "line 1: the header has 2 names"),
        ("x;y\n1,5;2,5\n1,25;2,5\n1.234;2,5\n", "line 4.*one decimal mark"),
        ("0.5,0.25\n0.1;0.2\n0.7,0.3\n0.2,0.3\n", "line 2"),
        ("0.1;0.2\n0.5,0.25\n0.7,0.3\n0.2,0.3\n", "line 1"),
        ("0.5,0.25\nrestart\n0.7,0.3\n", "line 2"),
        ("0.5,0.25\n0.7,0.3\n0.2,0.4\n0.1", "line 4"),
        ("0.5,0.25\n0.7,\0\0\0\0", "line 2 holds binary data"),
        ("x,x,y\n1.5,2,3\n", "more than one column"),
        ("x,z\n1.5,2\n", "no column y"),
        ("action,angle\n1.5,2\n", "no column x, y"),
        ("x (km),y (km)\n1.5,2\n", "is in km"),
        ("0.5,0.25,0.1\n", "a seed has 2 values"),
        ("1.5," * 2000, "too many columns"),
    ],
)
def test_doubtful_tables_are_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_seeds(saved(tmp_path, text), ("x", "y"))


def test_one_column_of_decimal_commas_is_not_two_of_integers(tmp_path):
    values = read_samples(saved(tmp_path, "0,05\n-0,5\n1,25\n0,0\n")).values
    assert values.tolist() == [[0.05], [-0.5], [1.25], [0.0]]


def test_a_fortran_exponent_may_lack_its_letter(tmp_path):
    assert read_seeds(saved(tmp_path, "0.1234-101 1d0"), ("x", "y")).tolist() == [[0.1234e-101, 1]]


@pytest.mark.parametrize("kind", TABLES)
def test_a_huge_file_is_refused_unread(tmp_path, kind):
    with (tmp_path / "huge.csv").open("wb") as huge:
        huge.truncate(300 << 20)
    with pytest.raises(InputError, match=r"the limit is \d+ MiB"):
        TABLES[kind][1](tmp_path / "huge.csv")
