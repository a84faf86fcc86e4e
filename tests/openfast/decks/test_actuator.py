"""The plant's actuators, and the turbine's other data, in a deck."""

import dataclasses
import math
import shutil
import subprocess

import control
import numpy as np
import pytest

import rtctrl
from rtctrl._errors import InputError
from rtctrl.discon import _swap
from rtctrl.discon._host import LibraryHost, new_swap
from rtctrl.discon.building._build import actuator_library
from rtctrl.discon.building._toolchain import link
from rtctrl.files._outb import read_output
from rtctrl.openfast._engine import run_openfast
from rtctrl.openfast._process import OPENFAST
from rtctrl.openfast.decks._actuator import ACTUATOR_FILE, actuator_text
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.importing._actuator import actuator_values
from rtctrl.scenario._faults import Fault, fault_times
from rtctrl.scenario._scenario import CoreController, Scenario, Site
from rtctrl.scenario._settings import WindSettings
from rtctrl.sim._plant import Plant
from rtctrl.study.case._file import load_case
from rtctrl.study.case._keys import settings_of
from rtctrl.study.case._setup import make_scenario
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine, save_turbine
from rtctrl.turbine._description import Turbine

# Demands a pitch that swings about the first one, by 0.02 rad at 3 rad/s, and a step of torque.
SWINGING = """
#include <math.h>
#include "platform.h"
EXPORT void DISCON(float *swap, int *fail, char *infile, char *outname, char *text) {
    static float first;
    if (swap[0] == 0) first = swap[3];
    swap[41] = swap[42] = swap[43] = swap[44] = first + 0.02 * sin(3 * swap[1]);
    swap[46] = swap[1] < 0.51 ? 4e4 : 3e4;
}
"""
STEADY = {"wind.kind": "steady", "wind.speed": 16, "output.report": False}
PITCH_FREEDOM = {"PitchDOF": True, **{f"BlPIner({blade})": 28_000 for blade in (1, 2, 3)}}
PITCH_DRIVE = {
    **{f"PitSpr({blade})": 28_000 * 36**2 for blade in (1, 2, 3)},
    **{f"PitDamp({blade})": 28_000 * 2 * 0.7 * 36 for blade in (1, 2, 3)},
}


@pytest.fixture(scope="module")
def swinging(tmp_path_factory):
    folder = tmp_path_factory.mktemp("swinging")
    (folder / "swing.c").write_text(SWINGING)
    (folder / "DISCON.IN").write_text("nothing")
    link([folder / "swing.c"], folder / "libswing.so")
    return folder / "libswing.so"


def edit(deck, **modules):
    opened = Deck(deck)
    for module, values in modules.items():
        opened.module(module).set(**values)
    opened.save()
    return opened


def pitch_response(results):
    """Gain and phase of the blades against the swinging demand, after the start has died away."""
    output = read_output(results.folder / "T1.outb")
    late = output.time > 2.5
    angle = 3 * output.time[late]
    basis = np.column_stack([np.sin(angle), np.cos(angle), np.ones(angle.size)])
    sine, cosine, _ = np.linalg.lstsq(basis, np.radians(output["BldPitch1"][late]))[0]
    return complex(sine, cosine) / 0.02


@pytest.mark.parametrize(
    "data",
    [
        {},
        {"pitch.actuator_frequency": None, "pitch.max_rate": 0.03},
        {"pitch.actuator_damping": 1.0, "drivetrain.generator_time_constant": 0.2},
        {"pitch.actuator_damping": 1.7, "pitch.actuator_time_constant": 0.1},
        {"pitch.actuator_feedforward": True, "pitch.maximum": 0.22},
    ],
)
def test_the_library_moves_as_the_simulator_does(swinging, tmp_path, data):
    turbine = load_turbine("nrel5mw", data)
    site = Site(turbine, CoreController(controller_parameters(turbine, "pi")))
    plant = Plant(Scenario((site,), WindSettings(kind="steady", speed=16)))
    (tmp_path / "A.IN").write_text(actuator_text(turbine, str(swinging), "none", "DISCON"))
    swap, felt = new_swap(0.025), plant.swap[0]
    first = swap[[_swap.BLADE_PITCH_1, _swap.BLADE_PITCH_2]] = felt[_swap.BLADE_PITCH_1]
    with LibraryHost(swap, actuator_library(), tmp_path / "A.IN", tmp_path / "run") as host:
        host.call()
        for time in 0.025 * np.arange(1, 120):
            swap[_swap.TIME] = time
            host.call()
            for record in (_swap.PITCH_DEMAND, *range(_swap.PITCH_DEMAND_1, _swap.PITCH_DEMAND)):
                felt[record] = first + 0.02 * math.sin(3 * time)
            felt[_swap.TORQUE_DEMAND] = 4e4 if time < 0.51 else 3e4
            plant.advance()
            for record in (_swap.PITCH_DEMAND, _swap.PITCH_DEMAND_2):
                assert swap[record] == pytest.approx(felt[_swap.BLADE_PITCH_1], abs=1e-6)
            if time > 0.51:
                lag = turbine.drivetrain.generator_time_constant
                left = math.exp(-(time - 0.5) / lag) if lag else 0.0
                assert swap[_swap.TORQUE_DEMAND] == pytest.approx(3e4 + 1e4 * left, abs=0.01)


