"""Writes docs/reference.md from the declarations in the code: python docs/make_reference.py"""

import importlib
import inspect
import math
import typing
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import groupby
from pathlib import Path

import typer

import rtctrl
from rtctrl.cli._main import app
from rtctrl.core._declare import fields
from rtctrl.core._records import Demands, Measurements, Parameters
from rtctrl.discon._settings import ShellSettings, Text
from rtctrl.farm._log import FARM_CHANNELS, TURBINE_CHANNELS
from rtctrl.files._yaml import dump_yaml
from rtctrl.openfast.decks._labels import NEVER, RULES
from rtctrl.scenario._channels import CHANNELS
from rtctrl.study.case._keys import settings_of
from rtctrl.study.case._schema import Case
from rtctrl.study.stress._worlds import GROSS_KINDS, GROSS_OFFSETS, OTHER_FAULTS, TRAITS, UNITS
from rtctrl.tuning._design_settings import DesignSettings
from rtctrl.tuning._parameters import find_controller
from rtctrl.tuning._rules import tune_settings
from rtctrl.turbine._catalogue import BUILT_IN, load_turbine
from rtctrl.turbine._description import Turbine

PAGE = Path(__file__).with_name("reference.md")

INTRODUCTION = """\
# Reference

Generated from the code by `python docs/make_reference.py`; a test keeps it current.

[Commands](#commands) · [Case settings](#case-settings) · [Turbine file](#turbine-file) ·
[Design settings](#design-settings) ·
[Controller settings](#controller-settings) · [Library settings](#library-settings) ·
[Signals](#signals) · [Channels](#channels) · [Deck labels](#deck-labels) · [Python](#python)
"""

SECTIONS = {
    "Commands": "The exit status is 0 after success, 2 for a mistake in a file or an argument, 1 "
    "for a job that failed and 130 after Ctrl-C.",
    "Case settings": "Each is a key of a case file and of `--set`. A dot stands for one level of "
    "indentation.",
    "Turbine file": "Each is a key of `turbine.yaml`, and of `--set turbine.KEY`. Speeds and "
    "torques are at the rotor shaft unless the name says generator. Damping is a ratio to critical "
    "damping unless a unit is given.",
    "Design settings": "Each is a key of `rtctrl design --set`, and of `design` in a controller "
    "file.",
    "Controller settings": "Each is a key of `--set`, of a case's `controller.settings`, of a "
    "controller file's `settings` and of `DISCON.IN`. Speeds and torques are at the generator "
    'shaft. "Tuned" values come from the turbine\'s data and the controller file.',
    "Library settings": "Each is a key of `DISCON.IN` and of `rtctrl build --set`.",
    "Signals": "What the core takes and gives at each step. A law of your own sees them by these "
    "names.",
    "Channels": "OpenFAST and FAST.Farm add the channels of the deck to those of `T<n>.outb`.",
    "Deck labels": "What a run in OpenFAST does with each label of a deck. `#` stands for each "
    "blade. A warning or a refusal comes only where the deck has another value than the usual one. "
    "A label in `openfast.patch` always runs as you give it.",
    "Worlds of the search": "[`rtctrl stress`](stress.md) draws these. A trait that a world lacks "
    "is ideal, and one with no range is a switch. Noise is the standard deviation of each sample.",
    "Python": "These names are the whole public interface. Units are SI unless a name or its "
    "description says otherwise.",
}
PACKAGES = ("rtctrl", "rtctrl.fatigue", "rtctrl.design", "rtctrl.farm")


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    cells = ((" ".join(str(cell).split()).replace("|", r"\|") for cell in line) for line in lines)
    return "".join(f"| {' | '.join(line)} |\n" for line in cells)


def _subcommands(group, prefix: str = "rtctrl") -> Iterator[tuple[str, str, list[tuple[str, ...]]]]:
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from _subcommands(command, f"{prefix} {name}")
            continue
        shown = [item for item in command.params if not getattr(item, "hidden", False)]
        rows = [tuple(_parameter_row(item)) for item in shown]
        yield f"{prefix} {name}", " ".join((command.help or "").split()), rows


