"""Lets compiled code call plain Python functions, by inlining them.

numba's `register_jitable` optimises every function and makes machine code of it, and does so again
in each of its callers. Here a function is only translated. Its outermost caller is then optimised
once, with all callees in view, which compiles sooner and runs faster.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from numba.core import codegen, compiler, cpu_options, ir, typed_passes, types, untyped_passes
from numba.core.compiler_machinery import FunctionPass, PassManager, register_pass
from numba.core.imputils import lower_builtin
from numba.core.registry import cpu_target
from numba.core.typing import templates

from rtctrl.jit._digest import modules_in

# NaN and infinity keep their meaning, so that a simulation still notices that it has diverged.
_LOOSE_ROUNDING = {"arcp", "contract", "nsz", "reassoc"}
_Function = TypeVar("_Function", bound=Callable[..., Any])
_registered: set[object] = set()


class Translation(codegen.JITCodeLibrary):
    """LLVM code that is only ever linked into other code."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


@register_pass(mutates_CFG=False, analysis_only=False)
class _CountFromStart(FunctionPass):
    """Makes computed indices unsigned, which spares the test for one that counts from the end."""

    _name = "rtctrl_count_from_start"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for node, signature in list(state.calltypes.items()):
            is_access = isinstance(node, ir.SetItem) or getattr(node, "op", "") == "getitem"
            if is_access and isinstance(signature.args[0], types.Array):
                array, index, *value = signature.args
                del state.calltypes[node]
                state.calltypes[node] = signature.replace(args=(array, _unsigned(index), *value))
        return True


def _unsigned(index: Any) -> Any:
    if hasattr(index, "types"):  # of a tuple
        return types.BaseTuple.from_types([_unsigned(each) for each in index.types])
    return types.uintp if isinstance(index, types.Integer) else index


class _Translator(compiler.CompilerBase):
    """Only the passes that plain arithmetic needs: no closures, generators or array expressions."""

    def define_pipelines(self) -> list[PassManager]:
        manager = PassManager("inlined")
        for each in (
            untyped_passes.TranslateByteCode,
            untyped_passes.FixupArgs,
            untyped_passes.IRProcessing,
            untyped_passes.GenericRewrites,
            untyped_passes.ReconstructSSA,
            typed_passes.NopythonTypeInference,
            typed_passes.PreLowerStripPhis,
            _CountFromStart,
            typed_passes.IRLegalization,
            typed_passes.NativeLowering,
            typed_passes.NoPythonBackend,
        ):
            manager.add_pass(each)
        manager.finalize()
        return [manager]


@functools.cache
def translate(function: Callable[..., Any], arguments: tuple[Any, ...], exact: bool) -> Any:
    """numba's result for these types of arguments."""
    flags: Any = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.forceinline, flags.nrt, flags.error_model = True, False, "numpy"
    flags.fastmath = cpu_options.FastMathOptions(False if exact else _LOOSE_ROUNDING)
    typing, target = cpu_target.typing_context, cpu_target.target_context
    library = Translation(target.codegen(), function.__qualname__)
    return compiler.compile_extra(
        typing, target, function, arguments, None, flags, {}, library, _Translator
    )


def inlined(function: _Function, exact: bool = True) -> _Function:
    """Let compiled code call `function`, with positional arguments. For Python it stays as it is.

    Compiled, it may not allocate or compute a negative index, and a division by zero is infinite.
    Unless it is `exact`, the compiler may reorder its arithmetic, which changes the last bits.
    It then also takes `math.isfinite(x)`, which tests `x - x`, as true: write `abs(x) < math.inf`.
    """
    if function in _registered:
        return function
    _registered.add(function)

    class Template(templates.AbstractTemplate):
        key = function

        def generic(self, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
            plain = tuple(map(types.unliteral, arguments))
            return None if keywords else translate(function, plain, exact).signature

    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        callee = translate(function, signature.args, exact)
        context.add_linking_libs([callee.library])
        return context.call_internal(builder, callee.fndesc, signature, values)

    templates.infer_global(function, types.Function(Template))
    lower_builtin(function, types.VarArg(types.Any))(call)
    return function


def inline_modules(*names: str, exact: bool = True) -> None:
    """Make every plain function of the named modules or packages `inlined`."""
    for module in modules_in(names):
        for function in vars(module).values():
            if inspect.isfunction(function) and function.__module__ == module.__name__:
                inlined(function, exact)
