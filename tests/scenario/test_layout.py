import numpy as np
import pytest

from rtctrl._errors import InputError
from rtctrl.files._settings import validate
from rtctrl.scenario._layout import LayoutSettings, check_clearance
from rtctrl.wakes._frame import wind_frame


def test_the_first_turbine_of_a_grid_meets_a_north_wind_first():
    positions = LayoutSettings(rows=2, columns=2, spacing=5, column_spacing=3).positions(100)
    assert positions.tolist() == [[0, 500], [0, 0], [300, 500], [300, 0]]
    downwind, left = wind_frame(positions, 0.0)
    assert downwind[1] - downwind[0] == 500
    assert left[2] - left[0] == 300


def test_a_west_wind_blows_along_x():
    assert np.ravel(wind_frame(np.array([[3.0, 4.0]]), np.radians(270))).tolist() == [3, 4]


@pytest.mark.parametrize(
    "content",
    [
        b"x,y\n0,0\n630.5,10\n",
        b"0,0\n630.5,10\n",
        "Site \xe9\r\n\r\nName;Northing (m);EASTING (m)\r\nA;0;0\r\nB;10;630,5\r\n".encode(
            "cp1252"
        ),
        "X [km]\tY [km]\n0\t0\n0.6305\t0.01\n".encode("utf-16"),
    ],
)
def test_a_layout_as_people_save_it(tmp_path, content):
    (tmp_path / "a b.csv").write_bytes(content)
    layout = LayoutSettings(file="a b.csv").anchored(tmp_path)
    assert layout.positions(126) == pytest.approx(np.array([[0, 0], [630.5, 10]]))


def test_types_may_be_mixed(tmp_path):
    (tmp_path / "l.csv").write_text("x,y,turbine\n0,0,iea15mw\n0,900,\n0,1800,nrel5mw\n")
    layout = LayoutSettings(file="l.csv").anchored(tmp_path)
    assert layout.turbine_types("own") == ["iea15mw", "own", "nrel5mw"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("up,across\n55.1,7.2\n", "no column 'x'"),
        ("x (deg),y (deg)\n55.1,7.2\n", "no unit of length"),
        ("name,x,y\nA,0,0\nB,0,900\nTotal,0,900\n", "line 4: 'Total' is no turbine"),
        ("1,0,0\n2,0,900\n", "no header"),
    ],
)
def test_an_unclear_file_is_refused(tmp_path, text, message):
    (tmp_path / "l.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        LayoutSettings(file="l.csv").anchored(tmp_path)


def test_a_layout_in_diameters_is_refused():
    with pytest.raises(InputError, match="T1 and T2 are 7 m apart"):
        check_clearance(np.array([[0.0, 0.0], [7.0, 0.0]]), np.full(2, 126.0), "case")


def test_a_huge_grid_is_refused():
    with pytest.raises(InputError, match="the limit is 5000"):
        validate(LayoutSettings, {"rows": 1000, "columns": 1000}, "case")
