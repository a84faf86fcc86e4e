"""Runs of a farm case in the built-in simulator: campaigns, and single runs in memory."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from _openfast_runs import code_key

import rtctrl
from rtctrl.sim._engine import record
from rtctrl.study.case._file import load_case
from rtctrl.study.case._setup import make_dispatcher, make_scenario

TOWER, BLADE, SHAFT = "del_TwrBsMyt", "del_RootMyb1", "del_RotTorq"
STOCK_WINDS, STOCK_DIRECTIONS = (9, 12, 15, 18), (0, 22.5, 45)
ROW_DURATION = 3720  # s: an hour after the transient

Metrics = dict[str, np.ndarray]


def in_memory(case: str, settings: Mapping[str, Any]) -> dict[str, np.ndarray]:
    """Each channel as [turbine, row], after the transient."""
    loaded = load_case(case, settings)
    scenario = make_scenario(loaded, Path())
    run = record(scenario, make_dispatcher(loaded, scenario))
    return {name: values[..., run["Time"] >= loaded.transient] for name, values in run.items()}


def campaign_runs(
    runs: Path, case: str, settings: Mapping[str, Any], seeds: int, **axes: Any
) -> list[dict[str, Any]]:
    """The runs of a campaign on the seeds from 201, in a folder named by code and settings."""
    name = ",".join(f"{key.rpartition('.')[2]}={value}" for key, value in sorted(settings.items()))
    summary = rtctrl.campaign(
        case,
        runs / "farm" / code_key() / case / name,
        seeds=range(201, 201 + seeds),
        settings=settings,
        workers=1,
        overwrite=True,
        **axes,
    ).summary
    if summary["failed"]:
        raise SystemExit(next(run["error"] for run in summary["runs"] if run["error"]))
    return summary["runs"]


def sweep(
    runs: Path,
    case: str,
    settings: Mapping[str, Any],
    seeds: int,
    winds: Sequence[float],
    directions: Sequence[float] = (0,),
) -> Metrics:
    """Each metric as [wind, direction, seed]."""
    done = campaign_runs(runs, case, settings, seeds, winds=winds, directions=directions)
    done.sort(key=lambda run: (run["wind"], run["direction"], run["seed"]))
    shape = len(winds), len(directions), seeds
    return {
        key: np.reshape([run["metrics"][key] for run in done], shape) for key in done[0]["metrics"]
    }


def grid16(runs: Path, seeds: int, strategy: str, wakes: str = "gaussian", **farm: Any) -> Metrics:
    """The twelve conditions of Stock et al."""
    settings = {f"farm.{key}": value for key, value in {"strategy": strategy, **farm}.items()}
    settings["wakes.model"] = wakes
    return sweep(runs, "grid16", settings, seeds, STOCK_WINDS, STOCK_DIRECTIONS)


def row3(runs: Path, seeds: int, spacing: int, strategy: str, **farm: Any) -> Metrics:
    """The row of Jensen et al."""
    settings = {f"farm.{key}": value for key, value in {"strategy": strategy, **farm}.items()}
    return sweep(
        runs, "row3", settings | {"layout.spacing": spacing, "duration": ROW_DURATION}, seeds, [15]
    )


def change(ours: Metrics, base: Metrics, key: str) -> np.ndarray:
    """Percent, seed by seed."""
    return 100 * (ours[key] / base[key] - 1)


def with_range(values: np.ndarray, digits: int = 1) -> str:
    """The mean, and the least and the greatest of the runs."""
    mean, least, most = (f"{x:+.{digits}f}" for x in (values.mean(), values.min(), values.max()))
    return f"{mean} ({least} to {most})"
