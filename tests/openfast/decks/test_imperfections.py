"""Imperfections in OpenFAST: the actuator library against the simulator, and real runs."""

import math

import numpy as np
import pytest

import rtctrl
from rtctrl._errors import InputError
from rtctrl.discon import _swap
from rtctrl.discon._host import LibraryHost, new_swap
from rtctrl.discon.building._build import actuator_library
from rtctrl.discon.building._toolchain import link
from rtctrl.files._outb import read_output
from rtctrl.openfast._process import FAST_FARM
from rtctrl.openfast.decks._actuator import actuator_text
from rtctrl.scenario._faults import Fault, fault_times
from rtctrl.scenario._imperfections import SENSORS, PlantErrors, SensorError
from rtctrl.scenario._scenario import Scenario, Site
from rtctrl.scenario._settings import WindSettings
from rtctrl.sim._plant import Plant

# Swings the pitch about 0.2 rad, holds the torque, and copies all that it reads to ECHO and a file.
ECHO = 2000
ECHOING = """
#include <math.h>
#include <string.h>
#include "platform.h"
EXPORT void DISCON(float *swap, int *fail, char *infile, char *outname, char *text) {
    if (swap[0] < 0) return;
    if (swap[128] > 2200) memcpy(swap + 2000, swap, 110 * sizeof *swap);
    FILE *file = strstr(infile, ".bin") ? fopen(infile, "ab") : NULL;
    if (file) fwrite(swap, sizeof *swap, 110, file), fclose(file);
    swap[41] = swap[42] = swap[43] = swap[44] = 0.2 + 0.02 * sin(3 * swap[1]);
    swap[46] = 4e4;
}
"""
STEP = 0.025
RECORDS = sorted({record for records in SENSORS.values() for record in records})
PITCHES, BLADES = list(SENSORS["pitch"]), slice(_swap.PITCH_DEMAND_1, _swap.PITCH_DEMAND)
STEADY = {"wind.kind": "steady", "wind.speed": 16, "output.report": False}
SENSOR_ERRORS = (
    *(SensorError(signal=name, delay=0.06, gain=-1.1, offset=0.3, noise=0.01) for name in SENSORS),
    SensorError(signal="azimuth", delay=0.1, update_time=0.11, noise=0.1, at=0.5, until=5),
    SensorError(signal="generator_speed", resolution=0.5, at=1),
    SensorError(signal="yaw_error", offset=2.8),
    SensorError(signal="rotor_speed", nan=True, at=2, until=2.5),
    SensorError(signal="tower_acceleration", frozen=True, at=3, until=4),
)


@pytest.fixture(scope="module")
def echoing(tmp_path_factory):
    folder = tmp_path_factory.mktemp("echoing")
    (folder / "echo.c").write_text(ECHOING)
    link([folder / "echo.c"], folder / "libecho.so")
    return folder / "libecho.so"


@pytest.fixture
def pair(nrel5mw, echoing, tmp_path):
    """Makes the simulator's plant, and a host of the library, with the same imperfections."""

    def make(**more):
        scenario = Scenario((Site(nrel5mw, None),), WindSettings(speed=16), **more)
        faults, sensors = fault_times(scenario.faults), scenario.sensor_errors(1)
        text = actuator_text(nrel5mw, str(echoing), "-", "DISCON", faults, scenario.plant, sensors)
        (tmp_path / "A.IN").write_text(text)
        host = LibraryHost(new_swap(STEP), actuator_library(), tmp_path / "A.IN", tmp_path / "run")
        return Plant(scenario), host

    return make


def test_the_library_misreads_as_the_simulator_does(pair):
    true, _ = pair()
    wrong, host = pair(sensors=SENSOR_ERRORS, faults=(Fault(kind="frozen-pitch-sensor", at=5),))
    with host:
        for _ in range(240):
            host.swap[[_swap.TIME, *RECORDS]] = true.swap[0, [_swap.TIME, *RECORDS]]
            host.call()
            read = host.swap[ECHO:][RECORDS]
            np.testing.assert_allclose(read, wrong.swap[0, RECORDS], rtol=1e-6, atol=1e-6)
            np.testing.assert_array_equal(host.swap[RECORDS], true.swap[0, RECORDS])
            for plant in (true, wrong):
                plant.swap[0, [_swap.YAW_RATE_DEMAND, _swap.PITCH_DEMAND]] = 0.1, 0.3
                plant.advance()


@pytest.mark.parametrize(
    ("errors", "faults", "ends"),
    [
        ({"pitch_backlash": 0.01, "pitch_errors": (0.02, -0.01, 0)}, [], (0.2, 4e4)),
        ({"torque_limit": 0.5}, [{"kind": "stuck-blade", "at": 1, "until": 2}], (0.2, 21_547)),
        ({"least_speed": 0.95}, [{"kind": "emergency-stop", "at": 5.9}], (0.2, 0)),
        ({"safety_speed": 1.05}, [{"kind": "pitch-runaway", "at": 0.1, "blade": "all"}], (0.9, 0)),
        ({"safety_speed": 1.02}, [{"kind": "pitch-runaway", "at": 0.1}], (0, 0)),
    ],
)
def test_the_library_has_the_simulators_drives(pair, errors, faults, ends):
    plant, host = pair(plant=PlantErrors(**errors), faults=tuple(Fault(**f) for f in faults))
    swap, felt = host.swap, plant.swap[0]
    with host:
        for time in STEP * np.arange(240):
            if "least_speed" in errors and time > 1:
                plant.gust[0] = -10
            blades = [plant.truth(f"BldPitch{blade}")[0] for blade in (1, 2, 3)]
            if time > 0:
                assert swap[BLADES] == pytest.approx(blades, abs=1e-6)
                assert swap[_swap.TORQUE_DEMAND] == pytest.approx(felt[_swap.GENERATOR_TORQUE])
            swap[_swap.TIME], swap[PITCHES] = time, blades
            swap[_swap.ROTOR_SPEED] = felt[_swap.ROTOR_SPEED]
            host.call()
            assert swap[ECHO:][PITCHES] == pytest.approx(felt[PITCHES], abs=1e-6)
            # The library holds the blades at its first call.
            felt[BLADES] = 0.2 + 0.02 * math.sin(3 * time) if time else felt[PITCHES]
            felt[_swap.TORQUE_DEMAND] = 4e4
            plant.advance()
    assert felt[_swap.BLADE_PITCH_1] == pytest.approx(ends[0], rel=0.3, abs=0.01)
    assert felt[_swap.GENERATOR_TORQUE] == pytest.approx(ends[1], rel=1e-3)


