"""How long work tells its caller how far it is."""

from collections.abc import Callable

Progress = Callable[[str, float], None]  # what is being done, and the share of it that is done


def no_progress(label: str, fraction: float) -> None:
    """The progress callback of a caller who gave none."""
