"""The runs of a verification, as the jobs of a campaign."""

import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from rtctrl._errors import InputError
from rtctrl.discon._given_file import GivenFile
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.decks._rosco_file import is_rosco_file
from rtctrl.scenario._scenario import CoreController, is_supervised, library_of
from rtctrl.study.campaign._fingerprint import file_digests, fingerprint
from rtctrl.study.campaign._plan import MAX_RUNS, Job
from rtctrl.study.case._file import change_case
from rtctrl.study.case._schema import CampaignSettings, Case, VerifySettings
from rtctrl.study.case._setup import make_scenario
from rtctrl.study.case._variants import Variant, make_variants, refuse_repeats
from rtctrl.study.results._folder import slug
from rtctrl.study.verify._load_cases import LOAD_CASES, MOST_SEEDS, Basis, Condition
from rtctrl.study.verify._review import CLEARANCES, LOADS, REVIEW
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor

# Seconds on one core, for ElastoDyn's blades: of a run, of a simulated second, of a TurbSim box.
_COSTS = {"builtin": (0.4, 0.0005, 0.0), "openfast": (3.0, 0.25, 25.0)}
_HIGHEST_NORMAL = 0.7  # of the reference wind; the model of normal turbulence ends there
_SAFETY_SPEED = 1.2  # over rated; the lowest that leaves the usual limit in turbulence free


class Run(NamedTuple):
    """`settings` turn the verification's case into this run's."""

    variant: str
    load_case: str
    condition: str
    settings: dict[str, Any]
    job: Job


@dataclass(frozen=True)
class Plan:
    """The last of `variants` is judged. `skipped` has a sentence for each thing left out."""

    variants: list[Variant]
    runs: list[Run]
    skipped: list[str]
    basis: Basis

    @property
    def jobs(self) -> list[Job]:
        """Runs in which the controller plays no part are made once, for all variants."""
        return list({run.job.name: run.job for run in self.runs}.values())


def make_plan(case: Case, turbine: Turbine) -> Plan:
    variants = _variants(case)
    bases = {each.label: _single(each.case, turbine) for each in variants}
    controllers = {label: _controller(base) for label, base in bases.items()}
    judged = variants[-1].label
    basis = _basis(case, turbine, controllers[judged].storm_wind)
    conditions = {name: list(LOAD_CASES[name].conditions(basis)) for name in _chosen(case.verify)}
    wanted, skipped = [], []
    for name in conditions:
        load_case = LOAD_CASES[name]
        if load_case.beyond_simulator and case.engine == "builtin":
            lack = load_case.beyond_simulator
            skipped.append(f"DLC {name} is skipped: the built-in simulator lacks {lack}.")
            continue
        for label, controller in controllers.items():
            if load_case.duty == "stop" and controller.no_stop:
                skipped.append(f"DLC {name} is skipped for {label}: {controller.no_stop}.")
            else:
                wanted.append((name, label))
    if not any(label == judged for _, label in wanted):
        raise InputError(f"No run is left. {' '.join(skipped)} Choose other --cases or --engine.")
    if (count := sum(len(conditions[name]) for name, _ in wanted)) > MAX_RUNS:
        raise InputError(
            f"--seeds: these make {count} runs, and the limit is {MAX_RUNS}. Give fewer seeds or "
            "fewer --cases."
        )
    files = {label: file_digests(base) for label, base in bases.items()}
    runs = []
    for name, label in wanted:
        maker = judged if LOAD_CASES[name].duty == "parked" else label
        runs += _runs(label, name, conditions[name], (maker, bases[maker], files[maker]))
    return Plan(variants, runs, skipped, basis)


def _variants(case: Case) -> list[Variant]:
    """The judged controller is the case's own, with all its settings, even if it is a library."""
    is_own = case.campaign.controllers[-1] == case.controller.reference
    # A baseline with the same library has its own input file.
    shared = change_case(case, {"controller.infile": None}) if is_own else case
    *others, judged = make_variants(shared, except_for="wind.* transient")
    return [*others, replace(judged, case=case) if is_own else judged]


