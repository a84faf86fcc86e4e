"""The pitch actuator that a deck and its ROSCO file state, or else a realistic one."""

import math
from collections.abc import Mapping
from typing import Any

from rtctrl._errors import InputError
from rtctrl.openfast.decks._actuator import filter_time_constant, pitch_freedom
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.importing._columns import positive

# A power law through the built-in turbines: 1 Hz at a radius of 63 m, and 0.25 Hz at 121 m. It is
# not followed beyond either of them.
_SMALL, _LARGE = (63.0, 1.0), (121.0, 0.25)
_USUAL_DAMPING = 0.707
_FREQUENCY, _TIME_CONSTANT = "pitch.actuator_frequency", "pitch.actuator_time_constant"


def actuator_values(
    deck: Deck, parameters: InputFile | None, given: Mapping[str, Any], notes: list[str]
) -> dict[str, Any]:
    """Settings of a turbine file, by dotted key. What the user has `given` goes over them."""
    freedom, lag, sources = None, 0.0, []
    if deck.uses("ServoDyn"):
        freedom, lag = pitch_freedom(deck), filter_time_constant(deck)
        sources += ["BPCutoff"] * bool(lag)
    mode = 0 if parameters is None else parameters.integer("PA_Mode", 0)
    second_order = freedom
    if parameters is not None and mode:
        if mode not in (1, 2):
            raise InputError(f"{parameters.where('PA_Mode')}: give 0, 1 or 2.")
        sources.append("ROSCO's PA_Mode")
        corner = positive(parameters, "PA_CornerFreq")
        if mode == 1:
            lag += 1 / corner  # two first-order lags become one with the same delay
        else:
            second_order = corner, parameters.number("PA_Damping")
    if freedom and mode == 2:
        notes.append("ROSCO's actuator replaces PitchDOF, which is switched off in runs.")
    elif freedom:
        sources.append("PitchDOF")
    if sources:
        notes.append(f"The pitch actuator is from {' and '.join(sources)}.")
    elif not given.keys() & {_FREQUENCY, _TIME_CONSTANT}:
        hertz = _usual_hertz(deck.rotor_radius)
        second_order = math.tau * hertz, _USUAL_DAMPING
        notes.append(
            f"The deck states no pitch actuator. Assumed a second-order lag of {hertz:g} Hz with "
            f"damping {_USUAL_DAMPING:g}; give the real one with --actuator-hz."
        )
    frequency, damping = second_order or (None, _USUAL_DAMPING)
    return {
        _FREQUENCY: frequency,
        "pitch.actuator_damping": damping,
        "pitch.actuator_feedforward": "PitchDOF" in sources and _FREQUENCY not in given,
        _TIME_CONSTANT: lag,
    }


def _usual_hertz(radius: float) -> float:
    power = math.log(_LARGE[1] / _SMALL[1]) / math.log(_LARGE[0] / _SMALL[0])
    within = min(max(radius, _SMALL[0]), _LARGE[0])
    return round(_SMALL[1] * (within / _SMALL[0]) ** power, 2)
