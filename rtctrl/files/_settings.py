"""Checking settings against a model, with one message that names file, key and remedy."""

import re
import typing
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, TypeVar

import pydantic
from pydantic_core import ErrorDetails

from rtctrl._errors import InputError
from rtctrl.files._names import suggestion

Model = TypeVar("Model", bound=pydantic.BaseModel)
Positive = Annotated[float, pydantic.Field(gt=0)]
NonNegative = Annotated[float, pydantic.Field(ge=0)]

_MOST_PROBLEMS = 5


class Settings(pydantic.BaseModel):
    """A section of a settings file: frozen, finite, and with no unknown keys.

    Keys and `Literal` choices match in any letter case. Validators raise `ValueError`.
    """

    model_config = pydantic.ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
        use_attribute_docstrings=True,
    )

    @pydantic.model_validator(mode="before")
    @classmethod
    def _read_as_typed(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        fields = _fields(cls)
        spelling = {name.casefold(): name for name in fields}
        result = {}
        for key, value in data.items():
            name = key if key in fields else spelling.get(str(key).casefold(), key)
            if name in result:
                raise ValueError(f"the key '{name}' is given twice")
            result[name] = _tidy(name, value, fields[name]) if name in fields else value
        return result


def validate(model: type[Model], data: Any, source: object, prefix: str = "") -> Model:
    """`data` as a `model`. `source` names the file and `prefix` the section within it."""
    try:
        return model.model_validate(data)
    except pydantic.ValidationError as error:
        details = error.errors(include_url=False)
    # A misspelt key is also reported as missing; the misspelling is the cause.
    details = [item for item in details if item["type"] == "extra_forbidden"] or details
    deepest = max(len(item["loc"]) for item in details)
    problems: dict[str, str] = {}
    for item in sorted(details, key=lambda item: len(item["loc"]) != deepest):
        path, owners = _locate(model, item["loc"])
        key = ".".join(filter(None, [prefix, *path]))
        if not any(known == key or known.startswith(f"{key}.") for known in problems):
            problems[key] = _explain(item, owners)
    lines = [f"{key}: {text}" if key else text for key, text in problems.items()]
    raise InputError(f"{source}: " + "\n  ".join(lines[:_MOST_PROBLEMS]))


def check_version(data: Mapping[str, Any], newest: int, source: object) -> None:
    """Refuse a file from a later rtctrl before its new keys are called misspelt."""
    version = data.get("version", newest)
    if str(version) not in map(str, range(1, newest + 1)):
        raise InputError(
            f"{source}: version: is {version!r}, and this rtctrl reads up to version {newest}. "
            "Upgrade rtctrl, or correct the version."
        )


def _fields(model: type[pydantic.BaseModel]) -> dict[str, Any]:
    return {field.alias or name: field.annotation for name, field in model.model_fields.items()}


def _leaves(annotation: Any) -> Iterator[Any]:
    """The classes and `Literal` choices anywhere inside an annotation."""
    arguments = typing.get_args(annotation)
    if not arguments:
        yield annotation
    for argument in arguments:
        yield from _leaves(argument)


def _models(annotation: Any) -> list[type[pydantic.BaseModel]]:
    classes = (leaf for leaf in _leaves(annotation) if isinstance(leaf, type))
    return [leaf for leaf in classes if issubclass(leaf, pydantic.BaseModel)]


def _tidy(name: str, value: Any, annotation: Any) -> Any:
    if isinstance(value, bool):
        leaves = list(_leaves(annotation))
        if bool not in leaves and (float in leaves or int in leaves):
            raise ValueError(f"'{name}' needs a number, not a yes or no")
    elif isinstance(value, str):
        choices = (leaf for leaf in _leaves(annotation) if isinstance(leaf, str | int))
        return next((leaf for leaf in choices if str(leaf).casefold() == value.casefold()), value)
    elif value is None and _models(annotation) == [annotation]:
        return {}  # a section whose every line is commented out
    return value


def _locate(
    model: type[pydantic.BaseModel], location: Sequence[int | str]
) -> tuple[list[str], list[type[pydantic.BaseModel]]]:
    """The user's key, without pydantic's labels for union members, and the models that hold it."""
    path: list[str] = []
    owners = inside = [model]
    for part in location:
        annotations = [_fields(owner)[str(part)] for owner in inside if part in _fields(owner)]
        owners = inside
        if annotations:
            inside = [found for annotation in annotations for found in _models(annotation)]
        elif any(part == owner.__name__ for owner in inside) or re.fullmatch(
            r"(constrained-)?(str|int|float|bool)|[\w-]+\[.*\]", str(part)
        ):
            continue
        path.append(str(part))
    return path, owners


def _explain(item: ErrorDetails, owners: list[type[pydantic.BaseModel]]) -> str:
    kind, given = item["type"], item["input"]
    if kind == "extra_forbidden":
        known = [name for owner in owners for name in _fields(owner)]
        return f"unknown key. {suggestion(str(item['loc'][-1]), known)}"
    if kind == "missing":
        return "is missing. Add it."
    if kind in ("value_error", "assertion_error"):
        message = str(item["ctx"]["error"])
        return message if message.endswith((".", "?")) else f"{message}."
    if given is None:
        return "has no value. Give one, or remove the key."
    shown = repr(given) if len(repr(given)) <= 60 else f"{repr(given)[:57]}..."
    if kind in ("literal_error", "enum") and isinstance(given, str):
        choices = re.findall(r"'([^']*)'", item["ctx"]["expected"])
        if choices:
            return f"unknown choice {shown}. {suggestion(given, choices)}"
    if kind in ("model_type", "dict_type"):
        return f"is {shown}, but should be a section of indented 'key: value' lines."
    if kind in ("float_parsing", "int_parsing"):
        return f"{shown} is not a number. Write it with a decimal point and no unit, as in 12.5."
    return f"is {shown}, but {item['msg'].removeprefix('Input ')}."
