"""The words and the table in which both the terminal and the report state a design's outcome."""

from collections.abc import Mapping
from typing import Any

_FIGURES = {
    "Wind, m/s": ("wind", 1),
    "Pitch, deg": ("pitch", 1),
    "Promised, %": ("promised", 1),
    "Predicted, %": ("predicted", 1),
    "In damage, %": ("predicted_damage", 0),
    "Travel, deg/s": ("travel", 2),
    "Speed SD / baseline": ("speed_deviation", 2),
}
COLUMNS = tuple(_FIGURES)


def point_rows(summary: Mapping[str, Any]) -> list[list[str | None]]:
    return [
        [None if at[key] is None else f"{at[key]:.{digits}f}" for key, digits in _FIGURES.values()]
        for at in summary["points"]
    ]


def verdict_lines(summary: Mapping[str, Any]) -> list[str]:
    """Return the verdict, then a line for each operating point that misses something."""
    missed = [at for at in summary["points"] if at["failures"]]
    if not missed:
        return ["The target and every limit are met at each operating point, on all its plants."]
    where = f"at {len(missed)} of {len(summary['points'])} operating points"
    headline = (
        f"{summary['checked']} misses the target or a limit {where}."
        if summary["checked"]
        else f"The target cannot be met {where}; the controller is the best found there. "
        "More travel, or a larger speed_deviation or peak, may buy more."
    )
    return [headline, *(f"At {at['wind']:.1f} m/s {'; '.join(at['failures'])}." for at in missed)]
