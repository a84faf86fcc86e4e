"""A real-time wind turbine controller, and the tools to design, simulate and deploy it.

Public are the names that this package, `rtctrl.fatigue`, `rtctrl.design` and `rtctrl.farm` list in
`__all__`. Everything else is private and may change.
"""

import lazy_loader

# Names load on first use, so that the command line starts without numba or scipy.
_load_name, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name == "__version__":
        from rtctrl._release import release

        return release()
    return _load_name(name)
