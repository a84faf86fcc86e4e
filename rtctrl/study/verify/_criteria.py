"""What a controller must meet."""

from collections.abc import Iterator

from rtctrl._errors import InputError
from rtctrl.core._codes import MISALIGNED, MODE_NAMES, STORM
from rtctrl.files._names import suggestion
from rtctrl.study.case._schema import Case, VerifySettings
from rtctrl.study.verify._figures import ASKED, UNKNOWN, Row
from rtctrl.study.verify._load_cases import LOAD_CASES
from rtctrl.study.verify._review import LOADS

_LOWER_LIMITS = ("tip_clearance", "annual_energy")


def check_limits(case: Case) -> None:
    counted = (f"del_{name}" for name, slope in case.fatigue.slopes.items() if slope)
    known = [*LOADS, *_LOWER_LIMITS, "pitch_duty", *counted]
    for key in case.verify.limits.keys() - set(known):
        raise InputError(
            f"verify.limits.{key}: is no figure of the report. {suggestion(key, known)}"
        )


def name_of(row: Row) -> str:
    return f"DLC {row['case']} at {row['condition']}, seed {row['seed']}"


def judge(rows: list[Row], figures: Row, wanted: VerifySettings) -> list[Row]:
    """One verdict for each criterion that these runs can decide, and for each of the user's."""
    done = [row for row in rows if not row["error"]]
    duties = {LOAD_CASES[row["case"]].duty for row in done}
    failed = [f"{name_of(row)}: {row['error']}" for row in rows if row["error"]]
    verdicts = [_verdict("every run finishes", failed)]
    speeds = {"peak_speed": wanted.speed_limit, "event_peak_speed": wanted.event_speed_limit}
    for (key, limit), where in zip(speeds.items(), ("turbulence", "gusts and faults"), strict=True):
        if peak := figures[key]:
            found = f"{peak['value']:.1f} % in {name_of(peak)}"
            title = f"speed in {where} is at most {limit:g} % of rated"
            verdicts.append({"criterion": title, "passed": peak["value"] <= limit, "found": found})
    if duties - {"fault", "parked"}:
        verdicts.append(_verdict("no trip without a fault", list(_false_trips(done))))
    if "fault" in duties:
        verdicts.append(_verdict("every fault stops the turbine", list(_misses(done))))
    if "turbulence" in duties:
        verdicts.append(_verdict("no sustained oscillation", list(_oscillations(done))))
    return verdicts + [_own_limit(key, limit, figures) for key, limit in wanted.limits.items()]


def _verdict(criterion: str, failures: list[str]) -> Row:
    more = f", and {len(failures) - 1} more" * (len(failures) > 1)
    return {"criterion": criterion, "passed": not failures, "found": "".join(failures[:1]) + more}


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


def _own_limit(key: str, limit: float, figures: Row) -> Row:
    """A limit on a figure that these runs do not give has not been met."""
    if key in LOADS:
        groups = (figures["extremes"], figures["parked_extremes"])
        value = max((group[key]["design"] for group in groups if key in group), default=None)
    elif key == "tip_clearance":
        value = figures[key] and figures[key]["value"]
    else:
        value = figures["lifetime"].get(key)
    lower = key in _LOWER_LIMITS
    return {
        "criterion": f"{key} is at {'least' if lower else 'most'} {limit:g}",
        "passed": value is not None and (value >= limit if lower else value <= limit),
        "found": "these runs do not give it" if value is None else f"{value:.6g}",
    }
