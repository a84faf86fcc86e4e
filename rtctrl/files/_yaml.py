"""YAML settings files: loading within limits, `--set` overrides, and writing."""

import copy
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import yaml

from rtctrl._errors import InputError
from rtctrl.files._atomic import write_text
from rtctrl.files._notices import tell
from rtctrl.files._text import MEGABYTE, StrPath, read_text

MAX_BYTES = 8 * MEGABYTE
MAX_DEPTH = 32
MAX_VALUES = 1_000_000

_INT, _FLOAT = "tag:yaml.org,2002:int", "tag:yaml.org,2002:float"
_BOOL = "tag:yaml.org,2002:bool"
# YAML 1.2 numbers. PyYAML follows 1.1, where 5e6 is text, 010 is eight and 1:30 is ninety.
_INT_PATTERN = re.compile(r"[-+]?[0-9][0-9_]{0,30}$")
_FLOAT_PATTERN = re.compile(
    r"(?:[-+]?(?:[0-9][0-9_]*\.?[0-9_]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
    r"|[-+]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN))$"
)
_NAMING_KEYS = ("name", "names", "description", "turbine_identifiers")
_BaseLoader: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class _Loader(_BaseLoader):  # type: ignore[misc]
    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, value in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"the key '{key.value}' is given twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
                if key.value.casefold() in _NAMING_KEYS:
                    _keep_as_written(value)
        return super().construct_mapping(node, deep)


def _keep_as_written(node: yaml.Node) -> None:
    """Turbines called 007, 1.10 or NO are not 7, 1.1 or false."""
    for item in node.value if isinstance(node, yaml.SequenceNode) else [node]:
        if isinstance(item, yaml.ScalarNode) and item.tag in (_INT, _FLOAT, _BOOL):
            item.tag = "tag:yaml.org,2002:str"


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True


def _represent_sequence(dumper: yaml.SafeDumper, items: Any) -> yaml.Node:
    flat = not any(isinstance(item, list | tuple | dict) for item in items)
    return dumper.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=flat)


_Loader.yaml_implicit_resolvers = {
    first: [entry for entry in entries if entry[0].endswith(("bool", "null", "merge"))]
    for first, entries in yaml.SafeLoader.yaml_implicit_resolvers.items()
}
_Loader.add_implicit_resolver(_INT, _INT_PATTERN, list("-+0123456789"))
_Loader.add_implicit_resolver(_FLOAT, _FLOAT_PATTERN, list("-+.0123456789"))
_Loader.add_constructor(_INT, lambda _, node: int(node.value.replace("_", "")))
_Dumper.add_implicit_resolver(_FLOAT, _FLOAT_PATTERN, list("-+.0123456789"))
_Dumper.add_representer(list, _represent_sequence)
_Dumper.add_representer(tuple, _represent_sequence)


def load_yaml(path: StrPath) -> dict[str, Any]:
    """The mapping at the top of a YAML file."""
    data = parse_yaml(read_text(path, MAX_BYTES), path)
    if data is None:
        raise InputError(f"{path}: is empty. Write settings as 'key: value' lines.")
    if not isinstance(data, dict):
        raise InputError(f"{path}: holds no settings. Write them as 'key: value' lines.")
    return data


def parse_yaml(text: str, source: object) -> Any:
    """Any YAML value; `source` names it in messages."""
    # Text pasted from a web page is indented with no-break spaces.
    text = re.sub(r"(?m)^[ \xa0]+|(?<=:)\xa0", lambda match: " " * len(match[0]), text)
    try:
        _check_size(text, source)
        return yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line if error.problem_mark else 0
        content = "".join(text.split("\n")[line : line + 1])
        remedy = "Indent with spaces, not tabs." if "\t" in content else "Correct the YAML there."
        raise InputError(f"{source}, line {line + 1}: {error.problem}. {remedy}") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{source}: is not valid YAML: {' '.join(str(error).split())}.") from None