def _basis(case: Case, turbine: Turbine, storm_wind: float) -> Basis:
    wanted, operation, reference = case.verify, turbine.operation, case.wind.reference_speed
    if len(wanted.seeds) > MOST_SEEDS:
        raise InputError(
            f"--seeds: gives {len(wanted.seeds)} seeds, and the limit is {MOST_SEEDS}. Leave it "
            "out for the usual 4 to 12 at each condition."
        )
    refuse_repeats("verify.seeds", wanted.seeds)
    if wanted.stop_wind is not None and wanted.stop_wind < operation.cut_out:
        raise InputError(
            f"verify.stop_wind: is under the cut-out wind of {operation.cut_out:g} m/s. Raise it, "
            "or lower turbine.operation.cut_out."
        )
    stop = wanted.stop_wind or max(operation.cut_out, min(storm_wind, _HIGHEST_NORMAL * reference))
    return Basis(
        cut_in=operation.cut_in,
        rated=round(SteadyRotor(turbine).rated_wind, 1),
        cut_out=operation.cut_out,
        stop=round(stop, 2),
        reference=reference,
        safety_speed=case.plant.safety_speed or _SAFETY_SPEED,
        seeds=wanted.seeds,
        quick=wanted.quick,
    )


def _chosen(wanted: VerifySettings) -> list[str]:
    asked = [
        str(each).casefold().removeprefix("dlc").strip().removesuffix(".0") for each in wanted.cases
    ]
    for each in asked:
        if not any(each in (name, name[0]) for name in LOAD_CASES):
            raise InputError(
                f"--cases: there is no case '{each}'. Choose from: {', '.join(LOAD_CASES)}."
            )
    return [name for name in LOAD_CASES if not asked or {name, name[0]} & set(asked)]


class _Controller(NamedTuple):
    storm_wind: float  # m/s; 0 if it is not known
    no_stop: str  # why it cannot be asked to stop


def _controller(case: Case) -> _Controller:
    with tempfile.TemporaryDirectory(prefix="rtctrl-") as scratch:
        controller = make_scenario(case, Path(scratch)).sites[0].controller
        if (library := library_of(controller)) is None:
            assert isinstance(controller, CoreController)
            return _Controller(controller.parameters.supervisor_storm_wind, "")
        storm_wind = GivenFile(library.infile).number("supervisor.storm_wind")
        if is_supervised(controller):
            return _Controller(storm_wind, "")
        if not is_rosco_file(library.infile):
            known = storm_wind * is_supervised(library)
            return _Controller(known, "DISCON has no order to stop")
        is_timed = "SD_Time" in InputFile(library.infile)
        return _Controller(0.0, "" if is_timed else "ROSCO has a timed stop only from version 2.10")


def _single(case: Case, turbine: Turbine) -> Case:
    changes: dict[str, Any] = {"output.series": True, "output.report": False}
    if case.engine == "openfast":
        names = (name for load in LOADS.values() for name in load.channels)
        needed = [n for n in (*names, *CLEARANCES) if turbine.rotor.blades == 3 or n[-1] != "3"]
        own = case.openfast.channels.get("ElastoDyn", ())
        changes["openfast.channels.ElastoDyn"] = list(dict.fromkeys([*own, *needed]))
    blank = {"campaign": CampaignSettings(), "verify": VerifySettings()}
    return change_case(case.model_copy(update=blank), changes, "verify")


def _runs(
    label: str,
    name: str,
    conditions: list[Condition],
    made_by: tuple[str, Case, dict[str, str]],
) -> list[Run]:
    maker, base, files = made_by
    runs = []
    for condition, settings in conditions:
        case = change_case(base, settings, f"DLC {name}")
        words = slug(condition.replace(" m/s", "ms"))
        folder = f"{slug(maker)}_dlc{name}_{words}_seed{case.seed}_{fingerprint(case, files)}"
        runs.append(Run(label, name, condition, settings, Job(folder, maker, case, REVIEW)))
    return runs


def describe_work(waiting: list[Job], total: int, cores: int | None) -> str:
    """How many runs there are, and a rough time. `cores` is unknown on a cluster."""
    if not waiting:
        return f"All {total} runs are there already."
    per_run, per_second, per_box = _COSTS[waiting[0].case.engine]
    simulated = sum(job.case.duration for job in waiting)
    winds = ((job.case.wind, job.case.seed) for job in waiting)
    boxes = {(wind.speed, wind.deviation, seed) for wind, seed in winds if wind.deviation}
    seconds = per_run * len(waiting) + per_second * simulated + per_box * len(boxes)
    minutes = seconds / 60 / min(cores or 1, len(waiting))
    time = f"{minutes / 60:.1f} hours" if minutes > 120 else f"{max(minutes, 1):.0f} min"
    where = f"on {cores} core{'s' * (cores > 1)}" if cores else "of one core"
    slower = " BeamDyn or waves take several times as long." * bool(per_box)
    return (
        f"{len(waiting)} of {total} runs are to be made, with {simulated / 60:.0f} simulated "
        f"minutes. That takes about {time} {where}.{slower}"
    )
