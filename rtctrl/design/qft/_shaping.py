"""Automatic shaping of one loop inside its bounds."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from rtctrl._arrays import Array
from rtctrl._errors import InputError
from rtctrl.design.qft._factors import Factors
from rtctrl.design.qft._response import System, frequencies, require_siso
from rtctrl.design.qft._search import search
from rtctrl.design.qft._specification import Specification, sample, shared_plants

# How far any gain, frequency or damping may move from the first guess.
REACH = np.log(1e4)


def shape_loop(specifications: Iterable[Specification], start: System, omega: ArrayLike) -> System:
    """Move the gain, zeros and poles of `start` until the specifications hold at every `omega`.

    `start` gives the controller's form and must stabilise every plant. Among controllers inside
    the bounds the search seeks the least gain at the highest frequency, Horowitz's cost of
    feedback. It is local: where it finds none, it returns the nearest miss, so `verify` the result.
    """
    wanted = list(specifications)
    plants = shared_plants(wanted)
    grid = np.unique(frequencies(omega))
    require_siso(start, "start")
    terms = [sample(each, grid) for each in wanted]
    form = Factors.of(start)

    def is_stable(vector: Array) -> bool:
        every = plants.closed_loop_poles(form.moved_to(vector).system())
        return all(np.all(poles.real < 0) for poles in every)

    def judge(vector: Array) -> tuple[float, Array]:
        response = form.moved_to(vector).response(grid)
        excess = np.concatenate([term.excess_db(response) for term in terms])
        return float(np.log(abs(response[-1]))), excess

    if form.gain == 0 or not is_stable(form.vector()):
        raise InputError("start: give a controller that stabilises every plant, however poorly")
    first = form.vector()
    found = search(judge, is_stable, first, (first - REACH, first + REACH))
    return form.moved_to(found.vector).system()
