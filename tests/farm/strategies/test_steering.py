import numpy as np
import pytest

import rtctrl
from rtctrl.farm._dispatcher import Dispatcher
from rtctrl.farm._settings import FarmSettings
from rtctrl.farm._steady_wakes import SteadyWakes
from rtctrl.farm.strategies.steering._table import OffsetTable
from rtctrl.wakes._catalogue import WakeParameters

TABLE = """\
,wind_direction,wind_speed,turbulence_intensity,yaw_angles_opt,farm_power_opt
0,356.0,8.0,0.06,[-20. -10.   0.],1.0
1,4.0,8.0,0.06,"[20. 10.
  0.]",1.0
2,356.0,12.0,0.06,"[-10, 0, 0]",1.0
3,4.0,12.0,0.06,[10. 0. 0.],1.0
"""


@pytest.fixture
def steer(make_farm, report):
    """Offsets [round, turbine] in deg, and the last gain, in a steady farm that yaws at once."""

    def run(direction, rounds=200, has_vanes=True, options=None, **demand):
        farm = make_farm(3, spacing=6, turbulence_intensity=0.06)
        options = {"fatigue": 0} if options is None else options
        settings = FarmSettings(strategy="steering", options=options, period=4.0, **demand)
        dispatcher, sent = Dispatcher(settings, farm), [np.zeros(3)]
        for number in range(1, rounds):
            bearing = np.radians(direction(number) if callable(direction) else direction)
            model = WakeParameters.usual("gaussian")
            plant = SteadyWakes(farm.positions, farm.curves, bearing, model, 0.06)
            flow = plant.solve(8.0, yaw=sent[-1])
            seen = report(4.0 * number, flow.power, flow.available_power, flow.wind)
            if has_vanes:
                seen = seen.with_bearings(bearing - sent[-1], np.full(3, bearing))
            sent.append(dispatcher.update(seen).yaw)
        return np.degrees(sent), flow.power.sum() / plant.solve(8.0).power.sum() - 1

    return run


@pytest.mark.parametrize("direction", [3, -3])
def test_it_steers_a_wake_to_the_side_that_it_leans_to(steer, direction):
    offsets, gain = steer(direction)
    assert 10 <= np.sign(direction) * offsets[-1, 0] <= 25
    assert not offsets[:, 2].any()
    assert gain > 0.04


@pytest.mark.parametrize("settings", [{"direction": 20}, {"direction": 3, "has_vanes": False}])
def test_it_does_nothing_without_overlap_or_without_vanes(steer, settings):
    assert not steer(**settings)[0].any()


@pytest.mark.parametrize(("power", "steers"), [(2e6, False), (9e6, True)])
def test_it_steers_only_for_a_set_point_that_is_out_of_reach(steer, power, steers):
    assert steer(3, power=power)[0][-1].any() == steers


def test_the_budget_limits_travel_in_a_wind_that_swings_across_the_row(steer):
    def travel(**options):
        swinging = steer(lambda n: 4 * np.sin(n / 48), 900, options={"fatigue": 0} | options)
        return np.abs(np.diff(swinging[0][:, 0])).sum()

    # In an hour: the budget, what was saved at the start, and a last return to zero.
    assert travel(travel=20) <= 20 + 25 + 25 < travel(travel=1000)


def test_a_table_of_floris_is_followed_across_north(tmp_path, steer):
    (path := tmp_path / "offsets.csv").write_text("Made on Monday\n\n" + TABLE)
    table = OffsetTable(path, 3)
    assert np.degrees(table.offsets(np.radians(2), 8.0)) == pytest.approx([10, 5, 0])
    assert np.degrees(table.offsets(np.radians(358), 10.0)) == pytest.approx([-7.5, -2.5, 0])
    assert not table.offsets(np.radians(90), 8.0).any()
    assert steer(3, options={"table": str(path)})[0][-1] == pytest.approx([15, 7.5, 0], abs=2)


def test_a_table_follows_turbulence_and_fades_beyond_its_speeds(tmp_path):
    rows = [f"{d},8,{ti},[{yaw}]" for d in (260, 280) for ti, yaw in ((0.06, 20), (0.12, 8))]
    header = "wind_direction,wind_speed,turbulence_intensity,yaw_angles_opt"
    (path := tmp_path / "offsets.csv").write_text("\n".join([header, *rows]))
    table, winds = OffsetTable(path, 1), [(8.9, 0.02), (8, 0.09), (10, 0.2), (11, 0.06), (4, 0.06)]
    with pytest.warns(UserWarning, match="is for 8 m/s"):
        found = [table.offsets(np.radians(270), *wind)[0] for wind in winds]
    assert np.degrees(found) == pytest.approx([20, 14, 4, 0, 0])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "needs the columns"),
        (TABLE.splitlines()[0], "has no rows"),
        (TABLE.replace("-10.   0.", "-10."), "row 1: has 2 offsets"),
        (TABLE.replace("[10. 0.", "[nan 0."), "row 4: 'nan' is not a number"),
        (TABLE.replace("[10. 0.", "[100. 0."), "beyond 60 deg"),
    ],
)
def test_a_bad_table_is_named(tmp_path, text, message):
    (path := tmp_path / "offsets.csv").write_text(text)
    with pytest.raises(rtctrl.InputError, match=message):
        OffsetTable(path, 3)


def test_the_bundled_case_gains_and_its_report_shows_how(tmp_path):
    results = rtctrl.run("steering3", tmp_path / "out", settings={"farm.options.fatigue": 0})
    changes = results.summary["against_no_control"]
    assert changes["power"] > 2
    assert changes["turbines"][0]["power"] < 0 < changes["turbines"][1]["power"]
    assert results.summary["learned"]["direction"]["value"] == pytest.approx(3, abs=2)
    page = (results.folder / "report.html").read_text()
    assert "Wake steering" in page
    assert "What the dispatcher learned" in page
