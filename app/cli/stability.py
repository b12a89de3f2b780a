"""`torusscope stability`: what becomes of each start on a grid, with a progress bar."""

from argparse import Namespace
from collections.abc import Callable
from contextlib import closing
from typing import Any

from tqdm import tqdm

from ...core.phrases import count_text
from ...core.results.settings import Settings
from ...systems.portraits.stability import FATES
from ..operations.stability import stability_map
from .flag_values import assignments, named_ranges
from .flags import TABLE_OR_FIGURE_HELP, VARIABLES_HELP, Parser, add_fields, add_workers
from .outputs import check_table_or_figure, write_table_or_figure
from .source import (
    body_of_elements,
    given_elements,
    named_system,
    refuse_stray_date,
    refuse_stray_flags,
)
from .source_flags import add_date, add_elements, add_spacecraft, add_state, add_system
from .terminal import is_watched, print_rows, printable, stop_requests


def add_flags(parser: Parser) -> None:
    source = add_system(parser, trajectory=False, orbits=False)
    add_state(source, "the coordinates that do not vary")
    add_elements(source)
    add_fields(source, Settings, ("about",))
    add_date(source)
    add_spacecraft(source)
    add = parser.add_argument
    tip = f"an axis: {VARIABLES_HELP}. Give two, with at most 1024 x 1024 starts"
    add("--grid", metavar="NAME=LOW:HIGH:COUNT", action="append", required=True, help=tip)
    span = parser.add_mutually_exclusive_group()
    span.add_argument("--span-days", metavar="D", type=float, help="days to follow each start")
    tip = "iterates to follow each start (default: 256)"
    span.add_argument("--length", metavar="N", type=int, help=tip)
    add("-o", "--output", metavar="FILE", required=True, help=TABLE_OR_FIGURE_HELP)
    add_workers(parser)


def run(arguments: Namespace) -> int:
    refuse_stray_flags(arguments)
    check_table_or_figure(arguments)
    refuse_stray_date(arguments)
    named = named_system(arguments, assignments("--param", arguments.param))
    grid = named_ranges("--grid", arguments.grid, counted=True)
    elements = given_elements(arguments)
    state = named.state if arguments.state is None and elements is None else arguments.state
    with stop_requests() as should_stop, closing(_Progress(should_stop)) as progress:
        found = stability_map(
            named.system,
            grid,
            state,
            elements=elements,
            about=body_of_elements(arguments),
            span_days=arguments.span_days,
            length=arguments.length,
            workers=arguments.workers,
            scheduler=arguments.scheduler,
            progress=progress.show,
            save=lambda finished: write_table_or_figure(finished, arguments.output),
        )
    fates = found.fate
    earlier = f" ({progress.resumed} from an earlier run)" if progress.resumed else ""
    starts = count_text(int((fates != "").sum()), "start")
    print(printable(f"{arguments.output}: {starts}{earlier}"))
    print_rows(("note", note) for note in named.notes)
    print_rows((fate, str(count)) for fate in FATES if (count := (fates == fate).sum()))
    return 0


class _Progress:
    """The bar, which also ends the work when it is asked to. `resumed` starts were done before."""

    def __init__(self, should_stop: Callable[[], bool]) -> None:
        self.resumed = 0
        self._should_stop = should_stop
        self._bar: Any = None

    def show(self, done: int, total: int) -> None:
        if self._should_stop() and done < total:
            raise KeyboardInterrupt
        if self._bar is None or done < self.resumed:  # the earlier starts may prove stale
            self.close()
            self.resumed = done
            self._bar = tqdm(
                total=total,
                initial=done,
                unit=" orbits",
                dynamic_ncols=True,
                leave=False,
                disable=not is_watched(),
            )
        self._bar.update(done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