@pytest.mark.parametrize("kind", ["stuck-blade", "pitch-runaway", "grid-loss", "emergency-stop"])
def test_a_fault_acts_in_the_library_as_in_the_simulator(swinging, tmp_path, nrel5mw, kind):
    faults = (Fault(kind=kind, at=1.0),)
    site = Site(nrel5mw, CoreController(controller_parameters(nrel5mw, "pi")))
    plant = Plant(Scenario((site,), WindSettings(kind="steady", speed=16), faults=faults))
    text = actuator_text(nrel5mw, str(swinging), "none", "DISCON", fault_times(faults))
    (tmp_path / "A.IN").write_text(text)
    swap, felt = new_swap(0.025), plant.swap[0]
    first = swap[[_swap.BLADE_PITCH_1, _swap.BLADE_PITCH_2]] = felt[_swap.BLADE_PITCH_1]
    given = [_swap.PITCH_DEMAND_1, _swap.PITCH_DEMAND_2, _swap.TORQUE_DEMAND]
    taken = [_swap.BLADE_PITCH_1, _swap.BLADE_PITCH_2, _swap.GENERATOR_TORQUE]
    with LibraryHost(swap, actuator_library(), tmp_path / "A.IN", tmp_path / "run") as host:
        for time in 0.025 * np.arange(120):
            swap[_swap.TIME] = time
            host.call()
            felt[_swap.PITCH_DEMAND_1 : _swap.PITCH_DEMAND + 1] = first + 0.02 * math.sin(3 * time)
            felt[_swap.TORQUE_DEMAND] = 4e4 if time < 0.51 else 3e4
            plant.advance()
            assert swap[given] == pytest.approx(felt[taken], abs=1e-6)
    sound = [first + 0.02 * math.sin(3 * (time - 0.22))] * 2 + [3e4]
    assert swap[given] != pytest.approx(sound, abs=0.004)


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [("6.2832", "fast", "line 5: 'fast' is not a number"), ("0.707", "-1", "line 6: give a")],
)
def test_a_mistake_in_the_actuators_file_is_named(swinging, tmp_path, nrel5mw, old, new, complaint):
    text = actuator_text(nrel5mw, str(swinging), "none", "DISCON")
    (tmp_path / "A.IN").write_text(text.replace(old, new))
    host = LibraryHost(new_swap(0.025), actuator_library(), tmp_path / "A.IN", tmp_path / "run")
    with host, pytest.raises(InputError, match=complaint):
        host.call()


@pytest.mark.openfast
@pytest.mark.parametrize(
    ("modules", "expected"),
    [
        ({}, control.tf(6.2832**2, [1, 2 * 0.707 * 6.2832, 6.2832**2])),
        ({"ServoDyn": {"BPCutoff": 1.0}}, control.tf(math.tau, [1, math.tau])),
        (
            {"ElastoDyn": PITCH_FREEDOM, "ServoDyn": PITCH_DRIVE},
            control.tf([50.4, 36**2], [1, 50.4, 36**2]),
        ),
    ],
    ids=["assumed", "BPCutoff", "PitchDOF"],
)
def test_both_engines_apply_an_imported_actuator_once(
    own_deck, swinging, tmp_path, nrel5mw, modules, expected
):
    deck = edit(own_deck, **modules)
    data = actuator_values(deck, None, {}, []) | {"deck": str(own_deck)}
    save_turbine(load_turbine("nrel5mw", data), tmp_path / "turbine.yaml")
    settings = STEADY | {"duration": 5, "controller": swinging}
    for engine, step in (("builtin", "step"), ("openfast", "openfast.step")):
        results = rtctrl.run(
            tmp_path / "turbine.yaml",
            tmp_path / engine,
            engine=engine,
            settings=settings | {step: 0.00625},
        )
        # OpenFAST adds 0.01 s of delay, and the blades' loads act on a PitchDOF. Without the
        # feed-forward the error would be 0.12, and with a lag applied twice at least 0.4.
        assert abs(pitch_response(results) - expected(3j)) < 0.05, engine
        assert results.summary["warnings"] == []


