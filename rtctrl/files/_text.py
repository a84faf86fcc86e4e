"""The one place where bytes from a user's file become text."""

import codecs
import os
import stat
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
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


@contextmanager
def _reading(path: StrPath, limit: int) -> Iterator[Path]:
    file = require_file(path)
    try:
        size = file.stat().st_size
        if size > limit:
            raise InputError(
                f"{file}: is {size / MEGABYTE:.1f} MB, and the limit for this kind of file is "
                f"{limit / MEGABYTE:.0f} MB. Check that it is the right file."
            )
        yield file
    except OSError as error:
        raise InputError(f"{file}: cannot be read: {error.strerror}.") from None


def read_bytes(path: StrPath, limit: int = 64 * MEGABYTE) -> bytes:
    """The content of a file of at most `limit` bytes."""
    with _reading(path, limit) as file:
        return file.read_bytes()


def read_text(path: StrPath, limit: int = 64 * MEGABYTE) -> str:
    """The text of a file in any common encoding, with `\\n` line ends."""
    return "".join(read_blocks(path, limit))


def read_blocks(path: StrPath, limit: int) -> Iterator[str]:
    """The text in blocks of whole lines, from UTF-8, -16 or -32. The rest is read as Windows-1252.

    Legacy code pages agree on ASCII, so the guess can alter a label but never a number or a key.
    """
    with _reading(path, limit) as file, file.open("rb") as stream:
        data = stream.read(MEGABYTE)
        encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
        encoding = encoding or _unmarked_utf16(data) or "utf-8"
        # Only the bytes that are not UTF-8 are guessed, as a file may have had two editors.
        errors = "surrogateescape" if encoding == "utf-8" else "strict"
        decoder, rest = codecs.getincrementaldecoder(encoding)(errors), ""
        while data:
            following = stream.read(MEGABYTE)
            try:
                text = rest + decoder.decode(data, final=not following)
            except UnicodeDecodeError:
                raise InputError(f"{path}: is damaged {encoding} text. Save it as UTF-8.") from None
            if "\0" in text or text.startswith("PK\x03\x04"):
                raise InputError(
                    f"{path}: is not a text file. Save it as plain text (CSV for a table)."
                )
            end = len(text)
            if following:  # a last carriage return may be half of a line end
                end = text.rfind("\n") + 1 or text.rstrip("\r").rfind("\r") + 1
            data, rest = following, text[end:]
            yield _tidy(text[:end])


def _tidy(text: str) -> str:
    # DOS editors end a file with Ctrl-Z; macOS writes accents as separate characters.
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", text.translate(_WINDOWS_1252).lstrip("\ufeff"))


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
