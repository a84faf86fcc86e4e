"""A run's figures, and the headline metrics that studies compare."""

import math

import numpy as np

from rtctrl.core._codes import MODE_NAMES, STOP_CAUSES
from rtctrl.farm._belief import Belief
from rtctrl.farm._schedule import Schedule
from rtctrl.files._channels import Channels
from rtctrl.scenario._scenario import Scenario, may_yaw
from rtctrl.study.case._schema import Case
from rtctrl.study.case._warnings import case_warnings
from rtctrl.study.report._wording import describe_wind
from rtctrl.study.results._summary import Summary, summary_heading
from rtctrl.study.run._recording import Recording

_ESTIMATES = ("speed", "direction", "intensity", "depth", "recovery", "deflection")
_LIMIT_TOLERANCE = 0.02


def summarise(case: Case, scenario: Scenario, recording: Recording) -> Summary:
    entries = [entry for tally in recording.tallies for entry in tally.turbines()]
    summary = summary_heading("run", case.name)
    summary |= {"engine": case.engine, "complete": recording.stopped_by is None}
    if not entries:
        warning = "The run ended within its transient, so it has no statistics."
        return summary | {"warnings": [warning], "metrics": {}, "turbines": []}
    start, end = recording.tallies[0].span
    turbines = [
        {"name": name, "type": site.turbine.name, "x": site.x, "y": site.y, **entry}
        for name, site, entry in zip(scenario.names, scenario.sites, entries, strict=False)
    ]
    metrics = _metrics(turbines, end - start) | _tracking(recording.dispatch, start)
    warnings = [] if summary["complete"] else [f"The run ended early, at {end:g} s."]
    warnings += case_warnings(case, scenario) + recording.warnings
    warnings += _supervisor_warnings(turbines) + _yaw_warnings(scenario, recording)
    warnings += (
        _guard_warnings(turbines) + _flag_warnings(turbines) + _channel_warnings(recording.invalid)
    )
    warnings += _limit_warnings(case, recording.dispatch, start)
    summary |= {"start": start, "end": end, "warnings": warnings, "metrics": metrics}
    summary["wind"] = describe_wind(case, scenario)
    if recording.reserve:
        summary["reserve_held"] = recording.reserve.mean_held
    if recording.uncontrolled:
        summary["against_no_control"] = _changes(turbines, recording.uncontrolled.turbines())
    if recording.farm and recording.farm.belief and _has_learned(case, scenario):
        summary["learned"] = _learned(recording.farm.belief)
    return summary | recording.tallies[0].conventions() | {"turbines": turbines}


def _has_learned(case: Case, scenario: Scenario) -> bool:
    return case.farm.fixed_model is None and len(scenario.sites) > 1


def _learned(belief: Belief) -> Summary:
    estimates = {key: vars(getattr(belief, key)) for key in _ESTIMATES}
    estimates["direction"] = {k: math.degrees(x) for k, x in estimates["direction"].items()}
    biases = np.degrees(belief.vane_bias).tolist()
    return {**estimates, "models": belief.probabilities, "vane_bias": biases}


def _changes(ours: list[Summary], theirs: list[Summary]) -> Summary:
    """In per cent; None where the other run has nothing to compare with."""

    def change(mine: float, other: float) -> float | None:
        return 100 * (mine / other - 1) if other > 0 else None

    def figures(turbine: Summary) -> dict[str, float]:
        loads = {f"del_{name}": value for name, value in turbine["del"].items()}
        return {"power": turbine["channels"]["GenPwr"]["mean"], **loads}

    pairs = [(figures(a), figures(b)) for a, b in zip(ours, theirs, strict=True)]
    powers = np.sum([(a["power"], b["power"]) for a, b in pairs], axis=0).tolist()
    each = [{key: change(a[key], b[key]) for key in a} for a, b in pairs]
    return {"power": change(*powers) or 0.0, "turbines": each}


def _yaw_warnings(scenario: Scenario, recording: Recording) -> list[str]:
    sent = recording.set_points
    if sent and sent.has_steered and not all(map(may_yaw, scenario.sites)):
        return ["The strategy sent yaw offsets. Turbines follow them only with yaw.enabled."]
    return []


