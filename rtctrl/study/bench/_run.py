"""One run of the bench's plant, into a results folder."""

import tempfile
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from rtctrl._errors import InputError, RunError
from rtctrl._progress import Progress, no_progress
from rtctrl.criteria._criterion import Verdict, judge_files, turbine_files
from rtctrl.criteria._junit import JUNIT_FILE, write_junit
from rtctrl.files._text import StrPath
from rtctrl.hil._helper import Helper
from rtctrl.hil.bench._channels import SOURCE_NAMES
from rtctrl.hil.bench._log import BENCH_FILE, Log
from rtctrl.hil.bench._loop import Loop
from rtctrl.hil.bench._real_time import DEFAULT_PRIORITY, check_real_time, real_time
from rtctrl.hil.bench._rig import Rig
from rtctrl.hil.bench._scenario import WATCHDOG_NEVER_ACTS, BenchScenario
from rtctrl.hil.bench._spooler import spooled
from rtctrl.hil.bench._timing import timing_summary
from rtctrl.hil.bench._wiring import Wiring
from rtctrl.hil.links._addresses import LOOPBACK, Address, Peers
from rtctrl.hil.links._conduct import judge_demands, judge_silence
from rtctrl.hil.links._controllers import Controllers, scenario_hosts
from rtctrl.hil.links._recording import RECORDING_FILE, Recorder
from rtctrl.scenario._channels import COLUMN
from rtctrl.scenario._scenario import Scenario
from rtctrl.study.bench._setup import check_fit, load_bench, write_resolved_scenario
from rtctrl.study.case._idle import tell_idle
from rtctrl.study.case._schema import CASE_FILE, Case
from rtctrl.study.case._setup import make_dispatcher, make_scenario
from rtctrl.study.case._warnings import controller_warnings
from rtctrl.study.results._folder import REPORT_FILE, results_folder, write_resolved_case
from rtctrl.study.results._results import Results
from rtctrl.study.results._summary import SUMMARY_FILE, summary_heading, write_summary


def run_bench(
    case: StrPath | None = None,
    out: StrPath | None = None,
    *,
    scenario: StrPath | None = None,
    settings: Mapping[str, Any] | None = None,
    external: bool = False,
    controller: str | None = None,
    link: str = "udp",
    device: str | None = None,
    listen: str | None = None,
    modbus: str | None = None,
    word_order: str = "high-first",
    allow_remote: bool = False,
    peers: Sequence[str] = (),
    lockstep: bool = False,
    shadow: bool = False,
    wait: float = 60.0,
    priority: int = DEFAULT_PRIORITY,
    cpu: int | None = None,
    live: bool = False,
    overwrite: bool = False,
    progress: Progress | None = None,
    announce: Callable[[str], None] | None = None,
) -> Results:
    """Run a case on the bench; `summary["passed"]` says whether the scenario's criteria held.

    The device is a second process on loopback, with the case's controller or `controller`, unless
    it is `external`. `progress` is called inside the loop, so it must be quick; `announce` gets
    the addresses and what real-time support there is. The rest is as in `rtctrl hil plant`.
    """
    wiring = Wiring(link, not (external or device), Peers(peers, allow_remote), word_order)
    wiring.place(device, listen, modbus)
    check_real_time(priority, cpu)
    if not wait > 0 or (controller and not wiring.own_device):
        raise InputError("Give a --wait above 0 s, and --controller only for the demonstration.")
    loaded, bench = load_bench(case, scenario, settings)
    control = "reference" if wiring.link == "none" else bench.control
    bench = bench.model_copy(update={"shadow": shadow or bench.shadow, "control": control})
    pace = _Pace(lockstep, wait, 0 if lockstep else priority, cpu)
    run = _BenchRun(loaded, bench, wiring, pace, progress or no_progress, announce or _silent)
    with results_folder(out, f"hil-{bench.name}", "bench", overwrite) as (folder, target):
        summary = run.fill(folder, controller, live)
    return Results(target, summary)


def _silent(line: str) -> None:
    """The `announce` of a caller who gave none."""


@dataclass(frozen=True)
class _Pace:
    lockstep: bool
    wait: float
    priority: int
    cpu: int | None


