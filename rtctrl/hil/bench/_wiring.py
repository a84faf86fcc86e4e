"""The plant's sockets and helpers, from the options that describe them."""

import socket
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import get_args

from rtctrl._errors import InputError
from rtctrl.files._names import match_name
from rtctrl.hil._helper import Helper, Message
from rtctrl.hil.bench._scenario import BenchScenario
from rtctrl.hil.links._addresses import LOOPBACK, Address, Peers, udp_socket
from rtctrl.hil.links._frames import DEFAULT_PORT, MOST_TURBINES
from rtctrl.hil.modbus._registers import DEFAULT_MODBUS_PORT, WordOrder, require_pymodbus

LINKS = ("udp", "modbus", "none")


@dataclass
class Wiring:
    """Checked addresses, and after `open` the sockets. `own_device`: we start the controller."""

    link: str
    own_device: bool
    peers: Peers
    word_order: str
    device: Address | None = None
    listen: Address | None = None
    modbus: Address | None = None
    channel: socket.socket | None = None
    watchers: list[socket.socket] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.link = match_name(self.link, LINKS, "link")
        self.word_order = match_name(self.word_order, get_args(WordOrder), "word order")

    def place(self, device: str | None, listen: str | None, modbus: str | None) -> None:
        """Take the addresses as the user wrote them."""
        if self.link == "udp" and not self.own_device:
            self.device = self.peers.remote(device or LOOPBACK, "--device", DEFAULT_PORT)
            self.listen = self.peers.local(listen, "--listen", 0) if listen else None
        elif device or listen:
            raise InputError("--device and --listen are for an external device on the UDP link.")
        if modbus or self.link == "modbus":
            require_pymodbus()
            usual = f"{LOOPBACK}:{0 if self.own_device else DEFAULT_MODBUS_PORT}"
            self.modbus = self.peers.local(modbus or usual, "--modbus", DEFAULT_MODBUS_PORT)

    def check_size(self, turbines: int) -> None:
        most = 1 if self.link == "modbus" else MOST_TURBINES
        if turbines > most:
            remedy = (
                "Use the UDP link; --modbus still serves the operator" if most == 1 else "Use fewer"
            )
            raise InputError(
                f"layout: has {turbines} turbines, and this link carries {most}. {remedy}."
            )

    def serve_modbus(self, stack: ExitStack, bench: BenchScenario, priority: int) -> None:
        """Start the server. On the Modbus link it is the device, as far as the plant can tell."""
        if self.modbus is None:
            return
        job = {
            "address": self.modbus,
            "order": self.word_order,
            # Below the plant, so that a busy client cannot hold it up.
            "priority": max(priority - 1, 0) if self.link == "modbus" else 0,
            "peers": self.peers.listed,
            "can_hand_over": bench.needs_reference and self.link != "none",
            "control": int(bench.control == "reference"),
        }
        count = 2 if self.link == "modbus" else 1
        (watcher, *link), answer = _attach(stack, "rtctrl.hil.modbus._server", job, count)
        self.watchers.append(watcher)
        self.channel = link[0] if link else None
        self.modbus = self.modbus._replace(port=answer["port"])

    def connect_device(self, stack: ExitStack) -> None:
        if self.device:
            self.channel = stack.enter_context(udp_socket(self.listen, self.device))

    def show_view(self, stack: ExitStack, bench: BenchScenario, duration: float) -> None:
        events = [(e.at, e.end, e.label) for e in bench.events if not e.hands_over]
        job = {"name": bench.name, "duration": duration, "events": events}
        self.watchers += _attach(stack, "rtctrl.hil.bench._view", job, 1)[0]

    def describe(self) -> list[str]:
        lines = []
        if self.modbus:
            lines.append(f"Modbus TCP is served on {self.modbus}, {self.word_order}.")
        if self.device:
            lines.append(f"UDP frames go to {self.device}.")
        return lines


def _attach(
    stack: ExitStack, module: str, job: Message, count: int
) -> tuple[list[socket.socket], Message]:
    """Start a helper, with `count` private UDP connections to it on loopback."""
    ends = [stack.enter_context(udp_socket(Address(LOOPBACK, 0))) for _ in range(count)]
    ports = [end.getsockname()[1] for end in ends]
    answer = stack.enter_context(Helper(module, {**job, "ports": ports})).ready()
    for end, port in zip(ends, answer["ports"], strict=True):
        end.connect((LOOPBACK, port))
    return ends, answer
