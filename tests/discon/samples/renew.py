"""Adds a sample of DISCON.IN, the checkpoint and the log where their version is new.

Run `python -m tests.discon.samples.renew`.
"""

import contextlib
import gzip
import shutil
import tempfile
from pathlib import Path

from rtctrl.discon._host import LibraryHost, new_swap
from rtctrl.discon._log import log_path
from rtctrl.discon._parameter_file import FORMAT_VERSION, write_parameter_file
from rtctrl.discon._settings import ShellSettings
from rtctrl.discon._swap import SAVE_CALL
from rtctrl.discon.building._build import build_library
from rtctrl.discon.building._header import LOG_VERSION
from rtctrl.tuning._parameters import controller_parameters
from rtctrl.turbine._catalogue import load_turbine
from tests.discon.hosting import SAMPLES, Rotor


def main():
    parameters = controller_parameters(load_turbine("nrel5mw"), "pi")
    if not (infile := SAMPLES / f"DISCON-{FORMAT_VERSION}.IN").exists():
        write_parameter_file(infile, parameters, title="nrel5mw")
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        library, _ = build_library(".", parameters, ShellSettings(log_interval=20))
        with LibraryHost(new_swap(0.05), library, "DISCON.IN", "run") as host:
            Rotor(host, parameters).advance(calls=1201)
            host.checkpoint(SAVE_CALL, "saved")
        saved = Path("saved").read_bytes()
        version = int.from_bytes(saved[8:16], "little")
        if not (checkpoint := SAMPLES / f"checkpoint-{version}.gz").exists():
            checkpoint.write_bytes(gzip.compress(saved, mtime=0))
        if not (log := SAMPLES / f"log-{LOG_VERSION}.txt").exists():
            shutil.copy(log_path("run"), log)


if __name__ == "__main__":
    main()
