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
    return ", ".join(parts) + f", and {_counted(more, 'more trait')}" * (more > 0)


def headline(summary: Summary) -> str:
    ordinary = summary["worlds"] - summary["faulty"]
    counts = f"{ordinary} ordinary, and {summary['faulty']} with one fault"
    found = "No failure in" if summary["passed"] else f"FAILED in {summary['failed']} of"
    hopeless = (
        f" That leaves aside {_counted(summary['hopeless'], 'world')} with a start at fine pitch "
        "or a grid loss, where even feathering at once at the full rate fails."
    )
    return f"{found} {summary['worlds']} worlds ({counts})." + hopeless * bool(summary["hopeless"])


def failures_table(summary: Summary) -> Table:
    rows = [
        [one["file"], one["check"], one["alike"], *_found_and_needed(one), _smallest(one)]
        for one in summary["failures"]
    ]
    return ["File", "Not met", "Worlds like it", "Found", "Needed", "Smallest world"], rows


def nearest_table(summary: Summary, wide: bool = True) -> Table:
    """A terminal has no room for the last columns."""
    header = ["File", "Nearest criterion", "Room left, %", "Found", "Needed", "World"]
    rows = [
        [
            *(one["file"], one["check"], round(-100 * one["margin"])),
            *(*_found_and_needed(one), one["description"]),
        ]
        for one in summary["nearest"]
    ]
    columns = len(header) if wide else 3
    return header[:columns], [row[:columns] for row in rows]


def failure_lines(summary: Summary) -> list[str]:
    return [
        f"{one['file']}: not met in {_counted(one['alike'], 'world')}: {one['check']}\n"
        f"    Found: {one['found']}\n    World: {_smallest(one)}\n"
        for one in summary["failures"]
    ]


def _found_and_needed(finding: Summary) -> list[str]:
    return list(finding["found"].partition("; needs ")[::2])


def _smallest(failure: Summary) -> str:
    return f"{failure['description']}{' (not shrunk)' * (not failure['shrunk'])}"


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
