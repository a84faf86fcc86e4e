"""The report of a design, or of the check of a given controller."""

from rtctrl.design._whole import Design
from rtctrl.files._yaml import dump_yaml
from rtctrl.study.design import _lifetime as life
from rtctrl.study.design import _plots as plots
from rtctrl.study.design._table import COLUMNS, point_rows, verdict_lines
from rtctrl.study.report._html import Page
from rtctrl.study.results._summary import Summary

_MARGINS = ("Speed loop GM, dB", "Speed loop PM, deg", "Damper GM, dB", "Damper PM, deg")


def design_page(design: Design, summary: Summary) -> Page:
    settings, checked = summary["settings"], summary["checked"]
    target = "No target for the DEL against"
    if summary["has_target"]:
        target = (
            f"Target: {settings['reduction']:g} % less tower base DEL "
            f"(slope {settings['slope']:g}) than"
        )
    page = Page(
        f"Check of {checked} on {summary['name']}" if checked else f"Design for {summary['name']}",
        f"{target} the baseline '{settings['baseline']}', within {settings['travel']:g} deg/s of "
        f"pitch travel, in class {settings['turbulence_class']} turbulence",
    )
    _outcome(page, design, summary)
    _whole_life(page, design, summary)
    point = design.featured
    at = f"at {point.wind_speed:.1f} m/s"
    page.heading("Where the fatigue is")
    page.plot(
        plots.sensitivity(point),
        f"The tower's load {at}. The limit is cut where a change of the baseline's spectrum "
        "changes the DEL most, inside the shaded band.",
    )
    if design.trade_off:
        page.heading("DEL against pitch travel")
        page.plot(
            plots.trade_off(design),
            f"The most that each budget buys {at}. The design may lie below this curve, as it "
            "also keeps the tower's limit at each frequency and on every plant.",
        )
    page.heading("Closed loops")
    page.plot(plots.closed_loops(point), f"From wind, {at}. Pale lines are the other plants.")
    page.heading("Controllers")
    page.plot(plots.controllers(design), "Bode plots at every operating point.")
    _nichols_charts(page, design)
    page.listing("Settings", dump_yaml(settings))
    return page


def _outcome(page: Page, design: Design, summary: Summary) -> None:
    page.heading("Outcome")
    headline, *failures = verdict_lines(summary)
    page.note(headline, "good" if summary["met"] else "warning")
    for line in failures:
        page.text(line)
    for line in summary["warnings"]:
        page.note(line)
    page.table(
        COLUMNS,
        point_rows(summary),
        "Guaranteed is the worst-case reduction of the DEL over all plants, with the load outside "
        "the limited band unchanged; a dash means none. Predicted is the reduction of Dirlik's DEL "
        "for the nominal plant, with the turbine's own actuator. Travel and speed are the worse of "
        "the two actuators. Confirm the figures by simulation, with rtctrl compare.",
    )
    page.table(
        ("Wind, m/s", *_MARGINS),
        (
            [
                f"{at['wind']:.1f}",
                *(_rounded(x) for m in at["margins"].values() for x in m.values()),
            ]
            for at in summary["points"]
        ),
        f"The smallest gain and phase margins over the {len(design.featured.problem.loops.systems)}"
        " plants, each loop with the other closed. A dash is no crossing, or an unstable loop.",
    )


def _whole_life(page: Page, design: Design, summary: Summary) -> None:
    if summary["lifetime"]:
        site = summary["settings"]["site"]
        page.heading("The whole life")
        page.table(
            life.LIFE_COLUMNS,
            life.life_rows(summary),
            f"In the built-in simulator, on seeds that the tuning did not see, for a mean wind of "
            f"{site['mean_wind']:g} m/s and without waves. Travel is that of the busiest wind. The "
            "further rows show what more or less energy and pitch travel would buy.",
        )
        page.table(life.WIND_COLUMNS, life.wind_rows(summary), "This controller, wind by wind.")
    if design.load_loops:
        page.heading("Individual pitch and the side-side damper")
        page.table(
            life.LOOP_COLUMNS,
            life.loop_rows(summary),
            "Against the loop left open, without its limit on amplitude. Margins are the smallest.",
        )
        page.plot(
            plots.load_loops(design),
            "Sensitivity of all plants, under its limit. On a blade, 2P has a negative frequency.",
        )


def _nichols_charts(page: Page, design: Design) -> None:
    page.heading("Nichols charts")
    page.text(
        "Each colour is one frequency: its line is the joint bound of all limits over all plants, "
        "shaded on the forbidden side, and its dot is the nominal open loop."
    )
    for point in design.points:
        page.plot(plots.nichols(point), f"At {point.wind_speed:.1f} m/s.")


def _rounded(value: float | None) -> str | None:
    return None if value is None else f"{value:.1f}"
