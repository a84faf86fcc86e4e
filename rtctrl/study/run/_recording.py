"""Runs a scenario on either engine into a folder, and keeps what summary and report need."""

import shutil
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, nullcontext
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError, RunError
from rtctrl._progress import Progress
from rtctrl.discon._printing import output_diverted
from rtctrl.farm._dispatcher import Dispatcher
from rtctrl.farm._farm import Farm
from rtctrl.farm._log import FARM_CHANNELS, FILE_NAME, TURBINE_CHANNELS, DispatchLog
from rtctrl.files._channels import Channels
from rtctrl.files._outb import OutbWriter, read_output
from rtctrl.openfast._reference import REFERENCE_DECKS
from rtctrl.scenario._channels import CHANNELS
from rtctrl.scenario._scenario import Scenario, Site, is_supervised, library_of
from rtctrl.study.case._schema import Case
from rtctrl.study.case._setup import make_dispatcher
from rtctrl.study.run._dispatch import Reserve, SetPointTally, held_reserve, uncontrolled_power
from rtctrl.study.run._interrupts import interrupts_held
from rtctrl.study.run._tally import Block, Tally
from rtctrl.study.run._traces import MOST_TURBINES, Traces
from rtctrl.turbine._description import Turbine

_DISK_BYTES_PER_VALUE = 6  # spooled as float32, then packed to 16 bits
_NAMES, _UNITS = [each.name for each in CHANNELS], [each.unit for each in CHANNELS]


@dataclass
class Recording:
    """What remains of a run in memory. `stopped_by` is the cause of an early end."""

    kind: Turbine
    """The description of T1."""
    tallies: list[Tally] = field(default_factory=list)
    traces: Traces | None = None
    dispatch: Channels | None = None
    set_points: SetPointTally | None = None
    reserve: Reserve | None = None
    farm: Farm | None = None
    """As the dispatcher knew it at the end."""
    uncontrolled: Tally | None = None
    """Of a second run without farm control."""
    warnings: list[str] = field(default_factory=list)
    stopped_by: KeyboardInterrupt | RunError | None = None
    invalid: list[str] = field(default_factory=list)
    """Channels that were asked of OpenFAST, and that it could not compute for some turbine."""


def record_run(case: Case, scenario: Scenario, folder: Path, progress: Progress) -> Recording:
    """Write T1.outb and so on, and Farm.outb under farm control, as far as the run gets."""
    _check_disk(case, scenario, folder)
    recording = Recording(scenario.sites[0].turbine)
    dispatcher = make_dispatcher(case, scenario, progress)
    with ExitStack() as stack:
        if dispatcher:
            recording.farm = dispatcher.farm
            log = DispatchLog(folder / FILE_NAME, len(scenario.sites), dispatcher.period)
            dispatcher.observers.append(stack.enter_context(log))
            rounds = round(case.duration / dispatcher.period)
            recording.set_points = SetPointTally(len(scenario.sites), rounds, case.statistics_start)
            dispatcher.observers.append(recording.set_points)
        stack.enter_context(_library_output(case, scenario, folder / "controller.log"))
        engine = _run_builtin if case.engine == "builtin" else _run_openfast
        try:
            engine(recording, case, scenario, dispatcher, folder, progress)
        except (KeyboardInterrupt, RunError) as error:
            recording.stopped_by = error
    if (folder / FILE_NAME).exists():
        recording.dispatch = read_output(folder / FILE_NAME, list(FARM_CHANNELS))
    needs_baseline = case.farm.reserve is not None or case.farm.strategy == "steering"
    if recording.dispatch and needs_baseline and case.output.report:
        with _library_output(case, scenario, folder / "controller-uncontrolled.log"):
            _run_uncontrolled(recording, recording.dispatch, case, scenario, progress)
    if not case.output.series:
        for path in folder.glob("*.outb"):
            path.unlink()
    return recording


def _library_output(case: Case, scenario: Scenario, log: Path) -> AbstractContextManager[None]:
    foreign = library_of(scenario.sites[0].controller) if case.engine == "builtin" else None
    return output_diverted(foreign.library, log) if foreign else nullcontext()


def _run_uncontrolled(
    recording: Recording, dispatch: Channels, case: Case, scenario: Scenario, progress: Progress
) -> None:
    """Only the built-in simulator is fast enough to make this second run in passing."""
    if case.engine == "builtin" and recording.stopped_by is None:
        tally = _new_tally(case, scenario.sites, _NAMES, _UNITS, case.fatigue.slopes)
        try:
            free = uncontrolled_power(scenario, dispatch, tally, progress)
        except KeyboardInterrupt as interrupt:
            recording.stopped_by = interrupt
        except RunError as error:
            recording.warnings.append(f"The second run, without farm control, failed: {error}")
        else:
            recording.uncontrolled = tally
            if case.farm.reserve is not None:
                recording.reserve = held_reserve(dispatch, free, case.statistics_start)