def commands(group) -> Iterator[str]:
    """An argument that several commands share is described once."""
    header, every = ["Argument", "Meaning"], list(_subcommands(group))
    uses = Counter(row for _, _, rows in every for row in rows)
    shared = {}
    for row, count in uses.most_common():
        if count > 1:
            shared.setdefault(row[0], row)
    yield "Several commands share these arguments:\n\n" + table(header, shared.values())
    for name, summary, rows in every:
        common = ", ".join(
            row[0].split()[0].strip("`,").join("``") for row in rows if row in shared.values()
        )
        yield f"### {name}\n\n{summary}" + (
            f"\n\nShared arguments: {common}.\n" if common else "\n"
        )
        if own := [row for row in rows if row not in shared.values()]:
            yield table(header, own)


def _parameter_row(item) -> list[str]:
    if item.param_type_name == "argument":
        spelling = item.metavar or item.name.upper()
    else:
        value = "" if item.is_flag else item.metavar or "VALUE"
        spelling = f"{', '.join(item.opts)} {value}".strip()
    default = "" if item.default is None or item.default is False else f"Default: `{item.default}`."
    return [f"`{spelling}`", f"{item.help or ''} {'Required.' if item.required else default}"]


def model_settings(model) -> Iterator[str]:
    sections: dict[str, list[list[str]]] = {}
    for key, field in settings_of(model):
        row = [f"`{key}`", _default(field), _allowed(field), field.description or ""]
        sections.setdefault(key.partition(".")[0] if "." in key else "General", []).append(row)
    for name, rows in sections.items():
        heading = "" if name == "General" else f"### {name}\n\n"
        yield heading + table(["Key", "Default", "Allowed", "Meaning"], rows)


def _default(field) -> str:
    if field.is_required():
        return "required"
    value = field.get_default(call_default_factory=True)
    if value in (None, "", (), [], {}):
        return ""
    if isinstance(value, dict):
        return "`{" + ", ".join(f"{key}: {item:g}" for key, item in value.items()) + "}`"
    if isinstance(value, tuple) and all(isinstance(item, float) for item in value):
        return "`[" + ", ".join(f"{item:g}" for item in value) + "]`"
    return f"`{value:g}`" if isinstance(value, float) else f"`{dump_yaml([value]).strip()[1:-1]}`"


def _allowed(field) -> str:
    annotation, rules = field.annotation, list(field.metadata)
    if type(None) in typing.get_args(annotation):
        annotation = typing.get_args(annotation)[0]
    if typing.get_origin(annotation) is typing.Annotated:
        annotation, *extras = typing.get_args(annotation)
        rules += [rule for extra in extras for rule in getattr(extra, "metadata", [])]
    if typing.get_origin(annotation) is typing.Literal:
        return ", ".join(f"`{choice}`" for choice in typing.get_args(annotation))
    signs = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}
    limits = [(sign, getattr(rule, name, None)) for rule in rules for name, sign in signs.items()]
    return ", ".join(f"{sign} {limit:.10g}" for sign, limit in limits if limit is not None)


def tuned_keys() -> set[str]:
    """The settings that a turbine's data or its shipped controller give a value."""
    turbines = [load_turbine(name) for name in BUILT_IN]
    turbines.append(load_turbine("iea15mw", {"platform.pitch_frequency": 0.2}))
    keys = set()
    for turbine in turbines:
        keys |= {name.replace("_", ".", 1) for name in tune_settings(turbine)}
        keys |= find_controller(turbine, "default").settings.keys()
    return keys


def record_settings(declared, unset: str, tuned: Container[str] = ()) -> str:
    rows, defaults = [], {field.name: field.default for field in fields(Parameters)}
    for field in declared:
        if isinstance(field, Text):
            default, allowed = field.initial, ", ".join(f"`{one}`" for one in field.choices)
        else:
            default = "" if field.default is None else f"{field.default:g}"
            allowed = f"{field.low:g} to {field.high:g}" if math.isfinite(field.high) else ""
            allowed += f", up to {field.capacity} values" if field.kind == "array" else ""
        empty = field.kind == "array" and any(defaults.get(size) == 0 for size in field.shape)
        default = f"`{default}`" if default else "" if empty else unset
        default = unset if field.key in tuned else default
        rows.append([f"`{field.key}`", field.unit, default, allowed, field.meaning])
    return table(["Key", "Unit", "Default", "Allowed", "Meaning"], rows)


def controller_settings() -> Iterator[str]:
    tuned = tuned_keys()
    for name, group in groupby(fields(Parameters), lambda field: field.key.partition(".")[0]):
        yield f"### {name}\n\n" + record_settings(group, "tuned", tuned)


