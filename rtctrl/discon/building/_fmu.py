"""Packs the native controller as an FMI 2.0 co-simulation unit."""

import math
import uuid
import zipfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from rtctrl._errors import InputError
from rtctrl._release import release
from rtctrl.core._declare import Field, fields
from rtctrl.core._records import Demands, Parameters
from rtctrl.discon._layout import layout_fingerprint
from rtctrl.discon._parameter_file import PARAMETER_FILE, parameter_text
from rtctrl.discon._settings import ShellSettings
from rtctrl.discon.building._build import check_link, link_with_core
from rtctrl.discon.building._header import c_string, running_measurements
from rtctrl.discon.building._toolchain import bindings_folder, find_target, has_zig
from rtctrl.files._atomic import atomic_file
from rtctrl.files._text import StrPath

MODEL = "rtctrl"
DEFAULT_STEP = 0.01

_PLATFORMS = {"linux-x86_64": "linux64", "windows-x86_64": "win64"}
# A variable's reference is its place in one of the shell's tables, counted from one of these.
_REFERENCES = {"STEP": 0, "INPUTS": 1000, "OUTPUTS": 2000, "SETTINGS": 3000}
_BASE_UNITS = {"N": {"kg": 1, "m": 1, "s": -2}, "W": {"kg": 1, "m": 2, "s": -3}, "1": {}}
_STEP = Field("real", "s", "The controller's own fixed step", name="step")


def build_fmu(
    folder: StrPath,
    parameters: Parameters,
    settings: ShellSettings | None = None,
    *,
    target: str | None = None,
    title: str = "",
) -> Path:
    """Write `rtctrl.fmu`: for `target`, or else for every platform that can be linked here."""
    settings = settings or ShellSettings()
    check_link(parameters, settings)
    if settings.law_function:
        raise InputError("law.function: an FMU holds no Python. Leave the law out.")
    targets = list(_PLATFORMS) if target is None and has_zig() else [find_target(target).name]
    if targets[0] not in _PLATFORMS:
        raise InputError(f"FMI 2.0 has no {targets[0]}. Choose from: {', '.join(_PLATFORMS)}.")
    binaries = {name: _binary(name) for name in targets}
    path = Path(folder, f"{MODEL}.fmu")
    with atomic_file(path) as partial, zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED) as unit:
        unit.writestr("modelDescription.xml", _description(parameters, title))
        unit.writestr(f"resources/{PARAMETER_FILE}", parameter_text(parameters, settings, title))
        for name, binary in binaries.items():
            unit.write(binary, f"binaries/{_PLATFORMS[name]}/{binary.name}")
    return path


def _guid() -> str:
    return f"{{{uuid.uuid5(uuid.NAMESPACE_OID, f'{MODEL} {layout_fingerprint()}')}}}"


def _binary(target: str) -> Path:
    constants = {name: f"{value}u" for name, value in _REFERENCES.items()}
    constants |= {"GUID": c_string(_guid()), "DEFAULT_STEP": repr(DEFAULT_STEP)}
    flags = [f"-DFMU_{name}={value}" for name, value in constants.items()]
    name = MODEL + find_target(target).suffix
    return link_with_core(name, [bindings_folder() / "fmu.c"], target=target, flags=flags)


def _variables(parameters: Parameters) -> Iterator[tuple[int, Field, str, float | None]]:
    """Reference, field, causality and start value. Tables and their sizes stay in DISCON.IN."""
    for reference, field in enumerate(running_measurements(), _REFERENCES["INPUTS"]):
        yield reference, field, "input", 0
    for reference, field in enumerate(fields(Demands), _REFERENCES["OUTPUTS"]):
        yield reference, field, "output", None
    yield _REFERENCES["STEP"], _STEP, "parameter", DEFAULT_STEP
    first = _REFERENCES["SETTINGS"] + len(fields(ShellSettings))
    for reference, field in enumerate(fields(Parameters), first):
        if field.kind == "real" or (field.kind == "whole" and field.high == 1):
            yield reference, field, "parameter", getattr(parameters, field.name)


def _unit_name(unit: str) -> str:
    """In Modelica's spelling, which importers know: `N.m/s2`."""
    return "1" if unit == "-" else unit.replace(" ", ".").replace("^", "")


def _exponents(unit: str) -> dict[str, str]:
    total: Counter[str] = Counter()
    for sign, side in zip((1, -1), unit.replace("-", "1").split("/"), strict=False):
        for symbol, _, power in (factor.partition("^") for factor in side.split()):
            for base, exponent in _BASE_UNITS.get(symbol, {symbol: 1}).items():
                total[base] += sign * exponent * int(power or 1)
    return {base: str(exponent) for base, exponent in total.items() if exponent}


def _variable(reference: int, field: Field, causality: str, start: float | None) -> Element:
    is_parameter, is_real = causality == "parameter", field.kind == "real"
    variable = Element(
        "ScalarVariable",
        name=field.key if is_parameter else field.name,
        valueReference=str(reference),
        description=field.meaning,
        causality=causality,
        variability="fixed" if is_parameter else "continuous" if is_real else "discrete",
    )
    numbers = {"start": start, "min": field.low, "max": field.high}
    attributes = {
        name: repr(float(value) if is_real else int(value))
        for name, value in numbers.items()
        if value is not None and math.isfinite(value)
    }
    if is_real:
        attributes["unit"] = _unit_name(field.unit)
    SubElement(variable, "Real" if is_real else "Integer", attributes)
    return variable


def _description(parameters: Parameters, title: str) -> bytes:
    variables = list(_variables(parameters))
    root = Element(
        "fmiModelDescription",
        fmiVersion="2.0",
        modelName=MODEL,
        guid=_guid(),
        description=f"Wind turbine controller {''.join(filter(str.isprintable, title))}".strip(),
        generationTool=f"rtctrl {release()}",
        variableNamingConvention="flat",
    )
    abilities = (
        "canHandleVariableCommunicationStepSize",
        "canNotUseMemoryManagementFunctions",
        "canGetAndSetFMUstate",
        "canSerializeFMUstate",
    )
    SubElement(root, "CoSimulation", dict.fromkeys(abilities, "true"), modelIdentifier=MODEL)
    units = SubElement(root, "UnitDefinitions")
    for unit in sorted({field.unit for _, field, _, _ in variables if field.kind == "real"}):
        SubElement(SubElement(units, "Unit", name=_unit_name(unit)), "BaseUnit", _exponents(unit))
    categories = SubElement(root, "LogCategories")
    for name in ("logStatusWarning", "logStatusError"):
        SubElement(categories, "Category", name=name)
    SubElement(root, "DefaultExperiment", startTime="0", stopTime="60", stepSize=repr(DEFAULT_STEP))
    SubElement(root, "ModelVariables").extend(_variable(*variable) for variable in variables)
    structure = SubElement(root, "ModelStructure")
    outputs, initial = SubElement(structure, "Outputs"), SubElement(structure, "InitialUnknowns")
    for index, (_, _, causality, _) in enumerate(variables, 1):
        if causality == "output":
            # Outputs change only in a step, so the unit closes no algebraic loop.
            SubElement(outputs, "Unknown", index=str(index), dependencies="")
            SubElement(initial, "Unknown", index=str(index))
    indent(root)
    return tostring(root, encoding="UTF-8", xml_declaration=True)
