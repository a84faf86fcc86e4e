"""The one place where bytes from a user's file become text."""

import codecs
import os
import stat
import unicodedata
from pathlib import Path

from rtctrl._errors import InputError
from rtctrl.files._names import suggestion

StrPath = str | os.PathLike[str]

MEGABYTE = 1 << 20

# UTF-32 comes first, as its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WINDOWS_1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)
}


def require_file(path: StrPath) -> Path:
    """`path` if it is an ordinary file, or a refusal that suggests a neighbour."""
    file = Path(path)
    try:
        mode = file.stat().st_mode
    except FileNotFoundError:
        raise InputError(f"{file}: no such file. {_neighbour(file)}".rstrip()) from None
    except (OSError, ValueError) as error:
        raise InputError(f"{file}: cannot be read: {error}.") from None
    if not stat.S_ISREG(mode):
        kind = "a folder" if stat.S_ISDIR(mode) else "a device or pipe"
        raise InputError(f"{file}: is {kind}. Name a file.")
    return file


def read_bytes(path: StrPath, limit: int = 64 * MEGABYTE) -> bytes:
    """The content of a file of at most `limit` bytes."""
    file = require_file(path)
    try:
        size = file.stat().st_size
        if size > limit:
            raise InputError(
                f"{file}: is {size / MEGABYTE:.1f} MB, and the limit for this kind of file is "
                f"{limit / MEGABYTE:.0f} MB. Check that it is the right file."
            )
        return file.read_bytes()
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror}.") from None


def read_text(path: StrPath, limit: int = 64 * MEGABYTE) -> str:
    """The text of a file in any common encoding, with `\\n` line ends."""
    return decode(read_bytes(path, limit), path)


def decode(data: bytes, source: object) -> str:
    """Decode UTF-8, -16 or -32. Anything else is read as Windows-1252.

    Legacy code pages agree on ASCII, so the guess can alter a label but never a number or a key.
    """
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    encoding = encoding or _unmarked_utf16(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding not in (None, "utf-8-sig"):
            raise InputError(
                f"{source}: is damaged {encoding} text at byte {error.start}. Save it as UTF-8."
            ) from None
        # Only the bytes that are not UTF-8, as a file may have passed through two editors.
        text = data.decode("utf-8", errors="surrogateescape").translate(_WINDOWS_1252)
    if "\0" in text or data.startswith(b"PK\x03\x04"):
        raise InputError(f"{source}: is not a text file. Save it as plain text (CSV for a table).")
    # DOS editors end a file with Ctrl-Z; macOS writes accents as separate characters.
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    return unicodedata.normalize("NFC", text.lstrip("\ufeff"))


def _unmarked_utf16(data: bytes) -> str | None:
    """Mostly ASCII text in UTF-16 has a zero in every second byte."""
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 and even.count(0) <= len(even) / 10:
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and odd.count(0) <= len(odd) / 10:
        return "utf-16-be"
    return None


def _neighbour(file: Path) -> str:
    try:
        hint = suggestion(file.name, (entry.name for entry in file.parent.iterdir()))
    except OSError:
        return ""
    return hint if hint.startswith("Did") else ""
