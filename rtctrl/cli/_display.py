"""Everything that commands draw: progress on standard error, results on standard output."""

import json
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rtctrl.study.report._numbers import format_cell

if TYPE_CHECKING:
    from rtctrl.study.report._tables import Table
    from rtctrl.study.results._results import Results

_LOG_INTERVAL = 15.0  # s between progress lines where there is no terminal to redraw


@contextmanager
def progress_display() -> Iterator[Callable[[str, float], None]]:
    """Gives a `progress(label, fraction)` callback: a bar on a terminal, rare lines in a log."""
    if not sys.stderr.isatty():
        yield _progress_lines()
        return
    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn

    label_column = TextColumn("{task.description}", markup=False)
    columns = (SpinnerColumn(), label_column, *Progress.get_default_columns()[1:])
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=1.0)

        def draw(label: str, fraction: float) -> None:
            if fraction < bar.tasks[0].completed:
                bar.reset(task)  # a new stage, so the estimate of the time left starts afresh
            bar.update(task, description=label, completed=fraction)

        yield draw


def _progress_lines() -> Callable[[str, float], None]:
    last = time.monotonic()

    def log(label: str, fraction: float) -> None:
        nonlocal last
        if time.monotonic() - last >= _LOG_INTERVAL:
            last = time.monotonic()
            print(f"{label}: {fraction:.0%}", file=sys.stderr, flush=True)

    return log


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Plain aligned columns, never cut or wrapped, so that they paste and pipe intact."""
    lines = [list(header), *([format_cell(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for first, *others in lines:
        print(first.ljust(widths[0]), *map(str.rjust, others, widths[1:]), sep="  ")


def print_results(results: "Results", table: "Table", as_json: bool, remark: str = "") -> None:
    """A study's warnings, its table or its whole summary, and where to find the rest."""
    for warning in results.summary.get("warnings", []):
        warn(warning)
    if as_json:
        print(json.dumps({"folder": str(results.folder), **results.summary}))
        return
    print_table(*table)
    if remark:
        print(f"\n{remark}")
    report = results.folder / "report.html"
    print(f"\nResults: {results.folder}" + (f"\nReport:  {report}" if report.exists() else ""))


def warn(message: str) -> None:
    print(f"warning: {message}", file=sys.stderr)
