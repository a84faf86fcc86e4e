"""Telling the user that an input was left out, or was read by a guess."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_told: ContextVar[list[str] | None] = ContextVar("told", default=None)


def tell(text: str) -> None:
    """It joins the warnings of the result that is being made, or else is a Python warning."""
    if (told := _told.get()) is None:
        warnings.warn(text, stacklevel=2)
    elif text not in told:
        told.append(text)


@contextmanager
def collected() -> Iterator[list[str]]:
    """All that is told within the block. After an error it is told again, as it may explain it."""
    told: list[str] = []
    token, unsaid = _told.set(told), told
    try:
        yield told
        unsaid = []
    finally:
        _told.reset(token)
        for text in unsaid:
            tell(text)
