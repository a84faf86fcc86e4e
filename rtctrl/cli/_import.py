"""`rtctrl import`."""

import math
import shlex
from pathlib import Path
from typing import Annotated

import typer

from rtctrl._errors import InputError
from rtctrl.cli._display import print_table, warn
from rtctrl.cli._options import OverwriteFiles, Set, option, overrides

# Flag: the turbine file's key, and the factor to SI.
_FLAGS = {
    "rated_power": ("operation.rated_power", 1.0),
    "rated_rpm": ("operation.rated_speed", math.pi / 30),
    "minimum_rpm": ("operation.minimum_speed", math.pi / 30),
    "cut_in": ("operation.cut_in", 1.0),
    "cut_out": ("operation.cut_out", 1.0),
    "peak_shaving": ("operation.peak_shaving", 1.0),
    "fine_pitch": ("pitch.minimum", math.pi / 180),
    "pitch_rate": ("pitch.max_rate", math.pi / 180),
    "actuator_hz": ("pitch.actuator_frequency", math.tau),
    "tower_hz": ("tower.frequency", math.tau),
}


def command(
    deck: Annotated[
        str,
        typer.Argument(metavar="DECK.fst", help="An OpenFAST deck, or a reference deck's name."),
    ],
    out: Annotated[Path | None, option("DIR", "Output folder (default: DECK-rtctrl).")] = None,
    rosco: Annotated[
        Path | None, option("DISCON.IN", "ROSCO file with the rated values (default: the deck's).")
    ] = None,
    tables: Annotated[
        Path | None, option("FILE", "Cp_Ct_Cq file (default: one found with the deck).")
    ] = None,
    compute_tables: Annotated[
        bool, typer.Option("--compute-tables", help="Compute the rotor tables from the blade data.")
    ] = False,
    rated_power: Annotated[
        float | None, option("W", "Rated electrical power, such as 5e6.")
    ] = None,
    rated_rpm: Annotated[float | None, option("RPM", "Rated rotor speed.")] = None,
    minimum_rpm: Annotated[float | None, option("RPM", "Minimum rotor speed.")] = None,
    cut_in: Annotated[float | None, option("M/S", "Cut-in wind speed (default: 3).")] = None,
    cut_out: Annotated[float | None, option("M/S", "Cut-out wind speed (default: 25).")] = None,
    peak_shaving: Annotated[
        float | None, option("SHARE", "Allowed share of the peak thrust.")
    ] = None,
    fine_pitch: Annotated[float | None, option("DEG", "Minimum pitch angle.")] = None,
    pitch_rate: Annotated[float | None, option("DEG/S", "Pitch rate limit.")] = None,
    actuator_hz: Annotated[
        float | None, option("HZ", "Natural frequency of the pitch actuator.")
    ] = None,
    tower_hz: Annotated[float | None, option("HZ", "Tower fore-aft frequency, if known.")] = None,
    platform_period: Annotated[
        float | None, option("S", "Platform pitch period of a floater.")
    ] = None,
    set_: Set = None,
    overwrite: OverwriteFiles = False,
) -> None:
    """Make a turbine file and a tuned controller from an OpenFAST deck."""
    given = {flag: value for flag, value in locals().items() if value is not None}
    from rtctrl.files._yaml import merge_overrides
    from rtctrl.study.importing._import import import_deck

    settings = {key: given[flag] * scale for flag, (key, scale) in _FLAGS.items() if flag in given}
    if platform_period is not None:
        if not platform_period > 0:
            raise InputError(f"--platform-period: is {platform_period:g}. Give seconds, above 0.")
        settings["platform.pitch_frequency"] = math.tau / platform_period
    imported = import_deck(
        deck,
        out,
        rosco=rosco,
        tables=tables,
        compute_tables=compute_tables,
        settings=merge_overrides(settings, overrides(set_)),
        overwrite=overwrite,
    )
    print_table(["Quantity", "Value"], imported.figures.items())
    print("", *imported.notes, sep="\n")
    for line in imported.warnings:
        warn(line)
    print(f"\nWrote {imported.turbine} and {imported.controller}. Try them:")
    print(f"  rtctrl run {shlex.quote(str(imported.case))}")
