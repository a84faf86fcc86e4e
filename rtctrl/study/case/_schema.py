"""What a case file holds."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from rtctrl._errors import InputError
from rtctrl.criteria._criterion import Criterion
from rtctrl.farm._settings import FarmSettings
from rtctrl.files._settings import Settings
from rtctrl.openfast._settings import ChannelName, OpenFastSettings
from rtctrl.scenario._faults import Fault
from rtctrl.scenario._imperfections import InitialState, PlantErrors, SensorError
from rtctrl.scenario._layout import LayoutSettings
from rtctrl.scenario._scenario import MAX_DURATION, MAX_STEP, MIN_STEP
from rtctrl.scenario._settings import WakeSettings, WindSettings
from rtctrl.study.lifetime._settings import LifetimeSettings
from rtctrl.wakes._catalogue import FLOW_MODEL

CASE_VERSION = 2
CASE_FILE = "case.yaml"
LIBRARY_SUFFIXES = (".so", ".dll", ".dylib")

Seed = Annotated[int, Field(ge=0, lt=2**31)]
Slope = Annotated[float, Field(ge=1, le=50)]


def flatten(settings: Any) -> Any:
    """Nested sections as dotted keys, so that either way of writing them is read."""
    if not isinstance(settings, dict):
        return {} if settings is None else settings
    flat: dict[str, Any] = {}
    for key, value in settings.items():
        inner = flatten(value) if isinstance(value, dict) else {"": value}
        for rest, item in inner.items():
            if (dotted := f"{key}.{rest}".rstrip(".").casefold()) in flat:
                raise InputError(f"the key '{dotted}' is given twice")
            flat[dotted] = item
    return flat


def is_farm_deck(deck: str | None) -> bool:
    return (deck or "").casefold().endswith(".fstf")


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [] if value is None else [value]


def _named(value: Any) -> Any:
    return {"name": value} if isinstance(value, str) else {} if value is None else value


DottedKeys = Annotated[dict[str, Any], BeforeValidator(flatten)]
OneOrMore = BeforeValidator(_listed)
Values = Annotated[tuple[Any, ...], OneOrMore]


class ControllerSettings(Settings):
    """The controller of every turbine. `controller: pi` is short for its `name`."""

    name: Annotated[str, Field(min_length=1)] = "default"
    """`default`, `pi`, `paper`, a controller file, `rosco`, or the path of any DISCON library."""
    settings: DottedKeys = Field(default_factory=dict)
    """Controller settings by key, as in `pac.delta_power: -5e5`. A library takes those of the
    power adjusting controller and of yaw, and is then wrapped by ours."""
    python: bool = False
    """Run the interpreted core in place of the compiled one."""
    law: str | None = None
    """`file.py:function` of your own that adjusts the demands. It implies `python`."""
    infile: str | None = None
    """A library's input file. Left out, it is the DISCON.IN beside the library."""
    procedure: Annotated[str, Field(pattern=r"^[A-Za-z_]\w*$")] = "DISCON"
    """A library's entry point."""

    @property
    def reference(self) -> str:
        """As `--controller` takes it, with a library's input file after a colon."""
        return ":".join(filter(None, [self.name, self.infile]))

    @property
    def is_library(self) -> bool:
        """Whether this is a ready-made library, of which only the demands are seen."""
        name = self.name.casefold()
        return name == "rosco" or name.endswith(LIBRARY_SUFFIXES)


class FatigueSettings(Settings):
    """The damage-equivalent loads of the summary."""

    slopes: dict[ChannelName, Slope | None] = Field(
        default={"TwrBsMyt": 4.0, "RootMyb1": 10.0, "RotTorq": 4.0}
    )
    """The Woehler exponent of each channel to count; null leaves a channel out."""


class OutputSettings(Settings):
    """What the results folder holds beside the summary and the resolved case."""

    step: Annotated[float, Field(ge=MIN_STEP, le=3600)] = 0.05
    """Time between samples, s. DELs are counted on them, so a coarse step misses cycles. The
    default is fitted to a whole multiple of `step`."""
    series: bool = True
    """Keep the time series. If false, a long run needs no disk space."""
    report: bool = True
    """Write report.html."""


