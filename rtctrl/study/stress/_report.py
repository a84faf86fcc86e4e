"""What a search leaves: a case file for each finding, and `report.html`."""

from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from rtctrl.files._atomic import holds
from rtctrl.files._yaml import load_yaml, save_yaml
from rtctrl.scenario._channels import CHANNELS, COLUMN
from rtctrl.study.case._file import change_case
from rtctrl.study.case._schema import CASE_FILE
from rtctrl.study.report._html import Page, legend_above, new_figure
from rtctrl.study.results._folder import REPORT_FILE
from rtctrl.study.results._summary import Summary
from rtctrl.study.stress._checks import FINISHES, Trial, try_world
from rtctrl.study.stress._search import Found
from rtctrl.study.stress._subject import Subject
from rtctrl.study.stress._tables import describe_world, failures_table, headline, nearest_table

_SIGN = "Found by rtctrl stress."
_MOST_PLOTS, _PLOTTED_SURVIVORS = 20, 3
_SHOWN = ("RtVAvgxh", "RotSpeed", "BldPitch1", "GenPwr", "TwrBsMyt", "CtrlMode")


def write_findings(subject: Subject, summary: Summary, folder: Path) -> None:
    """Adds `file`, `found` and `description` to each finding of the summary."""
    page = Page(
        f"{subject.case.name}: search for failures",
        f"Controller {Path(summary['controller']).name} in the built-in simulator, "
        f"seed {summary['seed']}",
    )
    plots = {}
    for kind, stem, plotted in (
        ("failures", "failure", _MOST_PLOTS),
        ("nearest", "survivor", _PLOTTED_SURVIVORS),
    ):
        for earlier in folder.glob(f"{stem}-*.yaml"):
            if holds(earlier, _SIGN):
                earlier.unlink()
        for number, found in enumerate(summary[kind], start=1):
            trial = try_world(subject, summary["design_loads"], found["world"])
            found["file"] = f"{stem}-{number}.yaml"
            found |= {"found": _found(trial, found["check"])}
            found["description"] = describe_world(found["world"], trial.layout.settings)
            _write_case(subject, trial, found, folder)
            if number <= plotted and not trial.error:
                plots[found["file"]] = _figure(trial, found["check"])
    page.note(headline(summary), "good" if summary["passed"] else "bad")
    for warning in summary["warnings"]:
        page.note(warning)
    for kind, title, table in (
        ("failures", "Failures", failures_table(summary)),
        ("nearest", "Narrowest survivors", nearest_table(summary)),
    ):
        if summary[kind]:
            page.heading(title)
            page.table(*table, "`rtctrl run FILE` repeats a world, and judges it again.")
        for found in summary[kind]:
            if figure := plots.get(found["file"]):
                page.plot(figure, f"{found['file']}: {found['check']}. {found['description']}.")
                page.listing(found["file"], (folder / found["file"]).read_text("utf-8"))
    page.heading("Design loads")
    page.table(["Channel", "Largest load after a fault, kN m"], summary["design_loads"].items())
    page.write(folder / REPORT_FILE)


def _found(trial: Trial, name: str) -> str:
    if name == FINISHES or name not in trial.findings:
        return trial.error
    (criterion, _), finding = trial.findings[name]
    bounds = criterion.model_copy(update={"name": "", "at": 0.0, "until": None}).label
    unit = CHANNELS[COLUMN[criterion.signal]].unit
    return f"{criterion.verdict(finding, unit).found}; needs {bounds}"


def _write_case(subject: Subject, trial: Trial, found: Found, folder: Path) -> None:
    """A survivor carries all its criteria, and a failure only the one that it breaks."""
    criteria = [
        check.criterion.model_dump(mode="json", exclude_defaults=True)
        for name, (check, _) in trial.findings.items()
        if name == found["check"] or found["margin"] <= 0
    ]
    named = {"name": Path(found["file"]).stem, "description": found["description"]}
    case = change_case(subject.case, trial.layout.settings | named | {"criteria": criteria})
    data: dict[str, Any] = {"version": case.version, "turbine": case.turbine}
    data |= case.model_dump(mode="json", exclude_defaults=True)
    # The folder's own copies of the inputs, so that it can be handed on whole.
    resolved = load_yaml(folder / CASE_FILE)
    data["turbine"] = resolved["turbine"]
    data["controller"] = data.get("controller", {}) | {"name": resolved["controller"]["name"]}
    save_yaml(folder / found["file"], data, f"{_SIGN} Repeat it: rtctrl run {found['file']}")


def _figure(trial: Trial, name: str) -> Figure:
    (criterion, _), finding = trial.findings[name]
    signals = list(_SHOWN)
    if criterion.signal not in signals:
        signals[-2] = criterion.signal
    figure, axes = new_figure(3, 2, height=5.6, sharex=True)
    runs = {"This world": trial.run}
    runs |= {"Ideal turbine with no request": trial.twin} if trial.twin else {}
    for axis, signal in zip(figure.axes, signals, strict=True):
        for order, (label, run) in enumerate(runs.items()):
            axis.plot(run["Time"], run[signal], linewidth=0.8, label=label, zorder=3 - order)
        unit = CHANNELS[COLUMN[signal]].unit
        axis.set_title(signal + f", {unit}" * (unit != "-"), fontsize=10)
        if signal != criterion.signal:
            continue
        span = criterion.at, min(criterion.end, float(trial.run["Time"][-1]))
        if criterion.of in ("every", "mean") and not criterion.one_of:
            bounds = [bound for bound in (criterion.min, criterion.max) if bound is not None]
            nearest = min(bounds, key=lambda bound: abs(bound - finding.value))
            axis.hlines(nearest, *span, "#B00020", "dashed", linewidth=1.2, zorder=4)
        else:
            axis.axvspan(*span, color="#B00020", alpha=0.06, linewidth=0)
    for axis in axes[-1]:
        axis.set_xlabel("Time, s", fontsize=9)
    if trial.twin:
        legend_above(figure, figure.axes[0])
    return figure
