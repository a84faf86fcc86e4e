"""What is allowed in a case, but is probably not what its author meant."""

from collections.abc import Iterator

import numpy as np

from rtctrl.openfast.decks._rosco_file import actuator_warnings
from rtctrl.scenario._scenario import Scenario, may_yaw
from rtctrl.scenario._settings import History
from rtctrl.study.case._schema import Case
from rtctrl.tuning._shipped import default_warnings
from rtctrl.turbine._description import Turbine

# Six samples a period of the fastest mode that matters, the drivetrain's near 1.7 Hz.
_COARSEST_OUTPUT = 0.1  # s
_LEAST_POWER_SHARE = 0.005
_LARGE_TURN, _LARGE_TURN_IN_FARM = 15.0, 3.0  # deg


def controller_warnings(case: Case, scenario: Scenario) -> list[str]:
    kinds = {id(site.turbine): site.turbine for site in scenario.sites}.values()
    warnings = [line for kind in kinds for line in fixed_base_warnings(case, kind)]
    warnings += [line for kind in kinds for line in default_warnings(kind, case.controller.name)]
    controlled = {id(site.controller): site for site in scenario.sites}.values()
    return warnings + [line for site in controlled for line in actuator_warnings(site)]


def fixed_base_warnings(case: Case, turbine: Turbine) -> list[str]:
    if turbine.platform is None or case.engine != "builtin":
        return []
    return [
        f"{turbine.name} floats, but the built-in simulator stands it on a fixed base. So its "
        "loads are wrong, and a speed loop that makes the platform swing does not show. "
        "Use --engine openfast."
    ]


def case_warnings(case: Case, scenario: Scenario) -> list[str]:
    warnings = [*controller_warnings(case, scenario), *_tables(case), *_powers(case, scenario)]
    warnings += _turning_wind(case, scenario)
    if case.output.step > _COARSEST_OUTPUT and any(case.fatigue.slopes.values()):
        warnings.append(
            f"DELs are counted on samples {case.output.step:g} s apart, so they miss fast cycles "
            f"and are too low. Set output.step to {_COARSEST_OUTPUT:g} or less for fatigue."
        )
    return warnings


def _tables(case: Case) -> Iterator[str]:
    farm = case.farm
    tables = {f"farm.{key}": getattr(farm, key) for key in ("reserve", "power", "limit")}
    tables["farm.frequency.trace"] = farm.frequency and farm.frequency.trace
    for key, rows in (tables | {"wind.table": case.wind.table}).items():
        if not (isinstance(rows, list | tuple) and len(rows) > 1):
            continue
        first, last = rows[0][0], rows[-1][0]
        if first >= case.duration or last <= 0:
            yield (
                f"{key} covers {first:g} to {last:g} s, which lies outside the run of "
                f"{case.duration:g} s, so only one of its values is used. Check the time column."
            )


def _powers(case: Case, scenario: Scenario) -> Iterator[str]:
    rated = sum(site.turbine.operation.rated_power for site in scenario.sites)
    for key in ("power", "limit"):
        setting = getattr(case.farm, key)
        most = max(row[1] for row in setting) if isinstance(setting, tuple) else setting or 0.0
        if 0 < most < _LEAST_POWER_SHARE * rated:
            yield (
                f"farm.{key} is at most {most:g} W, and the farm is rated at {rated / 1e6:g} MW. "
                "Give it in watts, or put the unit into the file's header, as in power_MW."
            )


def _turning_wind(case: Case, scenario: Scenario) -> Iterator[str]:
    times = np.clip([0.0, *(row[0] for row in case.wind.table)], 0.0, case.duration)
    history = np.abs(case.wind.history(times)).max(axis=0)
    is_farm, turn = len(scenario.sites) > 1, history[History.TURN]
    is_large = turn > (_LARGE_TURN_IN_FARM if is_farm else _LARGE_TURN)
    if is_large and not all(map(may_yaw, scenario.sites)):
        yield f"The wind turns by up to {turn:.3g} deg. Nacelles follow it only with yaw.enabled."
    if history[History.VERTICAL] and case.engine == "builtin":
        yield "The built-in simulator leaves out the vertical speed of the wind table."
    if history[History.UPFLOW] and case.engine == "builtin":
        yield "The built-in simulator leaves out the upflow of the wind table."
