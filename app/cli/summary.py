"""`torusscope summary`: a three-body torus in kilometres and days."""

import json
import textwrap
from argparse import Namespace

from ...systems.three_body.mission.summary import MissionSummary, mission_summary
from .source import read_torus
from .terminal import print_rows


def run(arguments: Namespace) -> int:
    summary = mission_summary(read_torus(arguments))
    if arguments.json:
        print(json.dumps(summary.to_dict(), allow_nan=False))
    else:
        print_summary(summary)
    return 0


def print_summary(summary: MissionSummary) -> None:
    print("Mission summary")
    print_rows(summary.rows())
    print(textwrap.fill(summary.note, 80))
