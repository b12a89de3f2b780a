"""`torusscope export`: a torus file in another format."""

from argparse import Namespace
from dataclasses import fields

from ...core.errors import InputError
from ..export.options import ExportOptions
from ..export.writers import export_torus, format_of
from .parser import flag_of, options_from
from .source import check_output, read_torus


def run(arguments: Namespace) -> int:
    ending, given = format_of(arguments.output), options_from(arguments, ExportOptions)
    for option in fields(ExportOptions):
        if option.name in given and ending not in (formats := option.metadata["formats"]):
            raise InputError(f"{flag_of(option.name)} is for {' and '.join(formats)}, not {ending}")
    options = ExportOptions(**given)
    check_output(arguments)
    export_torus(read_torus(arguments), arguments.output, options)
    return 0