def test_a_checkpoint_holds_what_the_sensors_remember(pair, tmp_path):
    _, host = pair(sensors=(SensorError(signal="hub_wind", delay=0.5, noise=0.1),))

    def read(first, end):
        for count in range(first, end):
            host.swap[[_swap.TIME, _swap.HUB_WIND]] = STEP * count, count
            host.call()
            yield host.swap[ECHO + _swap.HUB_WIND]

    with host:
        list(read(0, 30))
        host.checkpoint(_swap.SAVE_CALL, tmp_path / "saved")
        first = list(read(30, 60))
        host.checkpoint(_swap.RESTORE_CALL, tmp_path / "saved")
        assert list(read(30, 60)) == first == pytest.approx(range(10, 40), abs=0.5)


def test_what_openfast_cannot_represent_is_refused(stand_in, tmp_path):
    stand_in(FAST_FARM, "")
    settings = STEADY | {"plant.rotor_thrust": 0.9, "layout.columns": 2}
    with pytest.raises(InputError, match=r"plant\.rotor_thrust: FAST\.Farm's wakes"):
        rtctrl.run("nrel5mw", tmp_path / "run", engine="openfast", settings=settings)


@pytest.mark.openfast
def test_added_drag_gives_the_factor_on_torque(tmp_path):
    settings = STEADY | {"duration": 2, "controller": "pi", "wind.speed": 9}
    settings |= {"openfast.patch.ElastoDyn.GenDOF": False}
    settings["openfast.channels.AeroDyn"] = ["RtAeroMxh"]
    ideal, iced = (
        rtctrl.run("nrel5mw", tmp_path / name, engine="openfast", settings=settings | more)
        for name, more in (("a", {}), ("b", {"plant": {"rotor_torque": 0.8, "rotor_thrust": 0.9}}))
    )
    before, after = (read_output(run.folder / "T1.outb") for run in (ideal, iced))
    ratios = [after[name].mean() / before[name].mean() for name in ("RtAeroMxh", "RtAeroFxh")]
    assert ratios == pytest.approx([0.8, 0.9], abs=0.015)
    assert "drag was changed" in iced.summary["warnings"][0]


@pytest.mark.openfast
def test_both_engines_have_the_same_imperfect_turbine(echoing, tmp_path):
    settings = STEADY | {"duration": 6, "controller": echoing, "output.step": 0.0125}
    settings |= {"step": 0.0125, "openfast.step": 0.0125}
    errors = {
        "sensors": [{"signal": "generator_speed", "delay": 0.5, "gain": 2, "noise": 1}],
        "plant": {
            "pitch_backlash": 0.01,
            "pitch_errors": [0.0, 0.01, -0.01],
            "mass_errors": [0.2, 0, 0],
            "air_density": 1.1,
            "rotor_torque": 0.9,
            "rotor_thrust": 0.9,
            "torque_limit": 0.8,
        },
    }
    settings["initial"] = {"rotor_speed": 0.95, "pitch": 0.19, "azimuth": 1.0}

    def run(engine, name, more):
        (read := tmp_path / f"{engine}-{name}.bin").touch()
        more = settings | more | {"controller.infile": read}
        folder = rtctrl.run("nrel5mw", read.with_suffix(""), engine=engine, settings=more).folder
        return read_output(folder / "T1.outb"), np.fromfile(read, "f4").reshape(-1, 110)

    found = []
    for engine in ("builtin", "openfast"):
        (ideal, _), (output, read) = run(engine, "ideal", {}), run(engine, "wrong", errors)
        start = [output[name][0] for name in ("RotSpeed", "Azimuth", "BldPitch2")]
        assert start == pytest.approx([0.95 * 12.1, 57.3, math.degrees(0.2)], rel=2e-3)
        assert output["GenTq"][-1] == pytest.approx(0.8 * 43.09, rel=1e-3)
        assert output["RtAeroFxh"][0] / ideal["RtAeroFxh"][0] == pytest.approx(0.808, abs=0.02)
        drive = read[:480, _swap.BLADE_PITCH_2]
        slack = np.radians(output["BldPitch2"][:480]) - drive
        assert (slack.min(), slack.max()) == pytest.approx((0.005, 0.015), abs=1e-3)
        # In its first steps OpenFAST gives the controller other speeds than it writes.
        noise = read[45:480, _swap.GENERATOR_SPEED] - 2 * output["GenSpeed"][5:440] * math.pi / 30
        found.append((noise, drive, output["TwrBsMxt"] - ideal["TwrBsMxt"]))
    (noise, drive, swaying), theirs = found
    assert noise.std() == pytest.approx(1, abs=0.1)
    assert noise == pytest.approx(theirs[0], abs=0.1)
    assert drive == pytest.approx(theirs[1], abs=1e-3)
    assert np.std(swaying - theirs[2]) < 0.2 * np.std(swaying)  # under the heavy blade
