"""One step of the bench, apart from the clock: measure, decide, move."""

import math
import secrets
import socket
from dataclasses import replace

import numpy as np

from rtctrl.farm._dispatcher import Dispatcher
from rtctrl.hil.bench._authority import Authority
from rtctrl.hil.bench._channels import DEVICE, REFERENCE, Orders
from rtctrl.hil.bench._operator import NO_DEMAND, Operator
from rtctrl.hil.bench._scenario import BenchScenario
from rtctrl.hil.bench._timeline import Timeline
from rtctrl.hil.links import _frames as frames
from rtctrl.hil.links._controllers import Controllers
from rtctrl.hil.links._frames import DEMANDS, MEASURED, MEASUREMENTS, Frame
from rtctrl.hil.links._impairment import Impairment
from rtctrl.hil.links._link import Link
from rtctrl.hil.links._recording import Recorder
from rtctrl.scenario._scenario import Scenario, may_yaw
from rtctrl.sim._plant import Plant


class Rig:
    """The plant with everything around it. `reference` runs beside the device if it is given."""

    def __init__(
        self,
        scenario: Scenario,
        bench: BenchScenario,
        dispatcher: Dispatcher | None,
        reference: Controllers | None,
        wiring: tuple[socket.socket | None, Recorder],
    ) -> None:
        count, self.step = len(scenario.sites), scenario.step
        self.plant = Plant(replace(scenario, sensors=(*scenario.sensors, *bench.sensor_errors)))
        self.reference = reference
        steers = dispatcher is not None and count > 1 and any(map(may_yaw, scenario.sites))
        self.frame = Frame(
            MEASUREMENTS, count, frames.YAW_VERSION if steers else frames.FRAME_VERSION
        )
        self.operator = Operator(scenario, self.plant.swap, dispatcher)
        self.frame.header[frames.RUN] = secrets.randbits(32)
        self.frame.header[frames.PERIOD] = self.operator.period_steps
        self._timeline = Timeline(bench.events, self.step)
        self.impairment = Impairment(bench.events, self.step, self.frame.form, scenario.seed)
        self.link = Link(wiring[0], self.frame, self.impairment, wiring[1])
        self._reference_demands = Frame(DEMANDS, *self.frame.form).values
        turbines, signals = [site.turbine for site in scenario.sites], len(self.link.answer.records)
        self.authority = Authority(bench, turbines, self.step, signals)
        self._gap = np.zeros_like(self._reference_demands)
        self._planned_power, self._planned_stop = NO_DEMAND, False
        self._asked_control: int | None = None
        self.sequence, self.grid_frequency = 0, 0.0
        if reference:
            reference.prepare(count, self.step, self.operator.period_steps)

    def measure(self) -> None:
        """Send this step's measurements, and let the reference work while the device does."""
        if self._timeline.advance(self.sequence):
            self._follow_events()
        if self._asked_control is not None:
            self.authority.hand_to(self._asked_control)
            self._asked_control = None
        values, header = self.frame.values, self.frame.header
        self.plant.swap.take(self.frame.records, axis=1, out=values, mode="wrap")
        self.grid_frequency = self.operator.grid_frequency(self.sequence * self.step)
        values[:, MEASURED["grid_frequency"]] = self.grid_frequency
        if self.operator.stop or self._planned_stop:
            values[:, MEASURED["operator_stop"]] = 1.0
        header[frames.SEQUENCE], header[frames.EPOCH] = self.sequence, self.authority.epoch
        self.link.send()
        if self.reference:
            if self.authority.reference_starts:
                self.reference.start(self.frame, self._reference_demands)
            else:
                self.reference.step(self.frame, self._reference_demands)
            frames.fill_blades(self._reference_demands)

    def decide(self) -> float:
        """Choose this step's demands. Returns the round trip of a new answer, or NaN."""
        latency, swap = self.link.collect(), self.plant.swap
        age = self.sequence - self.link.answered if self.link.answered >= 0 else 1 << 32
        speed = self.plant.truth("GenSpeed")
        self.authority.update(self.sequence, self.link.answer, age, self._reference_demands, speed)
        swap[:, self.link.answer.records] = self.authority.applied
        self.operator.dispatch((self.sequence + 1) * self.step)
        return latency

    def move(self) -> None:
        self.sequence += 1
        self._timeline.blow(self.sequence, self.plant.gust)
        self.plant.advance()

    def obey(self, orders: Orders) -> None:
        """Take the operator's orders; they act from the next frame on."""
        if not math.isnan(orders.power):
            self.operator.demand_power(orders.power)
        if not math.isnan(orders.stop):
            self.operator.stop = orders.stop != 0
        if not math.isnan(orders.control) and self.reference and self.link.channel:
            self._asked_control = REFERENCE if orders.control else DEVICE

    def differences(self) -> tuple[float, float]:
        """The largest gaps in pitch and torque between device and reference; NaN without both."""
        if self.reference is None or self.link.answered < 0:
            return math.nan, math.nan
        np.subtract(self.link.answer.values, self._reference_demands, out=self._gap)
        np.abs(self._gap, out=self._gap)
        return float(self._gap[:, frames.BLADES].max()), float(self._gap[:, frames.TORQUE].max())

    def _follow_events(self) -> None:
        timeline = self._timeline
        self.impairment.follow(timeline)
        self._planned_stop = timeline.value("stop") != 0
        if (power := timeline.value("power", NO_DEMAND)) != self._planned_power:
            self._planned_power = power
            self.operator.demand_power(power)
        for event in timeline.begun:
            if event.hands_over:
                self._asked_control = DEVICE if event.kind == "to-device" else REFERENCE
