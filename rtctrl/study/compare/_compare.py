"""Controllers or strategies side by side, on the same wind."""

from collections.abc import Mapping, Sequence
from typing import Any

from rtctrl._errors import InputError
from rtctrl._progress import Progress, no_progress
from rtctrl.files._notices import collected
from rtctrl.files._text import StrPath
from rtctrl.openfast._reference import find_rosco
from rtctrl.study.case._file import change_case, load_case
from rtctrl.study.case._idle import tell_other_commands, tell_swept
from rtctrl.study.case._keys import case_overrides, stated_options
from rtctrl.study.case._schema import Case
from rtctrl.study.case._variants import Variant, make_variants, sweep_settings
from rtctrl.study.results._folder import REPORT_FILE, results_folder, slug, write_resolved_case
from rtctrl.study.results._results import Results
from rtctrl.study.results._summary import SUMMARY_FILE, Summary, summary_heading, write_summary
from rtctrl.study.run._run import run_case

MAX_COMPARED = 12
_UNUSED = "verify.* campaign.* !campaign.controllers !campaign.strategies !campaign.vary*"


def compare(
    case: StrPath | Mapping[str, Any],
    out: StrPath | None = None,
    *,
    controllers: Sequence[StrPath] | None = None,
    strategies: Sequence[str] | None = None,
    vary: Mapping[str, Sequence[Any]] | None = None,
    engine: str | None = None,
    settings: Mapping[str, Any] | None = None,
    overwrite: bool = False,
    progress: Progress | None = None,
) -> Results:
    """Run `case` with each controller, strategy and value of `vary`; the first is the baseline.

    One controller or strategy alone is the baseline for the case's own. With none, that is ROSCO
    (or `pi` where ROSCO is not installed), and under farm control the strategy `none`.
    """
    from rtctrl.study.compare._report import compare_report

    sweep = sweep_settings(vary, controllers=controllers, strategies=strategies)
    with collected() as told:
        given = case_overrides(settings, stated_options(engine=engine), sweep)
        loaded = _with_baseline(load_case(case, given))
        variants = make_variants(loaded)
        tell_other_commands(settings or {}, _UNUSED, "compare")
        tell_swept(settings or {}, loaded, conditions=False)
    if not 2 <= len(variants) <= MAX_COMPARED:
        raise InputError(
            f"{loaded.name}: compare takes 2 to {MAX_COMPARED} variants, not {len(variants)}. "
            "Give --controller, --strategy or --vary; for more of them, use rtctrl campaign."
        )
    with results_folder(out, f"{loaded.name}-compare", "compare", overwrite) as (folder, target):
        write_resolved_case(loaded, folder)
        runs = {}
        for index, variant in enumerate(variants):
            place = folder / _folder_name(index, variant)
            place.mkdir()
            stage = _labelled(progress or no_progress, variant.label, index, len(variants))
            runs[variant.label] = run_case(variant.case, place, stage)
        summary = _summarise(loaded, variants, [one for one, _ in runs.values()])
        summary["warnings"] += told
        write_summary(folder / SUMMARY_FILE, summary)
        if loaded.output.report:
            compare_report(loaded, summary, runs, folder).write(folder / REPORT_FILE)
    return Results(target, summary)


def _with_baseline(case: Case) -> Case:
    sweep = case.campaign
    if sweep.vary or len(sweep.controllers) > 1 or len(sweep.strategies) > 1:
        return case
    if sweep.strategies or (case.has_farm_control and not sweep.controllers):
        key, own, other = "strategies", case.farm.strategy, (*sweep.strategies, "none")[0]
    else:
        own = case.controller.reference
        usual = "rosco" if find_rosco() else "pi"
        key, other = "controllers", (*sweep.controllers, usual)[0]
        own = "default" if own == other else own
    return change_case(case, {f"campaign.{key}": list(dict.fromkeys([other, own]))})


def _folder_name(index: int, variant: Variant) -> str:
    return f"{index + 1}-{slug(variant.label)}"


def _labelled(progress: Progress, name: str, index: int, count: int) -> Progress:
    return lambda label, fraction: progress(f"{name} ({index + 1} of {count}): {label}", fraction)


def _peaks(run: Summary) -> dict[str, float]:
    """The largest magnitude on any turbine, of speed and of each load that has a DEL."""
    turbines = run["turbines"]
    return {
        name: max(abs(one["channels"][name][end]) for one in turbines for end in ("min", "max"))
        for name in ("GenSpeed", *turbines[0]["del"])
    }


def _summarise(case: Case, variants: list[Variant], runs: list[Summary]) -> Summary:
    entries = [
        {
            "name": variant.label,
            "folder": _folder_name(index, variant),
            "settings": variant.settings,
            "metrics": run["metrics"],
            "peaks": _peaks(run),
        }
        for index, (variant, run) in enumerate(zip(variants, runs, strict=True))
    ]
    shared = {key: runs[0][key] for key in ("engine", "start", "end", "units", "fatigue")}
    shared["warnings"] = [
        f"{variant.label}: {warning}"
        for variant, run in zip(variants, runs, strict=True)
        for warning in run["warnings"]
    ]
    return summary_heading("compare", case.name) | shared | {"variants": entries}