class CampaignSettings(Settings):
    """What `rtctrl campaign` sweeps: every combination. An empty list keeps the case's value."""

    winds: Annotated[tuple[float, ...], OneOrMore] = ()
    """Mean wind speeds, m/s."""
    directions: Annotated[tuple[float, ...], OneOrMore] = ()
    """Wind directions, deg."""
    seeds: Annotated[tuple[Seed, ...], OneOrMore] = ()
    """Seeds of the wind. Confidence intervals need two or more."""
    controllers: Annotated[tuple[str, ...], OneOrMore] = ()
    """Values of `controller.name`; the first is the baseline."""
    strategies: Annotated[tuple[str, ...], OneOrMore] = ()
    """Values of `farm.strategy`; the first is the baseline."""
    vary: Annotated[dict[str, Values], BeforeValidator(flatten)] = Field(default_factory=dict)
    """Any other key with its values, as in `layout.spacing: [3, 5, 10]`."""
    mean_wind: Annotated[float, Field(ge=1, le=30)] = 10.0
    """The site's annual mean wind speed, m/s."""
    weibull_shape: Annotated[float, Field(ge=0.5, le=20)] = 2.0
    """Shape of the site's Weibull distribution."""
    direction_weights: Annotated[tuple[Annotated[float, Field(gt=0)], ...], OneOrMore] = ()
    """How often each of `directions` occurs, in any unit. Left out, they are equally likely."""
    series: bool = False
    """Keep each run's whole results folder, not only its summary."""


class VerifySettings(Settings):
    """What `rtctrl verify` runs and demands. The classes are `wind.iec_class` and
    `wind.turbulence_class`."""

    cases: Annotated[tuple[str | float, ...], OneOrMore] = ()
    """Design load cases such as 1.3, or groups such as 2. Left out, all run."""
    quick: bool = False
    """Run a few short runs of each case."""
    seeds: Annotated[tuple[Seed, ...], OneOrMore] = ()
    """Seeds of each turbulent condition, to which each wind adds 1000 per m/s. Left out, a case
    has its [own number](verify.md#the-cases) of them, or one with `quick`."""
    stop_wind: Annotated[float, Field(ge=5, le=50)] | None = None
    """Highest mean wind in production, m/s. Left out, it is `supervisor.storm_wind`, or the
    cut-out wind for a library that is not ours."""
    inclination: Annotated[float, Field(ge=-20, le=20)] = 8.0
    """How far the flow points upwards in every run, deg."""
    speed_limit: Annotated[float, Field(gt=100, le=300)] = 120.0
    """Highest speed in turbulence, % of rated."""
    event_speed_limit: Annotated[float, Field(gt=100, le=300)] = 130.0
    """Highest speed in gusts and faults, % of rated."""
    limits: dict[str, float] = Field(default_factory=dict)
    """Your own [limits](verify.md#criteria), as in `tower_fore_aft: 150000`."""


