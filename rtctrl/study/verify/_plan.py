"""The runs of a verification, as the jobs of a campaign."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from rtctrl._errors import InputError
from rtctrl.discon._parameter_file import PARAMETER_FILE
from rtctrl.openfast.decks._rosco_file import is_rosco_file
from rtctrl.study.campaign._fingerprint import file_digests, fingerprint
from rtctrl.study.campaign._plan import Job
from rtctrl.study.case._file import change_case
from rtctrl.study.case._schema import CampaignSettings, Case, VerifySettings
from rtctrl.study.case._variants import Variant, make_variants, refuse_repeats
from rtctrl.study.results._folder import slug
from rtctrl.study.verify._load_cases import LOAD_CASES, Basis, LoadCase
from rtctrl.study.verify._review import CLEARANCES, LOADS, REVIEW
from rtctrl.turbine._description import Turbine
from rtctrl.turbine._steady import SteadyRotor

# Seconds on one core, for ElastoDyn's blades: of a run, of a simulated second, of a TurbSim box.
_COSTS = {"builtin": (0.4, 0.0005, 0.0), "openfast": (3.0, 0.25, 25.0)}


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

    @property
    def jobs(self) -> list[Job]:
        """Runs in which the controller plays no part are made once, for all variants."""
        return list({run.job.name: run.job for run in self.runs}.values())


def make_plan(case: Case, turbine: Turbine) -> Plan:
    wanted, operation = case.verify, turbine.operation
    refuse_repeats("verify.seeds", wanted.seeds)
    seeds = wanted.seeds or range(1, 2 if wanted.quick else 7)
    rated = round(SteadyRotor(turbine).rated_wind, 1)
    reference = case.wind.reference_speed
    basis = Basis(operation.cut_in, rated, operation.cut_out, reference, seeds, wanted.quick)
    variants = make_variants(case, except_for="wind.* transient")
    bases = {each.label: _single(each.case, turbine) for each in variants}
    files = {label: file_digests(base) for label, base in bases.items()}
    runs, skipped = [], []
    for name in _chosen(wanted):
        load_case = LOAD_CASES[name]
        if load_case.beyond_simulator and case.engine == "builtin":
            lack = load_case.beyond_simulator
            skipped.append(f"DLC {name} is skipped: the built-in simulator lacks {lack}.")
            continue
        for label in bases:
            if load_case.duty == "stop" and not _takes_stops(bases[label]):
                skipped.append(f"DLC {name} is skipped for {label}: DISCON has no order to stop.")
                continue
            maker = variants[-1].label if load_case.duty == "parked" else label
            runs += _runs(label, name, load_case, basis, (maker, bases[maker], files[maker]))
    if not any(run.variant == variants[-1].label for run in runs):
        raise InputError(f"No run is left. {' '.join(skipped)} Choose other --cases or --engine.")
    return Plan(variants, runs, skipped)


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


def _takes_stops(case: Case) -> bool:
    chosen = case.controller
    if not chosen.is_library or chosen.name == "rosco":
        return True
    return is_rosco_file(Path(chosen.infile or Path(chosen.name).with_name(PARAMETER_FILE)))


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
    load_case: LoadCase,
    basis: Basis,
    made_by: tuple[str, Case, dict[str, str]],
) -> list[Run]:
    maker, base, files = made_by
    runs = []
    for condition, settings in load_case.conditions(basis):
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
