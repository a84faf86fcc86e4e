"""Which release of rtctrl this is."""

from importlib import metadata


def release() -> str:
    """The installed version of rtctrl."""
    try:
        return metadata.version("rtctrl")
    except metadata.PackageNotFoundError:
        return "unreleased"
