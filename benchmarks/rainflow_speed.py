"""Rainflow counting speed beside typhoon-rainflow and rainflow, on the same samples."""

import numpy as np
import rainflow
import typhoon
from _common import argument_parser, cpu_seconds, hardware_line, publish
from scipy.signal import lfilter

from rtctrl.fatigue import count_cycles, equivalent_load

SAMPLES = 2_000_000
SLOPE = 4


def measure(name, history):
    single = history.astype(np.float32)  # the only type that typhoon takes
    history = single.astype(np.float64)
    short = history[: SAMPLES // 10]
    exact = sum(count * size**SLOPE for size, count in rainflow.count_cycles(short)) ** (1 / SLOPE)
    error = abs(equivalent_load(short, SLOPE, 1) / exact - 1)
    counted = cpu_seconds(lambda: count_cycles(history))
    streamed = cpu_seconds(lambda: equivalent_load(history, SLOPE, 1))
    unbinned = cpu_seconds(lambda: typhoon.rainflow(single, bin_size=0.0))
    binned = cpu_seconds(lambda: typhoon.rainflow(single, bin_size=np.ptp(history) / 64))
    plain = 10 * cpu_seconds(lambda: rainflow.count_cycles(short), repeats=1)
    rates = [SAMPLES / seconds / 1e6 for seconds in (counted, streamed, unbinned, binned, plain)]
    return [name, *map(round, rates), f"{min(unbinned, binned) / counted:.2f}", f"{error:.0e}"]


def main():
    arguments = argument_parser(__doc__).parse_args()
    white = np.random.default_rng(101).normal(size=SAMPLES)
    smooth = lfilter([1], [1, -1.8, 0.81], white)
    print(hardware_line(), "Million samples per second of CPU time.")
    header = ["Signal", "rtctrl, cycles", "rtctrl, DEL", "typhoon", "typhoon, 64 bins", "rainflow"]
    publish(
        arguments,
        "rainflow",
        [*header, "Ratio to the faster typhoon", "DEL error against rainflow"],
        [measure("filtered noise", smooth), measure("white noise", white)],
    )


if __name__ == "__main__":
    main()
