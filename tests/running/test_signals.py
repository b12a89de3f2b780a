"""Lattice reduction leaves a program's signals to that program."""

import signal

import pytest
from cli.commands import start_python
from torusscope.core.numerics import lattice

pytestmark = pytest.mark.skipif(not lattice.load_fpylll(), reason="fpylll is not installed")

PROGRAM = """
import faulthandler, resource, signal, sys
from torusscope.core.numerics.lattice import lll
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
if sys.argv[2] == "watched":
    faulthandler.enable()
signal.signal(signal.SIGINT, lambda *_: print("mine", flush=True))
lll([[5, 3], [8, 5]])
signal.raise_signal(signal.SIGINT)
signal.raise_signal(getattr(signal, sys.argv[1]))
"""


@pytest.mark.parametrize(("name", "host"), [("SIGSEGV", "watched"), ("SIGABRT", "plain")])
def test_a_crash_is_the_programs_own_and_leaves_no_log(tmp_path, name, host):
    with start_python("-c", PROGRAM, name, host, cwd=tmp_path) as process:
        out, err = process.communicate(timeout=120)
    assert (process.returncode, out) == (-getattr(signal, name), "mine\n")
    assert err.startswith("Fatal Python error") if host == "watched" else err == ""
    assert not list(tmp_path.iterdir())


def test_an_abort_within_a_reduction_is_an_exception():
    from cysignals.tests import test_abort

    class GivesUp:
        reduction = staticmethod(lambda _: test_abort())

    with pytest.raises(RuntimeError, match="Abort"):
        lattice._reduced(GivesUp, [[1]])
