"""What a search leaves: a case file for each finding, and `report.html`."""

import re
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from rtctrl._errors import InputError
from rtctrl.core._codes import MODE_NAMES
from rtctrl.files._atomic import holds, not_ours, write_text
from rtctrl.files._yaml import dump_yaml, load_yaml
from rtctrl.jit._digest import digest_of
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

_SIGN = "# Found by rtctrl stress"
_FINDING = re.compile(r"(failure|survivor)-[1-9][0-9]*\.yaml")
_MOST_PLOTS, _PLOTTED_SURVIVORS = 20, 3
_SHOWN = ("RtVAvgxh", "RotSpeed", "BldPitch1", "GenPwr", "TwrBsMyt", "CtrlMode")
_FAILURES_CAPTION = "One world can break several criteria, and then counts in several rows."
_SURVIVORS_CAPTION = "The room is a share of the criterion's own scale, and 0 % is its bound."
_HOW_TO_READ = (
    "Give a file to rtctrl run to repeat its world. In the plots, a dashed line is the bound, and "
    "a red shade is the span that is judged."
)


def check_findings(folder: Path, overwrite: bool) -> None:
    """Refuse before the search, if writing its findings would destroy the user's work."""
    for file in _findings_in(folder):
        if not holds(file, _SIGN):
            raise not_ours(file)
        text = file.read_text("utf-8", "replace")
        if not overwrite and text != _signed(file.name, text.partition("\n")[2]):
            raise InputError(
                f"{file}: was changed after the search wrote it, and would be replaced. Rename "
                f"it, as in {file.stem}-mine.yaml, or pass --overwrite."
            )


def _findings_in(folder: Path) -> list[Path]:
    return sorted(file for file in folder.glob("*.yaml") if _FINDING.fullmatch(file.name))


def _signed(name: str, body: str) -> str:
    """The digest in the first line shows whether the user has edited the file."""
    return f"{_SIGN} ({digest_of(body.encode())[:8]}). Repeat it: rtctrl run {name}\n{body}"


def write_findings(subject: Subject, summary: Summary, folder: Path) -> None:
    """Adds `file`, `found` and `description` to each finding of the summary."""
    settings = subject.case.controller.settings
    changed = ", ".join(f"{key}={value}" for key, value in settings.items())
    page = Page(
        f"{subject.case.name}: search for failures",
        f"Controller {Path(summary['controller']).name}{f' with {changed}' * bool(changed)} in "
        f"the built-in simulator, seed {summary['seed']}",
    )
    for earlier in _findings_in(folder):
        earlier.unlink()
    plots = {}
    for kind, stem, plotted in (
        ("failures", "failure", _MOST_PLOTS),
        ("nearest", "survivor", _PLOTTED_SURVIVORS),
    ):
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
    for kind, title, table, caption in (
        ("failures", "Failures", failures_table(summary), _FAILURES_CAPTION),
        ("nearest", "Narrowest survivors", nearest_table(summary), _SURVIVORS_CAPTION),
    ):
        if summary[kind]:
            page.heading(title)
            page.table(*table, f"{caption} {_HOW_TO_READ}")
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
    mode = f" ({MODE_NAMES[round(finding.value)]})" if criterion.signal == "CtrlMode" else ""
    return f"{criterion.verdict(finding, unit).found}{mode}; needs {bounds}"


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
    write_text(folder / found["file"], _signed(found["file"], dump_yaml(data)))


def _figure(trial: Trial, name: str) -> Figure:
    (criterion, _), finding = trial.findings[name]
    signals = list(_SHOWN)
    if not trial.run["CtrlMode"].any():  # another's library states no mode
        signals[-1] = "GenTq"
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
        if signal == "CtrlMode":
            modes = sorted({round(mode) for run in runs.values() for mode in set(run[signal])})
            axis.set_yticks(modes, [f"{mode} {MODE_NAMES[mode]}" for mode in modes])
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
