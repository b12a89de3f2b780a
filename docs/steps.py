"""Runs the commands and the Python of a page of the manual, in the current folder.

A `console` block has commands after "$ ", each followed by its output, and an `sh` block has
commands alone. A `python` block is run, and a `text` block directly after it holds its output. One
whose first line is a comment with a file's name is saved as that file instead.
"""

import io
import re
import shlex
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path

from torusscope.app.cli.main import main

_BLOCK = re.compile(r"```(console|sh|python)\n(.*?)```\n(```text\n.*?```\n)?", re.DOTALL)
_MOST_LINES = 16


def with_fresh_outputs(page: str) -> str:
    names: dict[str, object] = {}

    def run(block: re.Match) -> str:
        kind, body, shown = block.groups()
        if kind == "python":
            if file := re.match(r"# (\w+\.py)\n", body):
                Path(file[1]).write_text(body, encoding="utf-8")
                return block[0]
            output = _printed(lambda: exec(body, names))
            return f"```python\n{body}```\n" + (f"```text\n{output}```\n" if shown else "")
        commands = re.findall(
            r"^(?:\$ )?(torusscope .*)" if kind == "sh" else r"^\$ (.*)", body, re.M
        )
        outputs = [f"$ {command}\n{_output_of(command)}" for command in commands]
        return block[0] if kind == "sh" else f"```console\n{''.join(outputs)}```\n"

    return _BLOCK.sub(run, page)


def _output_of(command: str) -> str:
    def run() -> None:
        if status := main(shlex.split(command)[1:]):
            raise RuntimeError(f"{command} ended with status {status}")

    return _printed(run)


def _printed(action: Callable[[], None]) -> str:
    with redirect_stdout(io.StringIO()) as stream:
        action()
    lines = stream.getvalue().splitlines(keepends=True)
    return "".join(lines if len(lines) <= _MOST_LINES else [*lines[:_MOST_LINES], "  …\n"])
