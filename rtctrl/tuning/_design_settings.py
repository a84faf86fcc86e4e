"""What a design is asked for."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from rtctrl.core._parameters import MAX_SCHEDULE_POINTS
from rtctrl.files._settings import Settings


class Uncertainty(Settings):
    """How far the real plant may be from the model at each operating point."""

    wind: float = Field(default=1.5, ge=0, le=5)
    """Change of wind speed each way before the schedule follows, m/s."""

    tower: float = Field(default=0.05, ge=0, le=0.5)
    """Change of the tower's frequency each way, as a fraction."""

    delays: tuple[Annotated[float, Field(ge=0, le=2)], ...] = Field(
        default=(0.04, 0.15), min_length=1, max_length=4
    )
    """Delays of the pitch demand, s. The first is nominal."""

    faster_actuators: bool = True
    """Cover every pitch actuator from the turbine's own to an instant one."""

    air_density: float = Field(default=0.1, ge=0, le=0.5)
    """Change of air density each way, as a fraction."""

    slopes: float = Field(default=0.1, ge=0, le=0.5)
    """Error each way in the slopes of torque and thrust with pitch, as a fraction."""

    speed_noise: float = Field(default=0.001, ge=0, le=0.1)
    """Standard deviation of the speed sensor's white noise at 40 Hz, over rated speed."""

    acceleration_noise: float = Field(default=0.02, ge=0, le=1)
    """Standard deviation of the tower accelerometer's white noise at 40 Hz, m/s^2."""


class Waves(Settings):
    """The sea state at every operating point, and the support that it acts on."""

    height: float = Field(gt=0, le=20)
    """Significant wave height, m."""

    period: float = Field(ge=2, le=30)
    """Peak period, s."""

    depth: float = Field(ge=1, le=500)
    """Water depth at a monopile, or the draught of a floater, m."""

    diameter: float = Field(gt=0, le=100)
    """Diameter of the pile, or of one cylinder with the area of all columns, m."""


class DesignSite(Settings):
    """The Weibull distribution of the ten-minute mean wind at hub height."""

    mean_wind: float = Field(default=10.0, ge=4, le=16)
    """Annual mean wind speed, m/s."""

    shape: float = Field(default=2.0, ge=1, le=5)
    """Weibull's shape parameter."""


class DesignSettings(Settings):
    """The target, the budget and the conditions of a design."""

    reduction: float = Field(default=15.0, ge=0, le=90)
    """Target for the tower base DEL, in percent below the baseline's."""

    travel: float = Field(default=0.8, ge=0.01, le=20)
    """Budget for the blades' pitch travel behind any of the actuators, deg/s."""

    save_travel: bool = True
    """Use only the travel that the target needs. If false, the whole budget lowers the DEL."""

    baseline: str = "pi"
    """What to improve on: pi, paper, default, rosco, a controller file or a ROSCO DISCON.IN."""

    speed_deviation: float = Field(default=1.0, ge=0.1, le=10)
    """Largest standard deviation of speed, as a multiple of the baseline's."""

    speed_limit: float = Field(default=0.07, ge=0.001, le=1)
    """Largest standard deviation of speed, over rated speed. Peaks reach about 3.5 times the
    deviation, and must stay under the overspeed trip whatever the baseline does."""

    speed_allowance: float = Field(default=3.0, ge=1, le=10)
    """How much further than that speed may stray at any one frequency. Less means more integral
    gain, so that a lasting change of wind leaves speed off for a shorter time."""

    peak: float = Field(default=1.4, ge=1.05, le=5)
    """Largest complementary sensitivity of either loop."""

    slope: float = Field(default=4.0, ge=1, le=20)
    """Woehler exponent of the tower."""

    points: int = Field(default=7, ge=2, le=MAX_SCHEDULE_POINTS)
    """Operating points between rated and cut-out."""

    lowest_wind: float = Field(default=0.0, ge=0, le=100)
    """Operating points under this wind are not designed, m/s. Left at 0, the simulator decides
    which points near rated are of use, and a designed file records that here."""

    below_lowest_wind: Literal["next", "pi"] = "next"
    """What serves at those points: the next designed point, or the tuned PI."""

    turbulence_class: Literal["A+", "A", "B", "C"] = "B"
    """Class of the IEC 61400-1 normal turbulence model."""

    wind_spacing: float = Field(default=0.0, ge=0, le=50)
    """Spacing of the TurbSim grid that the prediction is to match, m; 0 is the real wind."""

    blade_reduction: float | None = Field(default=None, ge=-50, le=90)
    """Target for the blade root DEL (slope 10), in percent below the baseline's, or none."""

    ipc: Literal["off", "1p", "2p"] = "off"
    """Turn individual pitch on, at 1P or at 1P and 2P. Its 1P loop is designed in any case."""

    ipc_travel: float = Field(default=0.9, ge=0.05, le=20)
    """Budget for the blades' whole pitch travel with individual pitch on, deg/s."""

    ripple: float = Field(default=0.05, ge=0, le=0.5)
    """Largest power ripple from the side-side damper, over rated power; 0 turns it off."""

    energy: float = Field(default=0.3, ge=-5, le=20)
    """Budget for the loss of annual energy against the baseline, in percent."""

    wind_energy: float = Field(default=1.0, ge=0, le=50)
    """Budget for the loss of energy at any one mean wind, in percent."""

    trials: int = Field(default=70, ge=0, le=2000)
    """Settings that the simulator tries below and near rated wind; 0 leaves the simulator out."""

    plants: Literal["builtin", "openfast"] = "builtin"
    """Linearise the built-in model, or the turbine's deck in OpenFAST. Floaters need the second."""

    site: DesignSite = Field(default_factory=DesignSite)
    waves: Waves | None = None
    uncertainty: Uncertainty = Field(default_factory=Uncertainty)

    @field_validator("ipc", mode="before")
    @classmethod
    def _spell_ipc(cls, value: object) -> object:
        """YAML reads a bare `off` or `on` as false or true."""
        return ("1p" if value else "off") if isinstance(value, bool) else str(value).lower()
