from pathlib import Path

import pytest

from rtctrl._errors import InputError
from rtctrl.files._settings import validate
from rtctrl.scenario._scenario import LibraryController, Scenario, Site
from rtctrl.scenario._settings import WindSettings
from rtctrl.turbine._catalogue import load_turbine


@pytest.mark.parametrize(
    ("wind", "speeds"),
    [
        ({"kind": "steady"}, [12, 12, 12, 12]),
        ({"kind": "step"}, [12, 14, 14, 14]),
        ({"kind": "ramp"}, [12, 12, 13, 14]),
        ({"kind": "gust"}, [12, 12, 14, 12]),
        ({"kind": "table", "table": [[60, 5], [70.5, 7]]}, [5, 5, 6, 7]),
    ],
)
def test_histories(wind, speeds):
    assert WindSettings(**wind).speed_at([0, 60, 65.25, 100]) == pytest.approx(speeds)
    assert WindSettings(**wind).deviation == 0


def test_deviation_follows_the_iec_class_unless_an_intensity_is_given():
    assert WindSettings(speed=15, turbulence_class="A").deviation == pytest.approx(2.696)
    assert WindSettings(speed=15, intensity=0.1).deviation == pytest.approx(1.5)


@pytest.mark.parametrize(
    ("wind", "message"),
    [
        ({"kind": "table"}, "go together"),
        ({"kind": "steady", "table": [[0, 5]]}, "go together"),
        ({"kind": "table", "table": [[0, 5, 1, 0]]}, "each row"),
        ({"kind": "table", "table": [[5, 5], [5, 6]]}, "must increase"),
        ({"kind": "step", "change": -20}, "leaves the range"),
        ({"intensity": 10}, "intensity"),
        ({"sped": 10}, "speed"),
    ],
)
def test_bad_wind_is_named(wind, message):
    with pytest.raises(InputError, match=message):
        validate(WindSettings, wind, "case.yaml")


@pytest.mark.parametrize(
    ("settings", "key"),
    [
        ({"sites": ()}, "layout"),
        ({"step": 1.0}, "step"),
        ({"duration": 1e12}, "duration"),
        ({"duration": float("nan")}, "duration"),
        ({"output_step": 0.03}, "output_step"),
        ({"seed": -1}, "seed"),
        ({"stops": ((5, 2),)}, "stops"),
    ],
)
def test_bad_scenario_is_named(settings, key):
    site = Site(load_turbine("nrel5mw"), LibraryController(Path("a.so"), Path("a.IN")))
    with pytest.raises(InputError, match=f"^{key}:"):
        Scenario(**({"sites": (site,)} | settings))
