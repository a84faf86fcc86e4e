import numpy as np
import pytest

from rtctrl.core._codes import FLAG_AVAILABLE
from rtctrl.farm import Farm, Snapshot
from rtctrl.scenario._layout import LayoutSettings
from rtctrl.turbine._catalogue import load_turbine


@pytest.fixture(scope="session")
def make_farm():
    turbine = load_turbine("nrel5mw")

    def make(rows=3, columns=1, spacing=5.0, direction=0.0, **more):
        layout = LayoutSettings(rows=rows, columns=columns, spacing=spacing)
        positions = layout.positions(turbine.diameter)
        return Farm(positions, [turbine] * len(positions), np.radians(direction), **more)

    return make


@pytest.fixture(scope="session")
def report():
    def make(time, power, available, wind=14.0, present=True, accepting=True):
        present = np.full(len(available), present)
        power, available, wind = (present * np.asarray(x, float) for x in (power, available, wind))
        flags = FLAG_AVAILABLE * (present & accepting)
        return Snapshot(time, present, power, available, wind, 4e5 * present, flags)

    return make


@pytest.fixture(scope="session")
def simulate_case(report):
    """Runs a dispatcher on turbines that obey at once; gives power[period, turbine]."""

    def run(dispatcher, available, periods, obedience=1.0, wind=14.0, **state):
        powers, sent = [], None
        for index in range(1, periods + 1):
            time = index * dispatcher.period
            most = np.asarray(available(time) if callable(available) else available, float)
            change = 0.0
            if sent is not None:
                change = np.where(sent.absolute, np.minimum(sent.power - most, 0), sent.power)
            powers.append(np.maximum(most + obedience * change, 0.0))
            seen = wind(time) if callable(wind) else wind
            sent = dispatcher.update(report(time, powers[-1], most, seen, **state))
        return np.array(powers)

    return run
