"""Turns inlined functions into LLVM bitcode that C can call."""

from collections.abc import Callable, Mapping
from typing import Any

from llvmlite import binding, ir
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from rtctrl.jit._inlining import Translation, translate

RAISES = "an_exception"  # stays undefined, so a path that raises shows among the object's needs


@global_compiler_lock
def c_functions(functions: Mapping[str, tuple[Callable[..., Any], tuple[Any, ...]]]) -> bytes:
    """Each function with its numba argument types, under its name in C; not yet optimised.

    The pointers that one call is given must not overlap.
    """
    context = cpu_target.target_context
    context.refresh()
    cpu_target.typing_context.refresh()
    library, module = Translation(context.codegen(), "entries"), context.create_module("entries")
    raises = ir.Function(module, ir.FunctionType(ir.VoidType(), []), RAISES)
    for name, (function, arguments) in functions.items():
        callee = translate(function, arguments, True)
        library.add_linking_library(callee.library)
        result, *taken = map(context.get_value_type, (callee.signature.return_type, *arguments))
        entry = ir.Function(module, ir.FunctionType(result, taken), name)
        for argument in entry.args:
            if isinstance(argument.type, ir.PointerType):
                argument.add_attribute("noalias")
        builder = ir.IRBuilder(entry.append_basic_block())
        status, value = context.call_internal_no_propagate(
            builder, callee.fndesc, callee.signature, entry.args
        )
        with builder.if_then(status.is_error):
            builder.call(raises, [])
        builder.ret(value)
    library.add_ir_module(module)
    library.finalize()
    return binding.parse_assembly(library.get_llvm_str()).as_bitcode()
