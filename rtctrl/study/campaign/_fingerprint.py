"""A digest of all that decides a run, so that old results never pass for new after an edit."""

import hashlib
import json
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from rtctrl._release import code_digest, release
from rtctrl.discon._parameter_file import PARAMETER_FILE
from rtctrl.openfast.decks._copy import DeckCopier
from rtctrl.study.case._schema import Case
from rtctrl.turbine._catalogue import BUILT_IN, load_turbine


def file_digests(case: Case) -> dict[str, str]:
    """The digest of the content of each file that the case names, by its path."""
    controller, layout = case.controller, case.layout.coordinates
    names = {case.turbine, *(name for place in layout for name in place[2:])}
    turbines = {name: load_turbine(name) for name in names}
    digests = {
        name: _digest(turbine.model_dump_json(exclude_defaults=True).encode())
        for name, turbine in turbines.items()
        if name not in BUILT_IN  # those are part of the code
    }
    files = [controller.name, controller.infile, case.wind.file]
    files += [(code or "").rpartition(":")[0] for code in (controller.law, case.farm.strategy)]
    files += _texts(case.farm.options)
    if controller.is_library and not controller.infile:
        files.append(str(Path(controller.name).with_name(PARAMETER_FILE)))
    digests |= {str(path): _digest(path.read_bytes()) for path in _existing(files)}
    if case.engine == "openfast" or controller.name == "rosco":
        decks = [case.openfast.deck, *(turbine.deck for turbine in turbines.values())]
        digests |= {str(path): _deck_digest(path) for path in _existing(decks)}
    return digests


def fingerprint(case: Case, files: dict[str, str]) -> str:
    """Alike for all seeds. Files count by their content, so a copy of one changes nothing."""
    unused = {"name", "description", "seed", "verify"}
    if len(case.layout.turbine_names()) == 1 and not case.has_farm_control:
        unused.add("wakes")
    text = json.dumps(case.model_dump(mode="json", exclude=unused), sort_keys=True)
    for path in sorted(filter(lambda name: Path(name).is_absolute(), files), key=len, reverse=True):
        text = text.replace(json.dumps(path)[1:-1], files[path])
    parts = [release(), code_digest(), text, *sorted(files.values())]
    return _digest("\n".join(parts).encode())[:10]


def _texts(options: Mapping[str, Any]) -> Iterator[str]:
    """A strategy's options that may name a file; the case has made those absolute."""
    for value in options.values():
        if isinstance(value, dict):
            yield from _texts(value)
        elif isinstance(value, str):
            yield value


def _existing(names: list[str | None]) -> list[Path]:
    paths = map(Path, filter(None, names))
    return [path for path in paths if path.is_absolute() and path.is_file()]


def _deck_digest(deck: Path) -> str:
    with tempfile.TemporaryDirectory(prefix="rtctrl-") as scratch:
        DeckCopier(Path(scratch)).copy(deck)
        return _digest(b"".join(path.read_bytes() for path in sorted(Path(scratch).iterdir())))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
