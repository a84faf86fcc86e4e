"""From a case to what an engine takes: a scenario and a dispatcher."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from rtctrl._errors import InputError
from rtctrl._progress import Progress
from rtctrl.farm._dispatcher import Dispatcher
from rtctrl.farm._farm import Farm
from rtctrl.openfast.decks._rosco_file import is_rosco_file
from rtctrl.scenario._layout import check_clearance
from rtctrl.scenario._scenario import Controller, CoreController, LibraryController, Scenario, Site
from rtctrl.scenario._wind_file import wind_at_rotor
from rtctrl.study.case._library import library_controller
from rtctrl.study.case._load_tables import load_tables
from rtctrl.study.case._schema import Case, is_farm_deck
from rtctrl.tuning._add_on import add_on_parameters
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import differences, load_turbine
from rtctrl.turbine._description import CONTROLLER_DATA, Turbine


def make_scenario(case: Case, scratch: Path) -> Scenario:
    """`scratch` takes the files that must last as long as the run, such as ROSCO's input."""
    main = load_turbine(case.turbine, case.turbine_settings)
    positions, names = _places(case, main)
    kinds: dict[str, Site] = {}
    for name in dict.fromkeys(names):
        turbine = main if name == case.turbine else load_turbine(name)
        deck = (
            turbine.deck if is_farm_deck(case.openfast.deck) else case.openfast.deck or turbine.deck
        )
        rosco_file = scratch / f"ROSCO-{len(kinds) + 1}.IN"
        changed = tuple(differences(load_turbine(name), turbine)) if turbine is main else ()
        controller = _controller(case, turbine, deck, rosco_file)
        kinds[name] = Site(turbine, controller, deck=deck, changed=changed)
    labels = case.layout.names or [""] * len(names)
    if len(labels) != len(names):
        raise InputError(f"{case.name}: layout.names: give one for each of {len(names)} turbines.")
    sites = tuple(
        replace(kinds[name], x=x, y=y, name=label)
        for name, (x, y), label in zip(names, positions.tolist(), labels, strict=True)
    )
    check_clearance(positions, np.array([site.turbine.diameter for site in sites]), case.name)
    return Scenario(
        sites,
        wind_at_rotor(case.wind, sites[0].turbine),
        case.wakes,
        duration=case.duration,
        step=_step(case),
        output_step=case.output.step,
        seed=case.seed,
        start=case.start,
        stops=case.stops,
        faults=case.faults,
        sensors=case.sensors,
        plant=case.plant,
        initial=case.initial,
    )


def _step(case: Case) -> float:
    steps = case.output.step / case.step
    if steps >= 0.5 and math.isclose(steps, round(steps)):
        return case.step
    if case.engine == "openfast":  # it has its own step, so ours must not stand in the way
        return case.output.step / math.ceil(steps)
    raise InputError(
        f"{case.name}: output.step: is {case.output.step:g} s, which is no whole multiple of "
        f"step ({case.step:g} s). Set it to {max(round(steps), 1) * case.step:g}, or change step."
    )


def make_dispatcher(
    case: Case, scenario: Scenario, progress: Progress | None = None
) -> Dispatcher | None:
    """The case's farm control, or None where the turbines run free."""
    if not case.has_farm_control:
        return None
    return Dispatcher(case.farm, make_farm(case, scenario, progress), case.name)


def make_farm(case: Case, scenario: Scenario, progress: Progress | None = None) -> Farm:
    """What a dispatcher is told of the case in advance."""
    return Farm(
        np.array([(site.x, site.y) for site in scenario.sites]),
        [site.turbine for site in scenario.sites],
        math.radians(case.wind.direction),
        scenario.wind.deviation / scenario.wind.speed,
        load_tables(scenario, "set point" if case.farm.asks_for_power else "change", progress),
        yaw_table=load_tables(scenario, "yaw", progress),
    )


def _places(case: Case, main: Turbine) -> tuple[np.ndarray, list[str]]:
    if case.openfast.deck and is_farm_deck(case.openfast.deck):
        from rtctrl.openfast.fastfarm._main_file import read_positions

        positions = np.array(read_positions(Path(case.openfast.deck)))
        return positions, [case.turbine] * len(positions)
    return case.layout.positions(main.diameter), case.layout.turbine_types(case.turbine)


def _controller(case: Case, turbine: Turbine, deck: str | None, rosco_file: Path) -> Controller:
    chosen = case.controller
    if chosen.is_library:
        return _foreign(case, turbine, library_controller(case, deck, rosco_file))
    if chosen.infile:
        raise InputError(
            f"{case.name}: controller.infile: is for a library, but the controller is "
            f"'{chosen.name}'. Remove it, or name the library in controller.name."
        )
    settings = dict(chosen.settings)
    settings |= _for_farm(case)
    if settings.get("wrap.enabled"):
        raise InputError(f"{case.name}: wrap.enabled: name the library in controller.name instead.")
    parameters = controller_parameters(turbine, chosen.name, settings)
    form = "interpreted" if chosen.python or chosen.law else "compiled"
    return CoreController(parameters, form, chosen.law)  # type: ignore[arg-type]


def _for_farm(case: Case) -> dict[str, float]:
    """The controller settings that the case's farm control needs."""
    if not case.has_farm_control:
        return {}
    settings = {"link.period": case.farm.period}
    if case.farm.strategy == "rear-first":  # the rear has the least wind
        settings["pac.min_wind"] = case.controller.settings.get("pac.min_wind", 4.0)
    if case.farm.strategy == "steering":
        if not case.controller.settings.get("yaw.enabled", 1):
            raise InputError(f"{case.name}: yaw.enabled: steering needs it. Remove the setting.")
        # The strategy has its own limit.
        settings |= {
            "yaw.enabled": 1,
            "yaw.max_offset": case.controller.settings.get("yaw.max_offset", 0.6),
        }
    return settings


def _foreign(case: Case, turbine: Turbine, inner: LibraryController) -> Controller:
    """The library alone, or wrapped by the core if the case asks what only the core can do."""
    chosen = case.controller
    ours = [f"controller.{key}" for key in ("python", "law") if getattr(chosen, key)]
    ours += [f"turbine.{key}" for key in case.turbine_settings if key in CONTROLLER_DATA]
    if ours:
        raise InputError(
            f"{case.name}: {ours[0]}: does not reach the library {chosen.name}. "
            "Remove it, and change the library's input file instead."
        )
    settings = chosen.settings | _for_farm(case)
    if not settings:
        return inner
    if case.stops and not is_rosco_file(inner.infile):
        raise InputError(f"{case.name}: stops: of the wrapped controllers only ROSCO takes one.")
    return CoreController(add_on_parameters(turbine, chosen.name, settings), inner=inner)
