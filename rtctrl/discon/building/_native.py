"""Turns the core into an object file that needs neither Python nor numba."""

from pathlib import Path
from typing import Any

from rtctrl._errors import RunError
from rtctrl.core._checks import find_problem
from rtctrl.core._controller import start, step
from rtctrl.core._records import Demands, Measurements, Parameters, State
from rtctrl.discon._layout import MEMORY, record_dtype
from rtctrl.discon._swap import read_measurements, serve_in_memory, write_demands
from rtctrl.discon.building._toolchain import Target
from rtctrl.files._atomic import write_bytes
from rtctrl.jit._digest import digest_of, exclusive, source_digest, version_folder

CORE_SOURCES = ("rtctrl.core", "rtctrl.discon._swap")
HOSTED_ENTRY = "core_serve"
# What `bindings/form.h` and `form_native.c` declare.
_LIBRARY_ENTRIES = ("core_problem", "core_read", "core_write", "core_start", "core_step")
_AVX_ENTRY = "core_step_avx"
# All that the object may ask of the C library.
_ALLOWED = {"sqrt", "floor", "ceil", "memcpy", "memmove", "memset"}


def _translate_core() -> bytes:
    from numba import from_dtype, types

    from rtctrl.jit._entry_points import c_functions
    from rtctrl.jit._inlining import inline_modules

    inline_modules(*CORE_SOURCES)
    p, s, m, d = (from_dtype(record_dtype(r)) for r in (Parameters, State, Measurements, Demands))
    swap, unused = types.CPointer(types.float32), types.voidptr
    return c_functions(
        {
            "core_problem": (find_problem, (p, types.float64)),
            "core_read": (read_measurements, (swap, m)),
            "core_write": (write_demands, (d, swap)),
            "core_start": (start, (p, s, m, d)),
            "core_step": (step, (p, s, m, d)),
            _AVX_ENTRY: (step, (p, s, m, d)),
            HOSTED_ENTRY: (serve_in_memory, (swap, unused, p, from_dtype(MEMORY), unused)),
        }
    )


def _emit(bitcode: bytes, machine: Any, entries: tuple[str, ...]) -> bytes:
    """With every callee inlined, numba's paths for exceptions fall away."""
    import llvmlite.binding as llvm

    module = llvm.parse_bitcode(bitcode)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    for value in (*module.functions, *module.global_variables):
        if value.name in entries:
            value.visibility = "hidden"
        elif not value.is_declaration:
            value.linkage, value.visibility = "internal", "default"
    options = llvm.create_pipeline_tuning_options(speed_level=3)
    options.slp_vectorization = True
    builder = llvm.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)
    needed = {
        value.name
        for value in (*module.functions, *module.global_variables)
        if value.is_declaration
    }
    if foreign := sorted(name for name in needed - _ALLOWED if not name.startswith("llvm.")):
        raise RunError(
            f"The compiled core still needs {', '.join(foreign)}, so it cannot run without Python. "
            "Something in rtctrl/core allocates, raises or calls beyond plain arithmetic."
        )
    return bytes(machine.emit_object(module))


def _cached_object(name: str, machine: Any, entries: tuple[str, ...]) -> Path:
    folder = version_folder("core", core_digest())
    path, bitcode = folder / f"{name}.o", folder / "core.bc"
    with exclusive(folder):
        if not path.exists():
            if not bitcode.exists():
                write_bytes(bitcode, _translate_core())
            write_bytes(path, _emit(bitcode.read_bytes(), machine, entries))
    return path


def core_objects(target: Target) -> list[Path]:
    """The object files for a target's library, from the cache if the sources are unchanged."""
    import llvmlite.binding as llvm

    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()

    def made(features: str, *entries: str) -> Path:
        machine = llvm.Target.from_triple(target.llvm_triple).create_target_machine(
            target.llvm_cpu, features, opt=3, reloc="pic", codemodel="small"
        )
        return _cached_object(f"{target.name}-{target.llvm_cpu}{features}", machine, entries)

    objects = [made("", *_LIBRARY_ENTRIES)]
    if target.llvm_triple.startswith("x86_64"):
        objects.append(made("+avx", _AVX_ENTRY))
    return objects


def loaded_core() -> Any:
    """An LLVM engine that holds `HOSTED_ENTRY` in this process, compiled for this processor."""
    import llvmlite.binding as llvm

    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    cpu, features = llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        cpu, features, opt=3, reloc="pic", jit=True
    )
    path = _cached_object(f"hosted-{digest_of(cpu, features)}", machine, (HOSTED_ENTRY,))
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(path.read_bytes()))
    engine.finalize_object()
    return engine


def core_digest() -> str:
    """Changes with anything that the object file is made from."""
    return source_digest(*CORE_SOURCES, __name__, "rtctrl.discon._layout")
