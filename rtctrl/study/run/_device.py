"""Judging the device of a run whose controller is the bench's bridge."""

import re
from pathlib import Path

from rtctrl.criteria._criterion import Verdict
from rtctrl.discon._forms import exact_step
from rtctrl.files._text import read_text
from rtctrl.hil.links._conduct import judge_demands, judge_silence, recorded_silence
from rtctrl.hil.links._frames import MEASURED, MEASUREMENTS, Frame
from rtctrl.hil.links._recording import RECORDING_FILE, read_frames
from rtctrl.scenario._scenario import Scenario, library_of

_WATCHDOG = re.compile(r'^[\s"]*watchdog[\s"]*=[\s"]*([-+.\deEdD]+)', re.IGNORECASE | re.MULTILINE)


def judge_device(scenario: Scenario, folder: Path) -> list[Verdict]:
    """A host takes the bridge's safe stop for control like any other, but its recording tells."""
    site = scenario.sites[0]
    if (bridge := library_of(site.controller)) is None:
        return []
    verdicts = []
    for recording in sorted(folder.rglob(f"*.{RECORDING_FILE}")):
        if stated := _WATCHDOG.search(read_text(bridge.infile)):
            first = Frame(MEASUREMENTS, 1)
            first.data[:] = next(read_frames(recording))[1]
            step = exact_step(float(first.values[0, MEASURED["step"]]))
            watchdog = float(stated[1].lower().replace("d", "e"))
            verdicts.append(judge_silence(recorded_silence(recording), step, watchdog, None))
            verdicts.append(judge_demands(recording, [site.turbine], step))
    return verdicts
