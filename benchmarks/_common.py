"""What every benchmark shares: its arguments, Markdown tables and the hardware line."""

import argparse
import os
import platform
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from rtctrl.study.report._numbers import format_cell


def argument_parser(description: str | None) -> argparse.ArgumentParser:
    """A parser with `--runs DIR`, to which a benchmark adds its own arguments."""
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
    return parser


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A Markdown table. Numbers show four significant digits; text is printed as it is."""
    print()
    print("| " + " | ".join(header) + " |")
    print("|" + "---|" * len(header))
    for row in rows:
        print("| " + " | ".join(format_cell(cell).replace("|", r"\|") for cell in row) + " |")
    print(flush=True)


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