@dataclass
class _BenchRun:
    case: Case
    bench: BenchScenario
    wiring: Wiring
    pace: _Pace
    progress: Progress
    announce: Callable[[str], None]

    def fill(self, folder: Path, controller: str | None, live: bool) -> dict[str, Any]:
        self._notes: list[str] = []
        with ExitStack() as stack:
            scratch = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="rtctrl-")))
            scenario = make_scenario(self.case, scratch)
            check_fit(self.bench, scenario)
            for line in controller_warnings(self.case, scenario):
                warnings.warn(line, stacklevel=2)
            tell_idle([(self.case, scenario)], except_for="seed pac.* link.* farm.*")  # for events
            self.wiring.check_size(len(scenario.sites))
            write_resolved_case(self.case, folder)
            write_resolved_scenario(self.bench, folder)
            self.wiring.serve_modbus(stack, self.bench, self.pace.priority)
            if self.wiring.own_device and self.wiring.link != "none":
                self._start_controller(stack, folder, controller)
            self.wiring.connect_device(stack)
            rig = self._build_rig(stack, scenario, folder)
            log = stack.enter_context(Log(folder, scenario, rig))
            view = stack.enter_context(ExitStack()) if live else None
            ending, seconds = self._run(rig, log, scenario, view)
        return self._conclude(folder, scenario, rig, ending, seconds)

    def _start_controller(self, stack: ExitStack, folder: Path, controller: str | None) -> None:
        wiring = self.wiring
        on_modbus = wiring.link == "modbus"
        job = {
            "case": str(folder / CASE_FILE),
            "settings": {"controller": controller} if controller else {},
            "link": wiring.link,
            "address": wiring.modbus if on_modbus else (LOOPBACK, 0),
            "order": wiring.word_order,
            "priority": self.pace.priority,
        }
        answer = stack.enter_context(Helper("rtctrl.study.bench._controller", job)).ready()
        wiring.device = None if on_modbus else Address(*answer["address"])
        self._note("Controller", answer["notes"])

    def _build_rig(self, stack: ExitStack, scenario: Scenario, folder: Path) -> Rig:
        reference = None
        if self.bench.needs_reference:
            reference = stack.enter_context(Controllers(scenario_hosts(scenario, folder)))
        recorder = Recorder(stack.enter_context(spooled(folder / RECORDING_FILE)))
        dispatcher = make_dispatcher(self.case, scenario)
        return Rig(scenario, self.bench, dispatcher, reference, (self.wiring.channel, recorder))

    def _run(
        self, rig: Rig, log: Log, scenario: Scenario, view: ExitStack | None
    ) -> tuple[str | None, float]:
        """Why the run ended early, if it did, and how long it took."""
        pace = self.pace
        for line in self.wiring.describe():
            self.announce(line)
        if view:
            self.wiring.show_view(view, self.bench, scenario.duration)
        loop = Loop(rig, log, pace.lockstep, pace.wait, self.wiring.watchers)
        with real_time(pace.priority, pace.cpu) as notes:
            self._note("Plant", notes)
            loop.connect()
            ending, start = None, time.perf_counter()
            try:
                loop.run(scenario.step_count, lambda done: self.progress("On the bench", done))
            except (KeyboardInterrupt, RunError) as error:
                if rig.sequence < 2:
                    raise
                ending = str(error) or f"interrupted at {rig.sequence * rig.step:g} s"
            return ending, time.perf_counter() - start

    def _note(self, side: str, notes: list[str]) -> None:
        if not self.pace.lockstep:
            self._notes.append(f"{side}: {' '.join(notes)}")
            self.announce(self._notes[-1])

    def _judge(
        self, folder: Path, scenario: Scenario, rig: Rig, ending: str | None
    ) -> list[Verdict]:
        verdicts = [
            Verdict("the run reaches its end", not ending, ending or f"{scenario.duration:g} s")
        ]
        if rig.operator.period_steps and rig.sequence > 3 * rig.operator.period_steps:
            rounds = rig.operator.rounds
            verdicts.append(Verdict("turbines report to the farm", rounds > 0, f"{rounds} rounds"))
        turbines = turbine_files(folder, len(scenario.sites))
        for criterion in (*self.case.criteria, *(self.bench.criteria or [WATCHDOG_NEVER_ACTS])):
            files = turbines if criterion.signal in COLUMN else [folder / BENCH_FILE]
            verdicts.append(judge_files(criterion, files))
        link, bench = rig.link, self.bench
        if self.wiring.link != "none" and not bench.allows_silence:
            verdicts.append(judge_silence(link.silence, rig.step, bench.watchdog, link.fault))
        if self.wiring.link != "none" and "limits" not in bench.waive:
            kinds = [site.turbine for site in scenario.sites]
            verdicts.append(judge_demands(folder / RECORDING_FILE, kinds, rig.step))
        return verdicts

    def _conclude(
        self, folder: Path, scenario: Scenario, rig: Rig, ending: str | None, seconds: float
    ) -> dict[str, Any]:
        verdicts = self._judge(folder, scenario, rig, ending)
        summary = summary_heading("bench", self.bench.name) | {
            "passed": all(verdict.passed for verdict in verdicts),
            "criteria": [verdict._asdict() for verdict in verdicts],
            "link": self.wiring.link,
            "lockstep": self.pace.lockstep,
            "turbines": len(scenario.sites),
            "step": scenario.step,
            "wall_seconds": seconds,
            "real_time": self._notes,
            **timing_summary(folder, not self.pace.lockstep, self.bench.events),
            "frames_dropped_on_purpose": rig.impairment.lost,
            "frames_rejected": rig.link.rejected,
            "control": [
                {"time": round(when, 6), "source": SOURCE_NAMES[source]}
                for when, source in rig.authority.changes
            ],
        }
        rejections = f"{rig.link.rejected} answers were rejected. The last one {rig.link.fault}."
        summary["warnings"] = [rejections] if rig.link.rejected else []
        write_summary(folder / SUMMARY_FILE, summary)
        write_junit(folder / JUNIT_FILE, self.bench.name, seconds, verdicts)
        if self.case.output.report:
            from rtctrl.study.bench._report import bench_report

            bench_report(folder, self.bench, summary).write(folder / REPORT_FILE)
        return summary
