"""The two errors that rtctrl raises on purpose."""


class InputError(ValueError):
    """A mistake in a file, setting or argument; the message names the place and the remedy."""


class RunError(RuntimeError):
    """A well-formed job that could not be finished; the message names the cause."""
