"""The plant's Modbus TCP server: a helper that stands between registers and the plant's sockets."""

import asyncio
import functools
import logging
import sys
from contextlib import ExitStack
from typing import Any

from pymodbus.constants import ExcCodes
from pymodbus.pdu import ExceptionResponse
from pymodbus.server import ModbusTcpServer
from pymodbus.server.requesthandler import ServerRequestHandler
from pymodbus.simulator import SimData, SimDevice

from rtctrl._errors import RunError
from rtctrl.hil._helper import Message, Ready, run_helper
from rtctrl.hil.bench._channels import ORDERS, Orders
from rtctrl.hil.bench._real_time import raise_priority
from rtctrl.hil.links._addresses import LOOPBACK, Address, Peers
from rtctrl.hil.modbus._registers import FRAME, FUNCTIONS, READ_AND_WRITE, Refusal, RegisterMap

_POLL = 0.1  # s


class _Feed(asyncio.DatagramProtocol):
    """Puts each datagram from the plant into a block of input registers."""

    def __init__(self, registers: RegisterMap, address: int) -> None:
        self._registers, self._address = registers, address

    def datagram_received(self, data: bytes, _: Any) -> None:
        self._registers.show(self._address, data)


class _Datastore:
    """What pymodbus asks of a server's context. Every unit identifier reaches the one plant."""

    def __init__(self, registers: RegisterMap, feeds: list[asyncio.DatagramTransport]) -> None:
        self._registers, self._feeds = registers, feeds

    async def async_getValues(
        self, _: int, function: int, address: int, count: int = 1
    ) -> list[int] | ExcCodes:
        values = self._registers.read(function, address, count)
        return ExcCodes(values) if isinstance(values, Refusal) else values

    async def async_setValues(
        self, _: int, function: int, address: int, values: list[int]
    ) -> ExcCodes | None:
        meaning = self._registers.write(function, address, list(values))
        if isinstance(meaning, Refusal):
            if address == FRAME and len(self._feeds) > 1:  # so that the plant can name the cause
                self._feeds[1].sendto(self._registers.as_bytes(values))
            return ExcCodes(meaning)
        if isinstance(meaning, Orders):
            self._feeds[0].sendto(ORDERS.pack(*meaning))
        else:
            self._feeds[1].sendto(meaning)
        return None


class _Connection(ServerRequestHandler):
    def connection_made(self, transport: Any) -> None:
        super().connection_made(transport)
        if not self.server.peers.admits(transport.get_extra_info("peername")[0]):
            transport.abort()

    async def handle_request(self, pdu: Any, addr: Any = None) -> None:
        # pymodbus would write first, and only then find that it must refuse the read.
        if pdu.function_code == READ_AND_WRITE and 1 <= pdu.read_count <= pdu.MAX_READ_COUNT:
            read = self.server.context.async_getValues
            found = await read(pdu.dev_id, READ_AND_WRITE, pdu.read_address, pdu.read_count)
            if isinstance(found, ExcCodes):
                refusal = ExceptionResponse(READ_AND_WRITE, found, pdu.dev_id, pdu.transaction_id)
                return self.server_send(refusal, addr)
        return await super().handle_request(pdu, addr)


class _Server(ModbusTcpServer):
    def __init__(self, datastore: Any, address: Address, peers: Peers) -> None:
        super().__init__(SimDevice(0, SimData(0)), address=address)
        self.context, self.peers = datastore, peers
        # pymodbus answers the other functions that it knows with invented data.
        self.decoder.pdu_table = {code: self.decoder.pdu_table[code] for code in FUNCTIONS}

    def callback_new_connection(self) -> _Connection:
        return _Connection(self, None, None, None)


async def _serve(job: Message, ready: Ready) -> None:
    """`job["ports"]` are the plant's: for status and orders, and if given for the link."""
    loop, address = asyncio.get_running_loop(), Address(*job["address"])
    registers = RegisterMap(
        job["order"], len(job["ports"]) > 1, job["can_hand_over"], job["control"]
    )
    feeds = []
    for port, block in zip(job["ports"], (0, FRAME), strict=False):
        feed = functools.partial(_Feed, registers, block)
        feeds.append((await loop.create_datagram_endpoint(feed, remote_addr=(LOOPBACK, port)))[0])
    server = _Server(_Datastore(registers, feeds), address, Peers(job["peers"]))
    if not await server.listen():
        raise RunError(f"Cannot serve Modbus on {address}. Choose another address with --modbus.")
    listener: Any = server.transport
    ports = [feed.get_extra_info("sockname")[1] for feed in feeds]
    ready({"ports": ports, "port": listener.sockets[0].getsockname()[1]})
    while True:
        await asyncio.sleep(_POLL)


def _work(job: Message, ready: Ready) -> None:
    logging.getLogger("pymodbus").setLevel(logging.CRITICAL)
    with ExitStack() as undo:
        if sys.platform == "linux":
            raise_priority(job["priority"], undo)
        asyncio.run(_serve(job, ready))


if __name__ == "__main__":
    run_helper(_work)
