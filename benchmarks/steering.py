"""What wake steering gains, and what it costs.

`fast_farm`: three NREL 5 MW turbines at 8 m/s and 6 % turbulence, against no farm control.
`wandering`: a larger farm in the built-in simulator, against a table that FLORIS has optimised.
"""

import numpy as np
from _common import publish, run_parts
from _farm_runs import in_memory
from _openfast_runs import FAST_FARM, FAST_MODES, cached_case

from rtctrl.farm._log import FILE_NAME
from rtctrl.files._outb import read_output
from rtctrl.study.case._file import load_case
from rtctrl.study.results._summary import SUMMARY_FILE, read_summary

# FAST.Farm's wake, the spacing in diameters, and the wind's angle to the row in deg.
ROWS = (("curled", 6, 3), ("polar", 5, 3), ("polar", 6, 3), ("polar", 7, 3), ("polar", 6, 15))
SEED, TRANSIENT = 102, 320  # the strategy was developed on other seeds
YAWING = {  # the deck's own yaw spring would need a shorter step
    "ElastoDyn": {mode: mode == "YawDOF" for mode in FAST_MODES},
    "ServoDyn": {"YawSpr": 1e9, "YawDamp": 1e8},
}
FREE = {"farm.strategy": "none", "yaw.enabled": 1}
HOURS, WANDER, WANDER_TIME = 2, 6.0, 1200.0  # the direction's deviation in deg, and its memory in s
LARGE = {"layout.rows": 5, "layout.columns": 5, "wind.direction": 0, "duration": 3600 * HOURS}
LARGE |= {"step": 0.05, "output.step": 1, "farm.period": 4}


def row_settings(wake, spacing, direction):
    settings = {"openfast.wake_model": wake, "layout.spacing": spacing, "wind.direction": direction}
    return (
        FAST_FARM
        | settings
        | {
            "seed": SEED,
            "openfast.patch": YAWING,
            "duration": TRANSIENT + 400,
            "transient": TRANSIENT,
        }
    )


def fast_farm(arguments):
    rows = []
    for row in ROWS:
        steered = cached_case("steering3", row_settings(*row), arguments.runs)
        log = read_output(steered / FILE_NAME)
        sent = np.array([log[f"T{number}SetYaw"] for number in (1, 2)])
        free = steered  # with no offset ever sent, the second run would repeat the first
        if sent.any():
            free = cached_case("steering3", row_settings(*row) | FREE, arguments.runs)
        ours, theirs = (read_summary(each / SUMMARY_FILE)["metrics"] for each in (steered, free))
        keys = ("power", "del_TwrBsMyt", "del_RootMyb1")
        offsets = ", ".join(f"{x:.0f}" for x in sent[:, log.time > TRANSIENT].mean(axis=1))
        rows.append([*row, offsets, *(f"{100 * (ours[k] / theirs[k] - 1):+.1f}" for k in keys)])
    header = ["Wake", "Spacing, D", "Wind off the row, deg", "Mean offsets, deg", "Power, %"]
    publish(arguments, "steering in FAST.Farm", [*header, "Tower DEL, %", "Blade DEL, %"], rows)


def floris_table(path, exponent):
    """By its default models and serial refine. A yawed rotor makes cos^exponent of its power."""
    from floris import FlorisModel
    from floris.optimization.yaw_optimization.yaw_optimizer_sr import YawOptimizationSR

    east, north = load_case("steering3", LARGE).layout.positions(126.0).T
    directions, model = np.arange(-25.0, 26.0) % 360, FlorisModel("defaults")
    inflow = {"wind_speeds": 8.0 + 0 * directions, "turbulence_intensities": 0.06 + 0 * directions}
    turbine = model.core.farm.turbine_definitions[0] | {"turbine_type": "adjusted"}
    turbine["power_thrust_table"]["cosine_loss_exponent_yaw"] = exponent
    model.set(turbine_type=[turbine], reference_wind_height=90.0)
    model.set(layout_x=east, layout_y=north, wind_directions=directions, **inflow)
    path.parent.mkdir(parents=True, exist_ok=True)
    YawOptimizationSR(model, -25.0, 25.0).optimize(print_progress=False).to_csv(path)
    return str(path)


def wandering_wind(seed):
    """Rows of a wind table whose direction is a first-order random process."""
    time, random = np.arange(0.0, 3600 * HOURS + 61, 60), np.random.default_rng(seed)
    kept, turns = np.exp(-60 / WANDER_TIME), [0.0]
    for _ in time[1:]:
        turns.append(kept * turns[-1] + WANDER * np.sqrt(1 - kept**2) * random.standard_normal())
    return np.column_stack([time, np.full(time.size, 8.0), turns]).tolist()


def wandering(arguments, seeds=(103, 104)):
    controls, rows = {"none": FREE, "`steering`": {}}, []
    for exponent in (1.88, 2.8):  # FLORIS's own, and that of our plant
        table = floris_table(arguments.runs / f"floris-{exponent}.csv", exponent)
        controls[f"FLORIS's table for cos^{exponent}"] = {"farm.options.table": table}
    for seed in seeds:
        settings = LARGE | {"seed": seed, "wind.table": wandering_wind(seed)}
        runs = {name: in_memory("steering3", settings | each) for name, each in controls.items()}
        for name, run in runs.items():
            gain = 100 * (run["GenPwr"].sum() / runs["none"]["GenPwr"].sum() - 1)
            travel = 3600 * np.abs(np.diff(run["NacYaw"])).mean()
            rows.append([seed, name, f"{gain:+.1f}", round(travel)])
    header = ["Seed", "Farm control", "Energy, %", "Yaw travel of a turbine, deg/h"]
    publish(arguments, "steering in a wandering wind", header, rows)


if __name__ == "__main__":
    run_parts(__doc__, fast_farm, wandering)
