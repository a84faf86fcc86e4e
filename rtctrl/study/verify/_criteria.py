"""What a controller must meet."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from pydantic import model_validator

from rtctrl._errors import InputError
from rtctrl.core._codes import MISALIGNED, MODE_NAMES, STORM
from rtctrl.criteria._criterion import Criterion, Finding, Verdict
from rtctrl.files._names import suggestion
from rtctrl.study.case._schema import Case
from rtctrl.study.verify._figures import ASKED, UNKNOWN, Row
from rtctrl.study.verify._load_cases import LOAD_CASES
from rtctrl.study.verify._review import LOADS

_LOWER_LIMITS = ("tip_clearance", "annual_energy", "energy_ratio")
_OWN_FIGURES = ("tip_clearance", "annual_energy", "pitch_duty", "runaway_speed")
# Of normal turbulence, in %. docs/verify.md gives the reason for each limit.
_PRODUCTION = {
    "speed_error": (10.0, "speed above rated wind is held within {:g} % RMS"),
    "energy_ratio": (95.0, "annual energy is at least {:g} % of the power curve's"),
    "curve_error": (10.0, "power at each wind is within {:g} % of the power curve"),
    "power_ripple": (5.0, "fast power ripple is at most {:g} % RMS of rated"),
    "minute_power": (120.0, "one-minute power is at most {:g} % of rated"),
}


class _Bound(Criterion):
    """A criterion whose `signal` is a figure of the verification."""

    @model_validator(mode="before")
    @classmethod
    def _spell_signal(cls, data: Any) -> Any:
        return data

    def judge(self, value: float | None, found: str) -> Verdict:
        """A limit on a figure that these runs do not give has not been met."""
        if value is None:
            return self.verdict(None)._replace(found="these runs do not give it")
        finding = Finding(value, float(self.excess(np.array(value))), None)
        return self.verdict(finding)._replace(found=found.format(value))


def _bound(key: str, limit: float, name: str) -> _Bound:
    lower = key in _LOWER_LIMITS
    return _Bound(signal=key, name=name, min=limit if lower else None, max=None if lower else limit)


def check_limits(case: Case) -> None:
    counted = (f"del_{name}" for name, slope in case.fatigue.slopes.items() if slope)
    known = [*LOADS, *_OWN_FIGURES, *_PRODUCTION, *counted]
    for key in case.verify.limits.keys() - set(known):
        raise InputError(
            f"verify.limits.{key}: is no figure of the report. {suggestion(key, known)}"
        )


def name_of(row: Row) -> str:
    return f"DLC {row['case']} at {row['condition']}, seed {row['seed']}"


def judge(rows: list[Row], figures: Row, case: Case) -> list[Verdict]:
    """One verdict for each criterion that these runs can decide, and for each of the user's."""
    done, limits = [row for row in rows if not row["error"]], case.verify.limits
    duties = {LOAD_CASES[row["case"]].duty for row in done}
    failed = [f"{name_of(row)}: {row['error']}" for row in rows if row["error"]]
    verdicts = [_none_of("every run finishes", failed), *_peak_speeds(figures, case)]
    if duties - {"fault", "parked"}:
        verdicts.append(_none_of("no trip without a fault", list(_false_trips(done))))
    if "fault" in duties:
        verdicts.append(_none_of("every fault stops the turbine", list(_misses(done))))
    if "stop" in duties:
        stops = (row for row in done if LOAD_CASES[row["case"]].duty == "stop")
        ignored = [name_of(row) for row in stops if not row["has_unloaded"]]
        verdicts.append(_none_of("a stop that is asked for ends production", ignored))
    if "turbulence" in duties:
        verdicts.append(_none_of("no sustained oscillation", list(_oscillations(done))))
    verdicts += _production(figures["production"], limits)
    verdicts += [_own_limit(key, limits[key], figures) for key in limits if key not in _PRODUCTION]
    for index, criterion in enumerate(case.criteria):
        each = ((row, Verdict(**row["criteria"][index])) for row in done)
        missed = [f"{name_of(row)}: {one.found}" for row, one in each if not one.passed]
        verdicts.append(_none_of(criterion.label, missed))
    return verdicts


