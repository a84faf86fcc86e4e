"""Second-order sections, chains of them, and banks with one chain per operating point.

A section occupies SECTION_SIZE entries of an array: n0 n1 n2 d1 d2 and two memories, in
transposed direct form II.
"""

from rtctrl.core._parameters import SECTION_TERMS
from rtctrl.core._records import SECTION_SIZE


def discretise(
    memory: list[float],
    at: int,
    numerator: tuple[float, float, float],
    denominator: tuple[float, float, float],
    step: float,
) -> None:
    """Tustin's rule on a proper section, with coefficients in falling powers of s."""
    b2, b1, b0 = numerator
    a2, a1, a0 = denominator
    k = 2.0 / step
    # Each order has its own formula: a higher one would leave a cancelled pole at z = -1,
    # in which rounding errors never decay.
    if a2 != 0.0:
        b2, a2 = b2 * k * k, a2 * k * k
        top = (b2 + b1 * k + b0, 2.0 * (b0 - b2), b2 - b1 * k + b0)
        bottom = (a2 + a1 * k + a0, 2.0 * (a0 - a2), a2 - a1 * k + a0)
    elif a1 != 0.0:
        top = (b1 * k + b0, b0 - b1 * k, 0.0)
        bottom = (a1 * k + a0, a0 - a1 * k, 0.0)
    else:
        top = (b0, 0.0, 0.0)
        bottom = (a0, 0.0, 0.0)
    memory[at] = top[0] / bottom[0]
    memory[at + 1] = top[1] / bottom[0]
    memory[at + 2] = top[2] / bottom[0]
    memory[at + 3] = bottom[1] / bottom[0]
    memory[at + 4] = bottom[2] / bottom[0]


def settle_section(memory: list[float], at: int, gain: float, signal: float) -> float:
    """Put a section of this steady gain at rest under a constant input; return its output."""
    output = gain * signal
    memory[at + 5] = output - memory[at] * signal
    memory[at + 6] = memory[at + 2] * signal - memory[at + 4] * output
    return output


def run_section(memory: list[float], at: int, signal: float) -> float:
    output = memory[at] * signal + memory[at + 5]
    memory[at + 5] = memory[at + 1] * signal - memory[at + 3] * output + memory[at + 6]
    memory[at + 6] = memory[at + 2] * signal - memory[at + 4] * output
    return output


def start_chain(
    memory: list[float], terms: list[float], point: int, sections: int, step: float, signal: float
) -> float:
    """Discretise one point's chain, at rest under a constant input; return its output."""
    for section in range(point * sections, (point + 1) * sections):
        row, at = section * SECTION_TERMS, section * SECTION_SIZE
        numerator = (terms[row], terms[row + 1], terms[row + 2])
        denominator = (terms[row + 3], terms[row + 4], terms[row + 5])
        discretise(memory, at, numerator, denominator, step)
        signal = settle_section(memory, at, numerator[2] / denominator[2], signal)
    return signal


def run_chain(memory: list[float], point: int, sections: int, signal: float) -> float:
    for section in range(point * sections, (point + 1) * sections):
        signal = run_section(memory, section * SECTION_SIZE, signal)
    return signal


def run_bank(
    memory: list[float], points: int, sections: int, index: int, signal: float
) -> tuple[float, float]:
    """Outputs of the chains at `index` and the next point.

    Every chain runs on every step, so that each is warm when the blend reaches it and chains
    may differ in structure (output blending; Miquelez-Madariaga et al. 2026).
    """
    lower = upper = 0.0
    for point in range(points):
        output = run_chain(memory, point, sections, signal)
        if point == index:
            lower = output
        elif point == index + 1:
            upper = output
    return lower, upper
