"""The `openfast:` section of a case file."""

from typing import Annotated, Literal

from pydantic import Field

from rtctrl.files._settings import Settings

ChannelName = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_]{0,19}$")]


class OpenFastSettings(Settings):
    """What only OpenFAST and FAST.Farm need to know."""

    deck: str | None = None
    """A .fst file or a reference deck for every turbine, or a .fstf file for the whole farm.
    Left out, each turbine runs on the deck that its turbine file names."""

    step: Annotated[float, Field(ge=1e-4, le=0.1)] | None = None
    """Time step of OpenFAST and of the controller, s. Left out, the deck decides."""

    coupling: Literal["loose", "tight", "adaptive"] | None = None
    """OpenFAST 5's ModCoupling 1, 2 or 3. Left out, the deck decides."""

    waves: bool | None = None
    """Whether SeaState and HydroDyn run. Left out, the deck decides; `iea15mw` then stands dry."""

    wind_spacing: Annotated[float, Field(ge=1, le=100)] | None = None
    """Greatest distance between wind points over a rotor, m. Left out, OpenFAST gets 25 by 25
    points and FAST.Farm the longest blade chord."""

    wake_spacing: Annotated[float, Field(ge=1, le=100)] | None = None
    """Distance between the wind points that carry FAST.Farm's wakes, m. Left out, it is the
    greatest that FAST.Farm's guidance allows."""

    wake_model: Literal["polar", "curled"] = "polar"
    """FAST.Farm's Mod_Wake 1 or 2. Its manual advises the curled wake for yawed rotors."""

    wind_step: Annotated[float, Field(ge=0.01, le=2)] | None = None
    """Greatest time between wind samples, s. Left out, OpenFAST gets 0.1 and FAST.Farm half a
    period of the edgewise mode, the drivetrain mode or 6P, whichever is fastest."""

    channels: dict[str, tuple[ChannelName, ...]] = Field(default_factory=dict)
    """Further output channels by module, as in `ElastoDyn: [TwrBsMxt]`."""

    patch: dict[str, dict[str, bool | int | float | str | list[float]]] = Field(
        default_factory=dict
    )
    """Values to change in the copy of the deck, by module and label, as in
    `ElastoDyn: {YawDOF: false}`. `OpenFAST` is the .fst file and `FASTFarm` the .fstf file."""

    @property
    def has_cartesian_wakes(self) -> bool:
        """Whether the wakes are on a square grid, by `wake_model` or by a patch of Mod_Wake."""
        patches = (values for name, values in self.patch.items() if name.casefold() == "fastfarm")
        patched = [
            value for each in patches for key, value in each.items() if key.casefold() == "mod_wake"
        ]
        return str(patched[-1]) != "1" if patched else self.wake_model == "curled"
