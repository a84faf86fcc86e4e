"""What a `--python` library is built from: cffi's glue, and the way to this interpreter."""

import contextlib
import io
import sys
import sysconfig
from pathlib import Path

import cffi

import rtctrl
from rtctrl._errors import InputError
from rtctrl.discon._layout import c_declarations, layout_fingerprint
from rtctrl.discon.building._header import c_string

# The first three are declared in `bindings/form.h`, the others in `bindings/form_python.c`.
_FUNCTIONS = """
extern "Python+C" {
    int64_t core_problem(Parameters *, double);
    void core_read(float *, Measurements *);
    void core_write(Demands *, float *);
    int python_open(void *, Parameters *, char *, char *, char *, size_t);
    int python_advance(void *, int, State *, Measurements *, Demands *, LawState *, float *,
                       char *, size_t);
    int python_close(void *);
}
"""
_MODULE = "_rtctrl_library"


def embedding_sources() -> dict[str, str]:
    """The text of each generated file, by name."""
    ffi = cffi.FFI()
    ffi.cdef(c_declarations() + _FUNCTIONS)
    ffi.set_source(_MODULE, '#include "records.h"')
    ffi.embedding_init_code(
        f"from {_MODULE} import ffi\n"
        "from rtctrl.discon._embedded import attach\n"
        f"attach(ffi, {layout_fingerprint()})\n"
    )
    glue = io.StringIO()
    with contextlib.redirect_stdout(io.StringIO()):
        ffi.emit_c_code(glue)
    folders = (str(Path(str(package.__file__)).parents[1]) for package in (rtctrl, cffi))
    interpreter = (
        f"#define PYTHON_EXECUTABLE {c_string(sys.executable)}\n"
        f"#define PYTHON_FOLDERS {', '.join(map(c_string, folders))}\n"
    )
    return {"glue.c": glue.getvalue(), "interpreter.h": interpreter}


def embedding_flags() -> list[str]:
    """How to compile against this interpreter and link to its shared library."""
    version = sysconfig.get_python_version()
    remedy = (
        f"On Debian or Ubuntu run: apt install libpython{version}-dev. With pyenv, install Python "
        "with --enable-shared. The default, native library needs neither."
    )
    include = Path(sysconfig.get_path("include"))
    if not (include / "Python.h").exists():
        raise InputError(f"--python needs Python's C headers, which {include} lacks. {remedy}")
    library = _shared_library()
    if library is None:
        raise InputError(f"--python needs libpython{version}.so, which is not found. {remedy}")
    # Debian's pyconfig.h includes one from a folder beside it, where zig does not look by itself.
    includes = [f"-I{include}", "-idirafter", str(include.parent)]
    # A library with a live interpreter must outlast the host's dlclose.
    linking = ["-Xlinker", "-rpath", "-Xlinker", str(library.parent), "-Wl,-z,nodelete"]
    return [*includes, str(library), *linking, "-ldl", "-lpthread"]


def _shared_library() -> Path | None:
    setting = sysconfig.get_config_var
    # conda and uv move an installation after building it, so LIBDIR may be out of date.
    folders = [Path(sys.base_prefix, "lib"), Path(setting("LIBDIR") or sys.base_prefix)]
    folders += [folder / (setting("MULTIARCH") or "") for folder in folders]
    name = f"libpython{setting('LDVERSION')}.so"
    found = (folder / file for folder in folders for file in (name, f"{name}.1.0"))
    return next((path for path in found if path.exists()), None)
