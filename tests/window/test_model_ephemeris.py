"""The window does not take a three-body export for a real spacecraft."""

import pytest
from cli.commands import SAMPLES
from torusscope import Torus, export_torus

pytestmark = pytest.mark.slow


def test_a_three_body_export_is_named_as_one(user, tmp_path):
    export_torus(Torus.load(SAMPLES / "torus-v2.npz"), tmp_path / "t.oem")
    before = user.session.current
    user.drop(tmp_path / "t.oem")
    user.wait(lambda: "of a three-body model" in user.notice)
    assert user.session.current is before
