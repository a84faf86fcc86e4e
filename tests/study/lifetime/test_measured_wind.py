from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from rtctrl import InputError
from rtctrl.files._dates import parse_times
from rtctrl.study.lifetime._settings import LifetimeSettings, Rose
from rtctrl.study.lifetime._wind import make_climate

MOMENT = datetime(2010, 12, 31, 23, 30, tzinfo=UTC).timestamp()


def times(cells, day_first=None):
    return parse_times(cells, range(2, len(cells) + 2), "wind.csv", day_first)


@pytest.mark.parametrize(
    "cell",
    [
        "2010-12-31 23:30",
        "2010-12-31T23:30:00.000Z",
        "2011-01-01T00:30:00+01:00",
        "2010/12/31 23:30:00 UTC",
        "31.12.2010 23:30",
        "31.12.2010 23.30",
        "31/12/10 23h30",
        "12/31/2010 11:30 PM",
        "31-Dec-2010 23:30:00",
        "Friday, December 31, 2010 11:30 p.m.",
        "201012312330",
        "20101231T233000Z",
        "40543,9791667",
        "1293838200",
    ],
)
def test_every_spelling_gives_the_same_moment(cell):
    assert times([cell]) == [MOMENT]


def test_midnight_may_be_written_three_ways():
    cells = ["31.12.2010 24:00", "01.01.2011", "01.01.2011 12:00 AM"]
    assert times(cells).tolist() == [MOMENT + 1800] * 3


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M"])
def test_the_run_of_the_record_tells_day_from_month(form):
    moments = [datetime(2010, 3, 1, tzinfo=UTC) + timedelta(hours=6 * n) for n in range(20)]
    assert times([m.strftime(form) for m in moments]).tolist() == [m.timestamp() for m in moments]


def test_dates_that_read_both_ways_need_the_setting():
    cells = ["01/02/2010", "01/01/2011"]
    with pytest.raises(InputError, match="day or the month first"):
        times(cells)
    assert np.diff(times(cells, day_first=True)) == 334 * 86400


@pytest.mark.parametrize(
    "cell", ["12/31/2010 10:00", "31/02/2010", "10:00", "", "31/12/2010 25:00"]
)
def test_a_wrong_date_is_refused_with_its_line(cell):
    with pytest.raises(InputError, match="line 3"):
        times(["30/12/2010 10:00", cell])


def climate(folder, text):
    (folder / "wind.csv").write_text(text)
    return make_climate(LifetimeSettings(wind_file=str(folder / "wind.csv")), seed=1)


def test_a_loggers_file_is_averaged_across_north_and_its_gaps_are_closed(tmp_path):
    found = climate(
        tmp_path,
        "Mast 2\nDate;Time;Wind speed (km/h);Wind dir [deg];TI (%)\n"
        "31.12.2010;00:00;32,4;350;5\n31.12.2010;00:10;39,6;10;7\n31.12.2010;00:20;-999;-999;\n"
        "31.12.2010;06:00;18;90;\n31.12.2010;06:10;NaN;90;\n31.12.2010;06:20;18;90;\n"
        "31.12.2010;06:10;18;90;\n",
    )
    first, second = [10.0, 0.0, 0.06], [5.0, np.pi / 2, 0.08]
    assert found.year(0, 3) == pytest.approx(np.array([first, second, first]))
    assert found.year(1, 3)[0] == pytest.approx(second)
    assert "2 of its 7 rows" in found.notes[1]


def test_an_hourly_record_is_held_for_two_steps(tmp_path):
    found = climate(tmp_path, "time,ws,wd\n2010-01-01 00:00,5,0\n2010-01-01 01:00,7,0\n")
    assert found.year(0, 4)[:, 0].tolist() == [5, 5, 7, 7]


@pytest.mark.parametrize(
    ("header", "speed", "message"),
    [
        ("time,spead,direction", "7", "Did you mean 'spead'"),
        ("time,speed (Bft),direction", "7", "in 'm/s'"),
        ("time,speed,direction", "calm", "line 4"),
    ],
)
def test_a_wrong_column_is_refused(tmp_path, header, speed, message):
    rows = [f"2010-01-01 0{hour}:00,{cell},0" for hour, cell in enumerate(["5", "6", speed])]
    with pytest.raises(InputError, match=message):
        climate(tmp_path, "\n".join([header, *rows]))


def test_a_rose_gives_its_sectors_and_weibull_means():
    rose = Rose(frequency=(1, 3, 0, 0), weibull_scale=(8, 12, 1, 1), weibull_shape=(2, 1, 2, 2))
    speed, direction, _ = make_climate(LifetimeSettings(rose=rose), 1).year(0, 100_000).T
    east = np.abs(direction - np.pi / 2) < np.pi / 4
    assert east.mean() == pytest.approx(0.75, abs=0.01)
    assert speed[east].mean() == pytest.approx(12, rel=0.02)
    assert speed[~east].mean() == pytest.approx(4 * np.sqrt(np.pi), rel=0.02)


def test_marks_that_could_pass_for_wind_are_gaps_and_guesses_are_told(tmp_path):
    rows = ["36,90,10", "99.9,90,10", "36,-99,10", "36,99.9,-999"]
    lines = [f"2010-01-01 0{hour}:00,{row}" for hour, row in enumerate(rows)]
    found = climate(tmp_path, "\n".join(["time,speed_kmh,direction,TI", *lines]))
    assert np.unique(found.record, axis=0) == pytest.approx(
        np.array([[10, np.pi / 2, 0.1], [10, np.radians(99.9), 0.08]])
    )
    notes = " ".join(found.notes)
    assert all(
        words in notes for words in ("as per cent", "2 of its 4", "1 rows had no valid turb")
    )
