"""The spectrum and coherence of the simulator's wind beside their formulas.

Two days of 10 m/s, 15 % turbulence on a grid of 5 x 5 turbines, 500 m apart: more turbines than
the sparse factorisation treats exactly.
"""

from itertools import islice

import numpy as np
from _common import argument_parser, print_table
from scipy import signal

from rtctrl.scenario._settings import LONGEST_TURBULENCE
from rtctrl.sim.wind import _spectra as spectra
from rtctrl.sim.wind._coherence import ACROSS, ALONG
from rtctrl.sim.wind._inflow import BLOCK_SAMPLES, HUB, ROTOR, SAMPLE_STEP
from rtctrl.sim.wind._turbulence import Disc, Turbulence

SPEED, DEVIATION, RADIUS, SIDE, GAP, BLOCKS = 10.0, 1.5, 63.0, 5, 500.0, 675
WELCH = {"fs": 1 / SAMPLE_STEP, "nperseg": 16384}
BANDS = ((0.001, 0.003), (0.003, 0.01), (0.01, 0.03), (0.03, 0.1), (0.1, 0.3), (0.3, 1.0))


def generate() -> np.ndarray:
    """`wind[downwind, left, stream, sample]`."""
    frame = tuple(GAP * np.mgrid[:SIDE, :SIDE].reshape(2, -1))
    field = Turbulence(SPEED, DEVIATION, [Disc(RADIUS, 90.0)] * SIDE**2, frame, seed=101)
    blocks = islice(field.blocks(BLOCKS * BLOCK_SAMPLES * SAMPLE_STEP), BLOCKS)
    wind = np.concatenate([block[:, :-1, [ROTOR, HUB]] for block in blocks], axis=1)
    return wind.transpose(0, 2, 1).reshape(SIDE, SIDE, 2, -1)


def spectrum_rows(wind: np.ndarray) -> list[list[str]]:
    frequency, density = signal.welch(wind, **WELCH)
    rotor, hub = density.mean(axis=(0, 1))
    pairs = {
        "Hub, over Kaimal": (hub, spectra.kaimal(frequency, SPEED, DEVIATION, LONGEST_TURBULENCE)),
        "Rotor average, over its formula": (
            rotor,
            spectra.harmonic_spectrum(0, frequency, SPEED, DEVIATION, RADIUS, LONGEST_TURBULENCE),
        ),
    }
    masks = [(frequency >= low) & (frequency < high) for low, high in BANDS]
    return [
        [name, *(f"{made[band].sum() / formula[band].sum():.3f}" for band in masks)]
        for name, (made, formula) in pairs.items()
    ]


def coherence_row(wind: np.ndarray, along: int, across: int, bins: list[int]) -> list[str]:
    """The part of the cross-spectrum that has the phase of the travel time, over all such pairs."""
    first, second = wind[: SIDE - along, : SIDE - across, 0], wind[along:, across:, 0]
    frequency, cross = signal.csd(first, second, **WELCH)
    power = signal.welch(np.stack([first, second]), **WELCH)[1].mean(axis=(0, 1, 2))
    travel = np.exp(2j * np.pi * frequency * along * GAP / SPEED)
    made = (cross.mean(axis=(0, 1)) * travel).real / power
    formula = np.exp(-frequency * GAP * np.hypot(ALONG * along, ACROSS * across) / SPEED)
    name = f"{along * GAP:.0f} m along, {across * GAP:.0f} m across"
    return [name, *(f"{made[each]:.2f} ({formula[each]:.2f})" for each in bins)]


def main() -> None:
    argument_parser(__doc__).parse_args()
    wind, bins = generate(), [4, 8, 16, 32]
    print(f"Deviation at the hub: {wind[:, :, 1].std(dtype=float):.3f} m/s for {DEVIATION}.")
    print_table(["Spectrum", *(f"{low}-{high} Hz" for low, high in BANDS)], spectrum_rows(wind))
    hertz = [f"{each * WELCH['fs'] / WELCH['nperseg']:.3f} Hz" for each in bins]
    rows = [coherence_row(wind, *pair, bins) for pair in ((0, 1), (1, 0), (1, 1), (0, 4), (3, 0))]
    print_table(["Coherence (formula)", *hertz], rows)


if __name__ == "__main__":
    main()
