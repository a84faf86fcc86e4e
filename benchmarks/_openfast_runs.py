"""OpenFAST and FAST.Farm runs that benchmarks share: each is made once and kept under `--runs`."""

import dataclasses
import fcntl
import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from operator import attrgetter
from pathlib import Path

import numpy as np
import pydantic

import rtctrl
from rtctrl.core._declare import Record, fields
from rtctrl.fatigue._damage import equivalent_load
from rtctrl.files._atomic import atomic_folder, write_bytes
from rtctrl.files._outb import read_output
from rtctrl.openfast._engine import run_openfast
from rtctrl.openfast._reference import REFERENCE_DECKS, rosco_library
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.openfast.decks._rosco_file import write_rosco_parameters
from rtctrl.openfast.decks._turbine_data import ACTUATOR_DATA, DECK_LABELS
from rtctrl.scenario._scenario import Controller, CoreController, LibraryController, Scenario, Site
from rtctrl.scenario._settings import WindSettings
from rtctrl.turbine._catalogue import load_turbine
from rtctrl.turbine._description import Turbine

SOURCES = Path(__file__).parents[1] / "bindings"
TRANSIENT = 60.0  # s left out of every metric
SLOPES = {"tower": ("TwrBsMyt", 4), "blade": ("RootMyb1", 10), "shaft": ("RotTorq", 4)}
# Without its four fastest modes the NREL 5 MW deck takes twice the step. The rotors' wind is
# coarser than the 4.65 m of FAST.Farm's guidance.
FAST_MODES = ("YawDOF", "TwFADOF2", "TwSSDOF2", "FlapDOF2")
FAST_FARM = {
    "engine": "openfast",
    "seed": 101,
    "output.report": False,
    "openfast.wind_spacing": 10,
    "openfast.wake_spacing": 25,
    "openfast.step": 0.025,
    "openfast.patch": {"ElastoDyn": dict.fromkeys(FAST_MODES, False)},
}


def rosco(deck: str, runs: Path) -> LibraryController:
    """ROSCO with the tuning that ships with the deck."""
    runs.mkdir(parents=True, exist_ok=True)
    infile = runs / f"ROSCO-{Path(deck).stem}.IN"
    if not infile.exists():
        write_rosco_parameters(deck, infile)
    return LibraryController(rosco_library(), infile)


def turbulent(
    turbine: Turbine | str,
    controller: Controller,
    speed: float,
    seed: int = 101,
    duration: float = 660.0,
) -> Scenario:
    """One turbine in IEC class B turbulence with a shear of 0.14."""
    turbine = load_turbine(turbine) if isinstance(turbine, str) else turbine
    wind = WindSettings(speed=speed, turbulence_class="B", shear=0.14)
    return Scenario((Site(turbine, controller),), wind, duration=duration, seed=seed)


def cached_run(scenario: Scenario, runs: Path, settings: OpenFastSettings | None = None) -> Path:
    """The result file of a one-turbine run, made now unless an identical one is there."""
    settings = settings or OpenFastSettings()
    site = scenario.sites[0]
    deck = settings.deck or site.deck or site.turbine.deck
    changes = settings.model_dump(exclude_defaults=True)
    key = _key([scenario, changes, REFERENCE_DECKS.get(deck)])
    folder = (
        runs / "openfast" / f"{Path(deck).stem}x1-{scenario.wind.speed:g}ms-{scenario.seed}-{key}"
    )
    with _lock(folder):
        if not folder.exists():
            with atomic_folder(folder) as partial:
                _run_on_kept_wind(scenario, partial, settings, runs / "wind")
    return folder / "T1.outb"


