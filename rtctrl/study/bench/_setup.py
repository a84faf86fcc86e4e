"""From a scenario file, a case and overrides to what the bench runs."""

from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Any

from rtctrl._errors import InputError
from rtctrl.files._settings import check_version, validate
from rtctrl.files._text import StrPath
from rtctrl.files._yaml import load_yaml, save_yaml
from rtctrl.hil.bench._scenario import SCENARIO_VERSION, BenchScenario
from rtctrl.hil.bench._timeline import frequency_trace
from rtctrl.scenario._scenario import Scenario
from rtctrl.study.case._file import bundled_cases, change_case, load_case
from rtctrl.study.case._schema import CASE_FILE, Case, flatten

SCENARIO_FILE = "scenario.yaml"
MOST_STEPS = 10_000_000


def demonstration() -> Path:
    return Path(str(resources.files("rtctrl.hil.bench") / "demonstration.yaml"))


def load_bench(
    case: StrPath | None, scenario: StrPath | None, settings: Mapping[str, Any] | None
) -> tuple[Case, BenchScenario]:
    """`case` replaces the scenario's own, and `settings` come after the scenario's `set`."""
    bench = BenchScenario()
    if scenario is not None:
        data = load_yaml(scenario)
        check_version(data, SCENARIO_VERSION, scenario)
        bench = validate(BenchScenario, data, scenario)
        beside = Path(scenario).parent / bench.case
        if case is None and bench.case.casefold() not in bundled_cases() and beside.exists():
            case = beside
    loaded = change_case(load_case(case or bench.case), flatten(bench.set), f"{scenario}: set")
    loaded = _with_grid_events(change_case(loaded, settings), bench, scenario)
    if loaded.engine != "builtin":
        raise InputError(
            f"{loaded.name}: engine: OpenFAST joins the bench through `rtctrl hil bridge`. "
            "For the built-in plant, add --set engine=builtin."
        )
    name = bench.name or (loaded.name if scenario is None else Path(scenario).stem)
    return loaded, bench.model_copy(update={"name": name})


def _with_grid_events(case: Case, bench: BenchScenario, source: object) -> Case:
    support = case.farm.frequency
    trace = frequency_trace(bench.events, support.nominal if support else 50.0)
    if not trace:
        return case
    if not case.farm.dispatches:
        raise InputError(
            f"{source}: a frequency event needs farm control. Set farm.strategy: even."
        )
    return change_case(case, {"farm.frequency.trace": trace}, f"{source}: events")


def check_fit(bench: BenchScenario, scenario: Scenario) -> None:
    """Refuse what could never happen in this run, so that no test passes for lack of its fault."""
    if scenario.step_count > MOST_STEPS:
        raise InputError(
            f"{bench.name}: duration: makes {scenario.step_count} steps, and the bench records "
            f"{MOST_STEPS}. Shorten it to {MOST_STEPS * scenario.step:.0f} s or less."
        )
    for key, spans in (("events", bench.events), ("criteria", bench.criteria)):
        for number, span in enumerate(spans):
            if span.at > scenario.duration:
                raise InputError(
                    f"{bench.name}: {key}.{number}.at: is {span.at:g} s, after the run's end at "
                    f"{scenario.duration:g} s. Move it, or lengthen the duration."
                )
    for number, event in enumerate(bench.events):
        if (event.turbine or 0) > len(scenario.sites):
            raise InputError(
                f"{bench.name}: events.{number}.turbine: is {event.turbine}. "
                f"Give 1 to {len(scenario.sites)}."
            )
        if event.end - event.at < scenario.step * (1 - 1e-6):
            raise InputError(
                f"{bench.name}: events.{number}: is shorter than the step of {scenario.step:g} s. "
                "Lengthen it."
            )


def write_resolved_scenario(bench: BenchScenario, folder: Path) -> None:
    data = bench.model_dump(mode="json", exclude_none=True) | {"case": CASE_FILE, "set": {}}
    comment = f"The resolved scenario. Repeat the run: rtctrl hil demo --scenario {SCENARIO_FILE}"
    save_yaml(folder / SCENARIO_FILE, data, comment)
