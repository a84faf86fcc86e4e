"""`check`, the host for foreign libraries, and the toolchain."""

import sys

import numpy as np
import pytest

from rtctrl._errors import InputError
from rtctrl.discon import _swap
from rtctrl.discon._check import check_library
from rtctrl.discon._settings import ShellSettings
from rtctrl.discon.building import _toolchain
from rtctrl.discon.building._build import build_library, library_path
from rtctrl.discon.building._toolchain import compiler_command, find_target, link
from rtctrl.jit._digest import _content, source_digest
from tests.core.driving import changed


@pytest.fixture
def compile_c(tmp_path):
    def make(name, code, flags=()):
        source = tmp_path / f"{name}.c"
        source.write_text(f'#include <stdlib.h>\n#include "platform.h"\n{code}')
        link([source], tmp_path / f"lib{name}.so", flags=flags)
        return tmp_path / f"lib{name}.so"

    return make


def test_a_good_library_passes_without_its_server_or_a_log(tuned, tmp_path):
    settings = ShellSettings(link_mode="lockstep", log_interval=1)
    library, infile = build_library(tmp_path, changed(tuned, link_period=1.0), settings)
    loads, starts = check_library(library)
    assert "native) loads" in loads
    assert f"starts from {infile}" in starts
    assert sorted(tmp_path.iterdir()) == [infile, library]


def test_a_bad_parameter_file_is_named(native, write_infile):
    infile = write_infile()
    infile.write_text(infile.read_text().replace("pitch.rate =", "pitch.rte ="))
    with pytest.raises(InputError, match=r"IN, line \d+: unknown key 'pitch.rte'"):
        check_library(native, infile)


WINDOWS_HEAD = b"MZ".ljust(0x3C, b"\0") + b"\x40\0\0\0PE\0\0\x64\x86"


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (None, "is missing"),
        (lambda data: b"text", "is not a shared library"),
        (lambda data: data[:20000], "is cut short"),
        (lambda data: data[:30], "is cut short"),
        (lambda data: data[:18] + b"\x28\0" + data[20:], "wrong platform: .* for linux-arm,"),
        (lambda data: WINDOWS_HEAD, "wrong platform: .* for windows-x86_64"),
    ],
)
def test_a_file_that_cannot_load_is_named(native, tmp_path, damage, complaint):
    path = tmp_path / "lib.so"
    if damage:
        path.write_bytes(damage(native.read_bytes()))
    with pytest.raises(InputError, match=f"lib.so: {complaint}"):
        check_library(path)


def test_a_missing_dependency_is_named(compile_c, tmp_path):
    helper = compile_c("helper", "EXPORT void help(void) {}")
    code = "void help(void); EXPORT void DISCON(void) { help(); }"
    library = compile_c("needy", code, [f"-L{tmp_path}", "-lhelper"])
    helper.unlink()
    with pytest.raises(InputError, match=r"missing dependency: it needs libhelper\.so"):
        check_library(library)


def test_a_library_that_only_loads_inside_python_is_refused(compile_c):
    code = "int Py_IsInitialized(void); EXPORT void DISCON(void) { Py_IsInitialized(); }"
    library = compile_c("guest", code, ["-Wl,-z,undefs", "-Wl,-z,now"])
    with pytest.raises(InputError, match="Py_IsInitialized"):
        check_library(library)


def test_a_misnamed_entry_point_is_named(compile_c):
    library = compile_c("fortran", "EXPORT void discon_(void) {}")
    with pytest.raises(InputError, match=r"no entry point 'DISCON'\. It has 'discon_'"):
        check_library(library)


def test_a_library_that_crashes_is_survived(compile_c, write_infile):
    with pytest.raises(InputError, match=r"crashed its host \(Abort"):
        check_library(compile_c("crash", "EXPORT void DISCON(void) { abort(); }"), write_infile())


def test_each_host_has_its_own_globals_of_a_foreign_library(compile_c, open_host):
    code = "static int calls; EXPORT void DISCON(float *swap) { swap[46] = ++calls; }"
    library = compile_c("counter", code)
    hosts = [open_host("none", library=library) for _ in range(3)]
    for host in (*hosts, hosts[0]):
        host.call()
    np.testing.assert_array_equal([host.swap[_swap.TORQUE_DEMAND] for host in hosts], [2, 1, 1])


def test_without_a_compiler_zig_links_or_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("CC", raising=False)
    monkeypatch.setattr(_toolchain, "has_zig", lambda: True)
    assert compiler_command(find_target())[:3] == [sys.executable, "-m", "ziglang"]
    monkeypatch.setattr(_toolchain, "has_zig", lambda: False)
    for target in (None, "windows-x86_64"):
        with pytest.raises(InputError, match=r"pip install 'rtctrl\[ziglang\]'"):
            library_path(target=target)


def test_a_misspelt_target_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'windows-x86_64'"):
        find_target("windows-x64")


def test_the_cache_key_follows_every_module_of_a_package(tmp_path, monkeypatch):
    (tmp_path / "digested").mkdir()
    for name in ("__init__.py", "callee.py"):
        (tmp_path / "digested" / name).touch()
    monkeypatch.syspath_prepend(tmp_path)
    before = source_digest("digested")
    (tmp_path / "digested" / "callee.py").write_text("GAIN = 2")
    _content.cache_clear()
    assert source_digest("digested") != before
