"""`torusscope transfer`: transfers with burns, between tori or low circular orbits."""

import os
from argparse import Namespace
from typing import Any

from ...core.errors import InputError
from ...core.tori.torus import Torus
from ...systems.mission.flights.flight import Flight
from ...systems.mission.transfers.options import TransferOptions
from ...systems.mission.transfers.result import Transfers
from ...systems.mission.transfers.search import find_transfers
from ...systems.mission.wording import burns_text, days_text
from ..operations.options import FORCE_OPTIONS, THREE_BODY, ExportOptions
from .flags import (
    IN_FILES_TIME_HELP,
    PAIR_HELP,
    PICK_HELP,
    SIZES_HELP,
    SKY_MODELS_HELP,
    Parser,
    add_fields,
    add_figure,
    add_flight_output,
    add_repeated,
    options_from,
)
from .reports import flight_request, picked, write_figure, write_own_flight
from .source import pair_parameters, read_torus
from .terminal import INTERRUPTED, print_json, print_table, status_line, stop_requests


def add_flags(parser: Parser) -> None:
    add = parser.add_argument
    tip = (
        "a torus file, or a circular orbit as BODY:ALTITUDE_KM[:INCLINATION], such as moon:100:90. "
        "The inclination is in degrees from the primaries' plane, and is free unless given"
    )
    add("first", metavar="FROM", help=tip)
    add("second", metavar="TO", help="the destination, in the same form")
    add_fields(parser, TransferOptions)
    add("--pick", metavar="N", type=int, default=1, help=PICK_HELP)
    add_repeated(
        parser, "--param", "NAME=VALUE", f"{SIZES_HELP}; for two circular orbits, {PAIR_HELP}"
    )
    add_figure(parser, "Δv against days")
    add_flight_output(
        parser,
        ("epoch", *FORCE_OPTIONS),
        centre="larger; with --model, smaller",
        model=f"correct the picked transfer into this model: {SKY_MODELS_HELP} (default: neither)",
        epoch=f"the first date to try, which --model needs, {IN_FILES_TIME_HELP}",
    )


def run(arguments: Namespace) -> int:
    options = ExportOptions(**options_from(arguments, ExportOptions))
    if options.model != THREE_BODY and arguments.epoch is None:
        raise InputError("the ephemeris model needs a date to begin from; give --epoch")
    request = flight_request(arguments, options)
    found = _searched(arguments)
    in_sky = None
    try:
        if found.transfers:
            write_figure(arguments, found)
            chosen = picked(arguments, found.transfers)
            if options.model != THREE_BODY:
                with status_line() as show:
                    in_sky = chosen.in_sky(request.forces, request.span.epoch, show)
            if arguments.output is not None:
                write_own_flight(arguments, in_sky or chosen.flight, request)
    finally:  # the search is done, whatever becomes of the one that was picked
        _report(arguments, found, in_sky)
    return 0 if found.is_complete else INTERRUPTED


def _report(arguments: Namespace, found: Transfers, in_sky: Flight | None) -> None:
    if arguments.json:
        facts = found.to_dict() | {"sky": in_sky and _sky_facts(in_sky)}
        print_json(facts)
    else:
        print(found.message)
        print_table(found.table())
        if in_sky:
            burns = burns_text(burn.m_s for burn in in_sky.burns)
            print(
                f"In the ephemeris model, number {arguments.pick} takes {in_sky.m_s:.1f} m/s "
                f"({burns}). It begins on {(in_sky.epoch or '')[:16]} TDB, "
                f"{days_text(in_sky.burns[0].day, 4)} before its first burn."
            )


def _searched(arguments: Namespace) -> Transfers:
    first, second = (_end(arguments, text) for text in (arguments.first, arguments.second))
    has_torus = isinstance(first, Torus) or isinstance(second, Torus)
    parameters: dict[str, Any] = {} if has_torus else pair_parameters(arguments)
    options = TransferOptions(**options_from(arguments, TransferOptions))
    with status_line() as show, stop_requests() as should_stop:
        parameters["progress"] = lambda x: show(
            f"{x.transfers[0].m_s:.1f} m/s so far; Ctrl-C keeps it"
        )
        return find_transfers(first, second, options, should_stop=should_stop, **parameters)


def _end(arguments: Namespace, text: str) -> Torus | str:
    is_file = os.path.lexists(text) or ":" not in text or text.lower().endswith(".npz")
    return read_torus(arguments, text) if is_file else text


def _sky_facts(flight: Flight) -> dict[str, Any]:
    burns = {"burns_m_s": [x.m_s for x in flight.burns], "burn_days": [x.day for x in flight.burns]}
    return {"epoch": flight.epoch, "m_s": flight.m_s} | burns
