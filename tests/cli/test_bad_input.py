"""All bad input is one line that names the cause, and exit status 2."""

import shutil

import pytest
from cli.commands import SAMPLES, refusal
from torusscope.app.cli import find

MAP = "--system standard-map --param k=0.5"
PLANAR = "--system er3bp-planar --param mu=0.01"


@pytest.fixture(autouse=True)
def in_a_folder_of_samples(tmp_path, monkeypatch):
    shutil.copy(SAMPLES / "torus-v1.npz", tmp_path / "t.npz")
    shutil.copy(SAMPLES / "catalogue.csv", tmp_path / "c.csv")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (f"find {MAP} --state 0.1,0.2,0.3", "has 2 values"),
        (f"find {MAP} --state nan,0.2", "finite"),
        (f"find {MAP} --state -inf,0.2", "finite"),
        (f"find {MAP} --state 0.1,two", "'two'"),
        (f"find {MAP}", "--state x1,y1"),
        (f"find {MAP} --param k=0.2 --state 0,0", "twice"),
        (f"find {MAP} --param q=1 --state 0,0", "no parameter 'q'"),
        (f"find {MAP} --param q --state 0,0", "NAME=VALUE"),
        (f"find {PLANAR} --param e=1 --state 0.5,0.8,0,0", "eccentricity"),
        (f"find {PLANAR} --state 0.5,0.8,0,0", "needs the parameter e"),
        ("find --system cr3bp-section --param mu=0.01 --param jacobi=4 --state 0.7,0", "forbidden"),
        ("find --system pendulum --state 0,0", "unknown system"),
        ("find --preset greek", "unknown preset"),
        ("find --preset trojan --length 1000000000000", "length"),
        ("find --preset trojan --length -5", "length"),
        ("find --preset trojan --length many", "--length"),
        ("find --preset trojan --dim 4", "dimension"),
        ("find --preset trojan --method simplex", "unknown method"),
        ("find --preset trojan --tolerance nan", "tolerance"),
        ("find --preset trojan --system standard-map", "not allowed"),
        ("find --preset trojan --row 3", "--catalogue"),
        ("find --preset trojan --colour red", "--colour"),
        ("find --preset chaotic --summary", "er3bp"),
        ("find", "--preset"),
        ("find --catalogue c.csv", "--row"),
        ("find --catalogue c.csv --row 11", "no row '11'"),
        ("find --catalogue c.csv --row 10 --offset 1,2", "offset"),
        ("find --catalogue absent.csv --row 1", "absent.csv"),
        ("find --trajectory t.npz", "holds a torus"),
        ("find --trajectory .", "folder"),
        ("find --map absent.py", "absent.py"),
        ("orbit --preset trojan -n 0 -o o.csv", "length"),
        ("orbit --preset trojan -n 99999999999999 -o o.csv", "length"),
        ("orbit --preset trojan -n 5", "-o"),
        ("orbit --catalogue c.csv --row 10 -n 5 -o c.csv", "destroy the input"),
        ("export t.npz out.xyz", ".json"),
        ("export t.npz out.oem", "standard-map"),
        ("export t.npz out.csv --units km", "standard-map"),
        ("export t.npz out.csv --units miles", "unknown units"),
        ("export t.npz out.csv --points 100000", "at most"),
        ("export t.npz out.json --points 10", "is for .csv"),
        ("export t.npz out.oem --epoch tomorrow", "epoch"),
        ("export t.npz out.vtk --axes x1,z", "axes"),
        ("export t.npz out.csv --param k=1", "cannot take 'k'"),
        ("export t.npz absent/out.csv", "cannot write"),
        ("export c.csv out.csv", "not a torus file"),
        ("summary t.npz", "standard-map"),
        (f"survey {MAP} -o s", "--seeds"),
        (f"survey {MAP} --random 0 -o s", "number of seeds"),
        (f"survey {MAP} --random 99999999999 -o s", "number of seeds"),
        (f"survey {MAP} --random 2 --workers 0 -o s", "workers"),
        (f"survey {MAP} --random 2 --box z=0:1 -o s", "no coordinate 'z'"),
        (f"survey {MAP} --random 2 --vary k=0:1:3 -o s", "both"),
        (f"survey {MAP} --random 2 -o c.csv", "not a folder"),
        (f"survey {MAP} --grid x1=0:1 -o s", "COUNT"),
        (f"survey {MAP} --grid x1=0:1:3 -o s", "y1"),
        ("survey --catalogue c.csv --vary e=0:1:3 -o s", "eccentricity"),
        ("survey --catalogue c.csv --random 3 -o s", "--random goes only"),
        ("list comets", "comets"),
        ("fnd --preset trojan", "the commands are find"),
        ("absent.npz", "no such file"),
        ("--frobnicate", "--help"),
    ],
)
def test_refused(capsys, tmp_path, command, cause):
    assert cause in refusal(capsys, *command.split())
    assert sorted(path.name for path in tmp_path.iterdir()) == ["c.csv", "t.npz"]


@pytest.mark.parametrize("path", ["absent/t.npz", ".", "c.csv/t.npz", "x" * 300, ""])
def test_an_unwritable_path_is_refused_before_the_search(capsys, monkeypatch, path):
    monkeypatch.setattr(find, "find_torus", lambda *_, **__: pytest.fail("the search ran"))
    assert "cannot write" in refusal(capsys, "find", "--preset", "trojan", "-o", path)


def test_a_name_cannot_add_lines_to_the_message(capsys):
    assert "two lines" in refusal(capsys, "find", "--trajectory", "two\nlines.csv")