@pytest.mark.openfast
def test_the_turbines_actuator_replaces_another_in_the_deck(own_deck, swinging, tmp_path):
    edit(own_deck, ElastoDyn=PITCH_FREEDOM, ServoDyn=PITCH_DRIVE | {"BPCutoff": 1.0})
    settings = STEADY | {"duration": 5, "controller": swinging, "openfast.deck": own_deck}
    settings |= {"openfast.step": 0.0125}
    results = rtctrl.run("nrel5mw", tmp_path / "run", engine="openfast", settings=settings)
    expected = control.tf(6.2832**2, [1, 2 * 0.707 * 6.2832, 6.2832**2])
    assert abs(pitch_response(results) - expected(3j)) < 0.05
    assert [line.split()[2] for line in results.summary["warnings"]] == ["BPCutoff", "PitchDOF"]


@pytest.mark.parametrize(
    "engine", ["builtin", pytest.param("openfast", marks=pytest.mark.openfast)]
)
def test_roscos_own_actuator_is_the_plants(tmp_path, rosco, engine):
    lagging = InputFile(rosco.infile)
    lagging.set(PA_Mode=2, PA_CornerFreq=0.5)
    lagging.save(rosco.infile.with_name("lagging.IN"))

    def run(name, infile, frequency):
        settings = STEADY | {"duration": 3, "controller": "rosco", "controller.infile": infile}
        settings |= {"turbine.pitch.actuator_frequency": frequency, "initial.rotor_speed": 1.1}
        settings["faults"] = [{"kind": "emergency-stop", "at": 2}]
        results = rtctrl.run("nrel5mw", tmp_path / name, engine=engine, settings=settings)
        pitch = read_output(results.folder / "T1.outb")["BldPitch1"]
        return pitch, [line for line in results.summary["warnings"] if "PA_Mode" in line]

    own, untold = run("same", rosco.infile.with_name("lagging.IN"), 0.5)
    other, told = run("other", rosco.infile.with_name("lagging.IN"), 6.0)
    behind, _ = run("behind", rosco.infile, 0.5)
    np.testing.assert_array_equal(own, other)
    assert (len(untold), len(told)) == (0, 1)
    # The same lag once, whether it is ROSCO's or the plant's.
    assert own[40] - own[0] == pytest.approx(behind[40] - behind[0], rel=0.2)
    assert own[40] - own[0] > 0.5
    assert own[60] - own[50] == pytest.approx(5, rel=0.02)


@pytest.mark.openfast
def test_a_rosco_run_can_be_moved_and_repeated_by_hand(tmp_path):
    settings = STEADY | {"duration": 1, "controller": "rosco"}
    results = rtctrl.run("nrel5mw", tmp_path / "run", engine="openfast", settings=settings)
    folder = shutil.move(results.folder / "openfast", tmp_path / "moved")
    subprocess.run([OPENFAST.find(), "NREL-5MW.fst"], cwd=folder, check=True, capture_output=True)
    again, first = read_output(folder / "NREL-5MW.outb"), read_output(results.folder / "T1.outb")
    np.testing.assert_allclose(again["GenTq"], first["GenTq"], rtol=1e-4)


def test_a_built_library_holds_no_actuator(tmp_path):
    instant = {"turbine.pitch.actuator_frequency": None}
    built = [
        [path.read_bytes() for path in rtctrl.build("iea15mw", tmp_path / name, settings=settings)]
        for name, settings in (("slow", {}), ("instant", instant))
    ]
    assert built[0][0] == built[1][0]
    # Only a setting that the shipped design leaves to the tuning rules follows the actuator.
    lines = zip(built[0][1].splitlines(), built[1][1].splitlines(), strict=True)
    assert {slow.split()[0] for slow, instant in lines if slow != instant} == {b"ipc.2p_offset"}


