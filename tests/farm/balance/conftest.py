import pytest

from rtctrl.farm._curves import Curves
from rtctrl.farm._farm import Farm
from rtctrl.scenario._layout import LayoutSettings


@pytest.fixture
def grid():
    """Gives a farm of 2 MW turbines, 80 m across and seven diameters apart, in a north wind."""
    winds, power = [3, 6, 9, 12, 14, 25], [0, 0.3e6, 1e6, 1.9e6, 2e6, 2e6]
    curves = Curves.from_power_curve(80.0, winds, power, [0.8, 0.8, 0.8, 0.7, 0.3, 0.05])

    def make(rows, columns=1, model="frandsen"):
        positions = LayoutSettings(rows=rows, columns=columns).positions(80.0)
        return Farm(positions, [curves] * len(positions), 0.0, 0.05, wake_model=model)

    return make
