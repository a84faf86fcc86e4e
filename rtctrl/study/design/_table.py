"""The words and the table in which both the terminal and the report state a design's outcome."""

from collections.abc import Mapping
from typing import Any

_FIGURES = {
    "Wind, m/s": ("wind", 1),
    "Pitch, deg": ("pitch", 1),
    "Guaranteed, %": ("promised", 1),
    "Predicted, %": ("predicted_slowest", 1),
    "With the fastest actuator, %": ("predicted_fastest", 1),
    "In damage, %": ("predicted_damage", 0),
    "Blade, %": ("predicted_blade", 1),
    "Travel, deg/s": ("travel", 2),
    "Speed SD / baseline": ("speed_deviation", 2),
}
COLUMNS = tuple(_FIGURES)


def point_rows(summary: Mapping[str, Any]) -> list[list[str | None]]:
    return [[_cell(at, *figure) for figure in _FIGURES.values()] for at in summary["points"]]


def _cell(point: Mapping[str, Any], key: str, digits: int) -> str | None:
    if point[key] is None or (key == "promised" and point[key] <= 0):
        return None
    return f"{point[key]:.{digits}f}"


def verdict_lines(summary: Mapping[str, Any]) -> list[str]:
    """Return the verdict, then a line for each operating point that misses something."""
    missed = [at for at in summary["points"] if at["failures"]]
    if not missed and summary["failures"] and summary["usable"]:
        return [
            "Each operating point meets the target, but a budget is missed.",
            *summary["failures"],
        ]
    if not missed and summary["usable"]:
        return ["The target and every limit are met at each operating point, on all its plants."]
    where = f"at {len(missed)} of {len(summary['points'])} operating points"
    if summary["checked"]:
        headline = f"{summary['checked']} misses the target or a limit {where}."
    elif not summary["usable"]:
        headline = (
            "The best design found breaks a stability limit, so there is no controller file. "
            "Allow more travel, a larger speed_deviation or peak, or less uncertainty."
        )
    else:
        headline = (
            f"The target cannot be met {where}; the controller is the best found there. "
            "More travel, or a larger speed_deviation or peak, may buy more."
        )
    lines = [f"At {at['wind']:.1f} m/s {'; '.join(at['failures'])}." for at in missed]
    return [headline, *lines, *summary["failures"]]
