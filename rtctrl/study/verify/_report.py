"""`report.html` of a verification."""

import json
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from rtctrl.study.case._schema import CASE_FILE, Case
from rtctrl.study.report._html import Page, legend_above, new_figure, plain
from rtctrl.study.report._wording import DEL_CONVENTION
from rtctrl.study.results._summary import SUMMARY_FILE, Summary, read_summary
from rtctrl.study.verify import _tables
from rtctrl.study.verify._criteria import name_of
from rtctrl.study.verify._review import LOADS

_SIGNALS = {"wind": "Hub wind, m/s", "speed": "Speed, % of rated", "pitch": "Pitch, deg"}


def verify_report(case: Case, summary: Summary, folder: Path) -> Page:
    judged, wind = summary["variants"][-1], case.wind
    engine = "the built-in simulator" if case.engine == "builtin" else "OpenFAST"
    page = Page(
        f"{case.name}: design load cases",
        f"Controller {judged['name']} in {engine}, class {wind.iec_class} {wind.turbulence_class}, "
        f"{'quick' if case.verify.quick else 'full'} set",
    )
    failed = [one["criterion"] for one in judged["criteria"] if not one["passed"]]
    if summary["passed"] is None:
        page.note(_tables.NO_VERDICT, "bad")
    elif failed:
        page.note(f"Not met: {'; '.join(failed)}.", "bad")
    else:
        page.note("Every criterion is met.", "good")
    for warning in (
        summary["scope"],
        *filter(None, [" ".join(summary["skipped"])]),
        *summary["warnings"],
    ):
        page.note(warning)
    verdicts = [
        [one["criterion"], variant["name"], "pass" if one["passed"] else "FAIL", one["found"]]
        for variant in summary["variants"][::-1]
        for one in variant["criteria"]
    ]
    if verdicts:
        page.heading("Criteria")
        page.table(["Criterion", "Controller", "Verdict", "Found"], verdicts)
    page.heading("Overview")
    page.table(
        *_tables.overview_table(summary),
        "Parked cases are left out here. Lifetime figures are of DLC 1.2 in the class's Rayleigh "
        f"distribution, without starts and stops. {DEL_CONVENTION}",
    )
    page.heading("Extremes")
    page.table(*_tables.extremes_table(summary), "A design load includes its safety factor.")
    page.table(*_tables.cases_table(summary), "Design loads of each case, in kN m.")
    if (curve := _tables.curve_table(summary))[1]:
        page.heading("Power curve")
        page.table(
            *curve, "The steady curve is read at the rotor's wind of each moment of DLC 1.2."
        )
    if (shutdowns := _tables.shutdowns_table(summary))[1]:
        page.heading("Shutdowns")
        page.table(*shutdowns)
    page.heading("Driving runs")
    _add_driving_runs(page, summary, folder)
    page.heading("Case")
    page.listing(f"{CASE_FILE}, which repeats this", (folder / CASE_FILE).read_text("utf-8"))
    return page


def _add_driving_runs(page: Page, summary: Summary, folder: Path) -> None:
    judged = summary["variants"][-1]
    driven: dict[str, list[str]] = {}
    for key, place in judged["extremes"].items():
        driven.setdefault(place["folder"], []).append(key)
    for place in filter(None, map(judged.get, ("peak_speed", "event_peak_speed", "runaway_speed"))):
        driven.setdefault(place["folder"], [])
    finished = [run for run in summary["runs"] if not run["error"]]
    for place, keys in driven.items():
        own = next(run for run in finished if run["folder"] == place)
        series = {
            run["variant"]: read_summary(folder / run["folder"] / SUMMARY_FILE)["review"]["series"]
            for run in finished
            if run["settings"] == own["settings"]
        }
        drives = "; ".join(LOADS[key].title.lower() for key in keys) or "peak speed"
        page.plot(
            _figure(series, keys or ["tower_fore_aft"]), f"{name_of(own)}. It drives: {drives}."
        )
        sets = (f"--set '{key}={json.dumps(value)}'" for key, value in own["settings"].items())
        page.listing("The command for this run", f"rtctrl run {CASE_FILE} {' '.join(sets)}")


def _figure(series: dict[str, Any], loads: list[str]) -> Figure:
    titles = _SIGNALS | {key: f"{LOADS[key].title}, MN m" for key in loads}
    titles |= {"power": "Power, kW"} if len(titles) % 2 else {}
    rows = len(titles) // 2
    figure, axes = new_figure(rows, 2, height=1.9 * rows + 0.6, sharex=True)
    for axis, (key, title) in zip(figure.axes, titles.items(), strict=True):
        for name, run in series.items():
            values = [value * (1e-3 if key in LOADS else 1.0) for value in run[key]]
            axis.plot(run["time"], values, linewidth=1.1, label=plain(name))
        axis.set_title(title, fontsize=10)
    for axis in axes[-1]:
        axis.set_xlabel("Time, s", fontsize=9)
    if len(series) > 1:
        legend_above(figure, figure.axes[0])
    return figure