def unjudged(figures: Row, case: Case) -> list[str]:
    """A sentence on the criteria of production that the runs could not decide."""
    lacking = _PRODUCTION.keys() - figures["production"].keys() - case.verify.limits.keys()
    names = ", ".join(key for key in _PRODUCTION if key in lacking)
    return [f"Not judged, for lack of runs in DLC 1.2: {names}."] if lacking else []


def runaway_warnings(figures: Row, case: Case) -> list[str]:
    """A pass must not hide a speed that is beyond the limit of all other faults."""
    peak, wanted = figures["runaway_speed"], case.verify
    if not peak or peak["value"] <= wanted.event_speed_limit or "runaway_speed" in wanted.limits:
        return []
    return [
        f"The rotor reaches {peak['value']:.0f} % of rated speed in {name_of(peak)}. Only the "
        "safety system can end that, so it is not judged. Check plant.safety_speed and the pitch "
        "rate, or set verify.limits.runaway_speed."
    ]


def _none_of(criterion: str, failures: list[str]) -> Verdict:
    more = f", and {len(failures) - 1} more" * (len(failures) > 1)
    return Verdict(criterion, not failures, "".join(failures[:1]) + more)


def _peak_speeds(figures: Row, case: Case) -> Iterator[Verdict]:
    apart = ""
    if runaway := figures["runaway_speed"]:
        apart = f". A runaway of all blades does not count, and reaches {runaway['value']:.1f} %"
    for key, limit, where, remark in (
        ("peak_speed", case.verify.speed_limit, "turbulence", ""),
        ("event_peak_speed", case.verify.event_speed_limit, "gusts and faults", apart),
    ):
        if peak := figures[key]:
            bound = _bound(key, limit, f"speed in {where} is at most {limit:g} % of rated")
            yield bound.judge(peak["value"], f"{{:.1f}} % in {name_of(peak)}{remark}")


def _production(figures: Row, limits: dict[str, float]) -> Iterator[Verdict]:
    for key, (usual, name) in _PRODUCTION.items():
        if key in figures or key in limits:
            limit, figure = limits.get(key, usual), figures.get(key, {})
            where = f" at {figure['wind']:.3g} m/s" if "wind" in figure else ""
            bound = _bound(key, limit, name.format(limit))
            yield bound.judge(figure.get("value"), "{:.1f} %" + where)


def _false_trips(rows: list[Row]) -> Iterator[str]:
    for row in rows:
        load_case = LOAD_CASES[row["case"]]
        right = {ASKED, MODE_NAMES[STORM]}
        right |= {UNKNOWN, MODE_NAMES[MISALIGNED]} if load_case.turns else set()
        for stop in row["shutdowns"] if load_case.duty != "fault" else ():
            if stop["cause"] not in right:
                yield f"{name_of(row)}: {stop['cause']} at {stop['time']:g} s"


def _misses(rows: list[Row]) -> Iterator[str]:
    for row in rows:
        must_stop = LOAD_CASES[row["case"]].duty == "fault" and row["fault_showed"]
        if must_stop and not row["has_stopped"]:
            yield name_of(row)


def _oscillations(rows: list[Row]) -> Iterator[str]:
    for row in rows:
        if LOAD_CASES[row["case"]].duty == "turbulence" and row["oscillation_at"] is not None:
            yield f"{name_of(row)}, from {row['oscillation_at']:g} s"


def _own_limit(key: str, limit: float, figures: Row) -> Verdict:
    if key in LOADS:
        groups = (figures["extremes"], figures["parked_extremes"])
        value = max((group[key]["design"] for group in groups if key in group), default=None)
    elif key in ("tip_clearance", "runaway_speed"):
        value = figures[key] and figures[key]["value"]
    else:
        value = figures["lifetime"].get(key)
    name = f"{key} is at {'least' if key in _LOWER_LIMITS else 'most'} {limit:g}"
    return _bound(key, limit, name[:200]).judge(value, "{:.6g}")
