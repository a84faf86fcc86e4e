"""Runs a scenario in OpenFAST, or in FAST.Farm where there are several turbines."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from rtctrl._errors import InputError, RunError
from rtctrl._progress import Progress
from rtctrl.discon._frames import Mode
from rtctrl.discon.building._build import actuator_library
from rtctrl.farm._dispatcher import Dispatcher
from rtctrl.farm.server._server import Server
from rtctrl.files._atomic import writing
from rtctrl.openfast._controller import Link, check_controller, install_controller, read_signals
from rtctrl.openfast._inflow import write_turbine_wind
from rtctrl.openfast._process import FAST_FARM, OPENFAST, TURBSIM, Program
from rtctrl.openfast._reference import find_deck
from rtctrl.openfast._results import write_result
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.openfast.decks._actuator import install_actuator
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._imperfections import add_errors, check_errors, set_initial
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.decks._labels import apply_rules
from rtctrl.openfast.decks._patch import apply_user_changes, idle_changes
from rtctrl.openfast.decks._turbine_data import check_changes, set_turbine_data
from rtctrl.openfast.decks._turbine_deck import (
    check_same_turbine,
    copy_deck,
    set_idling,
    set_run,
    set_start,
)
from rtctrl.openfast.fastfarm._case import (
    FARM_FILE,
    adopt_farm,
    farm_warnings,
    is_farm_file,
    write_farm,
)
from rtctrl.openfast.fastfarm._main_file import turbine_table
from rtctrl.scenario._faults import fault_times
from rtctrl.scenario._scenario import CoreController, Scenario

WORK_FOLDER = "openfast"
MAX_TURBINES = 1000


def run_openfast(
    scenario: Scenario,
    folder: Path,
    settings: OpenFastSettings | None = None,
    dispatcher: Dispatcher | None = None,
    progress: Progress | None = None,
    warnings: list[str] | None = None,
) -> list[Path]:
    """Write `T1.outb`, `T2.outb`, ... into `folder`, and the inputs and logs beneath it.

    What the user should know of the run is added to `warnings`.
    """
    warnings = [] if warnings is None else warnings
    settings = settings or OpenFastSettings()
    work = folder.resolve() / WORK_FOLDER
    own_farm = find_deck(settings.deck) if settings.deck and is_farm_file(settings.deck) else None
    program = FAST_FARM if own_farm or len(scenario.sites) > 1 else OPENFAST
    program.find()
    if scenario.wind.deviation and not own_farm:
        TURBSIM.find()
    if dispatcher and not all(isinstance(s.controller, CoreController) for s in scenario.sites):
        raise InputError("farm.strategy: only our own controller takes set points. Set it to none.")
    if scenario.wind.table and scenario.wind.kind == "turbulent":
        raise InputError(
            "wind.table: TurbSim's wind has one mean. Remove the table, or set wind.kind to table."
        )
    for key in ("yaw_error", "inclination") if program is FAST_FARM else ():
        if getattr(scenario.wind, key):
            raise InputError(f"wind.{key}: FAST.Farm's wind blows along the rotor axes. Remove it.")
    with writing(folder):
        sources = _deck_sources(scenario, settings, own_farm)
        decks = _copy_decks(sources, work, scenario, settings, program, warnings)
        warnings += idle_changes(decks, settings, program is FAST_FARM, bool(own_farm))
        version = program.version() or (decks[0].version, 1)
        actuator_library()  # fails now, if it must, and not after minutes of TurbSim
        period = dispatcher.period if dispatcher else None
        if own_farm:
            adopt_farm(own_farm, work, scenario, decks, settings, period, version)
            winds = []
        elif program is FAST_FARM:
            winds = write_farm(work, scenario, decks, settings, period, version, progress)
        else:
            winds = [write_turbine_wind(decks[0], scenario, settings, progress)]
        _set_starts(decks, scenario, winds)
        main = work / FARM_FILE if program is FAST_FARM else decks[0].path
        with _link_to(dispatcher) as link:
            for number, (deck, site) in enumerate(zip(decks, scenario.sites, strict=True), start=1):
                install_controller(deck, site.controller, scenario, number, link)
                apply_user_changes(deck, settings)
                add_errors(deck, site.turbine, scenario)
                install_actuator(deck, scenario, number, work)
                deck.save()
            program.run(main, progress)
        results = _collect(main, folder, scenario)
        if program is FAST_FARM:
            warnings += farm_warnings(InputFile(main), scenario, decks, results, bool(own_farm))
        return results


def _deck_sources(
    scenario: Scenario, settings: OpenFastSettings, own_farm: Path | None
) -> list[str | Path]:
    sites = scenario.sites
    if len(sites) > MAX_TURBINES:
        raise InputError(f"layout: FAST.Farm is limited to {MAX_TURBINES} turbines here.")
    if own_farm:
        rows = turbine_table(InputFile(own_farm))
        if len(rows) != len(sites):
            raise InputError(
                f"{own_farm} has {len(rows)} turbines and the case's layout {len(sites)}. "
                "Leave the layout out."
            )
        return [row.deck for row in rows]
    sources: list[str | Path] = []
    for site in sites:
        source = settings.deck or site.deck or site.turbine.deck
        if source is None:
            raise InputError(
                f"The turbine {site.turbine.name} names no OpenFAST deck. Set openfast.deck to "
                "its .fst file."
            )
        sources.append(source)
    return sources


def _copy_decks(
    sources: Sequence[str | Path],
    work: Path,
    scenario: Scenario,
    settings: OpenFastSettings,
    program: Program,
    warnings: list[str],
) -> list[Deck]:
    decks, version = [], program.version()
    for number, (source, site) in enumerate(zip(sources, scenario.sites, strict=True), start=1):
        check_changes(site.changed)
        folder = work / f"T{number}" if program is FAST_FARM else work
        deck = copy_deck(source, folder, settings, version)
        check_same_turbine(deck, site.turbine, source)
        own = source == site.turbine.deck
        told = set_turbine_data(deck, site.machine, site.changed, own)
        told += apply_rules(deck, settings, is_farm_file(settings.deck or ""))
        told += check_errors(deck, scenario.plant, program is FAST_FARM)
        warnings += [line for line in told if line not in warnings]
        set_run(deck, scenario)
        if scenario.start == "standstill" and fault_times(scenario.faults, number).emergency == 0:
            set_idling(deck)
        check_controller(site.controller, deck, scenario)
        decks.append(deck)
    return decks


def _set_starts(decks: Sequence[Deck], scenario: Scenario, winds: Sequence[float]) -> None:
    """With no `winds`, as in the user's own farm, a running start is the one in the decks."""
    for index, (deck, site) in enumerate(zip(decks, scenario.sites, strict=True)):
        if scenario.start == "standstill":
            set_start(deck, site.turbine, None)
        elif winds:
            set_start(deck, site.turbine, winds[index], scenario)
        set_initial(deck, site.turbine, scenario.initial)


@contextmanager
def _link_to(dispatcher: Dispatcher | None) -> Iterator[Link | None]:
    if dispatcher is None:
        yield None
        return
    with Server(dispatcher, mode=Mode.LOCKSTEP) as server:
        try:
            yield Link(server.port, dispatcher.period)
        except RunError:
            # The turbines can only say that the server failed; the server knows why.
            if server.failure:
                raise server.failure from None
            raise


def _collect(main: Path, folder: Path, scenario: Scenario) -> list[Path]:
    results = []
    for number, site in enumerate(scenario.sites, start=1):
        root = main.with_suffix(f".T{number}" if is_farm_file(main) else "")
        signals = read_signals(site.controller, root)
        target = folder / f"T{number}.outb"
        raw, name = Path(f"{root}.outb"), site.name or target.stem
        results.append(write_result(raw, target, scenario.duration, signals, name))
    return results
