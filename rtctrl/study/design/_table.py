"""The words and the table in which both the terminal and the report state a design's outcome."""

from collections.abc import Iterator, Mapping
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
    """Return the verdict, a line for each thing that is missed, and what was not judged."""
    missed = [at for at in summary["points"] if at["failures"]]
    lines = [f"At {at['wind']:.1f} m/s {'; '.join(at['failures'])}." for at in missed]
    return [_headline(summary, len(missed)), *lines, *summary["failures"], *_unjudged(summary)]


def _headline(summary: Mapping[str, Any], missed: int) -> str:
    judged, checked = len(summary["points"]), summary["checked"]
    of_all = f"of {judged + len(summary['left_out'])} operating points"
    if summary["met"]:
        what = "The target and every limit are" if summary["has_target"] else "Every limit is"
        return f"{what} met at {judged} {of_all}, on all their plants."
    if checked:
        what = "the target or a limit" if summary["has_target"] else "a limit"
        if missed:
            return f"{checked} misses {what} at {missed} {of_all}."
        return f"{checked} misses a limit of individual pitch or of the side-side damper."
    if not summary["usable"]:
        return (
            "The best design found breaks a stability limit, so there is no controller file. "
            "Allow more travel, a larger speed_deviation or peak, or less uncertainty."
        )
    if not missed:
        return f"The target is met at {judged} {of_all}, but a budget is missed."
    return (
        f"The target is met at {judged - missed} {of_all}, and cannot be met at {missed}; the "
        "controller is the best found there. More travel, or a larger speed_deviation or peak, "
        "may buy more."
    )


def _unjudged(summary: Mapping[str, Any]) -> Iterator[str]:
    if winds := summary["left_out"]:
        listed = ", ".join(f"{wind:.1f}" for wind in winds)
        yield (
            f"Left out, under lowest_wind: {listed} m/s. The controller need only be stable "
            "there, and the target and the other limits may not hold."
        )
    if not summary["has_target"]:
        yield "The controller records no target for the DEL, so none is judged. See --reduction."
    if summary["checked"]:
        loops = ", ".join(["the collective pitch", *(f"the {x['name']}" for x in summary["loops"])])
        yield (
            f"The check covers these linear loops above rated wind: {loops}. "
            "For the rest of the controller, run rtctrl verify."
        )
