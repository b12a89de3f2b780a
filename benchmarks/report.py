"""What the benchmark scripts share: choosing parts, and printing Markdown tables."""

import argparse
from collections.abc import Callable, Sequence


def chosen_parts(description: str, parts: Sequence[Callable]) -> tuple[list[Callable], int]:
    """The parts named on the command line (default: all), and the number of random starts."""
    names = [part.__name__ for part in parts]
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="|".join(names), help="default: all")
    parser.add_argument("--count", type=int, default=1000, help="number of random starts")
    arguments = parser.parse_args()
    if not set(arguments.parts) <= set(names):
        parser.error(f"the parts are {', '.join(names)}")
    return [part for part in parts if part.__name__ in (arguments.parts or names)], arguments.count


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    lines = [header, ["---"] * len(header), *rows]
    table = "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)
    print(f"### {title}\n\n{table}\n", flush=True)
