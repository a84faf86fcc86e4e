"""Write the built-in turbines again, from ROSCO's reference decks.

Each is what `rtctrl import --compute-tables` makes of its deck, plus the published values below.
"""

from rtctrl.openfast._reference import find_deck
from rtctrl.openfast.importing._turbine import import_turbine
from rtctrl.turbine._catalogue import DATA, save_turbine

PUBLISHED = {
    "nrel5mw": {
        "source": "NREL 5 MW reference turbine: Jonkman, Butterfield, Musial and Scott (2009). "
        "Computed from its OpenFAST deck and ROSCO settings in rosco 2.10.6 (Apache-2.0).",
        "operation.cut_in": 3.0,
        "operation.cut_out": 25.0,
        # As ROSCO's tuning file states it. Its schedule would give 0.76 on our tables, but it
        # runs that schedule on a wind estimate that reads low.
        "operation.peak_shaving": 0.8,
        "pitch.actuator_frequency": 6.2832,
    },
    "iea15mw": {
        "source": "IEA 15 MW reference turbine on its monopile: Gaertner et al. (2020). "
        "Computed from its OpenFAST deck and ROSCO settings in rosco 2.10.6 (Apache-2.0).",
        "operation.cut_in": 3.0,
        "operation.cut_out": 25.0,
        "operation.peak_shaving": 0.98,  # the shipped design holds for this value
        # As ROSCO's tuning for this turbine on its floater states it.
        "pitch.actuator_frequency": 1.5708,
    },
}

if __name__ == "__main__":
    for name, published in PUBLISHED.items():
        given = {"name": name, "deck": name, **published}
        turbine = import_turbine(find_deck(name), given, find_tables=False).turbine
        save_turbine(turbine, DATA / f"{name}.yaml")
        print(f"wrote {DATA / name}.yaml")
