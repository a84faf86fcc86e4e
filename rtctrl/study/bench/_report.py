"""The report of a bench run."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from rtctrl.files._outb import read_output
from rtctrl.hil.bench._log import BENCH_FILE
from rtctrl.hil.bench._scenario import BenchScenario
from rtctrl.study.bench._setup import SCENARIO_FILE
from rtctrl.study.report._envelope import envelope
from rtctrl.study.report._html import COLOURS, Page, new_figure

Summary = Mapping[str, Any]

_MOST_POINTS = 4000
_MOST_CHANGES = 40
_SOURCE_COLOURS = {"device": COLOURS[2], "reference": COLOURS[0], "safe stop": COLOURS[1]}
_TIMES = {"lateness_ms": "Lateness", "work_ms": "Work", "latency_ms": "Latency"}
_DIFFERENCES = {"pitch_difference_deg": "Pitch, deg", "torque_difference_knm": "Torque, kN m"}
_SPREAD = ("Median", "99.9th percentile", "Worst")


def bench_report(folder: Path, bench: BenchScenario, summary: Summary) -> Page:
    pace = "in lockstep" if summary["lockstep"] else "in soft real time"
    turbines = f"{summary['turbines']} turbine{'s' * (summary['turbines'] > 1)}"
    link = {"udp": "over UDP", "modbus": "over Modbus TCP", "none": "with no device"}
    rate = f"{1 / summary['step']:g} Hz"
    page = Page(f"Bench: {bench.name}", f"{turbines} at {rate}, {pace}, {link[summary['link']]}")
    _verdict(page, summary)
    page.heading("Time line")
    caption = "Turbine signals are T1's. Safe stops are shaded."
    page.plot(_time_line(folder, bench, summary), caption)
    if len(summary["control"]) > 1:
        changes = [(f"{c['time']:g}", c["source"]) for c in summary["control"][:_MOST_CHANGES]]
        page.table(("From, s", "In control"), changes)
    _timing(page, folder, summary)
    if summary["pitch_difference_deg"]:
        page.heading("Shadow mode")
        page.text(
            "Device and reference see the same measurements. The one that is not in control runs "
            "without feedback, so its integrators carry any difference on."
        )
        page.table(("Difference", *_SPREAD), _spread_rows(summary, _DIFFERENCES))
    page.listing(SCENARIO_FILE, (folder / SCENARIO_FILE).read_text("utf-8"))
    return page


def _verdict(page: Page, summary: Summary) -> None:
    criteria = summary["criteria"]
    failed = sum(not verdict["passed"] for verdict in criteria)
    if failed:
        page.note(f"Failed: {failed} of {len(criteria)} criteria did not hold.", "bad")
    else:
        page.note(f"Passed: all {len(criteria)} criteria held.", "good")
    for warning in summary["warnings"]:
        page.note(warning)
    page.cards(
        {
            "Steps": summary["steps"],
            "Overruns": summary["overruns"],
            "Missed answers": summary["missed"],
            "Of those, during link faults": summary["missed_during_link_faults"],
            "Safe stops": sum(change["source"] == "safe stop" for change in summary["control"]),
            "Frames dropped on purpose": summary["frames_dropped_on_purpose"],
            "Frames rejected": summary["frames_rejected"],
        }
    )
    page.heading("Criteria")
    rows = [(v["criterion"], "passed" if v["passed"] else "FAILED", v["found"]) for v in criteria]
    page.table(("Criterion", "Result", "Worst found"), rows)


def _timing(page: Page, folder: Path, summary: Summary) -> None:
    page.heading("Timing")
    page.text(
        "Lateness is how long after its deadline the plant woke, and an overrun is a lateness of a "
        "whole step. Work lasts from waking to sending. Latency is the round trip to the device, "
        "injected delay included; an answer is missed if it comes after its step has ended."
    )
    labels = {key: f"{name}, ms" for key, name in _TIMES.items()}
    page.table(("", *_SPREAD), _spread_rows(summary, labels))
    names = [name for key, name in _TIMES.items() if summary[key]]
    figure, axes = new_figure(1, len(names), height=2.8)
    for axis, name in zip(np.atleast_1d(axes), names, strict=True):
        values = read_output(folder / BENCH_FILE, [name])[name]
        values, step = values[values > 0], 1e3 * summary["step"]
        low, high = min(values.min(initial=step), step) / 2, max(values.max(initial=0), step) * 2
        axis.hist(values, np.geomspace(low, high, 60), log=True)
        axis.axvline(step, color=COLOURS[1], linestyle="--", linewidth=1)
        axis.set(xscale="log", xlabel=f"{name}, ms", ylim=(0.5, None))
    figure.axes[0].set_ylabel("Steps")
    page.plot(figure, "The dashed line is one step.")
    for note in summary["real_time"]:
        page.text(note)


def _spread_rows(summary: Summary, labels: Mapping[str, str]) -> list[list[object]]:
    return [[label, *summary[key].values()] for key, label in labels.items() if summary[key]]


def _time_line(folder: Path, bench: BenchScenario, summary: Summary) -> Figure:
    panels = [
        ("Wind, m/s", "T1.outb", "Wind1VelX"),
        ("Speed, rpm", "T1.outb", "GenSpeed"),
        ("Pitch, deg", "T1.outb", "BldPitch1"),
        ("Total power, kW", BENCH_FILE, "FarmPwr"),
    ]
    if any(event.kind == "frequency" for event in bench.events):
        panels.append(("Grid, Hz", BENCH_FILE, "GridFreq"))
    if summary["pitch_difference_deg"]:
        panels.append(("Pitch gap, deg", BENCH_FILE, "PitchDiff"))
        panels.append(("Torque gap, kN m", BENCH_FILE, "TorqueDiff"))
    if summary["latency_ms"]:
        panels.append(("Latency, ms", BENCH_FILE, "Latency"))
    lanes = list(dict.fromkeys(event.label for event in bench.events))[:20]
    heights = [0.24 * (len(lanes) + 3), *[1.15] * len(panels)]
    figure, axes = new_figure(len(heights), height=sum(heights) + 0.6, sharex=True)
    axes[0].get_gridspec().set_height_ratios(heights)
    end = summary["steps"] * summary["step"]
    spans = _control_spans(summary, end)
    _draw_lanes(axes[0], folder, bench, lanes, spans)
    for axis, (label, file, name) in zip(axes[1:], panels, strict=True):
        data = read_output(folder / file, [name])
        axis.plot(*envelope(data.time, data[name]), linewidth=0.8)
        axis.set_ylabel(label, fontsize=9)
        axis.ticklabel_format(axis="y", useOffset=False)
        for begin, length in spans.get("safe stop", []):
            axis.axvspan(begin, begin + length, color=COLOURS[1], alpha=0.15, linewidth=0)
    axes[-1].set(xlabel="Time, s", xlim=(0, end))
    figure.align_ylabels()
    return figure


def _control_spans(summary: Summary, end: float) -> dict[str, list[tuple[float, float]]]:
    spans: dict[str, list[tuple[float, float]]] = {}
    ends = [change["time"] for change in summary["control"][1:]] + [end]
    for change, until in zip(summary["control"], ends, strict=True):
        spans.setdefault(change["source"], []).append((change["time"], until - change["time"]))
    return spans


def _draw_lanes(
    axis: Any,
    folder: Path,
    bench: BenchScenario,
    lanes: list[str],
    spans: Mapping[str, list[tuple[float, float]]],
) -> None:
    data = read_output(folder / BENCH_FILE, ["Missed", "Overrun"])
    for source, bars in spans.items():
        axis.broken_barh(bars, (-0.35, 0.7), color=_SOURCE_COLOURS[source], label=source)
    for lane, name in enumerate(data.names, start=1):
        times = data.time[data[name] > 0]
        pixel = data.time[-1] / _MOST_POINTS
        axis.vlines(np.unique(times // pixel) * pixel, lane - 0.35, lane + 0.35, COLOURS[6], lw=0.6)
    for event in bench.events:
        if event.label in lanes:
            length = 0 if event.hands_over else min(event.end, data.time[-1]) - event.at
            place = (lanes.index(event.label) + 2.65, 0.7)
            axis.broken_barh([(event.at, length)], place, color=COLOURS[4], linewidth=1.5)
    labels = ["in control", "missed answers", "overruns", *lanes]
    axis.set_yticks(range(len(labels)), labels, fontsize=8)
    axis.set_ylim(len(labels) - 0.4, -0.6)
    axis.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False, fontsize=8)
