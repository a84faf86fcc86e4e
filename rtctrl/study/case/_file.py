"""Reading a case, with every path in it made absolute."""

import re
from collections.abc import Mapping
from importlib import resources
from pathlib import Path
from typing import Any

from rtctrl._errors import InputError
from rtctrl.farm.strategies._catalogue import anchor_strategy
from rtctrl.files._names import suggestion
from rtctrl.files._notices import tell
from rtctrl.files._settings import check_version, validate
from rtctrl.files._text import StrPath, require_file
from rtctrl.files._yaml import load_yaml
from rtctrl.openfast._reference import REFERENCE_DECKS
from rtctrl.scenario._settings import WindColumns
from rtctrl.scenario._wind_file import read_wind_file
from rtctrl.study.case._keys import CONTROLLER_KEYS, full_key, overridden, plain
from rtctrl.study.case._schema import (
    CASE_FILE,
    CASE_VERSION,
    LIBRARY_SUFFIXES,
    CampaignSettings,
    Case,
    ControllerSettings,
    fitted_intervals,
    is_farm_deck,
)
from rtctrl.study.lifetime._rose_file import read_rose
from rtctrl.tuning._controller_file import CONTROLLER_FILE
from rtctrl.tuning._parameters import CONTROLLER_NAMES
from rtctrl.turbine._catalogue import BUILT_IN, TURBINE_FILE

_LIBRARY_WITH_INFILE = re.compile(r"(rosco|.+\.(?:so|dll|dylib)):(.+)", re.IGNORECASE)


def bundled_cases() -> dict[str, Path]:
    folder = Path(str(resources.files("rtctrl.openfast_cases")))
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def load_case(
    case: StrPath | Mapping[str, Any], overrides: Mapping[str, Any] | None = None
) -> Case:
    """A bundled case, a case file or its content, or a turbine file's case, with overrides."""
    if isinstance(case, Mapping):
        return change_case(_from_content(plain(case)), overrides)
    path = _find(case)
    data = load_yaml(path)
    if _is_turbine(data):
        data = {"name": str(data.get("name", "")), "turbine": path.name}
    check_version(data, CASE_VERSION, path)
    loaded = _checked(data, path.absolute().parent, path)
    return change_case(loaded.model_copy(update={"name": loaded.name or path.stem}), overrides)


def _from_content(data: dict[str, Any]) -> Case:
    """Dotted keys may stand beside the sections, as with `--set`."""
    source = "the case"
    dotted = {key: data.pop(key) for key in list(data) if "." in str(key)}
    check_version(data, CASE_VERSION, source)
    return change_case(_checked({"name": "case"} | data, Path.cwd(), source), dotted, source)


def change_case(case: Case, overrides: Mapping[str, Any] | None, source: str = "--set") -> Case:
    """`case` with dotted keys set. Relative paths among them start at the working folder."""
    if not overrides:
        return case
    return _checked(overridden(case, overrides), Path.cwd(), source, set(map(full_key, overrides)))


def is_case_file(path: Path) -> bool:
    """Whether a path that may also be a turbine's is a case file, or a folder with one."""
    if _is_file(path / CASE_FILE):
        return True
    return path.suffix in (".yaml", ".yml") and _is_file(path) and not _is_turbine(load_yaml(path))


def _is_turbine(data: Mapping[str, Any]) -> bool:
    return (
        len({str(key).casefold() for key in data} & {"operation", "rotor", "blade", "tables"}) > 1
    )


def _checked(
    data: dict[str, Any], folder: Path, source: object, stated: set[str] | None = None
) -> Case:
    """`stated` are the keys that the user gave, where `data` also holds others."""
    data = _lower_keys(data, source)
    for key in data.keys() - Case.model_fields.keys():
        if any(f"{known}.".startswith(f"{key}.") for known in CONTROLLER_KEYS):
            raise InputError(
                f"{source}: {key}: belongs to the controller. Indent it under 'settings:' in the "
                "section 'controller:'."
            )
    wind, lifetime = data.get("wind"), data.get("lifetime")
    if isinstance(wind, dict):
        wind = _lower_keys(wind, f"{source}: wind")
        own = [key for key in wind if stated is None or stated & {"wind", f"wind.{key}"}]
        data = data | {"wind": _with_wind_file(wind, own, folder, source)}
    lifetime = _lower_keys(lifetime, f"{source}: lifetime") if isinstance(lifetime, dict) else {}
    if isinstance(lifetime.get("rose"), str):
        file = _located(lifetime["rose"], (), folder, f"{source}: lifetime.rose")
        data = data | {"lifetime": lifetime | {"rose": read_rose(Path(file))}}
    return _anchored(_fitted_to_step(validate(Case, data, source)), folder, source)


def _lower_keys(section: dict[str, Any], source: object) -> dict[str, Any]:
    """Some keys are looked at before the model reads them, and it takes any letter case."""
    lower = {str(key).strip().casefold(): value for key, value in section.items()}
    if len(lower) < len(section):
        raise InputError(f"{source}: a key is given twice, in different letter case. Keep one.")
    return lower


def _fitted_to_step(case: Case) -> Case:
    """A default is no reason to refuse the step that the user has chosen."""
    for (name, key), interval in fitted_intervals(case).items():
        section = getattr(case, name)
        if key not in section.model_fields_set:
            case = case.model_copy(update={name: section.model_copy(update={key: interval})})
    return case


