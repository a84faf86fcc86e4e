"""Runs a scenario in OpenFAST, or in FAST.Farm where there are several turbines."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from rtctrl.openfast._controller import install_controller
from rtctrl.openfast._inflow import write_turbine_wind
from rtctrl.openfast._process import OPENFAST, Progress
from rtctrl.openfast._results import write_result
from rtctrl.openfast._settings import OpenFastSettings
from rtctrl.openfast._turbine_deck import apply_user_changes, copy_deck, set_run, set_start
from rtctrl.sim._scenario import Scenario

if TYPE_CHECKING:
    from rtctrl.farm._dispatcher import Dispatcher


def run_openfast(
    scenario: Scenario,
    folder: Path,
    settings: OpenFastSettings | None = None,
    dispatcher: Dispatcher | None = None,
    progress: Progress | None = None,
) -> list[Path]:
    settings = settings or OpenFastSettings()
    site = scenario.sites[0]
    deck = copy_deck(settings.deck or site.deck or site.turbine.deck, folder / "openfast", settings)
    set_run(deck, scenario)
    wind = write_turbine_wind(deck, scenario, settings, progress)
    set_start(deck, site.turbine, wind, scenario.start == "standstill")
    install_controller(deck, site.controller)
    apply_user_changes(deck, settings)
    deck.save()
    OPENFAST.run(deck.path, progress)
    return [write_result(deck.path.with_suffix(".outb"), folder / "T1.outb", scenario.duration, {})]