def signals() -> Iterator[str]:
    for record in (Measurements, Demands):
        rows = ([f"`{field.name}`", field.unit, field.meaning] for field in fields(record))
        yield f"### {record.__name__}\n\n" + table(["Name", "Unit", "Meaning"], rows)


def channels() -> Iterator[str]:
    rows = ([f"`{channel.name}`", channel.unit, channel.meaning] for channel in CHANNELS)
    yield "### `T<n>.outb`\n\n" + table(["Name", "Unit", "Meaning"], rows)
    farm = FARM_CHANNELS | {f"T<n>{name}": unit for name, unit in TURBINE_CHANNELS.items()}
    listed = ", ".join(f"`{name}` ({unit})" for name, unit in farm.items())
    yield f"### `Farm.outb`\n\nOne row for each dispatch: {listed}.\n"


def deck_labels() -> Iterator[str]:
    for module, rules in RULES.items():
        rows = []
        for rule in rules:
            treatment = rule.treatment.value
            if rule.in_own_farm:
                treatment += f". With your own .fstf: {rule.in_own_farm.value.lower()}"
            usual = {None: "", NEVER: "never"}.get(rule.usual, rule.usual)
            names = ", ".join(f"`{name}`" for name in rule.names.split())
            rows.append([names, treatment, usual, rule.text])
        yield f"### {module}\n\n" + table(["Labels", "Treatment", "Usual", "Note"], rows)


def worlds() -> Iterator[str]:
    def row(name, trait, chance):
        is_switch = not trait.unit
        limits = "" if is_switch else f"{trait.low:g} to {trait.high:g}"
        return [f"`{name}`", limits, trait.unit, *chance]

    rows = (row(name, trait, [f"{100 * trait.chance:g}"]) for name, trait in TRAITS.items())
    yield "### Traits\n\n" + table(["Trait", "Range", "Unit", "% of the worlds"], rows)
    rows = (row(name, fault, []) for name, fault in OTHER_FAULTS.items())
    offsets = (f"`{name}` {most:g} {UNITS[name]}" for name, (_, most) in GROSS_OFFSETS.items())
    yield "### Faults\n\n" + table(["Fault", "Range", "Unit"], rows)
    kinds = (
        f"`{name}`" + f" ({kind.low:g} to {kind.high:g} {kind.unit})" * bool(kind.unit)
        for name, kind in GROSS_KINDS.items()
    )
    yield (
        f"A signal's fault is {', '.join(kinds)}, an `offset`, or `noise` of up to an eighth of "
        f"the largest offset. The signals and their largest offsets are {', '.join(offsets)}.\n"
    )


def python_names() -> Iterator[str]:
    for package in map(importlib.import_module, PACKAGES):
        yield f"### {package.__name__}\n"
        for name in sorted(package.__all__, key=lambda name: (name[0].isupper(), name)):
            item = getattr(package, name)
            yield f"**`{name}`**{_arguments(item)}\n\n{inspect.getdoc(item)}\n"
            if inspect.isclass(item) and (listed := "".join(_members(item))):
                yield listed


def _members(kind: type) -> Iterator[str]:
    for name, member in vars(kind).items():
        method = inspect.isroutine(member) and not isinstance(member, cached_property)
        private = name[0] == "_" or (member.__doc__ or "").startswith("Private:")
        if not private and (method or isinstance(member, property | cached_property)):
            arguments = _arguments(getattr(kind, name)) if method else ""
            yield f"- **`{name}`**{arguments}: {' '.join((member.__doc__ or '').split())}\n"


def _arguments(item) -> str:
    """Nothing for a class that only rtctrl itself makes or raises."""
    if inspect.isclass(item) and (issubclass(item, Exception) or item is rtctrl.FarmServer):
        return ""
    shown = [
        argument.replace(annotation=argument.empty)
        for argument in inspect.signature(item).parameters.values()
        if argument.name != "self" and argument.name[0] != "_"
    ]
    return f" `{inspect.Signature(shown)}`"


def reference() -> str:
    bodies = (
        commands(typer.main.get_command(app)),
        model_settings(Case),
        model_settings(Turbine),
        model_settings(DesignSettings),
        controller_settings(),
        [record_settings(fields(ShellSettings), "")],
        signals(),
        channels(),
        deck_labels(),
        worlds(),
        python_names(),
    )
    parts = [INTRODUCTION]
    for (title, lead), body in zip(SECTIONS.items(), bodies, strict=True):
        parts += [f"## {title}\n\n{lead}\n", *body]
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
