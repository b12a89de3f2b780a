"""Damaged and rearranged files give a result or an InputError, from every reader."""

import faulthandler
import io
import json
import shutil
import zipfile
from contextlib import suppress
from functools import partial

import numpy as np
import pytest
from cli.commands import SAMPLES
from flows.files import coils_text, helical_polygons
from formats.readers import more_readers
from formats.test_layouts import LAYOUTS, STATES, tfs
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from scipy.io import savemat
from torusscope import InputError, Torus, read_catalogue, read_samples, read_seeds, read_survey
from torusscope.app.operations.file_kinds import file_kind
from torusscope.app.project.project_file import read_project
from torusscope.core.formats.ephemeris.epochs import read_epoch
from torusscope.core.formats.makegrid import read_coils

pytestmark = pytest.mark.slow

SEEDED = settings(
    derandomize=True, deadline=None, database=None, suppress_health_check=[*HealthCheck]
)
_HANG_SECONDS = 120
_WORDS = [b"", b"nan", b"-inf", b"1e999", b"-1", b"0", b"9" * 30, b"null", b"[]", b"{}", b'"', b"="]
_WORDS += [b"\x00", b"\xff\xfe", b",", b"\n", b" ", b"\xc2\xb2", b"2030-02-30T25:00", b"end"]
_VALUES = [None, True, -1, 0, 1e308, 10**30, "", "x", [], [[]], [1, "a"], {}, {"a": None}]
_EDITS = st.lists(
    st.tuples(st.integers(0, 6), st.floats(0, 1), st.floats(0, 1), st.integers(0, 255)),
    min_size=1,
    max_size=3,
)


def saved(write, **arrays):
    write(stream := io.BytesIO(), **arrays)
    return stream.getvalue()


def frozen(name):
    return (SAMPLES / name).read_bytes()


_ROWS = "\n".join(",".join(map(repr, row)) for row in STATES[:40].tolist())
_CSV = f"x,y,z,vx,vy,vz\n{_ROWS}".encode()
READERS = {
    **{name: (read_samples, "t.txt", text.encode()) for name, text in LAYOUTS.items()},
    "TFS": (read_samples, "t.tfs", tfs("X PX", [f"{x} {y}" for x, y in STATES[:40, :2]]).encode()),
    "CSV": (read_samples, "t.csv", _CSV),
    "seeds": (partial(read_seeds, coordinates=["x", "y", "z", "vx", "vy", "vz"]), "s.csv", _CSV),
    "npy": (read_samples, "t.npy", saved(np.save, arr=STATES[:20])),
    "npz": (read_samples, "t.npz", saved(np.savez, states=STATES, t=np.arange(120))),
    "mat": (read_samples, "t.mat", saved(savemat, mdict={"states": STATES[:20]})),
    "coils": (read_coils, "coils.x", coils_text(helical_polygons(10, 2), 5).encode()),
    "catalogue CSV": (read_catalogue, "c.csv", frozen("catalogue.csv")),
    "catalogue JSON": (read_catalogue, "c.json", frozen("catalogue.json")),
    **{path.name: (Torus.load, "t.npz", path.read_bytes()) for path in SAMPLES.glob("torus-*")},
    **{p.name: (read_project, "p.torusscope", p.read_bytes()) for p in SAMPLES.glob("project-*")},
} | more_readers()


def edited(data, edit):
    """Cut, or with a byte or a word changed, or with lines swapped, repeated or dropped."""
    kind, first, second, choice = edit
    # The square favours the heading, where most of a format's structure is.
    at = int(first**2 * len(data))
    if kind == 0:
        return data[:at]
    if kind == 1:
        return data[:at] + bytes([choice]) + data[at + 1 :]
    mark = b" " if kind == 2 else b"," if kind == 3 else b"\n"
    parts = data.split(mark)
    i, j = (int(share**2 * (len(parts) - 1)) for share in (first, second))
    if kind in (2, 3):
        parts[i] = _WORDS[choice % len(_WORDS)]
    elif kind == 4:
        parts[i], parts[j] = parts[j], parts[i]
    else:
        parts[i : i + 1] = parts[j : j + 2] if kind == 5 else []
    return mark.join(parts)


def with_value(tree, edit):
    """One entry of a JSON tree is replaced, or dropped."""
    places, waiting = [], [tree]
    while waiting:
        node = waiting.pop()
        keys = list(node) if isinstance(node, dict) else range(min(2, len(node)))
        places += [(node, key) for key in keys]
        waiting += [node[key] for key in keys if isinstance(node[key], dict | list)]
    if places:
        node, key = places[int((edit[1] + edit[3] * 0.618) % 1 * len(places))]
        if edit[0]:
            node[key] = json.loads(json.dumps(_VALUES[edit[3] % len(_VALUES)]))
        else:
            del node[key]
    return tree


def with_member(data, edit):
    """An archive is changed inside, or its checksum would catch every change first."""
    arrays = dict(np.load(io.BytesIO(data)))
    texts = [name for name, array in arrays.items() if array.dtype.kind == "U" and not array.ndim]
    if texts and edit[2] < 0.6:
        name = texts[-1 if edit[2] < 0.4 else edit[3] % len(texts)]
        arrays[name] = np.array(json.dumps(with_value(json.loads(arrays[name].item()), edit)))
    elif names := sorted(arrays.keys() - {*texts}):
        array = arrays.pop(name := names[edit[3] % len(names)])
        changes = (array.T, array.ravel()[:0], array[None], array.astype(str), array.ravel()[:-1])
        changes += (np.full(array.shape, np.nan),)
        arrays |= {name: changes[edit[0]]} if edit[0] < len(changes) else {}
    return saved(np.savez, **arrays)


def read_or_refuse(read, path):
    faulthandler.dump_traceback_later(_HANG_SECONDS, exit=True)
    try:
        read(path)
    except InputError as error:
        assert str(error) and "\n" not in str(error)
    finally:
        faulthandler.cancel_dump_traceback_later()


@pytest.mark.parametrize("name", READERS)
@settings(SEEDED, max_examples=40)
@given(edits=_EDITS)
def test_a_damaged_file(tmp_path, name, edits):
    read, file, data = READERS[name]
    for edit in edits:
        is_inside = zipfile.is_zipfile(io.BytesIO(data)) and len(edits) < 3
        data = with_member(data, edit) if is_inside else edited(data, edit)
    (tmp_path / file).write_bytes(data)
    read_or_refuse(file_kind, tmp_path / file)
    read_or_refuse(read, tmp_path / file)


@pytest.mark.parametrize("survey", ["survey-v1", "survey-v2"])
@settings(SEEDED, max_examples=60)
@given(edits=_EDITS)
def test_a_damaged_survey(tmp_path, survey, edits):
    folder = shutil.copytree(SAMPLES / survey, tmp_path / "s", dirs_exist_ok=True)
    manifest, rows = folder / "survey.json", folder / "results.csv"
    for edit in edits:
        if edit[2] < 0.5:
            manifest.write_text(json.dumps(with_value(json.loads(manifest.read_text()), edit)))
        else:
            rows.write_bytes(edited(rows.read_bytes(), edit))
    read_or_refuse(read_survey, folder)


@settings(SEEDED, max_examples=200)
@given(st.sampled_from(["2030-031T12:00:60Z", "31 Jan 2030 1:00 UTCG", "2462533.0 JDate"]), _EDITS)
def test_a_damaged_date(text, edits):
    data = text.encode()
    for edit in edits:
        data = edited(data, edit)
    with suppress(InputError):
        assert read_epoch("it", data.decode("latin-1")).moment("UTC").year >= 1
