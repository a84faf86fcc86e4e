import tracemalloc
from collections import Counter

import numpy as np
import pytest
import rainflow
from hypothesis import given, settings
from hypothesis import strategies as st

from rtctrl._errors import InputError
from rtctrl.fatigue import (
    DamageCounter,
    count_cycles,
    equivalent_load,
    lifetime_load,
    weibull_weights,
)
from rtctrl.fatigue._rainflow import Rainflow

quick = settings(max_examples=150)
# Small whole numbers make plateaus and equal ranges common.
histories = st.lists(st.integers(-4, 4), min_size=3, max_size=60).filter(lambda x: len(set(x)) > 1)


def histogram(*parts):
    total = Counter()
    for part in parts:
        for size, mean, count in zip(*part, strict=True):
            total[size, mean] += count
    return total


def test_the_worked_example_of_astm_e1049():
    cycles = count_cycles([-2, 1, -3, 5, -1, 3, -4, 4, -2])
    counts = {size: cycles.counts[cycles.ranges == size].sum() for size in cycles.ranges}
    assert counts == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1.0, 9: 0.5}


@quick
@given(histories)
def test_ranges_and_means_equal_the_rainflow_package(history):
    theirs = [cycle[:3] for cycle in rainflow.extract_cycles(history) if cycle[0]]
    assert histogram(count_cycles(history)) == histogram(list(zip(*theirs, strict=True)))


@quick
@given(histories, st.lists(st.integers(0, 60), max_size=6))
def test_cutting_into_blocks_and_peeking_change_nothing(history, cuts):
    counter, parts = Rainflow(), []
    for block in np.split(np.array(history), sorted(cuts)):
        parts.append(counter.add(block))
        counter.residue("repeat")
    assert histogram(*parts, counter.residue()) == histogram(count_cycles(history))


@quick
@given(histories)
def test_the_repeat_rule_counts_what_one_more_repetition_adds(history):
    twice, thrice = (histogram(count_cycles(history * n)) for n in (2, 3))
    assert histogram(count_cycles(history, residue="repeat")) == thrice - twice


def test_a_sine_at_one_hertz_has_a_del_of_twice_its_amplitude():
    wave = 3 * np.cos(2 * np.pi * np.arange(2001) / 20)
    assert equivalent_load(wave, 4, 100) == pytest.approx(6)
    assert equivalent_load(1e30 * wave, 40, 100) == pytest.approx(6e30)
    assert equivalent_load(wave + 50, 4, 100, ultimate=200) == pytest.approx(6 / 0.75)
    counter = DamageCounter(4)
    counter.add(wave)
    assert counter.damage(strength=12, cycles=1e3) == pytest.approx(100 / (1e3 * 2**4))


def test_a_flat_or_empty_history_does_no_damage():
    assert equivalent_load([], 4, 1) == equivalent_load([2, 2, 2], 4, 1) == 0
    assert equivalent_load([0, 1], 4, 1, residue="discard") == 0


def test_memory_does_not_grow_with_the_history():
    random, counter = np.random.default_rng(1), DamageCounter(4)
    counter.add(random.normal(size=1000))
    tracemalloc.start()
    for _ in range(200):
        counter.add(random.normal(size=10_000))
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert held < 50_000


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: equivalent_load([0, 1, np.nan], 4, 1), "sample 2 is nan"),
        (lambda: equivalent_load([[0, 1]], 4, 1), "one channel"),
        (lambda: equivalent_load([0, 1], 0, 1), "slope"),
        (lambda: equivalent_load([0, 1], 4, 0), "cycles"),
        (lambda: equivalent_load([8, 12], 4, 1, ultimate=9), "mean of 10"),
        (lambda: count_cycles([0, 1], residue="halve"), "Did you mean 'half'"),
        (lambda: weibull_weights([8, 8], 8), "two or more"),
        (lambda: lifetime_load([1, 1], [0.7, 0.7], 4), "shares"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_weights_follow_rayleighs_distribution_and_seeds_share_a_bin():
    exceeded = np.exp(-np.pi / 4 * (np.array([4, 8, 12]) / 8.5) ** 2)
    low, high = -np.diff(exceeded)
    assert weibull_weights([10, 6, 10], 8.5) == pytest.approx([high / 2, low, high / 2])


def test_a_lifetime_adds_damage():
    assert lifetime_load([1, 2], [0.5, 0.25], 4) == pytest.approx(4.5**0.25)
    load = lifetime_load([2], [1], 4, years=1, cycles=1e7)
    assert load**4 * 1e7 == pytest.approx(16 * 365.25 * 86400)
