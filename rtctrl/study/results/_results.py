"""A finished study, and the time series in its folder."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.files._atomic import atomic_file
from rtctrl.files._channels import Channels
from rtctrl.files._names import match_name
from rtctrl.files._outb import read_output
from rtctrl.files._text import StrPath
from rtctrl.study.results._summary import SUMMARY_FILE, read_summary

_TIME = "Time"


@dataclass(frozen=True, repr=False)
class Results:
    """A finished study: its folder, and the content of the summary.json there.

    `results["GenPwr"]` is one channel of the first turbine, and `results["Time"]` is the time in s.
    Channels have OpenFAST's names and units.
    """

    folder: Path
    summary: dict[str, Any]

    def series(self, turbine: int | str = 1, *, variant: str | None = None) -> dict[str, Array]:
        """All time series of one turbine by channel name, `Time` first.

        `turbine` is a name or counts from 1, and `"farm"` gives the dispatcher's log, and
        `"bench"` the bench's. In a comparison, `variant` names the run.
        """
        found = self._read(turbine, variant, None)
        return {_TIME: found.time} | {name: found[name] for name in found.names}

    def to_csv(
        self,
        path: StrPath,
        turbine: int | str = 1,
        *,
        variant: str | None = None,
        channels: Sequence[str] | None = None,
        overwrite: bool = False,
    ) -> Path:
        """Write the time and `channels`, or all of them. Each heading has its unit in brackets."""
        target = Path(path).expanduser()
        if target.exists() and not overwrite:
            raise InputError(f"{target}: exists. Choose another name, or pass overwrite=True.")
        found = self._read(turbine, variant, [channels] if isinstance(channels, str) else channels)
        headings = zip((_TIME, *found.names), ("s", *found.units), strict=True)
        header = ",".join(f"{name} ({unit})" for name, unit in headings)
        with atomic_file(target) as partial:
            rows = np.column_stack([found.time, found.values])
            np.savetxt(partial, rows, "%.10g", ",", header=header, comments="", encoding="utf-8")
        return target

    def __getitem__(self, channel: str) -> Array:
        if not isinstance(channel, str):
            raise TypeError("Results takes the name of a channel; see also Results.series.")
        found = self._read(1, None, [channel])
        return found.values[:, 0] if found.names else found.time

    def __repr__(self) -> str:
        return f"Results({str(self.folder)!r})"

    def _read(
        self, turbine: int | str, variant: str | None, names: Sequence[str] | None
    ) -> Channels:
        folder, wanted = self._run_folder(variant), str(turbine).casefold()
        files = {file.stem: file for file in folder.glob("*.outb")}
        if not files:
            raise InputError(
                f"{folder}: holds no time series. A run keeps them unless output.series is false."
            )
        summary = self.summary if folder == self.folder else read_summary(folder / SUMMARY_FILE)
        listed = summary.get("turbines")  # the bench only counts them
        named = [one.get("name", "").casefold() for one in listed] if type(listed) is list else []
        if isinstance(turbine, str) and wanted in named:
            wanted = str(named.index(wanted) + 1)
        stem = match_name(f"T{wanted}" if wanted.isdecimal() else wanted, files, "turbine", folder)
        if names is not None:
            names = [name for name in names if name.casefold() != _TIME.casefold()]
        return read_output(files[stem], names)

    def _run_folder(self, variant: str | None) -> Path:
        if self.summary.get("kind") != "compare":
            if variant is not None:
                raise InputError(f"variant: {self.folder} holds no comparison.")
            return self.folder
        folders = {one["name"]: one["folder"] for one in self.summary["variants"]}
        if variant is None:
            raise InputError(
                f"{self.folder}: holds several runs. Call series(variant=...) with one of: "
                f"{', '.join(folders)}."
            )
        return self.folder / folders[match_name(variant, folders, "variant", self.folder)]
