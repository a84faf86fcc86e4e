"""A controller that polls the plant over Modbus TCP, as a PLC would."""

import logging
import time

from pymodbus.client import ModbusTcpClient
from pymodbus.exceptions import ModbusException

from rtctrl._errors import InputError
from rtctrl.hil.links._addresses import Address
from rtctrl.hil.links._device import Device
from rtctrl.hil.links._frames import MAGIC_WORD
from rtctrl.hil.modbus._registers import FRAME, MEASUREMENT_REGISTERS, from_registers, to_registers

_POLL = 0.001  # s between reads that bring nothing new
_RETRY = 0.2  # s between attempts to reach the plant


def serve_modbus(device: Device, plant: Address, order: str) -> None:
    """Answer every new frame until interrupted, and connect again whenever the plant has gone."""
    logging.getLogger("pymodbus").setLevel(logging.CRITICAL)
    client = ModbusTcpClient(plant.host, port=plant.port, timeout=1.0, retries=0)
    while True:
        try:
            _poll(client, device, order, plant)
        except (ModbusException, OSError):
            time.sleep(_RETRY)
        finally:
            client.close()


def _poll(client: ModbusTcpClient, device: Device, order: str, plant: Address) -> None:
    last = [0] * MEASUREMENT_REGISTERS
    while True:
        reply = client.read_input_registers(FRAME, count=MEASUREMENT_REGISTERS)
        if reply.isError():
            raise InputError(f"{plant}: serves no frames. Start the plant with --link modbus.")
        if reply.registers == last:
            time.sleep(_POLL)
            continue
        last = list(reply.registers)
        frame = from_registers(last, order)
        if int.from_bytes(frame[:4], "little") != MAGIC_WORD:
            raise InputError(f"{plant}: does not send {order}. Give both ends one --word-order.")
        if (answer := device.answer(memoryview(frame))) is not None:
            client.write_registers(FRAME, to_registers(answer, order))
