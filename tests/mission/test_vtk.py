"""Meshes as VTK's own reader, which is ParaView's, sees them."""

import json
from dataclasses import replace

import numpy as np
import pytest
from cli.commands import SAMPLES
from torusscope import ExportOptions, Torus, export_torus
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOLegacy import vtkDataSetReader

CHAIN = Torus.load(SAMPLES / "torus-v1.npz")


def read_back(tmp_path, torus):
    export_torus(torus, tmp_path / "t.vtk", ExportOptions(points=5))
    reader = vtkDataSetReader()
    reader.SetFileName(str(tmp_path / "t.vtk"))
    reader.Update()
    return reader.GetOutput()


def arrays(data):
    numbers = range(data.GetNumberOfArrays())
    return {data.GetArrayName(n): vtk_to_numpy(data.GetArray(n)) for n in numbers}


def test_the_mesh_and_its_metadata_are_read(tmp_path):
    mesh = read_back(tmp_path, CHAIN)
    assert mesh.GetNumberOfPoints() == mesh.GetNumberOfCells() == 2 * 5 * 5
    columns, fields = arrays(mesh.GetPointData()), arrays(mesh.GetFieldData())
    theta = np.c_[columns["theta1"], columns["theta2"]][:25]
    points = vtk_to_numpy(mesh.GetPoints().GetData())
    assert points[:25] == pytest.approx(CHAIN.evaluate(theta)[:, :3], abs=1e-12)
    assert json.loads(fields["metadata_json"].tobytes()).items() >= CHAIN.metadata.items()
    assert fields["residuals_kam"] == CHAIN.metadata["residuals"]["kam"]


@pytest.mark.parametrize(
    "names",
    [
        ["metadata", "METADATA_2", "NULL_ARRAY", "MetaData x"],
        ["POINTS", "FIELD", "CELL_DATA", "LOOKUP_TABLE"],
        ["Δ v", "50%41", "a\tb", "7"],
    ],
)
def test_any_column_name_comes_back(tmp_path, names):
    torus = replace(CHAIN, metadata=CHAIN.metadata | {"coordinates": names})
    columns = arrays(read_back(tmp_path, torus).GetPointData())
    assert list(columns)[3:] == names
    assert [columns[name][0] for name in names] == pytest.approx(CHAIN.states([0, 0]), abs=1e-12)


def test_long_names_stay_apart(tmp_path):
    names = ["x" + "€" * 90 + ending for ending in "abcd"]
    torus = replace(CHAIN, metadata=CHAIN.metadata | {"coordinates": names})
    shortened = list(arrays(read_back(tmp_path, torus).GetPointData()))[3:]
    assert len(shortened) == 4 and all(name.startswith("x" + "€" * 20) for name in shortened)
