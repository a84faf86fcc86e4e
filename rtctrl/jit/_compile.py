"""Caches what numba compiles.

numba's own cache watches only the file of the function it was asked for, so it goes on serving old
machine code after a callee has changed. The cache here is keyed on every source that is named.
"""

from collections.abc import Callable
from typing import Any

import numba
from numba.core import caching

from rtctrl.jit._digest import source_digest, version_folder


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
