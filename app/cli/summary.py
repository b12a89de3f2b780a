"""`torusscope summary`: a three-body torus in kilometres and days."""

import textwrap
from argparse import Namespace

from ...systems.mission.orbits.summary import MissionSummary, mission_summary
from .flags import Parser, add_json
from .source import read_torus
from .source_flags import add_torus
from .terminal import print_json, print_rows


def add_flags(parser: Parser) -> None:
    add_torus(parser)
    add_json(parser)


def run(arguments: Namespace) -> int:
    summary = mission_summary(read_torus(arguments))
    if arguments.json:
        print_json(summary.to_dict())
    else:
        print_summary(summary)
    return 0


def print_summary(summary: MissionSummary) -> None:
    print("Mission summary")
    print_rows(summary.rows())
    for remark in summary.remarks:
        print(textwrap.fill(f"Note: {remark}.", 80))
    if summary.numbered_periods_days:
        print(textwrap.fill(summary.note, 80))
