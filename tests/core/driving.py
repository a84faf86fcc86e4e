"""Drive the interpreted core open loop."""

import copy

from rtctrl.core._controller import start, step
from rtctrl.core._records import Demands, Measurements, State

STEP = 0.02


def changed(parameters, **values):
    result = copy.deepcopy(parameters)
    for name, value in values.items():
        blank = getattr(result, name)
        setattr(result, name, value + blank[len(value) :] if isinstance(blank, list) else value)
    return result


class Driver:
    """Holds every measurement until told otherwise; blades and generator follow the demands."""

    def __init__(self, parameters, **measured):
        self.p, self.s, self.d = parameters, State(), Demands()
        at_rated = {"generator_speed": parameters.generator_rated_speed, "blade_pitch": 0.2}
        self.m = Measurements(**({"host_step": STEP} | at_rated | measured))
        start(self.p, self.s, self.m, self.d)

    def step(self, **measured):
        self.m.blade_pitch, self.m.request_kind = self.d.pitch, 0
        self.m.generator_torque = self.d.torque
        vars(self.m).update(measured)
        step(self.p, self.s, self.m, self.d)
        return self.d

    def run(self, seconds, **measured):
        for _ in range(round(seconds / STEP)):
            self.step(**measured)
        return self.d
