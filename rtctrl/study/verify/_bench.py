"""The fault cases as scenarios of the bench, to run against a device."""

import math
from pathlib import Path

from rtctrl.files._yaml import save_yaml
from rtctrl.study.case._schema import CASE_FILE
from rtctrl.study.results._folder import slug
from rtctrl.study.verify._figures import Row
from rtctrl.study.verify._load_cases import is_full_runaway
from rtctrl.turbine._description import Turbine

_STOPPED = 0.5  # of rated speed


def write_scenarios(rows: list[Row], turbine: Turbine, speed_limit: float, folder: Path) -> None:
    """One for each of the judged controller's runs of DLC 2 in which the fault showed."""
    rated = turbine.operation.rated_speed * 30 / math.pi
    for row in rows:
        if not (row["case"].startswith("2") and row.get("fault_showed")):
            continue
        if is_full_runaway(row["settings"]):  # it tests the safety system, and not the device
            continue
        name = slug(f"dlc{row['case']}_{row['condition'].replace(' m/s', 'ms')}_seed{row['seed']}")
        ending = row["settings"]["duration"] - 1
        criteria = [
            {"name": "no overspeed", "max": round(rated * speed_limit / 100, 3)},
            {"name": "the turbine stops", "at": ending, "max": round(_STOPPED * rated, 3)},
        ]
        scenario = {
            "version": 1,
            "case": f"../{CASE_FILE}",
            "set": {"engine": "builtin"} | row["settings"],
            "criteria": [
                *({"signal": "RotSpeed"} | each for each in criteria),
                {"name": "the watchdog never acts", "signal": "Safe", "max": 0},
            ],
        }
        comment = f"Run it: rtctrl hil plant --scenario {name}.yaml --device ADDRESS"
        save_yaml(folder / "bench" / f"{name}.yaml", scenario, comment)
