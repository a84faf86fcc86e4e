"""Which release of rtctrl this is."""

import functools
import hashlib
from collections.abc import Mapping
from importlib import metadata, resources
from pathlib import Path
from typing import Any

_SOURCES = (".py", ".c", ".h", ".yaml", ".csv")


def release() -> str:
    """The installed version of rtctrl."""
    try:
        return metadata.version("rtctrl")
    except metadata.PackageNotFoundError:
        return "unreleased"


@functools.cache
def code_digest() -> str:
    """Tells apart the states of rtctrl's source and data, of which many share a version."""
    package, shell = Path(__file__).parent, Path(str(resources.files("rtctrl.bindings")))
    # A wheel has the C shell and the bundled cases inside the package, and a clone beside it.
    folders = [
        path for path in package.iterdir() if path.name not in ("bindings", "openfast_cases")
    ]
    files = [file for path in (*folders, shell) for file in (path, *path.rglob("*"))]
    contents = (file.read_bytes() for file in files if file.suffix in _SOURCES and file.is_file())
    digests = sorted(hashlib.sha256(data.replace(b"\r\n", b"\n")).digest() for data in contents)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:8]


def maker() -> dict[str, str]:
    """The entries by which a stored result says what made it."""
    return {"rtctrl": release(), "code": code_digest()}


def describe_maker(stored: Mapping[str, Any]) -> str:
    """Alike only for results of the same code. The first releases stored no digest."""
    code = f"code {stored['code']}" if stored.get("code") else "an earlier release"
    return f"rtctrl {stored.get('rtctrl', '?')} ({code})"


def is_made_here(stored: Mapping[str, Any]) -> bool:
    return maker().items() <= stored.items()
