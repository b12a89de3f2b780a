"""A section or a manifold that we wrote as CSV is plotted from its named fields."""

import numpy as np
import pytest
from cli.commands import SAMPLES
from torusscope import InputError, make_system
from torusscope.app.figures.tables import PORTRAIT_AXES, thing_in_table
from torusscope.core.formats.tables.csv_file import fields_comment
from torusscope.systems.portraits.kinds import PORTRAITS

MU = 0.01215058560962404


def with_fields(tmp_path, sample, line):
    """The sample's numbers, with this line as its only comment."""
    header, *lines = (SAMPLES / sample).read_text(encoding="utf-8").splitlines()
    rows = [each for each in lines if not each.startswith("#")]
    (tmp_path / "t.csv").write_text("\n".join([header, line, *rows]), encoding="utf-8")
    return tmp_path / "t.csv"


def test_files_from_before_the_fields_are_still_plotted():
    section = thing_in_table(SAMPLES / "section-no-fields.csv")
    places = {place.name: place for place in section.places}
    assert places.keys() == {"Vertical orbit", "Northern halo", "Southern halo"}
    assert places["Southern halo"].y == pytest.approx(0.088218666985 * 384_400)
    assert "Northern quasi-halo" in [series.name for series in section.series]
    manifold = thing_in_table(SAMPLES / "manifold-no-fields.csv")
    assert (manifold.name, manifold.frame.mu, manifold.frame.e) == ("Stable manifold", MU, 0.0549)
    assert len(manifold.curve.breaks) == 1


@pytest.mark.parametrize("saved_as", ["# {}", "# {},,,,", '"# {}";;;'])
def test_the_fields_alone_say_what_a_table_is(tmp_path, saved_as):
    fields = {"manifold": "unstable", "mu": MU, "e": 1e-5, "frame": "rotating", "units": "model"}
    line = saved_as.format(fields_comment(fields))
    found = thing_in_table(with_fields(tmp_path, "manifold-no-fields.csv", line))
    assert (found.name, found.frame.mu, found.frame.e) == ("Unstable manifold", MU, 1e-5)
    assert np.isfinite(found.curve.states).all()


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"libration": "L1"}, "lack 'mu'"),
        ({"libration": "L7", "mu": MU}, "neither L1 nor L2"),
        ({"libration": "L1", "mu": MU, "family1": "l1-vertical", "x1": "a", "y1": 0}, "a centre"),
        ({"manifold": "stable", "mu": MU, "frame": "rotating", "units": "km"}, "own units"),
        ({"manifold": "stable", "mu": MU, "frame": "rotating", "units": "model"}, "columns"),
    ],
)
def test_damaged_fields_are_refused_by_their_cause(tmp_path, fields, cause):
    path = with_fields(tmp_path, "section-no-fields.csv", "# " + fields_comment(fields))
    with pytest.raises(InputError, match=cause):
        thing_in_table(path)


STABILITY = "x,y,fate,days,chaos,iterates\n0.5,0.0,regular,,2.01,256.0\n0.5,1.5,escaped,,7.5,31.5\n"


@pytest.mark.parametrize("marks", [{}, {",": ";"}, {",": ";", ".": ","}])
def test_a_stability_map_is_read_as_any_spreadsheet_saves_it(tmp_path, marks):
    (tmp_path / "t.csv").write_text(STABILITY.translate(str.maketrans(marks)))
    found = thing_in_table(tmp_path / "t.csv")
    assert found.fate.tolist() == [["regular", "escaped"]] and found.values[1].tolist() == [0, 1.5]
    assert found.iterates.tolist() == [[256, 31.5]] and np.isnan(found.days).all()


@pytest.mark.parametrize("cell", ["escaped", "7.5", "0.0"])
def test_a_damaged_stability_map_is_refused(tmp_path, cell):
    (tmp_path / "t.csv").write_text(STABILITY.replace(f",{cell},", ",other,"))
    with pytest.raises(InputError, match=r"damaged|not a number"):
        thing_in_table(tmp_path / "t.csv")


def edited(path, change):
    """As a spreadsheet saves it, with `change` made to the cells of its header and of each row."""
    lines = path.read_text(encoding="utf-8").splitlines()
    rows = [line.split(",") for line in lines if not line.startswith("#")]
    header, *body = (",".join(change(row, number)) for number, row in enumerate(rows))
    comments = [line for line in lines if line.startswith("#")]
    path.write_text("\n".join(["My results", header, *comments, *body]), encoding="utf-8")
    return path


CELLS = [(x, y, "collided" if x * y > 20 else "regular") for x in (0.25, 0.5) for y in (0, 30, 60)]
EDITS = {
    "reversed": lambda row, _: row[::-1],
    "upper case": lambda row, _: [cell.upper() for cell in row],
    "remarks": lambda row, number: [*row, "checked" if number else "Remarks"],
    "numbered": lambda row, number: [*row, str(number or "id"), "7" if number else "run"],
}


@pytest.mark.parametrize("edit", EDITS)
def test_a_stability_maps_columns_are_found_by_name(tmp_path, edit):
    rows = [f"{x},{y},{fate},9.5,{x + y},3.5" for x, y, fate in CELLS]
    (path := tmp_path / "t.csv").write_text("\n".join(["ecc,i,fate,days,chaos,iterates", *rows]))
    found = thing_in_table(edited(path, EDITS[edit]))
    assert [name.lower() for name in found.axes] == ["ecc", "i"]
    assert found.fate.ravel().tolist() == [fate for *_, fate in CELLS]
    assert found.chaos.ravel().tolist() == [x + y for x, y, _ in CELLS]


@pytest.mark.parametrize("edit", EDITS)
@pytest.mark.parametrize(
    ("fields", "header"),
    [
        ("portrait=frozen a_km=11316.0", "ring,e_cos,e_sin,x,y"),
        ("portrait=coordinates x2=0.1 y2=0.2", "ring,x1,y1,x2,y2"),
    ],
)
def test_a_portraits_columns_are_found_by_name(tmp_path, edit, fields, header):
    dots = np.random.default_rng(0).random((3, 5, 4))
    rows = [",".join(map(str, [ring, *dot])) for ring in range(3) for dot in dots[ring]]
    (path := tmp_path / "t.csv").write_text("\n".join([header, f"# torusscope: {fields}", *rows]))
    chart = thing_in_table(edited(path, EDITS[edit]))
    columns = [header.split(",").index(axis.title.lower()) - 1 for axis in (chart.x, chart.y)]
    # Nothing in a portrait of coordinates says which of its two axes ran across.
    assert columns == ([1, 0] if edit == "reversed" and "x1" in header else [0, 1])
    assert np.array_equal([series.points for series in chart.series], dots[..., columns])


@pytest.mark.parametrize("edit", EDITS)
def test_a_sections_and_a_manifolds_columns_are_found_by_name(tmp_path, edit):
    def points_in(path):
        found = thing_in_table(path)
        if "manifold" in path.name:
            return found.curve.states
        return np.vstack([series.points for series in found.series])

    for name in "section-no-fields.csv", "manifold-no-fields.csv":
        (path := tmp_path / name).write_bytes((SAMPLES / name).read_bytes())
        found = points_in(edited(path, EDITS[edit]))
        assert np.array_equal(found, points_in(SAMPLES / name), equal_nan=True)


def test_the_axes_that_are_read_are_each_portraits_own():
    system = make_system("er3bp-spatial", mu=MU, e=0.0549)
    kinds = {name: kind for name, kind in PORTRAITS.items() if not name.startswith("lifetimes")}
    assert {name: kind(system).axes for name, kind in kinds.items()} == PORTRAIT_AXES
