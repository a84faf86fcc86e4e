"""Builds the DISCON library that passes OpenFAST's signals to a device over UDP."""

import ipaddress
import shutil
import tempfile
from pathlib import Path

from rtctrl.discon.building._header import swap_header
from rtctrl.discon.building._toolchain import bindings_folder, find_target, link
from rtctrl.files._atomic import atomic_files, holds, write_text
from rtctrl.files._text import StrPath
from rtctrl.hil.bench._authority import SafeStop
from rtctrl.hil.bench._scenario import BenchScenario
from rtctrl.hil.links import _frames as frames
from rtctrl.hil.links import _recording as recording
from rtctrl.hil.links._addresses import Address
from rtctrl.turbine._description import Turbine

BRIDGE_FILE = "BRIDGE.IN"
BRIDGE_VERSION = 1

_SOURCES = ("bridge", "bridge_link", "bridge_settings", "message", "platform", "socket", "text")
_FRAME_CONSTANTS = (
    "MAGIC_WORD", "FRAME_VERSION", "MAGIC", "VERSION", "TURBINES", "RUN", "SEQUENCE", "EPOCH",
    "HEADER_WORDS", "TORQUE", "PITCH", "FIRST_BLADE",
)  # fmt: skip


def build_bridge(
    turbine: Turbine,
    out: StrPath,
    device: Address,
    lockstep: bool = False,
    target: str | None = None,
    overwrite: bool = False,
) -> tuple[Path, Path]:
    """Write the library and its input file, and return their paths."""
    library = f"libbridge{find_target(target).suffix}"
    with (
        atomic_files(out, overwrite, lambda file: holds(file, "rtctrl bridge")) as folder,
        tempfile.TemporaryDirectory() as scratch,
    ):
        (Path(scratch) / "swap.h").write_text(swap_header())
        (Path(scratch) / "bench_frames.h").write_text(_frame_header())
        sources = [bindings_folder() / f"{name}.c" for name in _SOURCES]
        link(sources, Path(scratch) / library, target=target, flags=[f"-I{scratch}"])
        shutil.copy(Path(scratch) / library, folder)
        write_text(folder / BRIDGE_FILE, bridge_settings(turbine, device, lockstep))
    return Path(out).resolve() / library, Path(out).resolve() / BRIDGE_FILE


def bridge_settings(turbine: Turbine, device: Address, lockstep: bool) -> str:
    """The text of BRIDGE.IN. `device` has passed the check of peers."""
    stop, usual = SafeStop.of(turbine), BenchScenario()
    remote = not ipaddress.ip_address(device.host).is_loopback
    entries = (
        ("version", BRIDGE_VERSION, "Of this format"),
        ("host", device.host, "The device's IPv4 address; no other sender is heard"),
        ("port", device.port, "Its UDP port"),
        ("allow_remote", int(remote), "1 lets the host be another computer; no authentication"),
        ("lockstep", int(lockstep), "1 waits for every answer; 0 keeps to the clock"),
        ("wait", 60, "[s] Response timeout"),
        ("watchdog", usual.watchdog, "[s] Age of the newest answer that begins the safe stop"),
        ("blend", usual.blend, "[s] Fading of the difference when the device rejoins"),
        ("safe_pitch", f"{stop.pitch:.6g}", "[rad] Where the safe stop feathers to"),
        ("safe_pitch_rate", f"{stop.pitch_rate:.6g}", "[rad/s]"),
        ("safe_speed", f"{stop.speed:.6g}", "[rad/s] Torque is held above this generator speed"),
        ("safe_torque_rate", f"{stop.torque_rate:.6g}", "[N m/s] Its fall below that speed"),
    )
    lines = (f"{key} = {value}".ljust(32) + f" # {meaning}\n" for key, value, meaning in entries)
    return "# Input of the rtctrl bridge, which makes OpenFAST the plant of a device.\n" + "".join(
        lines
    )


def _record_list(signals: tuple[frames.Signal, ...]) -> str:
    return "{" + ", ".join(str(signal.record) for signal in signals) + "}"


def _frame_header() -> str:
    constants = {f"BENCH_{name}": getattr(frames, name) for name in _FRAME_CONSTANTS} | {
        "BENCH_MEASUREMENTS": len(frames.MEASUREMENTS),
        "BENCH_DEMANDS": len(frames.DEMANDS),
        "BENCH_ACTUATORS": frames.ACTUATORS.stop,
        "BENCH_YAW_RATE": frames.DEMANDED["yaw_rate"],
        "BENCH_GRID_FREQUENCY": frames.MEASURED["grid_frequency"],
        "BENCH_MEASUREMENT_RECORDS": _record_list(frames.MEASUREMENTS),
        "BENCH_DEMAND_RECORDS": _record_list(frames.DEMANDS),
        "RECORDING_START": f'"{recording.SIGNATURE.decode()}\\{recording.RECORDING_VERSION:03o}"',
        "RECORDED_MEASUREMENT": recording.MEASUREMENT,
        "RECORDED_ANSWER": recording.ANSWER,
        "BRIDGE_VERSION": BRIDGE_VERSION,
    }
    return "#pragma once\n" + "".join(f"#define {name} {x}\n" for name, x in constants.items())
