import shutil
import zipfile

import numpy as np
import pytest

from rtctrl._errors import InputError
from rtctrl.core._records import Measurements
from rtctrl.discon import _swap
from rtctrl.discon._forms import InterpretedHost
from rtctrl.discon._host import ffi, new_swap
from rtctrl.discon._log import read_log
from rtctrl.discon._settings import ShellSettings
from rtctrl.discon.building._fmu import build_fmu
from rtctrl.discon.building._header import running_measurements
from rtctrl.discon.building._toolchain import this_platform
from rtctrl.farm.server._server import Server
from tests.core.driving import changed
from tests.discon.farming import make_dispatcher
from tests.discon.hosting import openfast_trace, replay

fmpy = pytest.importorskip("fmpy")
pytestmark = pytest.mark.skipif(this_platform() != "linux-x86_64", reason="FMI 2.0 has no ARM")

TRACE = openfast_trace()
STEP = float(f"{TRACE.values[0, 2]:.6g}")


@pytest.fixture(scope="module")
def unit(tuned, tmp_path_factory):
    return build_fmu(tmp_path_factory.mktemp("fmu"), tuned, target="linux-x86_64", title="<&>")


@pytest.fixture(scope="module")
def inputs():
    names = [field.name for field in running_measurements() if field.kind == "real"]
    swap, m, rows = new_swap(STEP), Measurements(), []
    for call, row in enumerate(TRACE.values):
        swap[TRACE.indices] = row
        _swap.read_measurements(ffi.from_buffer("float[]", swap), m)
        rows.append((call * STEP, *(getattr(m, name) for name in names)))
    return np.array(rows, [(name, "f8") for name in ("time", *names)])


def simulate(unit, inputs, interval=STEP, logger=None, **start):
    result = fmpy.simulate_fmu(
        str(unit),
        stop_time=10.0,
        output_interval=interval,
        input=inputs,
        start_values={"step": STEP, **start},
        logger=logger,
    )
    # The demands for the inputs at one instant appear at the end of the step that begins there.
    return np.column_stack([result["pitch"], result["torque"]]).astype("f4")[1:]


def test_the_unit_is_valid_and_names_its_units(unit):
    from fmpy.validation import validate_fmu

    assert validate_fmu(str(unit)) == []
    description = fmpy.read_model_description(str(unit))
    torque = next(one for one in description.modelVariables if one.name == "torque")
    base = next(one.baseUnit for one in description.unitDefinitions if one.name == torque.unit)
    assert (torque.causality, base.kg, base.m, base.s) == ("output", 1, 2, -2)


def test_the_unit_gives_the_interpreters_demands(unit, inputs, expected):
    demands = simulate(unit, inputs)
    np.testing.assert_array_equal(demands, expected[: round(10 / STEP)])


def test_a_parameter_can_be_set_before_the_start(unit, inputs, tuned):
    demands = simulate(unit, inputs, **{"pac.delta_power": -1e6})
    host = InterpretedHost(new_swap(STEP), changed(tuned, pac_delta_power=-1e6))
    np.testing.assert_array_equal(demands, replay(host, TRACE.rows(0, len(demands))))


def test_the_controller_keeps_its_own_step_whatever_the_hosts(unit, inputs):
    steady = inputs[[100, 100]]
    steady["time"] = 0, 10
    own, long, short = (simulate(unit, steady, STEP * factor) for factor in (1, 4, 0.5))
    np.testing.assert_array_equal(long, own[3::4])
    np.testing.assert_array_equal(short[1::2], own)
    assert np.ptp(own[:, 0]) > 0


@pytest.mark.parametrize(
    ("start", "complaint"),
    [({"pitch.rate": 99}, "pitch.rate: 99 is out of range"), ({"step": 1}, "step: the time betw")],
)
def test_a_bad_parameter_is_reported_to_the_host(unit, inputs, start, complaint):
    said = []
    with pytest.raises(Exception, match="fmi2"):
        simulate(unit, inputs, logger=lambda *call: said.append(call[-1].decode()), **start)
    assert complaint in said[0]


def test_the_unit_runs_from_a_folder_with_spaces_and_accents(unit, inputs, expected, tmp_path):
    with zipfile.ZipFile(unit) as archive:
        archive.extractall(tmp_path / "unité 100%")
    np.testing.assert_array_equal(
        simulate(tmp_path / "unité 100%", inputs)[-1], expected[round(10 / STEP) - 1]
    )


