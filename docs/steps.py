"""Runs the commands and the Python of a page of the manual, in the current folder.

A `console` block has commands after "$ ", each followed by its output, and an `sh` block has
commands alone. A `python` block is run, and a `text` block directly after it holds its output. One
whose first line is a comment with a file's name is saved as that file instead. Indented commands
are not run, since they need the reader's own files.

A page may show only some lines of an output, with "…" in place of the others.
"""

import io
import re
import shlex
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path

from torusscope.app.cli.main import main

_BLOCK = re.compile(r"```(console|sh|python)\n(.*?)```\n(?:```text\n(.*?)```\n)?", re.DOTALL)
_COMMAND_AND_OUTPUT = re.compile(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
_LEFT_OUT = "…"


def has_steps(page: str) -> bool:
    return _BLOCK.search(page) is not None


def with_fresh_outputs(page: str) -> str:
    """Run the page's steps, and return it with the lines of output that they give now."""
    names: dict[str, object] = {}

    def run(block: re.Match) -> str:
        kind, body, shown = block.groups()
        if kind == "console":
            return f"```console\n{_COMMAND_AND_OUTPUT.sub(_with_fresh_output, body)}```\n"
        if kind == "sh":
            for command in body.splitlines():
                _output_of(command)
        elif file := re.match(r"# (\w+\.py)\n", body):
            Path(file[1]).write_text(body, encoding="utf-8")
        else:
            output = _printed(lambda: exec(body, names))
            if shown is not None:
                return f"```python\n{body}```\n```text\n{output}```\n"
        return block[0]

    return _BLOCK.sub(run, page)


def _with_fresh_output(step: re.Match) -> str:
    command, shown = step.groups()
    output = _output_of(command)
    if _LEFT_OUT not in shown:
        return f"$ {command}\n{output}"
    remaining = iter(output.splitlines(keepends=True))
    chosen = []
    for line in shown.splitlines(keepends=True):
        if line.strip() == _LEFT_OUT:
            chosen.append(line)
            continue
        fresh = next((each for each in remaining if _label(each) == _label(line)), None)
        if fresh is None:
            raise RuntimeError(f"{command} gave no line like {line!r}, but\n{output}")
        chosen.append(fresh)
    return f"$ {command}\n{''.join(chosen)}"


def _label(line: str) -> str:
    """What stands before a line's first figure or second column."""
    return re.split(r"\d| {2}", line.strip())[0].strip()


def _output_of(command: str) -> str:
    def run() -> None:
        if status := main(shlex.split(command)[1:]):
            raise RuntimeError(f"{command} ended with status {status}")

    return _printed(run)


def _printed(action: Callable[[], None]) -> str:
    with redirect_stdout(io.StringIO()) as stream:
        action()
    return stream.getvalue()
