"""Making the changes that a file lacks, and refusing what cannot run in the installed version."""

from collections.abc import Iterator, Sequence

from rtctrl._errors import InputError
from rtctrl.openfast.decks._deck import Deck
from rtctrl.openfast.decks._input_file import InputFile
from rtctrl.openfast.upgrading._change import V3_5, V4_0, Change, NoEquivalent, Version
from rtctrl.openfast.upgrading._support import SUPPORT_CHANGES
from rtctrl.openfast.upgrading._turbine import MAIN_CHANGES, MODULE_CHANGES
from rtctrl.openfast.upgrading._water import SEA_STATE_SPLIT, WATER_CHANGES

_MODULE_CHANGES = (*MODULE_CHANGES, *WATER_CHANGES, *SUPPORT_CHANGES)


def upgrade_main(deck: Deck, installed: Version, source: object) -> None:
    """`source` is the user's own deck, for messages. Only ever called on a copy."""
    upgrade_file(deck.main, (*MAIN_CHANGES, SEA_STATE_SPLIT), installed, source)


def upgrade_modules(deck: Deck, installed: Version, source: object) -> None:
    for module in dict.fromkeys(change.module for change in _MODULE_CHANGES):
        changes = [change for change in _MODULE_CHANGES if change.module == module]
        if deck.uses(module):
            upgrade_file(deck.module(module), changes, installed, source)
            for other in _other_blades(deck, module):
                upgrade_file(other, changes, installed, source)
                other.save()


def _other_blades(deck: Deck, module: str) -> Iterator[InputFile]:
    if module == "BeamDyn":
        blades = range(2, deck.module("ElastoDyn").integer("NumBl") + 1)
        paths = {deck.main.file(f"BDBldFile({blade})") for blade in blades}
        yield from map(InputFile, sorted(paths - {deck.module(module).path}))


def upgrade_file(
    file: InputFile, changes: Sequence[Change], installed: Version, source: object
) -> None:
    start = f"{source}: the {changes[0].module} file {file.path.name} is laid out for OpenFAST"
    here = f"the installed version is {_text(installed)}"
    if installed < V4_0:
        raise InputError(f"rtctrl needs OpenFAST 4.0 or later, and {here}. Run `rtctrl setup`.")
    for change in sorted(changes, key=lambda change: change.version):
        try:
            if change.version <= installed and not change.is_made(file):
                change.make(file)
            newer = change.version > installed and change.shows_version and change.is_made(file)
        except (NoEquivalent, InputError, IndexError) as error:
            cause = "a table has too few columns" if isinstance(error, IndexError) else str(error)
            raise InputError(
                f"{start} {_before(change.version)}, and {here}. It cannot be upgraded: "
                f"{cause.replace(str(file.path), file.path.name).rstrip('.')}. Update the file "
                "as 'API changes between versions' in OpenFAST's manual says."
            ) from None
        if newer:
            raise InputError(
                f"{start} {_text(change.version)} or later, and {here}. Run `rtctrl setup` for "
                "a newer one, or name your own in RTCTRL_OPENFAST and RTCTRL_FAST_FARM."
            )


def _text(version: Version) -> str:
    return "{}.{}".format(*version)


def _before(version: Version) -> str:
    major, minor = version
    earlier = (major, minor - 1) if minor else V3_5 if version == V4_0 else (4, 2)
    return f"{_text(earlier)} or older"
