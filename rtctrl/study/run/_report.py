"""`report.html` of one run, of a turbine or a farm."""

import math
from pathlib import Path

from rtctrl.scenario._channels import CHANNELS
from rtctrl.study.case._schema import CASE_FILE, Case
from rtctrl.study.report import _wording
from rtctrl.study.report._html import Page
from rtctrl.study.report._labels import metric_label
from rtctrl.study.report._numbers import format_cell
from rtctrl.study.results._summary import Summary
from rtctrl.study.run import _farm_plots, _plots
from rtctrl.study.run._learning_report import add_learning
from rtctrl.study.run._recording import Recording
from rtctrl.study.run._steering_report import add_steering
from rtctrl.study.run._traces import MOST_TURBINES, Traces

_MOST_EVENTS = 200
# Their means say nothing.
_NOT_TABLED = ("Azimuth", "CtrlMode", "PACFlags", "OscGuard", "OscLoops", "BadSens")


def run_report(case: Case, summary: Summary, recording: Recording, folder: Path) -> Page:
    assert recording.traces is not None
    words = _wording.describe_plant(case, summary), summary["wind"]
    page = Page(case.name, "; ".join([*words, _wording.describe_control(case)]))
    if case.description:
        page.text(case.description)
    for warning in summary["warnings"]:
        page.note(warning)
    page.cards(dict(_card(metric_label(k, summary), v) for k, v in summary["metrics"].items()))
    farm = len(summary["turbines"]) > 1
    over = " Power is the farm's; loads are means over its turbines." if farm else ""
    page.text(f"{_wording.describe_span(summary)}{over} {_wording.DEL_CONVENTION}")
    if farm or recording.dispatch:
        _add_farm(page, case, summary, recording)
    if (sent := recording.set_points) and recording.farm and recording.dispatch:
        if sent.has_steered or case.farm.strategy == "steering":
            add_steering(page, summary, recording.farm, sent)
        if "learned" in summary:
            add_learning(page, summary, recording.dispatch)
    _add_series(page, summary, recording)
    _add_supervisor(page, summary)
    _add_statistics(page, summary)
    page.heading("Case")
    page.listing(f"{CASE_FILE}, which repeats this run", (folder / CASE_FILE).read_text("utf-8"))
    return page


def _card(label: str, value: float) -> tuple[str, str]:
    name, _, unit = label.partition(", ")
    return name, f"{format_cell(value)} {unit}"


def _add_farm(page: Page, case: Case, summary: Summary, recording: Recording) -> None:
    assert recording.traces is not None
    page.heading("Farm")
    turbines, direction = summary["turbines"], case.wind.direction
    if len(turbines) > 1:
        caption = f"The wind comes from {direction:g} deg, along the arrow."
        page.plot(_farm_plots.map_figure(summary, direction), caption)
    if recording.dispatch:
        caption = "Demand against delivered power, as means over each dispatch period."
        page.plot(_farm_plots.demand_figure(recording.dispatch, summary["start"]), caption)
        _add_reserve(page, case, summary, recording)
        _add_set_points(page, summary, recording)
    else:
        page.plot(_farm_plots.total_power_figure({"": recording.traces}), "With no farm control.")
    loads = [metric_label(f"del_{name}", summary) for name in turbines[0]["del"]]
    tally = recording.set_points if recording.dispatch else None
    wanted = [None if math.isnan(x) else x / 1000 for x in tally.mean] if tally else []
    powers = ["Mean set point, kW", "Mean power, kW"] if wanted else ["Mean power, kW"]
    page.table(
        ["Turbine", "Type", "Wind, m/s", *powers, *loads, "Pitch travel, deg/s"],
        (
            [
                turbine["name"],
                turbine["type"],
                turbine["channels"].get("RtVAvgxh", {}).get("mean"),
                *wanted[index : index + 1],
                turbine["channels"]["GenPwr"]["mean"],
                *turbine["del"].values(),
                turbine["pitch_travel"],
            ]
            for index, turbine in enumerate(turbines)
        ),
    )


