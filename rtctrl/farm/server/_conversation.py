"""The server's side of the farm link: who may speak, when a round is complete, who is answered."""

import time
from collections.abc import Callable
from typing import Any

from rtctrl._errors import RunError
from rtctrl.discon._frames import SERVER_FRAME, Kind, Mode, Refusal, encode
from rtctrl.farm._dispatcher import Dispatcher
from rtctrl.farm.server._connection import Connection, RefusedError
from rtctrl.farm.server._rounds import PATIENCE, Report, Rounds

_REMINDER = 0.5  # s between telling waiting turbines whom they wait for
_MOST_POWER, _MOST_WIND, _MOST_THRUST = 3.0, 150.0, 1e9  # rated powers, m/s, N
_MOST_ANGLE = 13.0  # rad; NaN says that it is not known


class TurbineLostError(RunError):
    """A lockstep run cannot go on without one of its turbines."""


class Conversation:
    """`close` ends a connection. With no `mode`, that of the first client holds."""

    def __init__(
        self,
        dispatcher: Dispatcher,
        mode: Mode | None,
        close: Callable[[Connection], None],
    ) -> None:
        self.dispatcher, self.mode, self._close = dispatcher, mode, close
        self.note: Callable[[str], None] = lambda _: None  # is told who comes, goes or is refused
        self._given_mode = mode
        self.turbines: dict[int, Connection] = {}  # by index from 0
        self.ignored = 0
        self._rounds = Rounds(len(dispatcher.farm), dispatcher.period)
        self._most_power = (_MOST_POWER * dispatcher.farm.rated_power).tolist()
        self._gone: set[int] = set()
        self._opened = self._reminded = self._dispatched = time.monotonic()

    @property
    def finished(self) -> bool:
        """A lockstep run is over once all of its turbines have left."""
        return self.mode == Mode.LOCKSTEP and bool(self._gone) and not self.turbines

    def hear(self, client: Connection, frame: Any) -> None:
        if not client.turbine:
            self._admit(client, frame)
        elif frame.turbine != client.turbine:
            raise RefusedError(Refusal.BAD_FRAME, f"it changed its number to {frame.turbine}")
        if frame.kind == Kind.REPORT:
            self._take_report(client, frame)
        elif frame.kind == Kind.HELLO:
            client.tell(Kind.WELCOME)
        elif frame.kind == Kind.GOODBYE:
            self.part(client, "has left", orderly=True)
        else:
            raise RefusedError(Refusal.BAD_FRAME, f"it sent a frame of kind {frame.kind}")

    def part(self, client: Connection, why: str, orderly: bool = False) -> None:
        """End a connection. Raises if a lockstep run cannot go on without it."""
        self._close(client)
        self.note(f"{client} {why}.")
        index = client.turbine - 1
        if self.turbines.get(index) is not client:
            return
        del self.turbines[index]
        if self.mode == Mode.REAL_TIME:
            self._rounds.forget(index)
        elif self._rounds.number or self._rounds.fresh:
            self._gone.add(index)
            if not orderly:
                raise self._lose(index, why)
        if not (self.turbines or self._rounds.number or self._gone):
            self.mode = self._given_mode

    def tick(self, now: float) -> None:
        """Act on whatever is overdue."""
        rounds = self._rounds
        if not rounds.fresh:
            return
        if self.mode == Mode.REAL_TIME:
            # Turbines whose periods are out of phase need up to a whole period to come in.
            if rounds.punctual_are_in or now - self._opened >= rounds.period:
                self._dispatch()
        elif lost := self._gone - rounds.fresh.keys():
            if rounds.fresh.keys() - self._gone:
                raise self._lose(min(lost), "has left")
        elif now - max(self._opened, self._reminded) >= _REMINDER:
            self._reminded, late = now, rounds.missing()[0] + 1
            for index in rounds.fresh.keys() & self.turbines.keys():
                self.turbines[index].tell(
                    Kind.WAITING, round=rounds.fresh[index].round, detail=late
                )

    def refuse_all(self, code: Refusal, detail: int = 0) -> None:
        for client in self.turbines.values():
            client.tell(Kind.REFUSED, code=code, detail=detail)
            self._close(client)
        self.turbines.clear()

    def _admit(self, client: Connection, frame: Any) -> None:
        count, period = self._rounds.count, self._rounds.period
        if not 1 <= frame.turbine <= count:
            cause = f"it is turbine {frame.turbine} of a farm of {count}"
            raise RefusedError(Refusal.UNKNOWN_TURBINE, cause, count)
        if not abs(frame.period - period) <= 1e-4 * period:
            cause = f"its period is {frame.period:g} s and ours {period:g} s"
            raise RefusedError(Refusal.PERIOD, cause, round(1000 * period))
        if frame.mode not in tuple(Mode) or self.mode not in (None, frame.mode):
            raise RefusedError(Refusal.MODE, "it runs in another mode")
        if holder := self.turbines.get(frame.turbine - 1):
            # A controller that lost power never closed its connection.
            silent = time.monotonic() - holder.heard > (PATIENCE + 1) * period
            if not (silent and self.mode == Mode.REAL_TIME):
                raise RefusedError(Refusal.DUPLICATE_TURBINE, f"{holder} is already connected")
            self.part(holder, "fell silent, and has connected anew")
        self.mode, client.turbine = Mode(frame.mode), frame.turbine
        self.turbines[frame.turbine - 1] = client
        self.note(f"{client} has joined from {client.peer}.")

    def _take_report(self, client: Connection, frame: Any) -> None:
        index, rounds, now = client.turbine - 1, self._rounds, time.monotonic()
        most = self._most_power[index]
        if not (
            abs(frame.power) <= most
            and abs(frame.available_power) <= most
            and 0.0 <= frame.wind <= _MOST_WIND
            and abs(frame.thrust) <= _MOST_THRUST
            and not (abs(frame.heading) > _MOST_ANGLE or abs(frame.wind_direction) > _MOST_ANGLE)
        ):
            raise RefusedError(Refusal.BAD_FRAME, "it reported a value that no turbine can have")
        if frame.round <= client.round:
            self.ignored += 1
            return
        if self.mode == Mode.LOCKSTEP:
            self._check_step(frame.round)
        elif index in rounds.fresh:
            self._dispatch()  # by this turbine's clock a whole period has passed
            if not client.open:
                return
        if not rounds.fresh:
            self._opened = now
        client.round, client.heard = frame.round, now
        available = max(frame.available_power, 0.0)
        rest = frame.wind, frame.thrust, frame.flags, frame.heading, frame.wind_direction
        rounds.add(index, Report(frame.round, frame.power, available, *rest))
        if len(rounds.fresh) == rounds.count:
            self._dispatch()

    def _check_step(self, number: int) -> None:
        rounds = self._rounds
        first = next(iter(rounds.fresh.values())).round if rounds.fresh else number
        expected = rounds.number + 1 if rounds.number else first
        if number != expected:
            raise RefusedError(Refusal.BAD_FRAME, f"it reported round {number} in round {expected}")

    def _dispatch(self) -> None:
        now, reports = time.monotonic(), self._rounds.fresh
        snapshot = self._rounds.take(now - self._dispatched)
        self._dispatched = now
        sent, indices = self.dispatcher.update(snapshot), list(reports)
        values = {
            "turbine": [index + 1 for index in indices],
            "round": [report.round for report in reports.values()],
            "code": sent.kind[indices],
            "priority": sent.priority[indices],
            "power": sent.power[indices].clip(-1e12, 1e12),
            "yaw": sent.yaw[indices],
        }
        versions = {client.version for client in self.turbines.values()}
        frames = {each: encode(SERVER_FRAME, Kind.SET_POINT, each, **values) for each in versions}
        for place, index in enumerate(indices):
            if (client := self.turbines.get(index)) is None:
                continue
            size = len(frames[client.version]) // len(indices)
            # In lockstep a failed send shows on the next read, after any farewell.
            sent_off = client.send(frames[client.version][place * size : (place + 1) * size])
            if not sent_off and self.mode == Mode.REAL_TIME:
                self.part(client, "does not read its set points")

    def _lose(self, index: int, why: str) -> RunError:
        self.refuse_all(Refusal.TURBINE_LOST, index + 1)
        return TurbineLostError(
            f"T{index + 1} {why} after {self._rounds.number} rounds, so lockstep cannot go on."
        )
