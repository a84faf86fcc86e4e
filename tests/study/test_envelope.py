import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from rtctrl.study.report._envelope import Envelope


@given(st.integers(1, 400), st.lists(st.integers(0, 400), max_size=6))
def test_any_split_into_blocks_keeps_the_extremes_of_every_stretch(rows, cuts):
    values = np.random.default_rng(rows).standard_normal((2, rows))
    time, kept = np.arange(rows, dtype=float), Envelope(rows, most=40)
    for part in np.split(np.arange(rows), sorted(cuts)):
        kept.add(time[part], values[:, part])
    stretches = np.split(values[1], np.arange(kept.stride, rows, kept.stride))
    expected = [end for one in stretches for end in (min(one), max(one))]
    assert kept.values(1).tolist() == (expected if rows > 40 else values[1].tolist())
    assert len(kept.time) == len(kept.values(0)) <= 40