def _supervisor_warnings(turbines: list[Summary]) -> list[str]:
    stops = [
        (event["time"], turbine["name"], event["mode"])
        for turbine in turbines
        for event in turbine.get("supervisor", [])
        if MODE_NAMES.index(event["mode"]) in STOP_CAUSES
    ]
    if not stops:
        return []
    time, name, mode = min(stops)
    more = f", the first of {len(stops)} such stops" if len(stops) > 1 else ""
    return [f"The supervisor stopped {name} at {time:g} s ({mode}){more}."]


def _guard_warnings(turbines: list[Summary]) -> list[str]:
    found = [(each["guard_time"], each["name"]) for each in turbines if "guard_time" in each]
    if not found:
        return []
    time, name = min(found)
    more = f" (the first of {len(found)} turbines)" if len(found) > 1 else ""
    return [
        f"Pitch and tower of {name} oscillated, so at {time:g} s the oscillation guard switched to "
        f"its fallback PI with no tower damper{more}. This controller does not suit this turbine "
        "or its pitch actuator. Check it with `rtctrl design TURBINE --check CONTROLLER`."
    ]


def _limit_warnings(case: Case, dispatch: Channels | None, start: float) -> list[str]:
    if dispatch is None or case.farm.limit is None or not (late := dispatch.time > start).any():
        return []
    schedule = Schedule(case.farm.limit)
    limit = 1e-3 * np.array([schedule.at(time - case.farm.period) for time in dispatch.time[late]])
    made = dispatch["FarmPwr"][late]
    excess = np.maximum(made - limit, 0.0).mean()
    if excess <= max(_LIMIT_TOLERANCE * made.mean(), 1.0):
        return []
    return [f"The farm exceeded farm.limit, by {excess:.0f} kW on average."]


def _flag_warnings(turbines: list[Summary]) -> list[str]:
    """One for each loop that the guard took out, and for each implausible sensor."""
    sentences = {
        "loops_off": "At {time:g} s the oscillation guard of {name} switched {what} off, because "
        "it did not calm the motion{more}. Check the sign, gain and delay of its sensor.",
        "bad_sensors": "At {time:g} s the controller of {name} found {what} implausible{more}.",
    }
    warnings = []
    for key, sentence in sentences.items():
        for what in dict.fromkeys(what for each in turbines for what in each.get(key, {})):
            found = [(one[key][what], one["name"]) for one in turbines if what in one.get(key, {})]
            (time, name), more = min(found), f" (the first of {len(found)} turbines)"
            more *= len(found) > 1
            warnings.append(sentence.format(time=time, name=name, what=what, more=more))
    return warnings


def _channel_warnings(invalid: list[str]) -> list[str]:
    if not invalid:
        return []
    return [
        "OpenFAST marked these channels INVALID, so they have no series and no DEL: "
        f"{', '.join(invalid)}. The deck lacks the node, blade or module that they belong to."
    ]


def _metrics(turbines: list[Summary], seconds: float) -> dict[str, float]:
    """Power and trips add up over the turbines; the others are means over them."""

    def each(channel: str, statistic: str) -> list[float]:
        return [turbine["channels"][channel][statistic] for turbine in turbines]

    power = sum(each("GenPwr", "mean"))
    metrics = {"power": power, "energy": power * seconds / 3.6e6}
    for name in turbines[0]["del"]:
        metrics[f"del_{name}"] = float(np.mean([turbine["del"][name] for turbine in turbines]))
    metrics["speed_deviation"] = float(np.mean(each("GenSpeed", "std")))
    metrics["pitch_travel"] = float(np.mean([turbine["pitch_travel"] for turbine in turbines]))
    if len(turbines) > 1 and "AddedTI" in turbines[0]["channels"]:
        metrics["added_turbulence"] = 100 * float(np.mean(each("AddedTI", "mean")))
    if "trips" in turbines[0]:
        metrics["trips"] = sum(turbine["trips"] for turbine in turbines)
    return metrics


def _tracking(dispatch: Channels | None, start: float) -> dict[str, float]:
    if dispatch is None:
        return {}
    counted = dispatch.time > start
    target, delivered = dispatch["FarmTarget"][counted], dispatch["FarmPwr"][counted]
    if not target.sum() > 0:
        return {}
    error = np.sqrt(np.mean((delivered - target) ** 2)) / target.mean()
    return {"tracking_error": 100 * float(error)}