def _with_wind_file(
    wind: dict[str, Any], stated: list[str], folder: Path, source: object
) -> dict[str, Any]:
    """A direction or a shear that stands beside the file goes over the file's own."""
    keys = [key for key in ("table", "file") if isinstance(wind.get(key), str)]
    if len(keys) > 1 or (keys == ["file"] and wind.get("table")):
        raise InputError(f"{source}: wind: give either table or file, not both.")
    if not keys:
        return wind
    file = _located(wind[keys[0]], (), folder, f"{source}: wind.{keys[0]}")
    columns = validate(WindColumns, wind.get("columns") or {}, source, "wind.columns")
    found = read_wind_file(Path(file), columns)
    kept: dict[str, Any] = {key: wind[key] for key in ("direction", "shear") if key in stated}
    if "kind" in stated and (wind["kind"], found["kind"]) == ("turbulent", "table"):
        kept["kind"] = "turbulent"
    elif "kind" in stated and str(wind["kind"]).casefold() != found["kind"]:
        tell(f"wind.kind has no effect, because the wind comes from {file}.")
    return wind | {"table": [], "file": None, "columns": {}} | found | kept


def _find(case: StrPath) -> Path:
    bundled, path = bundled_cases(), Path(case).expanduser()
    if str(case).casefold() in bundled:
        return bundled[str(case).casefold()]
    if path.suffix.casefold() in (".fst", ".fstf"):
        raise InputError(
            f"{path}: is an OpenFAST deck, not a case. Make a turbine of a .fst file with "
            "rtctrl import, or name the deck in a case with --set openfast.deck=FILE."
        )
    if _is_file(path / CASE_FILE):
        return path / CASE_FILE
    if not path.suffix and len(path.parts) <= 1 and len(str(case)) < 200 and not path.is_file():
        raise InputError(
            f"There is no case '{case}'. {suggestion(str(case), bundled)} "
            "A case of your own is the path of a YAML file."
        )
    return require_file(path)


def _anchored(case: Case, folder: Path, source: object) -> Case:
    """`case` made independent of where it is run from; small CSV files are read into it."""
    layout = case.layout.anchored(folder)
    places = tuple(
        (*place[:2], *(_located(name, BUILT_IN, folder, f"{source}: layout") for name in place[2:]))
        for place in layout.coordinates
    )
    deck = case.openfast.deck and _located(
        case.openfast.deck, tuple(REFERENCE_DECKS), folder, f"{source}: openfast.deck"
    )
    sections = {
        "turbine": _located(case.turbine, BUILT_IN, folder, f"{source}: turbine", TURBINE_FILE),
        "controller": located_controller(case.controller, folder, source),
        "layout": layout.model_copy(update={"coordinates": places}),
        "farm": case.farm.anchored(folder, source),
        "openfast": case.openfast.model_copy(update={"deck": deck}),
        "lifetime": case.lifetime and case.lifetime.anchored(folder, source),
        "campaign": _anchored_campaign(case, folder, source),
    }
    if is_farm_deck(deck):  # FAST.Farm's own files have the wind along x, which is east
        if case.wind.direction not in (0.0, 270.0):
            tell("wind.direction has no effect, because a .fstf file has its wind along x.")
        sections["wind"] = case.wind.model_copy(update={"direction": 270.0})
    return case.model_copy(update=sections)


def _anchored_campaign(case: Case, folder: Path, source: object) -> CampaignSettings:
    sweep = case.campaign
    controllers = [
        located_controller(ControllerSettings(name=name or "?"), folder, source)
        for name in sweep.controllers
    ]
    return sweep.model_copy(
        update={
            "controllers": tuple(each.reference for each in controllers),
            "strategies": tuple(anchor_strategy(name, folder, source) for name in sweep.strategies),
        }
    )


def located_controller(
    controller: ControllerSettings, folder: Path, source: object
) -> ControllerSettings:
    name, infile, law = controller.name, controller.infile, controller.law
    if both := _LIBRARY_WITH_INFILE.fullmatch(name):
        name, infile = both.groups()
    inside = (*(f"libdiscon{suffix}" for suffix in LIBRARY_SUFFIXES), CONTROLLER_FILE)
    name = _located(name, (*CONTROLLER_NAMES, "rosco"), folder, f"{source}: controller", *inside)
    if infile:
        infile = _located(infile, (), folder, f"{source}: controller.infile")
    if law and (file := law.rpartition(":")[0]).casefold().endswith(".py"):
        law = _located(file, (), folder, f"{source}: controller.law") + law[len(file) :]
    for key in controller.settings.keys() - set(CONTROLLER_KEYS):
        raise InputError(
            f"{source}: controller.settings.{key}: unknown key. {suggestion(key, CONTROLLER_KEYS)}"
        )
    return controller.model_copy(update={"name": name, "infile": infile, "law": law})


def names_library(reference: str) -> bool:
    """Whether a controller as `--controller` takes it is a ready-made library."""
    both = _LIBRARY_WITH_INFILE.fullmatch(reference)
    return ControllerSettings(name=both[1] if both else reference or "default").is_library


def _located(name: str, known: tuple[str, ...], folder: Path, place: str, *inside: str) -> str:
    """One of the `known` names, or the full path of a file, or of a file `inside` a folder."""
    if name.casefold() in known:
        return name.casefold()
    # A case written on Windows separates folders with backslashes.
    for spelling in (name, name.replace("\\", "/")):
        path = folder / Path(spelling).expanduser()
        for candidate in (path, *(path / file for file in inside)):
            if _is_file(candidate):
                return str(candidate.resolve())
    if known and not Path(name).suffix and "/" not in name:
        raise InputError(f"{place}: '{name}' is no known name or file. {suggestion(name, known)}")
    try:
        return str(require_file(folder / name))
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # a name too long for the file system
        return False
