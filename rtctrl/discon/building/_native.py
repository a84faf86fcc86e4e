"""Turns the core into an object file that needs neither Python nor numba."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from rtctrl._errors import RunError
from rtctrl.core._checks import find_problem
from rtctrl.core._controller import start, step
from rtctrl.core._records import Demands, Measurements, Parameters, State
from rtctrl.discon._layout import record_dtype
from rtctrl.discon._swap import read_measurements, write_demands
from rtctrl.discon.building._toolchain import Target
from rtctrl.files._atomic import write_bytes
from rtctrl.jit._digest import exclusive, source_digest, version_folder

CORE_SOURCES = ("rtctrl.core", "rtctrl.discon._swap")
# All that the object may ask of the C library.
_ALLOWED = {"sqrt", "floor", "ceil", "memcpy", "memmove", "memset"}


def _entry_points() -> Iterator[tuple[str, Callable[..., Any], Any]]:
    """What `bindings/form.h` declares."""
    from numba import from_dtype, types

    p, s, m, d = (from_dtype(record_dtype(r)) for r in (Parameters, State, Measurements, Demands))
    swap = types.CPointer(types.float32)
    yield "core_problem", find_problem, types.int64(p, types.float64)
    yield "core_read", read_measurements, types.void(swap, m)
    yield "core_write", write_demands, types.void(d, swap)
    yield "core_start", start, types.void(p, s, m, d)
    yield "core_step", step, types.void(p, s, m, d)


def _compile_core() -> bytes:
    """LLVM bitcode in which only the entry points are visible."""
    import llvmlite.binding as llvm
    import numba

    from rtctrl.jit._compile import make_jitable

    make_jitable(*CORE_SOURCES)
    options: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
    module, names = None, set()
    for name, function, signature in _entry_points():
        compiled = numba.cfunc(signature, **options)(function)
        part = llvm.parse_assembly(compiled.inspect_llvm())
        entry = part.get_function(compiled.native_name)
        entry.name, entry.visibility = name, "hidden"
        names.add(name)
        if module is None:
            module = part
        else:
            module.link_in(part)
    assert module is not None
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name not in names:
            value.linkage = "internal"
            value.visibility = "default"
    return module.as_bitcode()


def _emit(bitcode: bytes, target: Target) -> bytes:
    """Optimise again: with every callee in view, numba's paths for exceptions fall away."""
    import llvmlite.binding as llvm

    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    machine = llvm.Target.from_triple(target.llvm_triple).create_target_machine(
        cpu=target.llvm_cpu, opt=3, reloc="pic", codemodel="small"
    )
    module = llvm.parse_bitcode(bitcode)
    module.triple, module.data_layout = target.llvm_triple, str(machine.target_data)
    for function in module.functions:
        if function.linkage == llvm.Linkage.internal:
            function.add_function_attribute("alwaysinline")
    builder = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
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
    return machine.emit_object(module)


def core_object(target: Target) -> Path:
    """The object file for a target, from the cache if the sources are unchanged."""
    folder = version_folder("core", core_digest())
    path = folder / f"{target.name}-{target.llvm_cpu}.o"
    with exclusive(folder):
        if not path.exists():
            bitcode = folder / "core.bc"
            if not bitcode.exists():
                write_bytes(bitcode, _compile_core())
            write_bytes(path, _emit(bitcode.read_bytes(), target))
    return path


def core_digest() -> str:
    """Changes with anything that the object file is made from."""
    return source_digest(*CORE_SOURCES, __name__, "rtctrl.discon._layout")
