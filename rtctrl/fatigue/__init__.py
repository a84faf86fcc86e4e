"""Fatigue of load histories and load spectra. Ranges are peak to peak; frequencies are in Hz."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
