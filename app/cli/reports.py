"""The report on a flight in the real sky, for a person or as JSON."""

import json
from typing import Any

from ...systems.three_body.sky.report import SkyReport
from .terminal import print_rows


def print_report(report: SkyReport, as_json: bool, more: dict[str, Any] | None = None) -> None:
    """`more` are further keys of the JSON."""
    if as_json:
        print(json.dumps(report.to_dict() | (more or {}), allow_nan=False))
    else:
        print("A trajectory in the real sky (--json lists every periapsis and eclipse)")
        print_rows(report.rows())
