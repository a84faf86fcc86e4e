"""Writes DISCON.IN. The library reads it (`bindings/parameter_file.c`).

The version rule: a file of version v must hold every key that existed in version v. A key that was
added later takes its declared default, and a file newer than the library is refused. So old files
go on working, while a lost line is never mistaken for an old file.
"""

import itertools
import textwrap
from collections.abc import Iterator
from typing import Any

from rtctrl.core._declare import Field, Record, fields
from rtctrl.core._records import Parameters
from rtctrl.discon._settings import ShellSettings, Text, check_settings
from rtctrl.files._atomic import write_text
from rtctrl.files._text import StrPath

PARAMETER_FILE = "DISCON.IN"
FORMAT_KEY = "rtctrl.format"
# A release that adds keys lists them here under the next version. Each needs a default.
_ADDED = {
    2: """
        tower.offset_time floating.offset_time guard.enabled guard.frequency guard.threshold
        guard.bandwidth supervisor.grid_time supervisor.pitch_error supervisor.override_time
        supervisor.yaw_error overspeed.level overspeed.lead
    """,
    3: """
        rotor.yaw_loss rotor.root_moment ipc.enabled ipc.gain ipc.offset ipc.2p_gain ipc.2p_offset
        ipc.leak ipc.limit ipc.fade_torque side.gain side.limit side.sections side.filter
        exclusion.low exclusion.high exclusion.time thrust.gain thrust.margin thrust.limit
        thrust.mean_time thrust.filter_time thrust.least_load yaw.enabled yaw.rate yaw.dead_band
        yaw.filter_time yaw.offset yaw.max_offset yaw.vane_offset yaw.north tower.arm
        link.version wrap.library wrap.infile wrap.procedure wrap.enabled estimator.anemometer_time
    """,
}
ADDED_IN = {key: version for version, keys in _ADDED.items() for key in keys.split()}
FORMAT_VERSION = max(ADDED_IN.values(), default=1)

_WIDTH = 100
_INTRODUCTION = """\
# Parameters of the rtctrl wind turbine controller. Edit them freely, then run `rtctrl check`.
# Units are SI, with speeds and torques at the generator shaft. Each key appears once.
# A list may run over several lines. Text after # or ! is a comment.
"""


def parameter_text(
    parameters: Parameters, settings: ShellSettings | None = None, title: str = ""
) -> str:
    """The content of DISCON.IN; its numbers read back to the last bit."""
    settings = settings or ShellSettings()
    check_settings(settings)
    groups: dict[str, list[str]] = {}
    for record in (settings, parameters):
        for field in fields(type(record)):
            groups.setdefault(field.key.split(".")[0], []).extend(_entry(field, record))
    lines = [*_comment(title), _INTRODUCTION, f"{FORMAT_KEY} = {FORMAT_VERSION}"]
    for group, entries in groups.items():
        lines += ["", f"# ---- {group} ".ljust(_WIDTH, "-"), *entries]
    return "\n".join([*lines, "", "end", ""])


def write_parameter_file(
    path: StrPath, parameters: Parameters, settings: ShellSettings | None = None, title: str = ""
) -> None:
    """Write or replace a DISCON.IN in one step."""
    write_text(path, parameter_text(parameters, settings, title))


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def _comment(text: str) -> list[str]:
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return textwrap.wrap(printable, _WIDTH, initial_indent="# ", subsequent_indent="# ")


def _entry(field: Field, record: Record) -> Iterator[str]:
    value = getattr(record, field.name)
    meaning = field.meaning if field.unit == "-" else f"[{field.unit}] {field.meaning}"
    if isinstance(field, Text):
        choices = f": {', '.join(field.choices)}" if field.choices else ""
        yield f"{field.key} = {quoted(value)}".ljust(47) + f" # {meaning}{choices}"
    elif field.kind == "array":
        yield from _comment(f"{meaning} ({shape_text(field)} numbers)")
        yield f"{field.key} ="
        yield from _rows(field, record, value[: field.used_length(record)])
    else:
        yield f"{field.key} = {_number(value)}".ljust(47) + f" # {meaning}"


def shape_text(field: Field) -> str:
    """How many numbers a list holds, such as `schedule.points x pitch.sections x 6`."""
    return " x ".join(str(size).replace("_", ".", 1) for size in field.shape or [field.capacity])


def _rows(field: Field, record: Record, values: list[float]) -> Iterator[str]:
    last = field.shape[-1] if len(field.shape) > 1 else len(values)
    length = getattr(record, last) if isinstance(last, str) else last
    numbers = map(_number, values)
    while row := " ".join(itertools.islice(numbers, length)):
        rest = " " * (8 if len(field.shape) > 1 else 4)  # shows where a table's next row begins
        yield from textwrap.wrap(
            row, 140, initial_indent=" " * 4, subsequent_indent=rest, break_on_hyphens=False
        )


def _number(value: Any) -> str:
    return repr(float(value)).removesuffix(".0")