def _run_on_kept_wind(
    scenario: Scenario, folder: Path, settings: OpenFastSettings, winds: Path
) -> None:
    """Controllers that are compared share a TurbSim field, so it is made once."""
    wind, turbine = scenario.wind, scenario.sites[0].turbine
    grid = settings.wind_spacing, settings.wind_step, settings.deck or turbine.deck
    kept = winds / f"{_key([wind, scenario.seed, scenario.duration, grid])}.bts"
    if kept.exists():
        field = wind.model_copy(update={"kind": "field", "file": str(kept)})
        scenario = dataclasses.replace(scenario, wind=field)
    run_openfast(scenario, folder, settings)
    if (made := folder / "openfast/wind/turbine.bts").exists() and not kept.exists():
        write_bytes(kept, made.read_bytes())


def cached_case(case: str, settings: dict, runs: Path) -> Path:
    """The results folder of a case, made now unless this code has run it before."""
    from rtctrl.study.case._file import load_case
    from rtctrl.study.results._summary import read_summary
    from rtctrl.study.run._run import run

    loaded = load_case(case, settings)
    packages = ["core", "discon", "openfast", "tuning", "turbine"]
    if loaded.has_farm_control:
        packages += ["farm", "wakes", "study/case"]  # a strategy also sets parameters of the core
    if loaded.engine == "builtin":
        packages += ["sim", "wakes"]
    key = _key([loaded, code_key(*packages)])
    folder = runs / loaded.engine / f"{Path(case).stem}-{loaded.farm.strategy}-{key}"
    with _lock(folder):
        if not folder.exists():
            run(case, folder, settings=settings)
    if not read_summary(folder / "summary.json")["complete"]:
        raise SystemExit(f"{folder} holds a run that was cut short. Delete it.")
    return folder


@contextmanager
def _lock(folder: Path) -> Iterator[None]:
    """A second benchmark that wants the same run waits for it."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with (folder.parent / f".{folder.name.rpartition('-')[2]}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def metrics(result: Path, start: float = TRANSIENT) -> dict[str, float]:
    """Energy (kWh), power (kW), speed SD and peak (rpm), 1 Hz DELs (kN m), pitch travel (deg/s)."""
    output = read_output(result)
    kept = output.time >= start
    span = float(np.ptp(output.time[kept]))
    power, speed = output["GenPwr"][kept], output["GenSpeed"][kept]
    return {
        "energy": float(power.mean()) * span / 3600,
        "power": float(power.mean()),
        "speed_sd": float(speed.std()),
        "speed_max": float(speed.max()),
        **{
            f"{part}_del": equivalent_load(output[channel][kept], slope, span)
            for part, (channel, slope) in SLOPES.items()
        },
        "pitch_travel": float(np.abs(np.diff(output["BldPitch1"][kept])).sum()) / span,
    }


def _key(identity: object) -> str:
    return _digest(json.dumps(identity, default=_describe).encode())


def _describe(item: object) -> object:
    """What decides a run's outcome: content rather than names."""
    if isinstance(item, Turbine):
        # The rest only sets the start, which the metrics leave out.
        return [item.deck, *attrgetter(*ACTUATOR_DATA, *DECK_LABELS)(item)]
    if isinstance(item, Path):
        return _digest(item.read_bytes())
    if isinstance(item, CoreController):
        return [item.parameters, item.form, item.law, item.inner, code_key("core", "discon")]
    if isinstance(item, Record):
        return {field.name: getattr(item, field.name) for field in fields(type(item))}
    if isinstance(item, Scenario):
        names = ("sites", "wind", "duration", "output_step", "seed", "start", "stops")
        return [getattr(item, name) for name in names]
    if isinstance(item, pydantic.BaseModel):
        return item.model_dump(exclude_defaults=True)
    if dataclasses.is_dataclass(item):
        return {key: value for key, value in vars(item).items() if key != "name"}
    return np.asarray(item).tolist()


def code_key(*packages: str) -> str:
    """Changes with the C sources, and with the code and data of these packages, or of all."""
    root = Path(rtctrl.__file__).parent
    folders = [root / package for package in packages] or [root]
    files = [
        file for each in folders for kind in ("py", "yaml") for file in each.rglob(f"*.{kind}")
    ]
    return _digest(
        b"".join(file.read_bytes() for file in sorted([*files, *SOURCES.glob("*.[ch]")]))
    )


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:12]
