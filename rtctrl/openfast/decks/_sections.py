"""The text of input files that we write from nothing."""

from rtctrl.openfast.decks._input_file import Value, format_value

Section = dict[str, Value]


def section_text(title: str, values: Section) -> str:
    lines = (f"{format_value(value):<22} {label}" for label, value in values.items())
    return "\n".join([f"--- {title}", *lines])


def defaults(labels: str) -> Section:
    return dict.fromkeys(labels.split(), "default")
