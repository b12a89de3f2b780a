"""Names in a user's file that look like misspelt settings."""

import ast
from collections.abc import Collection
from difflib import get_close_matches


def misspellings(source: str, settings: Collection[str]) -> tuple[str, ...]:
    """A remark on each name that is defined, never used, and much like a setting that is absent."""
    tree = ast.parse(source)
    names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
    used = {name.id for name in names if isinstance(name.ctx, ast.Load)}
    defined = [node.name for node in tree.body if isinstance(node, ast.FunctionDef)]
    for node in tree.body:
        if isinstance(node, ast.Assign | ast.AnnAssign):
            defined += [part.id for part in ast.walk(node) if isinstance(part, ast.Name)]
    absent = [setting for setting in settings if setting not in defined]
    return tuple(
        f"`{name}` is not a setting and has no effect; did you mean `{match}`?"
        for name in dict.fromkeys(defined)
        if name not in used and name not in settings
        for match in get_close_matches(name.lower(), absent, 1, 0.68)
    )
