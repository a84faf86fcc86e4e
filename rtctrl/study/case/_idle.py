"""Settings of a case that have no effect on it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from typing import Any

from rtctrl.core._parameters import NO_LIMIT
from rtctrl.files._notices import tell
from rtctrl.scenario._scenario import CoreController, Scenario
from rtctrl.scenario._settings import IEC_EVENTS
from rtctrl.study.case._file import bundled_cases, load_case
from rtctrl.study.case._keys import full_key, plain, settings_of
from rtctrl.study.case._schema import Case, fitted_intervals, is_farm_deck
from rtctrl.tuning._idle import idle_controller_settings, idle_keys, idle_warnings, matches

# Whether it holds, patterns of the keys that then have no effect, and the reason.
_Rule = tuple[object, str, str]

_DEMANDS = "farm.reserve farm.power farm.limit farm.ramp_* farm.frequency.*"
_LOOP = "farm.proportional_gain farm.integral_gain"
_DISPATCHER = f"farm.period farm.estimator farm.closed_loop {_LOOP}"
_PAC_TUNING = "pac.* !pac.enabled !pac.delta_power !pac.power_limit !pac.table_points"
_GRID = "layout.rows layout.columns layout.*spacing"
_OF_LIFETIME = (
    "version name description engine turbine* seed layout.* lifetime.* output.report wakes.model "
    "farm.strategy farm.options farm.wake_expansion campaign.* verify.*"
)
# A server simulates nothing. The wind and the controller reach only its strategy's tables.
_NOT_OF_SERVER = (
    "* !version !name !description !turbine* !layout* !farm* !controller* !openfast.deck "
    "!wind.direction !wind.speed !wind.kind !wind.intensity !wind.turbulence_* !wind.iec_class "
    "!wind !wind.file !wind.columns*"
)


def tell_idle(variants: Sequence[tuple[Case, Scenario | None]], except_for: str = "") -> None:
    """Warn of the settings that have an effect in none of the cases that run side by side."""
    found = [idle_settings(*variant) for variant in variants]
    stated = [_stated(case) for case, _ in variants]
    idle = {
        key: reason
        for each in found
        for key, reason in each.items()
        if not matches(key, except_for)
        and all(key in other or key not in keys for other, keys in zip(found, stated, strict=True))
    }
    for sentence in idle_warnings(idle):
        tell(sentence)


def tell_other_commands(settings: Iterable[str], unused: str, command: str) -> None:
    """A file may hold sections for other commands, but `--set` is meant for this one."""
    keys = (key for key in map(full_key, settings) if matches(key, unused))
    for sentence in idle_warnings(dict.fromkeys(keys, f"rtctrl {command} does not use that")):
        tell(sentence)


def tell_swept(settings: Mapping[str, Any], case: Case, conditions: bool) -> None:
    """A list replaces the case's own value. Only a campaign has lists of `conditions`."""
    sweep = case.campaign
    axes: dict[str, tuple[Any, Sequence[Any]]] = {
        "controller.name": (case.controller.reference, sweep.controllers),
        "farm.strategy": (case.farm.strategy, sweep.strategies),
    }
    if conditions:
        axes["wind.speed"] = case.wind.speed, sweep.winds
        axes["wind.direction"] = case.wind.direction, sweep.directions
        axes["seed"] = case.seed, sweep.seeds
    varied = {full_key(key): values for key, values in sweep.vary.items()}
    for key, value in settings.items():
        own, values = axes.get(full_key(key), (plain(value), ()))
        if (values := values or varied.get(full_key(key), ())) and own not in plain(values):
            tell(f"{key} has no effect, because the runs take their values from a list.")


def tell_idle_in_server(settings: Iterable[str], case: Case) -> None:
    """The demand may be given later, and each turbine brings its own controller."""
    tell_other_commands(settings, _NOT_OF_SERVER, "serve")
    rules = [*_dispatch_rules(case, may_get_demand=True), *_layout_rules(case)]
    for sentence in idle_warnings(_reasons(case, rules)):
        tell(sentence)
    if keys := [key for key in settings if full_key(key).startswith("controller")]:
        tell(
            f"{', '.join(keys)}: a server uses this only for its tables of loads, and does not "
            "send it to the turbines. Give it to rtctrl build."
        )


