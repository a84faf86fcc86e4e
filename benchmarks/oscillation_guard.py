"""The oscillation guard: that it ends an instability, and that it stays quiet otherwise.

The unstable controller is an IEA 15 MW design for an instant actuator, run behind the 0.25 Hz one.
"""

from dataclasses import replace
from itertools import product
from pathlib import Path

from _common import argument_parser, publish
from _openfast_runs import cached_run, metrics, rosco, turbulent

from rtctrl.files._outb import read_output
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.scenario._scenario import CoreController
from rtctrl.scenario._settings import WindSettings
from rtctrl.sim._engine import record
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine

UNSTABLE = Path(__file__).resolve().parents[1] / "tests/design/samples/controller-v1-iea15mw.yaml"
SEED = 204
# A steep sea, whose peak period is close to that of the tower.
STEEP_SEA = {"SeaState": {"WaveHs": 4.5, "WaveTp": 6.0}}


def extreme_turbulence(speed):
    """The extreme turbulence model of IEC 61400-1, class I A."""
    deviation = 2 * 0.16 * (0.072 * (10 / 2 + 3) * (speed / 2 - 4) + 10)
    return WindSettings(speed=speed, intensity=deviation / speed)


def ours(name, controller, speed, seed=SEED, duration=660.0, **settings):
    parameters = controller_parameters(load_turbine(name), controller, settings)
    return turbulent(name, CoreController(parameters), speed, seed, duration)


def fired_at(result):
    output = read_output(result)
    active = output["OscGuard"] > 0.5
    return f"{output.time[active.argmax()]:.0f} s" if active.any() else "never"


def instability(runs):
    theirs = cached_run(turbulent("iea15mw", rosco("iea15mw", runs), 19.0, SEED), runs)
    guarded = cached_run(ours("iea15mw", UNSTABLE, 19.0), runs)
    for start in (0.0, 60.0, 120.0):
        mine, base = metrics(guarded, start), metrics(theirs, start)
        ratios = (f"{mine[key] / base[key]:.2f}" for key in ("tower_del", "speed_sd", "energy"))
        yield [f"{start:g} to 660 s", fired_at(guarded), *ratios]


def quiet_in_openfast(runs):
    """`pi` damps the tower least, so it comes closest to firing."""
    scenario = replace(ours("iea15mw", "pi", 15.0, duration=360.0), wind=extreme_turbulence(15.0))
    result = cached_run(scenario, runs, OpenFastSettings(waves=True, patch=STEEP_SEA))
    yield ["OpenFAST", "iea15mw, pi, extreme turbulence and steep waves", "0.1", fired_at(result)]


def quiet_in_the_simulator():
    for name, controller in product(("nrel5mw", "iea15mw"), ("default", "pi")):
        hours = fired = 0
        for speed, instant in product(range(7, 26, 2), (False, True)):
            scenario = ours(name, controller, speed, SEED + speed, 3600.0)
            turbine = load_turbine(name, {"pitch.actuator_frequency": None} if instant else {})
            sites = (replace(scenario.sites[0], turbine=turbine),)
            for wind in (scenario.wind, extreme_turbulence(speed)):
                fired += record(replace(scenario, sites=sites, wind=wind))["OscGuard"].any()
                hours += 1
        case = f"{name}, {controller}, normal and extreme turbulence"
        yield ["built-in", case, hours, f"in {fired} of {hours} runs" if fired else "never"]


def main():
    arguments = argument_parser(__doc__).parse_args()
    ratios = "Tower DEL / ROSCO's", "Speed SD / ROSCO's", "Energy / ROSCO's"
    publish(arguments, "guard fires", ("Counted", "Fired at", *ratios), instability(arguments.runs))
    rows = [*quiet_in_openfast(arguments.runs), *quiet_in_the_simulator()]
    publish(arguments, "guard is quiet", ("Engine", "Case", "Hours", "Fired"), rows)


if __name__ == "__main__":
    main()
