"""`torusscope export`: a torus file in another format, or as a trajectory in the real sky."""

import json
from argparse import Namespace
from dataclasses import fields

from ...core.errors import InputError
from ...core.settings import flag_of
from ..export.options import SKY, THREE_BODY, ExportOptions, applies
from ..export.writers import export_torus, format_of
from .parser import options_from
from .source import check_output, read_torus
from .terminal import is_watched, print_rows, tell


def run(arguments: Namespace) -> int:
    ending, given = format_of(arguments.output), options_from(arguments, ExportOptions)
    options = ExportOptions(**given)
    for option in fields(ExportOptions):
        if option.name in given and not applies(option, ending, options.model):
            flag, other = flag_of(option.name), THREE_BODY if options.model == SKY else SKY
            formats = " and ".join(option.metadata["formats"])
            if applies(option, ending, other):
                raise InputError(f"{flag} is for --model {other} when writing {ending}")
            raise InputError(f"{flag} is for {formats}, not {ending}")
    if arguments.json and not options.is_sky(ending):
        raise InputError(f"--json prints the report of --model {SKY}, and this export has none")
    check_output(arguments)
    progress = (lambda gaps: tell(f"gaps of {gaps}")) if is_watched() else None
    report = export_torus(read_torus(arguments), arguments.output, options, progress=progress)
    if report and arguments.json:
        print(json.dumps(report.to_dict(), allow_nan=False))
    elif report:
        print("A trajectory in the real sky (--json lists every periapsis and eclipse)")
        print_rows(report.rows())
    return 0
