import math

import pytest

from rtctrl.core._codes import FLAG_STALE, REQUEST_ABSOLUTE, REQUEST_CHANGE
from tests.core.driving import STEP, Driver, changed


@pytest.fixture
def linked(tuned):
    return changed(tuned, link_period=1.0, link_timeout=2.0, link_fallback_rate=0.1)


def test_reports_are_period_means_due_at_its_end(linked):
    driver, due = Driver(linked), []
    for call in range(1, 151):
        demands = driver.step(generator_power=1e4 * call)
        if demands.report_due:
            due.append((call, demands.report_round, demands.report_power))
    assert due == [(50, 1, 25.5e4), (100, 2, 75.5e4), (150, 3, 125.5e4)]


def test_a_stale_set_point_ramps_away_and_a_fresh_one_rejoins(linked):
    driver = Driver(linked)
    driver.step(request_kind=REQUEST_CHANGE, request_power=-1e6)
    held = driver.run(2.9)
    assert (held.pac_request, held.pac_flags & FLAG_STALE) == (-1e6, 0)
    ramping = driver.run(1.1)
    assert ramping.pac_flags & FLAG_STALE
    assert ramping.pac_request == pytest.approx(-0.5e6, abs=1.01 * 0.5e6 * STEP)
    assert driver.run(2.0).pac_request == 0.0
    rejoined = driver.step(request_kind=REQUEST_CHANGE, request_power=-2e6)
    assert (rejoined.pac_request, rejoined.pac_flags & FLAG_STALE) == (-2e6, 0)


def test_a_farm_that_never_answers_leads_to_the_fallback_limit(linked):
    demands = Driver(changed(linked, link_fallback_power=0.6)).run(10.0)
    assert demands.available_power + demands.pac_request == pytest.approx(3e6)


@pytest.mark.parametrize(("kind", "power"), [(REQUEST_ABSOLUTE, math.nan), (9, -1e6)])
def test_a_senseless_message_counts_as_silence(linked, kind, power):
    demands = Driver(linked).run(4.0, request_kind=kind, request_power=power)
    assert demands.pac_request == 0.0
    assert demands.pac_flags & FLAG_STALE


def test_changes_add_up_and_the_lowest_set_point_caps_them(tuned):
    table = {"pac_table_points": 2, "pac_table_time": [0.0, 2.0], "pac_table_power": [0.0, -4e5]}
    driver = Driver(changed(tuned, pac_delta_power=-1e5, pac_power_limit=4.9e6, **table))
    demands = driver.run(1.0, request_kind=REQUEST_CHANGE, request_power=-5e4)
    assert demands.pac_request == pytest.approx(-3.5e5)
    demands = driver.step(request_kind=REQUEST_ABSOLUTE, request_power=2e6)
    assert demands.available_power + demands.pac_request == pytest.approx(2e6)
