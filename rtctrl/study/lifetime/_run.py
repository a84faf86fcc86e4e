"""Running a case that has a `lifetime:` section into a results folder."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from rtctrl._errors import InputError
from rtctrl._progress import Progress
from rtctrl.farm._curves import Curves
from rtctrl.farm._farm import Farm
from rtctrl.farm.strategies._catalogue import load_strategy
from rtctrl.farm.strategies.balance._ledger import Ledger
from rtctrl.farm.strategies.balance._strategy import Balance
from rtctrl.files._tables import write_table
from rtctrl.scenario._layout import check_clearance
from rtctrl.study.case._schema import Case
from rtctrl.study.lifetime._settings import LifetimeSettings
from rtctrl.study.lifetime._wind import make_climate
from rtctrl.study.lifetime._years import LifetimeStudy, Year
from rtctrl.study.results._folder import REPORT_FILE, write_resolved_case
from rtctrl.study.results._summary import SUMMARY_FILE, Summary, summary_heading, write_summary
from rtctrl.turbine._catalogue import load_turbine
from rtctrl.turbine._description import Turbine

FATIGUE_FILE = "fatigue.json"

_GIGAWATT_HOUR = 3.6e12  # J
_UNBALANCED = ("none", "even")


def run_lifetime(case: Case, folder: Path, progress: Progress, told: Sequence[str]) -> Summary:
    """Fill `folder`, and return the summary, whose warnings include what was `told` before."""
    settings = case.lifetime
    assert settings is not None
    _check(case)
    _, options = load_strategy("balance", case.farm.options, case.name)
    strategy = Balance(_farm(case, settings), **options)
    climate = make_climate(settings, case.seed)
    study = LifetimeStudy(settings, strategy, climate)
    notes = [*climate.notes, *told]
    if strategy.resumed_from:
        notes.append(f"Resumed after {len(study.years)} years from {strategy.resumed_from}.")
    total = settings.conventional_years + settings.balanced_years
    for year in range(len(study.years), total):
        balanced = year >= settings.conventional_years and case.farm.strategy == "balance"
        study.run_year(balanced, partial(_report_progress, progress, year, total))
        if strategy.file is not None:
            study.ledger.save(strategy.file, study.progress_to_dict())
    summary = _summarise(case, study, strategy.mode, notes)
    _write_results(case, study, summary, folder)
    return summary


def _write_results(case: Case, study: LifetimeStudy, summary: Summary, folder: Path) -> None:
    write_resolved_case(case, folder)
    write_summary(folder / SUMMARY_FILE, summary)
    study.ledger.save(folder / FATIGUE_FILE, study.progress_to_dict())
    for name in ("years", "turbines"):
        rows = summary[name]
        write_table(folder / f"{name}.csv", list(rows[0]), [list(row.values()) for row in rows])
    if case.output.report:
        from rtctrl.study.lifetime._report import lifetime_report

        lifetime_report(case, summary).write(folder / REPORT_FILE)


def _report_progress(progress: Progress, year: int, total: int, fraction: float) -> None:
    progress(f"Year {year + 1} of {total}", (year + fraction) / total)


def _check(case: Case) -> None:
    if case.engine != "builtin":
        raise InputError(
            f"{case.name}: engine: a lifetime study is quasi-steady and needs no simulator. For "
            "FAST.Farm, set farm.strategy=balance in a case with no lifetime section, such as row3."
        )
    if case.farm.strategy not in ("balance", *_UNBALANCED):
        raise InputError(
            f"{case.name}: farm.strategy: a lifetime study runs 'balance', or 'none' for "
            f"conventional control, not '{case.farm.strategy}'."
        )


def _farm(case: Case, settings: LifetimeSettings) -> Farm:
    sheet = settings.data_sheet
    main: Turbine | Curves = (
        Curves.from_power_curve(sheet.diameter, sheet.wind, sheet.power, sheet.thrust_coefficient)
        if sheet
        else load_turbine(case.turbine, case.turbine_settings)
    )
    own = "" if sheet else case.turbine
    names = case.layout.turbine_types(own)
    kinds = {name: main if name == own else load_turbine(name) for name in set(names)}
    turbines = [kinds[name] for name in names]
    farm = Farm(
        case.layout.positions(main.diameter),
        turbines,
        wake_expansion=case.farm.wake_expansion,
        wake_model=case.wakes.model,
    )
    check_clearance(farm.positions, farm.diameter, case.name)
    return farm


def _loss(years: list[Year]) -> float:
    possible = sum(year.conventional_energy for year in years)
    return 100 * (1 - sum(year.energy for year in years) / possible) if possible else 0.0


def _summarise(case: Case, study: LifetimeStudy, mode: str, notes: list[str]) -> Summary:
    years, last = study.years, study.years[-1]
    metrics = {
        "fatigue_mean": last.mean,
        "fatigue_deviation": last.deviation,
        "conventional_fatigue_mean": last.conventional_mean,
        "conventional_fatigue_deviation": last.conventional_deviation,
        "deviation_ratio": last.conventional_deviation / last.deviation if last.deviation else 1.0,
        "loss_all_years": _loss(years),
        "loss_balanced_years": _loss([year for year in years if year.balanced]),
        "loss_last_year": _loss([last]),
    }
    return {
        **summary_heading("lifetime", case.name),
        "mode": mode if any(year.balanced for year in years) else "conventional",
        "metrics": metrics,
        "warnings": notes,
        "years": [_year_row(number, year) for number, year in enumerate(years, 1)],
        "turbines": _turbine_rows(study, case.layout.turbine_names()),
    }


def _year_row(number: int, year: Year) -> dict[str, Any]:
    return {
        "year": number,
        **year.model_dump(exclude={"energy", "conventional_energy"}),
        "energy_gwh": year.energy / _GIGAWATT_HOUR,
        "energy_loss_percent": _loss([year]),
    }


def _definitions(ledger: Ledger, prefix: str) -> dict[str, np.ndarray]:
    return {
        f"{prefix}fatigue": ledger.coefficient(),
        f"{prefix}power_fatigue": ledger.power_fatigue(),
        f"{prefix}equivalent_load_kn": ledger.equivalent_load() / 1e3,
    }


def _turbine_rows(study: LifetimeStudy, names: list[str]) -> list[dict[str, Any]]:
    ledger = study.ledger
    columns = {
        **dict(zip(("x", "y"), ledger.farm.positions.T, strict=True)),
        **_definitions(ledger, ""),
        **dict(zip(("wind_term", "turbulence_term", "work_term"), ledger.terms(), strict=True)),
        "fatigue_before": ledger.coefficient() if study.before is None else np.array(study.before),
        **_definitions(study.conventional, "conventional_"),
    }
    return [
        {"name": name, **{key: float(values[index]) for key, values in columns.items()}}
        for index, name in enumerate(names)
    ]