class Case(Settings):
    """One simulation. Paths start at the case file, or with `--set` at the working folder."""

    version: Literal[1, 2] = 2
    """The version of this format. In version 1 the wake model is `frandsen` if none is named."""
    name: Annotated[str, Field(max_length=200)] = ""
    """Title of the report (default: the file's name)."""
    description: Annotated[str, Field(max_length=10_000)] = ""
    """Shown in the report."""
    engine: Literal["builtin", "openfast"] = "builtin"
    """With several turbines, `openfast` means FAST.Farm."""
    turbine: Annotated[str, Field(min_length=1)] = "nrel5mw"
    """`nrel5mw`, `iea15mw` or a turbine file."""
    turbine_settings: DottedKeys = Field(default_factory=dict)
    """Changes to that turbine's data; `--set turbine.pitch.max_rate=0.1` lands here."""
    controller: Annotated[ControllerSettings, BeforeValidator(_named)] = Field(
        default_factory=ControllerSettings
    )
    duration: Annotated[float, Field(gt=0, le=MAX_DURATION)] = 660.0
    """Length of the run, transient included, s."""
    transient: Annotated[float, Field(ge=0)] = 60.0
    """Time that statistics leave out, s. Half the run, if this would leave less than a fifth."""
    step: Annotated[float, Field(ge=MIN_STEP, le=MAX_STEP)] = 0.025
    """Time step of the built-in simulator and its controller, s."""
    seed: Seed = 1
    """Seed of the wind."""
    start: Literal["steady", "standstill"] = "steady"
    """The turbines' state at time zero."""
    stops: tuple[tuple[float, float], ...] = ()
    """[from, until] times in s during which the operator asks for standstill."""
    faults: Annotated[tuple[Fault, ...], OneOrMore, Field(max_length=100)] = ()
    """[Faults of the plant](verify.md#faults), as in `[{kind: grid-loss, at: 80}]`."""
    criteria: Annotated[tuple[Criterion, ...], OneOrMore, Field(max_length=1000)] = ()
    """[What must hold](stress.md#criteria) in the run, as in `[{signal: RotSpeed, max: 14.5}]`."""
    sensors: Annotated[tuple[SensorError, ...], OneOrMore, Field(max_length=100)] = ()
    """[Errors of the measurements](imperfections.md), as in `[{signal: pitch, offset: 0.005}]`."""
    plant: PlantErrors = Field(default_factory=PlantErrors)
    initial: InitialState = Field(default_factory=InitialState)
    wind: WindSettings = Field(default_factory=WindSettings)
    layout: LayoutSettings = Field(default_factory=LayoutSettings)
    wakes: WakeSettings = Field(default_factory=WakeSettings)
    farm: FarmSettings = Field(default_factory=FarmSettings)
    openfast: OpenFastSettings = Field(default_factory=OpenFastSettings)
    fatigue: FatigueSettings = Field(default_factory=FatigueSettings)
    output: OutputSettings = Field(default_factory=OutputSettings)
    campaign: CampaignSettings = Field(default_factory=CampaignSettings)
    verify: VerifySettings = Field(default_factory=VerifySettings)
    lifetime: LifetimeSettings | None = None
    """Makes the case a quasi-steady study of years, in place of a simulation."""

    @model_validator(mode="before")
    @classmethod
    def _keep_frandsen(cls, data: Any) -> Any:
        """Cases that were written for Frandsen's model, when it was the default, go on using it."""
        if not isinstance(data, dict) or not isinstance(wakes := data.get("wakes") or {}, dict):
            return data
        farm = data.get("farm")
        fitted = data.get("lifetime") and isinstance(farm, dict) and "wake_expansion" in farm
        if data.get("version") == 1 or fitted:
            data = data | {"wakes": {"model": "frandsen"} | wakes}
        return data | {"version": CASE_VERSION} if data.get("version") == 1 else data

    @model_validator(mode="after")
    def _settings_apply(self) -> Self:
        model = self.wakes.model
        if self.engine != "builtin" and model not in (WakeSettings().model, "frandsen"):
            raise ValueError(
                "wakes.model is for the built-in simulator. FAST.Farm has its own wakes, so remove "
                "it, or see openfast.wake_model"
            )
        if self.lifetime and model == FLOW_MODEL:
            raise ValueError(f"a lifetime study needs steady wakes, and {FLOW_MODEL} has none")
        if (
            self.lifetime
            and model != "frandsen"
            and self.farm.wake_expansion != WakeSettings().expansion
        ):
            raise ValueError(
                f"farm.wake_expansion is Frandsen's alpha, and has no effect on {model}"
            )
        if self.criteria and (self.lifetime or not self.output.series):
            raise ValueError(
                "criteria are judged on time series, which this study does not keep. Remove them, "
                "or set output.series (in a campaign, campaign.series)"
            )
        for number, criterion in enumerate(self.criteria):
            if max(criterion.at, criterion.until or 0.0) > self.duration:
                raise ValueError(
                    f"criteria.{number} reaches beyond the run's end at {self.duration:g} s. "
                    "Move it, or lengthen the run"
                )
        if self.faults and self.lifetime:
            raise ValueError("a lifetime study has no faults, so remove them")
        for key, ideal in (("sensors", ()), ("plant", PlantErrors()), ("initial", InitialState())):
            if self.lifetime and getattr(self, key) != ideal:
                raise ValueError(f"a lifetime study has ideal, steady turbines, so remove `{key}`")
        return self

    @property
    def statistics_start(self) -> float:
        """When statistics and rainflow counting begin, s."""
        return self.transient if self.transient <= 0.8 * self.duration else self.duration / 2

    @property
    def has_farm_control(self) -> bool:
        """Whether a dispatcher has anything to do: `even` with no demand leaves turbines free."""
        farm = self.farm
        demands = (farm.reserve, farm.power, farm.limit, farm.ramp_up, farm.frequency)
        asked = any(demand is not None for demand in demands)
        return farm.dispatches and (asked or farm.strategy != "even")


def fitted_intervals(case: Case) -> dict[tuple[str, str], float]:
    """By section and key, the defaults that must hold a whole number of the case's steps."""

    def fitted(interval: float, applies: bool) -> float:
        steps = max(math.floor(interval / case.step + 1e-6), 1)
        return round(steps * case.step, 12) if applies else interval

    is_ours = case.engine == "builtin"
    return {
        ("output", "step"): fitted(OutputSettings().step, is_ours),
        ("farm", "period"): fitted(FarmSettings().period, is_ours and case.has_farm_control),
    }
