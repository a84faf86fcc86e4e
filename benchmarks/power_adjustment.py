"""What the power adjusting controller delivers on the NREL 5 MW, against the same wind without it.

Requests are constant, as a share of the mean power without the PAC. Then come a step, the
extreme requests with their release, and rotor tables that are 10 % wrong.
"""

import numpy as np
from _common import argument_parser, publish
from _openfast_runs import TRANSIENT, cached_run

from rtctrl.core._codes import FLAG_ACTIVE, PRODUCING
from rtctrl.files._outb import read_output
from rtctrl.scenario._scenario import CoreController, Scenario, Site
from rtctrl.scenario._settings import WindSettings
from rtctrl.sim._engine import record
from rtctrl.tuning._disc_average import averaged_torque_table
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine

TURBINE = load_turbine("nrel5mw")
CHANNELS = ("GenPwr", "GenSpeed", "AvailPwr", "PACFlags", "CtrlMode")
RATED_RPM = TURBINE.rated_generator_speed * 30 / np.pi


def run(arguments, speed, settings, duration=360.0, kind="turbulent"):
    site = Site(TURBINE, CoreController(controller_parameters(TURBINE, overrides=settings)))
    wind = WindSettings(kind=kind, speed=speed, turbulence_class="B", shear=0.14)
    scenario = Scenario((site,), wind, duration=duration, seed=arguments.seed)
    if arguments.engine == "openfast":
        output = read_output(cached_run(scenario, arguments.runs))
        return {"Time": output.time} | {name: output[name] for name in CHANNELS}
    output = record(scenario)
    return {"Time": output["Time"]} | {name: output[name][0] for name in CHANNELS}


def mean(output, channel="GenPwr"):
    return output[channel][output["Time"] >= TRANSIENT].mean()


def constant_request(arguments, speed, share, settings=None):
    without = mean(run(arguments, speed, {}))
    request = round(share * without)
    output = run(arguments, speed, {"pac.delta_power": 1e3 * request} | (settings or {}))
    return [
        speed,
        request,
        round(mean(output) - without),
        f"{100 * ((mean(output) - without) / request - 1):+.1f}",
        f"{100 * (mean(output, 'AvailPwr') / without - 1):+.1f}",
        f"{100 * output['GenSpeed'].max() / RATED_RPM:.0f}",
    ]


def table(*rows):
    return {"pac.table_time": [t for t, _ in rows], "pac.table_power": [p for _, p in rows]}


def step(arguments):
    output = run(arguments, 16, table((20, 0), (20, -1.5e6)), 25.0, "steady")
    time, power = output["Time"], output["GenPwr"]
    delivered = (time > 20) & (power <= power[time < 20][-1] - 0.9 * 1500)
    return [16, -1500, f"{time[delivered][0] - 20:.2f}"]


def extremes(arguments, speed):
    without = run(arguments, speed, {})
    extra = 0.2e3 * round(mean(without))
    requests = table(
        (20, 0), (20, -6e6), (60, -6e6), (60, 0), (110, 0), (110, extra), (170, extra), (170, 0)
    )
    output = run(arguments, speed, requests, 260.0)
    active = np.rint(output["PACFlags"]).astype(int) & FLAG_ACTIVE > 0
    speeds = (run_["GenSpeed"][: active.size] * 100 / RATED_RPM for run_ in (output, without))
    return [
        speed,
        *(f"{values.min():.0f} to {values.max():.0f}" for values in speeds),
        "yes" if np.all(np.rint(output["CtrlMode"]) == PRODUCING) else "no",
        "never" if active[-1] else f"{output['Time'][active][-1]:.0f}",
    ]


def wrong_tables(factor):
    return {
        "rotor.torque_coefficients": factor * averaged_torque_table(TURBINE),
        "rotor.thrust_coefficients": factor * np.array(TURBINE.tables.thrust),
    }


def main():
    parser = argument_parser(__doc__)
    parser.add_argument("--engine", choices=["builtin", "openfast"], default="openfast")
    parser.add_argument("--seed", type=int, default=101)
    arguments = parser.parse_args()
    header = ["Wind, m/s", "Request, kW", "Delivered, kW", "Error, %"]
    header += ["Available power error, %", "Peak speed, % of rated"]
    rows = [
        [1, *constant_request(arguments, *case)] for case in ((9, -0.3), (12, -0.1), (16, -0.3))
    ]
    rows += [[str(f), *constant_request(arguments, 9, -0.3, wrong_tables(f))] for f in (0.9, 1.1)]
    publish(arguments, "power requests", ["Factor on the rotor tables", *header], rows)
    publish(arguments, "power step", [*header[:2], "90 % delivered after, s"], [step(arguments)])
    header = [
        "Wind, m/s",
        "Speed, % of rated",
        "Without PAC",
        "Kept producing",
        "Back to normal at, s",
    ]
    publish(arguments, "extreme requests", header, [extremes(arguments, each) for each in (9, 16)])


if __name__ == "__main__":
    main()
