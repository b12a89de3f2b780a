"""Running the command line from a test, in this process or in another."""

import json
import subprocess
import sys
import time
from pathlib import Path

from torusscope.app.cli.main import main

SAMPLES = Path(__file__).parents[1] / "samples"


def run(capsys, *words):
    """The exit status, standard output and standard error."""
    status = main([str(word) for word in words])
    return status, *capsys.readouterr()


def run_json(capsys, *words):
    status, out, err = run(capsys, *words, "--json")
    assert (status, err) == (0, "")
    return json.loads(out, parse_constant=lambda name: 1 / 0)


def refusal(capsys, *words):
    """The one line with which the command is refused."""
    status, out, err = run(capsys, *words)
    assert (status, out) == (2, "")
    assert err.count("\n") == 1 and err.startswith("torusscope: error: ")
    return err


def start_python(*words, **options):
    defaults = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    return subprocess.Popen([sys.executable, *map(str, words)], **defaults | options)


def start(*words, **options):
    return start_python("-m", "torusscope", *words, **options)


def wait_until(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return value