def _reasons(case: Case, rules: Iterable[_Rule]) -> dict[str, str]:
    """The first reason that holds for each stated key."""
    stated = _stated(case)
    idle: dict[str, str] = {}
    for holds, patterns, reason in rules:
        idle = {key: reason for key in stated if holds and matches(key, patterns)} | idle
    return idle


def idle_settings(case: Case, scenario: Scenario | None) -> dict[str, str]:
    """The reason by key. A lifetime study has no `scenario`."""
    idle = {}
    if scenario is None:
        rules = [*_lifetime_rules(case), *_layout_rules(case)]
    else:
        rules = [*_wind_rules(case, scenario), *_farm_rules(case, scenario), *_layout_rules(case)]
        rules += _run_rules(case)
        idle = _of_controller(case, scenario)
    idle = _reasons(case, rules) | idle
    return {key: idle[key] for key in (*_stated(case), *idle) if key in idle}


def _values(case: Case) -> dict[str, Any]:
    values = {}
    for key, field in settings_of(Case):
        *sections, last = key.split(".")
        owner: Any = case
        for section in sections:
            owner = owner and getattr(owner, section)
        if owner and getattr(owner, last) != field.get_default(call_default_factory=True):
            values[key] = getattr(owner, last)
    return values


@cache
def _bundled_values(name: str) -> dict[str, Any]:
    return _values(load_case(name))


def _stated(case: Case) -> list[str]:
    """The keys that the user has changed; those of the controller are among them."""
    ours: dict[str, Any] = {".".join(key): x for key, x in fitted_intervals(case).items()}
    ours["wakes.model"] = "frandsen"  # as every case of version 1 gets it
    if is_farm_deck(case.openfast.deck):
        ours["wind.direction"] = case.wind.direction
    bundled = _bundled_values(case.name) if case.name in bundled_cases() else {}
    values = _values(case) | case.controller.settings
    values.pop("controller.settings", None)
    return [k for k, x in values.items() if x not in (ours.get(k, ...), bundled.get(k, ...))]


def _of_controller(case: Case, scenario: Scenario) -> dict[str, str]:
    """What has no effect on any of the turbine types."""
    found, settings = [], case.controller.settings
    for site in {id(site.controller): site for site in scenario.sites}.values():
        if not isinstance(site.controller, CoreController):
            return {}
        parameters = site.controller.parameters
        if site.controller.inner:
            found.append(idle_keys(parameters, settings))
        else:
            name = case.controller.name
            found.append(idle_controller_settings(site.turbine, name, settings, parameters))
    return {key: why for key, why in found[0].items() if all(key in each for each in found)}


def _wind_rules(case: Case, scenario: Scenario) -> Iterator[_Rule]:
    wind, kind, is_alone = case.wind, case.wind.kind, len(scenario.sites) == 1
    of_deck = case.engine == "openfast" and is_farm_deck(case.openfast.deck)
    if of_deck:
        yield (
            True,
            "wind.* seed campaign.seeds campaign.winds",
            "the wind comes from the .fstf file",
        )
        return
    other_kind = f"the wind's kind is {kind}"
    changes = kind in ("step", "ramp", "gust")
    has_deviation = kind in ("turbulent", *IEC_EVENTS) and kind != "ecd"
    yield not changes, "wind.change", other_kind
    yield kind not in ("ramp", "gust"), "wind.length", other_kind
    yield not (changes or kind in IEC_EVENTS), "wind.start", other_kind
    yield not has_deviation, "wind.intensity wind.turbulence_class", other_kind
    yield kind in ("table", "field"), "wind.speed campaign.winds", other_kind
    yield kind == "field", "wind.shear", other_kind
    yield kind != "turbulent" and is_alone, "openfast.wind_*", other_kind
    yield kind != "turbulent" and not case.sensors, "seed campaign.seeds", other_kind
    yield wind.intensity is not None, "wind.turbulence_class", "wind.intensity replaces the class"
    yield wind.turbulence_model == "storm", "wind.turbulence_class", "a storm has 11 % in any class"
    has_class = kind == "eog" or wind.turbulence_model == "extreme"
    yield not has_class, "wind.iec_class", "only extreme turbulence and eog depend on it"
    is_late = (changes or kind in IEC_EVENTS) and wind.start >= case.duration
    yield is_late, "wind.kind wind.change wind.length", "wind.start is after the run's end"
    facing = "a lone turbine starts facing the wind; see wind.yaw_error"
    yield is_alone and not wind.table, "wind.direction", facing  # a table's file may have set it
    yield is_alone, "campaign.directions", facing


