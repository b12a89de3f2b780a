"""Every public name has a numpydoc docstring, with an example that runs."""

import doctest
import inspect
import re
from dataclasses import fields

import numpy as np
import pytest
import torusscope as ts

# Their examples need only the standard map.
QUICK = ("Torus", "find_torus", "make_map", "spectrum", "measure_invariance", "saddle_manifold")


def parameters_listed(docstring):
    section = docstring.partition("Parameters\n----------\n")[2].partition("\n\n")[0]
    entries = re.findall(r"^\S[^:\n]*", section, re.MULTILINE)
    return {name.strip(" *") for entry in entries for name in entry.split(",")}


@pytest.mark.parametrize("name", ts.__all__)
def test_it_has_an_example_and_lists_its_parameters(name):
    public = getattr(ts, name)
    docstring = inspect.getdoc(public)
    assert "Examples\n--------\n>>> " in docstring
    if inspect.isfunction(public):
        assert parameters_listed(docstring) == set(inspect.signature(public).parameters)
        assert "Returns\n-------\n" in docstring
    elif name == "Settings" or name.endswith("Options"):
        assert parameters_listed(docstring) == {each.name for each in fields(public)}


@pytest.mark.parametrize(
    "name", [pytest.param(x, marks=() if x in QUICK else pytest.mark.slow) for x in ts.__all__]
)
def test_its_example_gives_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    docstring = inspect.getdoc(getattr(ts, name))
    example = doctest.DocTestParser().get_doctest(docstring, {"np": np, "ts": ts}, name, None, 0)
    report = []
    doctest.DocTestRunner(verbose=False).run(example, out=report.append, clear_globs=False)
    assert not report, "".join(report)
    # Whatever results it has made can show themselves in a notebook.
    for value in example.globs.values():
        if hasattr(value, "_repr_html_") and type(value).__module__.startswith("torusscope"):
            assert "<tr><th>" in value._repr_html_()