def _run_builtin(
    recording: Recording,
    case: Case,
    scenario: Scenario,
    dispatcher: Dispatcher | None,
    folder: Path,
    progress: Progress,
) -> None:
    from rtctrl.sim._engine import simulate

    tally = _new_tally(case, scenario.sites, _NAMES, _UNITS, case.fatigue.slopes)
    traces = Traces(_NAMES, scenario.row_count, scenario.output_step, case.statistics_start)
    recording.tallies, recording.traces = [tally], traces
    writers = [
        OutbWriter(
            folder / f"T{number}.outb",
            _NAMES,
            _UNITS,
            scenario.output_step,
            description=f"Turbine {name}, written by rtctrl.",
        )
        for number, name in enumerate(scenario.names if case.output.series else [], start=1)
    ]

    def sink(time: Array, values: Block) -> None:
        with interrupts_held():
            for writer, block in zip(writers, values, strict=False):
                writer.append(block)
            tally.add(time, values)
            traces.add(time, values)

    try:
        simulate(scenario, sink, dispatcher, progress, folder=folder)
    finally:
        with interrupts_held():
            for done, writer in enumerate(writers):
                progress("Writing the time series", done / len(writers))
                writer.close()


def _run_openfast(
    recording: Recording,
    case: Case,
    scenario: Scenario,
    dispatcher: Dispatcher | None,
    folder: Path,
    progress: Progress,
) -> None:
    from rtctrl.openfast._engine import run_openfast

    files = run_openfast(scenario, folder, case.openfast, dispatcher, progress, recording.warnings)
    recording.invalid = _invalid_channels(case, scenario, files)
    # Metrics are means over the turbines, so a DEL that one of them lacks is left out for all.
    lacking = {name.casefold() for name in recording.invalid}
    slopes = {k: m for k, m in case.fatigue.slopes.items() if m and k.casefold() not in lacking}
    shown: list[Channels] = []
    total: Any = 0.0
    for site, file in zip(scenario.sites, files, strict=True):
        result = read_output(file)
        recording.tallies.append(_new_tally(case, [site], result.names, result.units, slopes))
        recording.tallies[-1].add(result.time, result.values[None])
        total = total + result["GenPwr"]
        shown = [*shown, result][:MOST_TURBINES]
    time = shown[0].time
    names = [name for name in shown[0].names if all(name in result for result in shown)]
    columns = [[result.names.index(name) for name in names] for result in shown]
    values = np.array([one.values[:, kept] for one, kept in zip(shown, columns, strict=True)])
    step = float(time[-1] - time[0]) / max(len(time) - 1, 1)
    recording.traces = Traces(names, len(time), step, case.statistics_start)
    recording.traces.add(time, values, total)


def _invalid_channels(case: Case, scenario: Scenario, files: list[Path]) -> list[str]:
    """Those that the case or the user's deck asks for; a reference deck's list is not theirs."""
    counted = [name for name, slope in case.fatigue.slopes.items() if slope is not None]
    asked = {name.casefold() for name in chain(counted, *case.openfast.channels.values())}
    names = []
    for site, file in zip(scenario.sites, files, strict=True):
        deck = str(case.openfast.deck or site.deck or site.turbine.deck)
        is_own = deck.lower() not in REFERENCE_DECKS
        names += [n for n in read_output(file, []).invalid if is_own or n.casefold() in asked]
    return list(dict.fromkeys(names))


def _new_tally(
    case: Case, sites: Sequence[Site], names: Any, units: Any, slopes: Mapping[str, float | None]
) -> Tally:
    supervised = is_supervised(sites[0].controller)
    return Tally(len(sites), names, units, slopes, case.statistics_start, supervised)


def _check_disk(case: Case, scenario: Scenario, folder: Path) -> None:
    values = scenario.row_count * len(CHANNELS) * case.output.series
    if case.has_farm_control:
        values += round(case.duration / case.farm.period) * len(TURBINE_CHANNELS)
    needed = values * len(scenario.sites) * _DISK_BYTES_PER_VALUE
    free = shutil.disk_usage(folder).free
    if needed > free:
        raise InputError(
            f"{case.name}: the time series need {needed / 1e9:.3g} GB, and {folder.parent} has "
            f"{free / 1e9:.3g} GB free. Make room, shorten duration, or set output.series=false."
        )
