"""A real-time wind turbine controller, and the tools to design, simulate and deploy it.

Public are the names that this package, `rtctrl.fatigue`, `rtctrl.design` and `rtctrl.farm` list in
`__all__`. Everything else is private and may change.
"""

import lazy_loader

from rtctrl._release import release as _installed_release

__version__ = _installed_release()

# Names load on first use, so that the command line starts without numba or scipy.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
