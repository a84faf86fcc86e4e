"""What `rtctrl stress` finds, on a seed that was not used while the controller was mended.

`ours`: the two built-in turbines and three imported decks.
`rosco`: ROSCO as it is shipped for the two built-in turbines.
`openfast`: the narrowest survivors of the built-in turbines, in OpenFAST.

The working folder holds clones of the public repositories that docs/results.md names.
"""

from collections import Counter
from pathlib import Path

from _common import publish, run_parts
from imported_decks import TRIALS, find

import rtctrl
from rtctrl.study.case._file import load_case
from rtctrl.study.results._summary import SUMMARY_FILE, read_summary

SEED, WORLDS, DECK_WORLDS, ROSCO_WORLDS, CONFIRMED = 4004, 4200, 1700, 200, 3
BUILT_IN = {"nrel5mw": "NREL 5 MW", "iea15mw": "IEA 15 MW"}
DECKS = {
    "NREL 2.3 MW": TRIALS["nrel2.3"].deck,
    "NREL 2.8 MW, 120 m": "OpenFAST/NREL-2p8-127-HH120.fst",
    "IEA 3.4 MW": TRIALS["iea3.4"].deck,
}


def _row(title: str, summary: dict) -> list[object]:
    """A kind of failure is a criterion with a fault; its shrunk worlds may be listed twice."""
    kinds = {(one["check"], one["world"].get("fault")): one["alike"] for one in summary["failures"]}
    checks = Counter()
    for (check, _), count in kinds.items():
        checks[check] += count
    listed = "; ".join(f"{check} ({count})" for check, count in checks.most_common(3))
    return [title, summary["worlds"], summary["failed"], summary["hopeless"], listed or "-"]


HEADER = ["Turbine", "Worlds", "Failed", "Not survivable", "Criteria most often not met"]


def ours(arguments) -> None:
    def rows():
        subjects = {title: name for name, title in BUILT_IN.items()}
        for title, deck in DECKS.items():
            folder = arguments.runs / "stress" / Path(deck).stem
            subjects[title] = rtctrl.import_deck(find(deck), folder, overwrite=True).case
        for title, subject in subjects.items():
            name = subject if isinstance(subject, str) else subject.parent.name
            out = arguments.runs / "stress" / f"{name}-search"
            worlds = WORLDS if name in BUILT_IN else DECK_WORLDS
            found = rtctrl.stress(subject, out, worlds=worlds, seed=SEED, overwrite=True)
            yield _row(title, found.summary)

    publish(arguments, "stress, ours", HEADER, rows())


def rosco(arguments) -> None:
    rows = []
    for name, title in BUILT_IN.items():
        out = arguments.runs / "stress" / f"{name}-rosco"
        found = rtctrl.stress(
            name, out, controller="rosco", worlds=ROSCO_WORLDS, seed=SEED, overwrite=True
        )
        rows.append(_row(title, found.summary))
    publish(arguments, "stress, ROSCO", HEADER, rows)


def _in_openfast(case: Path, out: Path) -> dict:
    """The bounds on loads come from the built-in simulator, so they do not apply."""
    if not (out / SUMMARY_FILE).exists():
        kept = ("RotSpeed", "CtrlMode", "BadSens", "OscGuard", "OscLoops", "GenPwr", "BldPitch1")
        criteria = [
            each.model_dump(exclude_defaults=True)
            for each in load_case(case).criteria
            if each.signal in kept and "near the ideal" not in each.name
        ]
        settings = {"criteria": criteria, "output.report": False, "openfast.waves": False}
        if "iea" in out.name:  # it is slow at the usual step and grid
            settings |= {"openfast.step": 0.05, "openfast.wind_spacing": 20, "output.step": 0.05}
            settings |= {"step": 0.025}
        try:
            rtctrl.run(case, out, engine="openfast", settings=settings)
        except rtctrl.RunError as error:
            return {"error": str(error).splitlines()[0]}
    return read_summary(out / SUMMARY_FILE)


def _for_openfast(folder: Path) -> list[dict]:
    """TurbSim's wind has one mean, so it cannot add turbulence to a ramp, a gust or a turn."""
    nearest = read_summary(folder / SUMMARY_FILE)["nearest"]
    winds = [load_case(folder / found["file"]).wind for found in nearest]
    pairs = zip(nearest, winds, strict=True)
    return [found for found, wind in pairs if not (wind.kind == "turbulent" and wind.table)]


def openfast(arguments) -> None:
    from concurrent.futures import ProcessPoolExecutor

    chosen = [
        (title, folder, found)
        for name, title in BUILT_IN.items()
        for folder in [arguments.runs / "stress" / f"{name}-search"]
        for found in _for_openfast(folder)[:CONFIRMED]
    ]
    cases = [folder / found["file"] for _, folder, found in chosen]
    outs = [case.parent.with_name(f"{case.parent.name}-{case.stem}") for case in cases]
    with ProcessPoolExecutor(2) as pool:
        summaries = list(pool.map(_in_openfast, cases, outs))
    rows = []
    for (title, _, found), summary in zip(chosen, summaries, strict=True):
        if "error" in summary:
            rows.append([title, found["check"], summary["error"]])
            continue
        missed = [
            f"{one['criterion']} ({one['found']})"
            for one in summary["criteria"]
            if not one["passed"]
        ]
        rows.append([title, found["check"], "; ".join(missed) or "none"])
    header = ["Turbine", "Nearest criterion in the simulator", "Not met in OpenFAST"]
    publish(arguments, "stress, OpenFAST", header, rows)


if __name__ == "__main__":
    run_parts(__doc__, ours, rosco, openfast)