def test_the_log_takes_the_instances_name(tuned, inputs, expected, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    logging = build_fmu(tmp_path, tuned, ShellSettings(log_interval=STEP), target="linux-x86_64")
    calls = len(simulate(logging, inputs))
    np.testing.assert_allclose(read_log("rtctrl")["torque"], expected[:calls, 1], rtol=1e-7)


def test_the_unit_joins_a_farm_and_follows_its_set_points(linked, inputs, tmp_path):
    dispatcher, rounds = make_dispatcher(1, power=2e6), []
    dispatcher.observers.append(rounds.append)
    with Server(dispatcher) as server:
        settings = ShellSettings(link_mode="lockstep", link_port=server.port, link_turbine=1)
        joined = build_fmu(tmp_path, linked, settings, target="linux-x86_64")
        # The recorded blades do not follow, which gives a notice. FMPy's default logger dangles
        # once another one has been used.
        demands = simulate(joined, inputs, logger=lambda *_: None)
        assert server.wait(10), "the unit says goodbye when it ends"
    assert [one.snapshot.time for one in rounds] == pytest.approx(range(1, 10))
    free = replay(InterpretedHost(new_swap(STEP), linked), TRACE.rows(0, len(demands)))
    assert demands[-1, 1] < 0.7 * free[-1, 1]


@pytest.fixture
def instantiate(unit):
    """Makes initialised instances, to be stepped by `advance`."""
    folder, description = fmpy.extract(str(unit)), fmpy.read_model_description(str(unit))
    made = []

    def make(initialised=True):
        # Without a logger of its own, fmpy calls that of an earlier test, which may be gone.
        made.append(fmpy.instantiate_fmu(folder, description, logger=print))
        made[-1].references = {one.name: one.valueReference for one in description.modelVariables}
        made[-1].setReal([made[-1].references["step"]], [STEP])
        made[-1].enterInitializationMode()
        if initialised:
            made[-1].exitInitializationMode()
        return made[-1]

    yield make
    for instance in made:
        instance.freeInstance()
    shutil.rmtree(folder)


def advance(instance, rows):
    demands = []
    for time, *values in rows.tolist():
        instance.setReal([instance.references[name] for name in rows.dtype.names[1:]], values)
        instance.doStep(time, STEP)
        demands.append(instance.getReal([instance.references[n] for n in ("pitch", "torque")]))
    return np.array(demands, "f4")


@pytest.mark.parametrize("calls", [0, 1, 80])
def test_a_saved_state_continues_exactly_here_and_in_another_instance(
    instantiate, inputs, expected, calls
):
    first, second = instantiate(), instantiate()
    advance(first, inputs[:calls])
    state = first.getFMUState()
    advance(first, inputs[calls:120])
    first.setFMUState(state)
    second.setFMUState(second.deserializeFMUState(first.serializeFMUState(state)))
    for instance in (first, second):
        np.testing.assert_array_equal(advance(instance, inputs[calls:150]), expected[calls:150])


def test_a_state_from_initialisation_returns_there(instantiate, inputs, expected):
    first, second = instantiate(initialised=False), instantiate(initialised=False)
    state, request = first.getFMUState(), [first.references["pac.delta_power"]]
    first.setReal(request, [-1e6])
    first.exitInitializationMode()
    assert not np.array_equal(advance(first, inputs[:60]), expected[:60])
    first.setFMUState(state)
    second.setFMUState(second.deserializeFMUState(first.serializeFMUState(state)))
    for instance in (first, second):
        assert instance.getReal(request) == [0]
        instance.setReal(request, [0.0])  # which only initialisation allows
        instance.exitInitializationMode()
        np.testing.assert_array_equal(advance(instance, inputs[:60]), expected[:60])


def test_a_damaged_state_is_refused(instantiate):
    instance = instantiate()
    data = instance.serializeFMUState(instance.getFMUState())
    with pytest.raises(Exception, match="fmi2DeSerializeFMUstate"):
        instance.deserializeFMUState(data[:5000] + b"?" + data[5001:])


def test_fmi_has_no_arm_platform(tuned, tmp_path):
    with pytest.raises(InputError, match="has no linux-aarch64"):
        build_fmu(tmp_path, tuned, target="linux-aarch64")
