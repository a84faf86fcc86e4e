"""What a design is asked for."""

from typing import Annotated, Literal

from pydantic import Field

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
    """Operating points under this wind are not designed, m/s. Near rated, pitch often rests on
    its lower limit, which a linear design does not see."""

    below_lowest_wind: Literal["next", "pi"] = "next"
    """What serves at those points: the next designed point, or the tuned PI."""

    turbulence_class: Literal["A+", "A", "B", "C"] = "B"
    """Class of the IEC 61400-1 normal turbulence model."""

    wind_spacing: float = Field(default=0.0, ge=0, le=50)
    """Spacing of the TurbSim grid that the prediction is to match, m; 0 is the real wind."""

    uncertainty: Uncertainty = Field(default_factory=Uncertainty)