def _check_size(text: str, source: object) -> None:
    """Count values as they would be with aliases expanded, before anything is built."""
    count = 0
    sizes: dict[str | None, int] = {}
    open_collections: list[tuple[str | None, int]] = []
    for event in yaml.parse(text, _Loader):
        if isinstance(event, yaml.CollectionStartEvent):
            open_collections.append((event.anchor, count))
            sizes[event.anchor] = MAX_VALUES  # an alias inside its own anchor never ends
        elif isinstance(event, yaml.CollectionEndEvent):
            anchor, start = open_collections.pop()
            sizes[anchor] = count - start
        count += sizes.get(event.anchor, 1) if isinstance(event, yaml.AliasEvent) else 1
        if len(open_collections) > MAX_DEPTH:
            raise InputError(f"{source}: is nested more than {MAX_DEPTH} deep. Flatten it.")
        if count > MAX_VALUES:
            raise InputError(f"{source}: holds more than {MAX_VALUES} values. Shorten it.")


def dump_yaml(data: Any) -> str:
    """Plain Python values as YAML in their own order, each list of scalars on one line."""
    return yaml.dump(data, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=100)


def save_yaml(path: StrPath, data: Any, comment: str = "") -> None:
    """Write a YAML file in one step, with `comment` above the settings."""
    heading = "".join(f"# {line}".rstrip() + "\n" for line in comment.splitlines())
    write_text(path, heading + dump_yaml(data))


def parse_overrides(assignments: Iterable[str]) -> dict[str, Any]:
    """`--set wind.speed=12` arguments as {"wind.speed": 12}; values are YAML."""
    overrides = {}
    for assignment in assignments:
        key, equals, value = (part.strip() for part in assignment.partition("="))
        if not (equals and key and value):
            raise InputError(f"--set {assignment}: write it as key=value, as in wind.speed=12.")
        overrides[key] = parse_yaml(value, f"--set {key}")
        if key.rpartition(".")[2].casefold() in _NAMING_KEYS:
            overrides[key] = parse_yaml(f"name:\n {value}", f"--set {key}")["name"]
    return overrides


def merge_overrides(
    *layers: Mapping[str, Any] | None, name: Callable[[str], str] = str.casefold
) -> dict[str, Any]:
    """Settings and the options that stand for settings, as one. The last of a key counts.

    `name` gives the same text for all spellings of a key.
    """
    merged: dict[str, tuple[str, Any]] = {}
    for key, value in (item for layer in layers if layer for item in layer.items()):
        earlier = merged.pop(name(key), (key, value))[1]
        if str(earlier).casefold() != str(value).casefold() and not _equal_numbers(earlier, value):
            tell(f"{key} is given twice: {value} is used, and {earlier} is not.")
        merged[name(key)] = key, value
    return dict(merged.values())


def _equal_numbers(one: Any, other: Any) -> bool:
    return isinstance(one, int | float) and isinstance(other, int | float) and one == other


def apply_overrides(data: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of `data` with dotted keys set; a number in a key picks a list item, from 0."""
    result = dict(data)
    for key, value in overrides.items():
        *sections, last = key.split(".")
        if len(sections) >= MAX_DEPTH:
            raise InputError(f"--set {key[:60]}...: is nested more than {MAX_DEPTH} deep.")
        node: Any = result
        for section in sections:
            slot = _slot(node, section, key)
            is_missing = isinstance(node, dict) and node.get(slot) is None
            node[slot] = {} if is_missing else copy.copy(node[slot])
            node = node[slot]
        node[_slot(node, last, key)] = value
    return result


def _slot(node: Any, part: str, key: str) -> Any:
    if isinstance(node, dict):
        spellings = (name for name in node if str(name).casefold() == part.casefold())
        return part if part in node else next(spellings, part)
    if not isinstance(node, list):
        raise InputError(f"--set {key}: '{node}' is a single value, with no '{part}' inside it.")
    if not (part.isdecimal() and int(part) < len(node)):
        raise InputError(f"--set {key}: '{part}' must be a list position, 0 to {len(node) - 1}.")
    return int(part)
