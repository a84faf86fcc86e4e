"""Lets numba call plain Python functions, and caches what it compiles.

numba's own cache watches only the file of the function it was asked for, so it goes on serving old
machine code after a callee has changed. The cache here is keyed on every source that is named.
"""

import inspect
from collections.abc import Callable
from typing import Any

import numba
from numba.core import caching
from numba.extending import register_jitable

from rtctrl.jit._digest import modules_in, source_digest, version_folder

_registered: set[object] = set()


def make_jitable(*names: str) -> None:
    """Let compiled code call every plain function of the named modules or packages.

    The functions stay what they are for Python callers. Compiled, they may not allocate, and a
    division by zero gives an infinity instead of raising.
    """
    register = register_jitable(error_model="numpy", _nrt=False, no_cfunc_wrapper=True)
    for module in modules_in(names):
        for function in vars(module).values():
            plain = inspect.isfunction(function) and function.__module__ == module.__name__
            if plain and function not in _registered:
                _registered.add(function)
                register(function)


def cached_njit(*sources: str, **options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit` with a cache that expires when the function's module or `sources` change.

    `sources` are names of modules or packages; `options` go to numba, such as `nogil=True`.
    """

    def decorate(function: Callable[..., Any]) -> Any:
        dispatcher: Any = numba.njit(error_model="numpy", **options)(function)
        if dispatcher is not function:  # it is under NUMBA_DISABLE_JIT
            dispatcher._cache = _cache(function, sources)
        return dispatcher

    return decorate


def cached_cfunc(function: Callable[..., Any], signature: Any, *sources: str) -> Any:
    """`function` compiled as a C function, cached like `cached_njit`; see its `.address`."""
    from numba.core.ccallback import CFunc

    compiled: Any = CFunc(
        function, (signature.args, signature.return_type), {}, {"error_model": "numpy"}
    )
    compiled._cache = _cache(function, sources)
    compiled.compile()
    return compiled


def _cache(function: Callable[..., Any], sources: tuple[str, ...]) -> Any:
    digest = source_digest(function.__module__, *sources)
    folder = version_folder(f"numba/{function.__module__}.{function.__name__}", digest)

    class Locator(caching.InTreeCacheLocator):
        @classmethod
        def from_function(cls, py_func: Any, py_file: str) -> "Locator":
            return cls(py_func, py_file)

        def get_cache_path(self) -> str:
            return str(folder)

        def get_source_stamp(self) -> str:
            return digest

    class Implementation(caching.CompileResultCacheImpl):
        _locator_classes = [Locator]  # noqa: RUF012

    class Cache(caching.FunctionCache):
        _impl_class = Implementation

    return Cache(function)