def _dispatch_rules(case: Case, may_get_demand: bool) -> Iterator[_Rule]:
    farm = case.farm
    every = f"{_DEMANDS} {_DISPATCHER} farm.options farm.wake_expansion"
    yield not farm.dispatches, every, "farm.strategy is none"
    is_free = not (case.has_farm_control or may_get_demand)
    yield is_free, every, "there is no reserve, power or limit to dispatch"
    yield not farm.closed_loop, _LOOP, "farm.closed_loop is false"
    yield farm.frequency and not farm.frequency.droop, "farm.frequency.deadband", "droop is off"


def _farm_rules(case: Case, scenario: Scenario) -> Iterator[_Rule]:
    is_alone = len(scenario.sites) == 1
    yield from _dispatch_rules(case, may_get_demand=False)
    yield case.has_farm_control, "link.period", "farm.period takes its place"
    yield is_alone, "wakes.* openfast.wake_*", "there is only one turbine"
    yield case.engine == "openfast", "wakes.*", "FAST.Farm has its own wakes"
    yield not case.wakes.enabled, "wakes.* !wakes.enabled", "wakes.enabled is false"
    controller = scenario.sites[0].controller
    if isinstance(controller, CoreController):
        p = controller.parameters
        asks = p.pac_delta_power or p.pac_table_points or p.pac_power_limit < NO_LIMIT
        yield not p.pac_enabled, _DEMANDS, "pac.enabled is 0"
        yield not p.link_period, "link.timeout link.fallback_*", "there is no farm control"
        yield not (asks or p.link_period), _PAC_TUNING, "nothing asks for a change of power"


def _layout_rules(case: Case) -> Iterator[_Rule]:
    layout = case.layout
    placed = f"{_GRID} layout.coordinates"
    yield is_farm_deck(case.openfast.deck), placed, "the .fstf file places the turbines"
    yield layout.coordinates, _GRID, "the layout lists its positions"
    yield layout.columns == 1, "layout.column_spacing", "there is only one column"
    has_gap = layout.rows > 1 or (layout.columns > 1 and not layout.column_spacing)
    yield not has_gap, "layout.spacing", "there is only one row"
    is_unused = case.turbine not in layout.turbine_types(case.turbine)
    yield is_unused, "turbine turbine_settings", "the layout gives every turbine another type"


def _run_rules(case: Case) -> Iterator[_Rule]:
    is_ours = case.engine == "builtin"
    needs_deck = case.controller.name == "rosco" or is_farm_deck(case.openfast.deck)
    yield is_ours, "openfast.*" + " !openfast.deck" * needs_deck, "the engine is builtin"
    yield not is_ours, "step", "OpenFAST takes its step from openfast.step or from the deck"
    yield not case.controller.is_library, "controller.procedure", "the controller is no library"
    is_cut = case.statistics_start != case.transient
    yield is_cut, "transient", "it would leave under a fifth of the run; half is left out instead"
    yield all(begin >= case.duration for begin, _ in case.stops), "stops", "the run ends earlier"


def _lifetime_rules(case: Case) -> Iterator[_Rule]:
    life = case.lifetime
    assert life is not None
    others = " !".join(["*", *_OF_LIFETIME.split()])
    yield True, others, "this is a lifetime study, whose settings are under lifetime"
    yield life.wind_file, "lifetime.rose.* seed", "the wind comes from lifetime.wind_file"
    yield not life.wind_file, "lifetime.day_first", "there is no lifetime.wind_file"
    yield life.data_sheet, "turbine turbine_settings", "lifetime.data_sheet replaces the turbine"
    is_unused = "" not in case.layout.turbine_types("")
    yield is_unused, "lifetime.data_sheet.*", "the layout gives every turbine another type"
    is_paper = "paper" in str(case.farm.options).casefold()
    yield not is_paper, "lifetime.hand_over", "it is for the mode paper"
