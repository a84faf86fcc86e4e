"""A search's findings in words, for the terminal and the report."""

from collections.abc import Mapping
from typing import Any

from rtctrl.study.report._tables import Table
from rtctrl.study.results._summary import Summary
from rtctrl.study.stress._worlds import ESSENTIAL, FAULTS, TRAITS, World, fault_size

_MOST_TRAITS = 8


def describe_world(world: World, settings: Mapping[str, Any]) -> str:
    parts = [f"wind {settings['wind.speed']:g} m/s"]
    if fault := world.get("fault"):
        unit = FAULTS[fault].unit
        parts.append(f"fault {fault}" + f" {fault_size(world):g} {unit}" * bool(unit))
    others = [name for name in TRAITS if name in world and name not in ESSENTIAL]
    for name in others[:_MOST_TRAITS]:
        unit = TRAITS[name].unit.replace(",", " ").replace(";", " ").partition(" ")[0]
        parts.append(f"{name} {world[name]:g} {unit}".removesuffix(" -") if unit else name)
    more = len(others) - _MOST_TRAITS
    return ", ".join(parts) + f", and {more} more traits" * (more > 0)


def headline(summary: Summary) -> str:
    ordinary = summary["worlds"] - summary["faulty"]
    counts = f"{ordinary} ordinary, and {summary['faulty']} with one fault"
    found = "No failure in" if summary["passed"] else f"FAILED in {summary['failed']} of"
    hopeless = (
        f" {summary['hopeless']} worlds with a start at fine pitch or a grid loss do not count, "
        "because even feathering at once at the full rate fails there."
    )
    return f"{found} {summary['worlds']} worlds ({counts})." + hopeless * bool(summary["hopeless"])


def failures_table(summary: Summary) -> Table:
    rows = [
        [one["file"], one["check"], one["alike"], one["found"], one["description"]]
        for one in summary["failures"]
    ]
    return ["File", "Not met", "Worlds like it", "Found", "Smallest world"], rows


def nearest_table(summary: Summary) -> Table:
    rows = [
        [one["file"], one["check"], round(-100 * one["margin"], 1), one["found"]]
        for one in summary["nearest"]
    ]
    return ["File", "Nearest criterion", "Room left, %", "Found"], rows


def failure_lines(summary: Summary) -> list[str]:
    return [
        f"{one['file']}: not met in {one['alike']} worlds: {one['check']}\n"
        f"    Found: {one['found']}\n    World: {one['description']}"
        for one in summary["failures"]
    ]