def _add_reserve(page: Page, case: Case, summary: Summary, recording: Recording) -> None:
    if reserve := recording.reserve:
        page.cards({"Reserve really held": f"{reserve.mean_held:.1f} %"})
        page.plot(
            _farm_plots.reserve_figure(reserve, summary["start"]),
            "The reserve that is held, against a second run on the same wind without farm control. "
            "The dispatcher aims by its own estimate of that power. Both are means over 30 s.",
        )
    elif case.farm.reserve is not None:
        page.text(
            "The uncontrolled power above is the dispatcher's estimate. To measure the reserve "
            "that is really held, run this case with rtctrl compare, which adds a run without farm "
            "control."
        )


def _add_set_points(page: Page, summary: Summary, recording: Recording) -> None:
    if tally := recording.set_points:
        caption = "Each turbine's set point. A requested change is added to the available power."
        if len(tally.mean) > tally.SHOWN:
            caption += f" The first {tally.SHOWN} turbines are drawn, and the table has all."
        page.plot(_farm_plots.set_point_figure(tally, summary), caption)


def _add_series(page: Page, summary: Summary, recording: Recording) -> None:
    traces, kind = recording.traces, recording.kind
    assert traces is not None
    page.heading("Time series")
    turbines = summary["turbines"]
    lines = {turbine["name"]: (traces, i) for i, turbine in enumerate(turbines[:MOST_TURBINES])}
    caption = "Statistics leave out the shaded start."
    if len(turbines) > MOST_TURBINES:
        caption += f" The first {MOST_TURBINES} turbines are shown."
    if traces.stride > 1:
        caption += f" Lines span the least and the greatest of every {traces.stride} samples."
    supervised = "supervisor" in turbines[0]
    page.plot(_plots.series_figure(lines, summary["start"], kind, supervised), caption)
    if has_spectra(summary, traces):
        page.plot(_plots.spectra_figure({"T1": traces}, kind), _wording.SPECTRA)


def has_spectra(summary: Summary, traces: Traces) -> bool:
    """Whether the run is long enough, and sampled finely enough, for spectra."""
    return bool(summary["end"] - summary["start"] >= 10 and traces.step <= 0.5)


def _add_supervisor(page: Page, summary: Summary) -> None:
    turbines = summary["turbines"]
    if "supervisor" not in turbines[0]:
        return
    page.heading("Supervisor")
    events = sorted(
        (event["time"], index, event["mode"])
        for index, turbine in enumerate(turbines)
        if [event["mode"] for event in turbine["supervisor"]] != ["producing"]
        for event in turbine["supervisor"]
    )
    if not events:
        page.note("Producing from start to end, with no stop or trip.", "good")
        return
    page.table(
        ["Time, s", "Turbine", "Enters the mode"],
        (
            [f"{time:.2f}", turbines[index]["name"], mode]
            for time, index, mode in events[:_MOST_EVENTS]
        ),
        "Turbines that are not listed were producing throughout." if len(turbines) > 1 else "",
    )


def _add_statistics(page: Page, summary: Summary) -> None:
    page.heading("Statistics of T1")
    first = summary["turbines"][0]
    rows = {
        name: [summary["units"][name], *row.values(), first["del"].get(name)]
        for name, row in first["channels"].items()
        if name not in _NOT_TABLED and (row["min"] or row["max"])
    }
    header = ["Unit", "Mean", "SD", "Minimum", "Maximum", "DEL"]
    common = [[one.name, one.meaning, *rows.pop(one.name)] for one in CHANNELS if one.name in rows]
    page.table(["Channel", "Meaning", *header], common, "Channels that stay at zero are left out.")
    if rows:
        others = ([name, *row] for name, row in rows.items())
        page.table(["Channel", *header], others, f"The deck's {len(rows)} other channels.")
