"""A short, seeded run of `fuzz.c`. RTCTRL_FUZZ_ROUNDS and RTCTRL_FUZZ_SEED make it a long one."""

import os
import subprocess
from pathlib import Path

import pytest

from rtctrl._errors import RunError
from rtctrl.discon.building._build import link_with_core
from rtctrl.discon.building._toolchain import link

SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-O1", "-g", "-UNDEBUG"]


def require_sanitizers(folder):
    (folder / "probe.c").write_text("int main(void) { return 0; }")
    try:
        link([folder / "probe.c"], folder / "probe", shared=False, flags=SANITIZERS)
        subprocess.run([folder / "probe"], check=True, timeout=20)
    except (RunError, subprocess.SubprocessError):
        pytest.skip("the address sanitizer does not work here")


def test_the_parsers_survive_damaged_input(write_infile, tmp_path):
    require_sanitizers(tmp_path)
    source = Path(__file__).with_name("fuzz.c")
    program = link_with_core("fuzz", [source], shared=False, flags=SANITIZERS)
    seed, rounds = os.getenv("RTCTRL_FUZZ_SEED", "1"), os.getenv("RTCTRL_FUZZ_ROUNDS", "500")
    done = subprocess.run([program, write_infile(), seed, rounds], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    print(done.stdout)
    counts = [line.split() for line in done.stdout.splitlines()]
    assert [name for name, *_ in counts] == ["parameters", "checkpoint", "frames"]
    assert all(int(taken) > 0 and int(refused) > 0 for _, taken, refused in counts)
