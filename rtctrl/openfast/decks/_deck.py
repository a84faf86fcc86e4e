"""An OpenFAST deck: the .fst file and the module files that it switches on."""

import math
from pathlib import Path

from rtctrl._errors import InputError
from rtctrl.openfast.decks._input_file import InputFile

# Module: (label of its file, label of its switch, the switch's values that select it).
MODULES = {
    "ElastoDyn": ("EDFile", "CompElast", (1, 2)),
    "BeamDyn": ("BDBldFile(1)", "CompElast", (2,)),
    "InflowWind": ("InflowFile", "CompInflow", (1,)),
    "AeroDyn": ("AeroFile", "CompAero", (2,)),
    "ServoDyn": ("ServoFile", "CompServo", (1,)),
    "SeaState": ("SeaStFile", "CompSeaSt", (1,)),
    "HydroDyn": ("HydroFile", "CompHydro", (1,)),
    "SubDyn": ("SubFile", "CompSub", (1,)),
    "ExtPtfm": ("SubFile", "CompSub", (2,)),
    "MoorDyn": ("MooringFile", "CompMooring", (3,)),
}


class Deck:
    """Reads each file when first asked for it. Changes stay in memory until `save`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.main = InputFile(path)
        self._modules: dict[str, InputFile] = {}
        if "EDFile" not in self.main or "TMax" not in self.main:
            raise InputError(f"{path} is not an OpenFAST main file (.fst): it has no EDFile line.")
        if self.main.integer("NRotors", 1) != 1:
            raise InputError(f"{self.main.where('NRotors')}: only one rotor is supported.")

    @property
    def version(self) -> int:
        """The major version of OpenFAST that the deck is laid out for; 3 stands for any older."""
        if "ModCoupling" in self.main:
            return 5
        return 4 if "CompSeaSt" in self.main else 3

    def uses(self, module: str) -> bool:
        _, switch, values = MODULES[module]
        return self.main.integer(switch, 0) in values

    def module(self, name: str) -> InputFile:
        """The input file of a module in `MODULES`, or the .fst file for "OpenFAST"."""
        if name == "OpenFAST":
            return self.main
        if name not in self._modules:
            self._modules[name] = InputFile(self.main.file(MODULES[name][0]))
        return self._modules[name]

    @property
    def hub_height(self) -> float:
        structure = self.module("ElastoDyn")
        tilt = math.radians(structure.number("ShftTilt"))
        shaft = structure.number("TowerHt") + structure.number("Twr2Shft")
        return shaft + structure.number("OverHang") * math.sin(tilt)

    @property
    def rotor_radius(self) -> float:
        return self.module("ElastoDyn").number("TipRad")

    def save(self) -> None:
        """Write the changes. Only ever called on a copy."""
        for file in (self.main, *self._modules.values()):
            file.save()
