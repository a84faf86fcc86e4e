"""The live terminal view: a helper that draws the plant's status on standard error."""

import math
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.panel import Panel
from rich.progress_bar import ProgressBar
from rich.table import Table
from rich.text import Text

from rtctrl.hil._helper import Message, Ready, run_helper
from rtctrl.hil.bench._channels import SOURCE_NAMES, STATUS, Status
from rtctrl.hil.links._addresses import LOOPBACK, Address, udp_socket

_REFRESH = 0.25  # s
_HISTORY = 48
_BARS = "▁▂▃▄▅▆▇█"
_SOURCE_STYLES = ("bold green", "bold blue", "bold white on red")
_ROWS = (
    ("Wind", "hub_wind", 1.0, "m/s"),
    ("Generator speed", "generator_speed", 30 / math.pi, "rpm"),
    ("Pitch", "pitch", 180 / math.pi, "deg"),
    ("Power", "farm_power", 1e-6, "MW"),
    ("Latency", "latency", 1e3, "ms"),
)


def render(history: Sequence[Status], job: Message) -> RenderableType:
    """`job` holds the run's `name` and `duration`, and its `events` as begin, end and label."""
    now = history[-1]
    signals = Table.grid("", "", "", "", padding=(0, 2))
    signals.columns[1].justify, signals.columns[1].min_width = "right", 8
    for label, field, factor, unit in _ROWS:
        values = [factor * getattr(status, field) for status in history]
        signals.add_row(
            label, f"{values[-1]:.2f}", unit, Text(_sparkline(values), "cyan", no_wrap=True)
        )
    source = round(now.source)
    events = [label for begin, end, label in job["events"] if begin <= now.time < end]
    demand = f"; power demand {now.power_demand / 1e6:.2f} MW" * (now.power_demand >= 0)
    lines = (
        ProgressBar(job["duration"], now.time),
        Text.assemble("In control: ", (SOURCE_NAMES[source], _SOURCE_STYLES[source]), demand),
        signals,
        Text(
            f"Missed answers {now.missed:.0f}, overruns {now.overruns:.0f}, "
            f"worst lateness {1e3 * now.worst_lateness:.2f} ms"
        ),
        Text.assemble("Events: ", (", ".join(events) or "none", "yellow" if events else "")),
    )
    title = Text(f"{job['name']}: {now.time:.1f} of {job['duration']:g} s")
    return Panel(Group(*lines), title=title, subtitle="Ctrl-C ends and keeps the run", width=88)


def _sparkline(values: list[float]) -> str:
    low, span = min(values), max(values) - min(values)
    return "".join(_BARS[int(7 * (value - low) / span) if span > 0 else 0] for value in values)


def _watch(job: Message, ready: Ready) -> None:
    channel = udp_socket(None, Address(LOOPBACK, job["ports"][0]))
    history: deque[Status] = deque(maxlen=_HISTORY)
    ready({"ports": [channel.getsockname()[1]]})
    with Live(console=Console(stderr=True), auto_refresh=False, transient=True) as live:
        while True:
            time.sleep(_REFRESH)
            newest = None
            with suppress(OSError):
                while True:
                    newest = channel.recv(STATUS.size)
            if newest:
                history.append(Status(*STATUS.unpack(newest)))
                live.update(render(history, job), refresh=True)


if __name__ == "__main__":
    run_helper(_watch)
