"""Cross-linked libraries, run on the trace from OpenFAST under Wine and qemu-user."""

import functools
import os
import shutil
import subprocess
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from rtctrl._errors import InputError
from rtctrl.core._controller import start, step
from rtctrl.core._records import Demands, Measurements, State
from rtctrl.discon import _swap
from rtctrl.discon._log import read_log
from rtctrl.discon.building._build import library_path
from rtctrl.discon.building._fmu import build_fmu
from rtctrl.discon.building._toolchain import has_zig, link, this_platform
from rtctrl.farm.server._server import Server
from tests.discon.farming import free_port, make_dispatcher
from tests.discon.hosting import Replayer, openfast_trace

pytestmark = pytest.mark.skipif(not has_zig(), reason="needs ziglang")

TRACE = openfast_trace()
ARM_LIBRARIES = Path("/usr/aarch64-linux-gnu")


@pytest.fixture(scope="module")
def wine(tmp_path_factory):
    if this_platform() != "linux-x86_64" or not shutil.which("wine"):
        pytest.skip("needs Wine on x86-64 (Debian: wine wine64)")
    scratch = tmp_path_factory.mktemp("wine")
    prefix = os.environ.get("WINEPREFIX") or str(scratch)
    environment = {"WINEPREFIX": prefix, "WINEDEBUG": "-all", "PATH": os.environ["PATH"]}
    environment |= {"WINEDLLOVERRIDES": "mscoree,mshtml=", "HOME": prefix, "LC_ALL": "C.UTF-8"}
    yield [shutil.which("wine")], environment
    subprocess.run(["wineserver", "--wait"], env=environment, timeout=120)
    shutil.rmtree(scratch)  # most of a gigabyte


@pytest.fixture(scope="module")
def qemu():
    if not (shutil.which("qemu-aarch64") and (ARM_LIBRARIES / "lib" / "libm.so.6").exists()):
        pytest.skip("needs qemu-aarch64 and ARM's libc (Debian: qemu-user libc6-arm64-cross)")
    return [shutil.which("qemu-aarch64"), "-L", ARM_LIBRARIES], {}


@pytest.fixture(scope="module", params=["windows-x86_64", "linux-aarch64"])
def run(request, tmp_path_factory):
    target = request.param
    emulator = request.getfixturevalue("wine" if target.startswith("windows") else "qemu")
    replayer = Replayer(tmp_path_factory.mktemp(target), target, *emulator)
    return functools.partial(replayer.run, library_path(target=target))


def test_demands_log_and_restart_equal_those_here(run, write_infile, expected, tmp_path):
    infile = write_infile(log_interval=1.0)
    whole, _ = run(infile, TRACE.with_call(_swap.SAVE_CALL, 500))
    np.testing.assert_array_equal(np.delete(whole, 500, 0), expected)
    rest, _ = run(infile, TRACE.rows(500).with_call(_swap.RESTORE_CALL, 0))
    np.testing.assert_array_equal(rest, whole[500:])
    assert list(read_log(tmp_path / "run").time) == list(range(31))


def test_the_farm_client_works(run, native, replayer, write_infile, linked, expected):
    results = []
    for simulate_case in (run, functools.partial(replayer.run, native)):
        with Server(make_dispatcher(1, power=3e6)) as server:
            infile = write_infile(linked, link_mode="lockstep", link_port=server.port)
            results.append(simulate_case(infile, TRACE, "farm.T1")[0])
    np.testing.assert_array_equal(*results)
    assert results[0][-1, 1] < 0.9 * expected[-1, 1]


def test_an_absent_server_is_named(run, write_infile, linked):
    infile = write_infile(linked, link_mode="lockstep", link_port=free_port(), link_wait=0.5)
    assert "no server is listening" in run(infile, TRACE, "farm.T1", fails=True)[1]


@pytest.mark.skipif(this_platform() != "linux-x86_64", reason="needs Linux on x86-64")
@pytest.mark.skipif(not shutil.which("qemu-x86_64"), reason="needs qemu-user")
def test_a_processor_without_avx_gives_the_same_demands(write_infile, expected, tmp_path):
    replayer = Replayer(tmp_path, None, [shutil.which("qemu-x86_64"), "-cpu", "Nehalem"], {})
    np.testing.assert_array_equal(replayer.run(library_path(), write_infile(), TRACE)[0], expected)


def test_the_fmus_windows_binary_equals_the_interpreter(wine, tuned, tmp_path):
    folder, program = tmp_path / "unité 1", tmp_path / "host.exe"
    with zipfile.ZipFile(build_fmu(tmp_path, tuned, target="windows-x86_64")) as unit:
        unit.extractall(folder)
    guid = ElementTree.parse(folder / "modelDescription.xml").getroot().get("guid")
    link(
        [Path(__file__).parents[1] / "replay_fmu.c"], program, target="windows-x86_64", shared=False
    )
    resources = (folder / "resources").as_uri().replace("file://", "file:///Z:")
    command = [*wine[0], program, "./binaries/win64/rtctrl.dll", guid, resources]
    printed = subprocess.check_output(command, env=wine[1], cwd=folder, text=True, timeout=300)
    s, m, d = State(), Measurements(host_step=0.01, generator_speed=130), Demands()
    for call in range(100):
        (step if call else start)(tuned, s, m, d)
    assert list(map(float, printed.split())) == [d.pitch, d.torque]
    assert d.pitch > 0


def test_an_embedded_library_is_for_this_computer_only():
    with pytest.raises(InputError, match="--python builds only"):
        library_path(python=True, target="windows-x86_64")
