"""Finding what a user meant by a name."""

import difflib
from collections.abc import Iterable

from rtctrl._errors import InputError

_MOST_LISTED = 12


def suggestion(name: str, choices: Iterable[str]) -> str:
    """A sentence for an error message: the nearest choice, or else the choices themselves."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = difflib.get_close_matches(name[:200].casefold(), by_folded, n=1)
    if nearest:
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    names = list(by_folded.values())
    if not names:
        return "There are none to choose from."
    more = f" and {len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else ""
    return f"Choose from: {', '.join(names[:_MOST_LISTED])}{more}."


def match_name(name: str, choices: Iterable[str], what: str, source: object = None) -> str:
    """The choice that `name` spells in any letter case; `what` and `source` word the refusal."""
    names = list(choices)
    place = "" if source is None else f"{source}: "
    matches = [choice for choice in names if choice == name] or [
        choice for choice in names if choice.strip().casefold() == name.strip().casefold()
    ]
    if not matches:
        raise InputError(f"{place}unknown {what} '{name}'. {suggestion(name, names)}")
    if len(matches) > 1:
        raise InputError(f"{place}the {what} '{name}' occurs {len(matches)} times. Rename one.")
    return matches[0]
