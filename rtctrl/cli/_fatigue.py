"""`rtctrl fatigue`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rtctrl._errors import InputError
from rtctrl.cli._display import print_table, warn
from rtctrl.cli._options import Json, option

if TYPE_CHECKING:
    from rtctrl.fatigue._loads import FatigueLoad

_CSV_COLUMNS = (
    *("source", "channel", "slope", "del", "unit", "cycles", "duration", "measure", "method"),
    *("residue", "ultimate", "damage", "time_covered"),
)
_RESIDUE_WORDS = {
    "half": "the residue as half cycles (ASTM E1049)",
    "repeat": "the residue closed by repeating the history",
    "discard": "the residue left out",
}


def command(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help=".outb, .out or CSV.")],
    channel: Annotated[
        list[str], option("NAME[:M]", "A load channel, and its own slope. May be repeated.")
    ],
    slope: Annotated[
        list[float] | None, option("M", "The Woehler exponent of the others. May be repeated.")
    ] = None,
    cycles: Annotated[
        float | None, option("N", "Equivalent cycles (default: one per second).")
    ] = None,
    start: Annotated[float | None, option("S", "Leave out earlier times.")] = None,
    end: Annotated[float | None, option("S", "Leave out later times.")] = None,
    method: Annotated[str, option("NAME", "rainflow, dirlik or narrow-band.")] = "rainflow",
    residue: Annotated[str, option("RULE", "half, repeat or discard.")] = "half",
    ultimate: Annotated[float | None, option("LOAD", "Apply Goodman's correction.")] = None,
    strength: Annotated[float | None, option("RANGE", "S-N range, for Miner's damage.")] = None,
    strength_cycles: Annotated[float, option("N", "Cycles to failure at --strength.")] = 2e6,
    mean_wind: Annotated[
        float | None, option("M/S", "Site mean wind speed, for a lifetime DEL.")
    ] = None,
    weibull_shape: Annotated[float, option("K", "Weibull shape factor of the site.")] = 2.0,
    years: Annotated[float, option("N", "Lifetime in years.")] = 20.0,
    wind_channel: Annotated[str, option("NAME", "Channel with the wind speed.")] = "Wind1VelX",
    time: Annotated[str | None, option("NAME", "The time column, if not called Time.")] = None,
    step: Annotated[float | None, option("S", "The time step, if no column gives it.")] = None,
    decimal: Annotated[str | None, option(".|,", "The decimal mark, if unclear.")] = None,
    uneven: Annotated[bool, typer.Option("--uneven", help="Accept a varying step.")] = False,
    as_json: Json = False,
    as_csv: Annotated[bool, typer.Option("--csv", help="Print the table as CSV.")] = False,
) -> None:
    """Damage-equivalent loads (DELs) of any time series."""
    options = dict(locals())
    from rtctrl.fatigue._loads import fatigue_loads
    from rtctrl.files._tables import table_text

    if as_json and as_csv:
        raise InputError("Give either --json or --csv.")
    for name in ("files", "channel", "slope", "as_json", "as_csv"):
        del options[name]
    loads = fatigue_loads(files, channel, slope or (), **options)
    for line in dict.fromkeys(line for load in loads for line in load.warnings):
        warn(line)
    if as_csv:
        rows = [[load.to_dict()[key] for key in _CSV_COLUMNS] for load in loads]
        print(table_text(_CSV_COLUMNS, rows), end="")
    elif as_json:
        for load in loads:
            print(json.dumps(load.to_dict()))
    else:
        _print_loads(loads)


def _print_loads(loads: list["FatigueLoad"]) -> None:
    first = loads[0]
    header = ["File", "Channel", "Slope", "DEL", "Unit", "Cycles", "Seconds", "Damage"]
    width = len(header) - (first.damage is None)
    rows = [
        [x.source, x.channel, f"{x.slope:g}", x.load, x.unit, x.cycles, x.duration, x.damage]
        for x in loads
    ]
    print_table(header[:width], [row[:width] for row in rows])
    how = f"the {first.method} method on a Welch spectrum"
    if first.residue is not None:
        how = f"rainflow counting with {_RESIDUE_WORDS[first.residue]}"
    print(f"\nDELs are peak-to-peak ranges, from {how}.")
    if first.ultimate is not None:
        print(f"Goodman's correction to zero mean uses an ultimate load of {first.ultimate:g}.")
    if first.time_covered is not None:
        print(f"The wind bins cover {first.time_covered:.1%} of the time; the rest does no damage.")