def other_value(value):
    if isinstance(value, bool):
        return not value
    if isinstance(value, tuple):
        return (0.99 * np.array(value)).tolist()
    others = {None: 0.2, 0: 0.01, 3: 2, "power": "torque", "torque": "power"}
    return others.get(value) if isinstance(value, str | int | None) or not value else 0.99 * value


def files_of_run(folder, settings):
    """The inputs that OpenFAST is given; the stand-in for it then writes no result."""
    folder.mkdir()
    case = load_case("nrel5mw", STEADY | settings)
    # At standstill the deck's initial values do not follow the turbine's data.
    scenario = dataclasses.replace(make_scenario(case, folder), start="standstill")
    with pytest.raises((rtctrl.RunError, InputError), match=r"without writing|rtctrl\.out"):
        run_openfast(scenario, folder, case.openfast)
    kept = ("*.fst", "*.dat", "DISCON.IN", ACTUATOR_FILE)
    return {path.name: path.read_text() for k in kept for path in (folder / "openfast").glob(k)}


@pytest.mark.parametrize("controller", ["pi", "rosco"])
def test_every_turbine_setting_reaches_the_run_or_is_refused(
    stand_in, tmp_path, nrel5mw, controller
):
    stand_in(OPENFAST, "")
    unchanged = files_of_run(tmp_path / "unchanged", {"controller": controller})
    data, reached = nrel5mw.model_dump(), set()
    for key in (key for key, _ in settings_of(Turbine) if "." in key):
        section, name = key.split(".")
        value = other_value((data[section] or {}).get(name))
        value = (
            {"cut_in": 3.5, "cut_out": 24.0, "tip_speed_ratio": 7.0}.get(name, value)
            if section == "operation"
            else value
        )
        try:
            files = files_of_run(
                tmp_path / key, {"controller": controller, f"turbine.{key}": value}
            )
        except (InputError, AssertionError) as error:
            assert f"turbine.{key}: " in str(error), key  # noqa: PT017 - either outcome is right
        else:
            assert files != unchanged, key
            reached.add(key)
    assert {"operation.air_density", "pitch.actuator_frequency", "pitch.max_rate"} <= reached
    assert ("operation.rated_power" in reached) == (controller == "pi")


@pytest.mark.openfast
def test_thin_air_in_a_turbine_file_reaches_openfast(tmp_path):
    save_turbine(load_turbine("nrel5mw", {"operation.air_density": 1.0}), tmp_path / "thin.yaml")
    settings = STEADY | {"wind.speed": 8, "duration": 1, "controller": "pi"}
    usual, thin = (
        rtctrl.run(case, tmp_path / name, engine="openfast", settings=settings)
        for name, case in (("usual", "nrel5mw"), ("thin", tmp_path / "thin.yaml"))
    )
    thrusts = [read_output(run.folder / "T1.outb")["RtAeroFxh"][0] for run in (usual, thin)]
    assert thrusts[1] / thrusts[0] == pytest.approx(1 / 1.225, rel=0.02)
    assert "AirDens 1.225" in thin.summary["warnings"][0]


@pytest.mark.parametrize(
    ("rosco_values", "modules", "expected", "said"),
    [
        ({}, {}, (math.tau, 0.707, False, 0.0), "Assumed a second-order lag of 1 Hz"),
        ({"PA_Mode": 2, "PA_Damping": 0.8}, {}, (3.14, 0.8, False, 0.0), "from ROSCO's PA_Mode"),
        ({"PA_Mode": 1}, {}, (None, 0.707, False, 1 / 3.14), "from ROSCO's PA_Mode"),
        ({}, {"ServoDyn": {"BPCutoff": 2}}, (None, 0.707, False, 0.25 / math.pi), "from BPCutoff"),
        ({}, {"ElastoDyn": PITCH_FREEDOM, "ServoDyn": PITCH_DRIVE}, (36, 0.7, True, 0), "PitchDOF"),
    ],
)
def test_import_finds_the_actuator_and_says_where(
    own_deck, rosco, rosco_values, modules, expected, said
):
    parameters, notes = InputFile(rosco.infile), []
    parameters.set(**rosco_values)
    values = actuator_values(edit(own_deck, **modules), parameters, {}, notes)
    assert tuple(values.values()) == pytest.approx(expected)
    assert said in notes[0]
