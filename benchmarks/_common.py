"""What every benchmark shares: its arguments, Markdown tables and the hardware line."""

import argparse
import os
import platform
import re
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from rtctrl.files._atomic import write_text
from rtctrl.study.report._numbers import format_cell

# Two TurbSim runs with threads of their own are about eight times slower than two without.
os.environ.setdefault("OMP_NUM_THREADS", "1")

RESULTS = Path(__file__).parents[1] / "docs" / "results.md"


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    """A parser with `--runs DIR` and `--write`, to which a benchmark adds its own arguments."""
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--runs",
        type=lambda text: Path(text).resolve(),
        default="runs",
        metavar="DIR",
        help="where runs are kept; finished identical runs there are reused (default: runs)",
    )
    parser.add_argument(
        "--write",
        type=Path,
        nargs="?",
        const=RESULTS,
        metavar="PAGE",
        help="also replace the tables in this page (default: docs/results.md)",
    )
    return parser


def run_parts(description: str | None, *parts: Callable[[argparse.Namespace], None]) -> None:
    """The main function of a benchmark whose parts can run alone."""
    by_name = {part.__name__: part for part in parts}
    parser = argument_parser(description)
    parser.add_argument("--only", choices=by_name, help="run one part")
    arguments = parser.parse_args()
    for name in [arguments.only] if arguments.only else by_name:
        by_name[name](arguments)


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table. Numbers show four significant digits; text is printed as it is."""
    lines = ["| " + " | ".join(header) + " |", "|" + "---|" * len(header)]
    print("", *lines, sep="\n")
    for row in rows:
        cells = (format_cell(cell).replace("|", r"\|") for cell in row)
        lines.append("| " + " | ".join(cells) + " |")
        print(lines[-1], flush=True)
    print(flush=True)
    return "\n".join(lines) + "\n"


def publish(
    arguments: argparse.Namespace,
    name: str,
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
) -> None:
    """Print a table. With `--write`, it replaces the one under `<!-- name -->` in the page."""
    table = print_table(header, rows)
    if arguments.write:
        marker = f"<!-- {name} -->\n"
        before, found, after = arguments.write.read_text().partition(marker)
        if not found:
            raise SystemExit(f"{arguments.write} has no line {marker.strip()}.")
        write_text(arguments.write, before + marker + table + re.sub(r"\A(\|.*\n)*", "", after))


def hardware_line() -> str:
    return (
        f"Hardware: {_processor()}, {os.cpu_count()} cores, "
        f"{platform.system()} {platform.machine()}, Python {platform.python_version()}."
    )


def cpu_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The least CPU time of several calls, which other load on the machine disturbs least."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def _processor() -> str:
    if sys.platform == "linux":
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or "unknown processor"
