"""Says in words why a file will not load as a DISCON library."""

import re
import struct
from pathlib import Path

from rtctrl._errors import InputError
from rtctrl.discon.building._toolchain import this_platform

_ELF_MACHINES = {3: "x86", 40: "arm", 62: "x86_64", 183: "aarch64"}
_PE_MACHINES = {0x14C: "x86", 0x8664: "x86_64", 0xAA64: "aarch64"}
_MACH_O = (b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe")


def _platform_of(head: bytes) -> str | None:
    if head.startswith(b"\x7fELF"):
        return f"linux-{_ELF_MACHINES.get(struct.unpack_from('<H', head, 18)[0], 'other')}"
    if head.startswith(b"MZ"):
        header = struct.unpack_from("<I", head, 0x3C)[0]
        return f"windows-{_PE_MACHINES.get(struct.unpack_from('<H', head, header + 4)[0], 'other')}"
    return "darwin" if head.startswith(_MACH_O) else None


def _elf_size(head: bytes) -> int:
    """Where the last segment ends. The loader crashes on a file that is shorter."""
    table, entry, count = struct.unpack_from("<32xQ14xHH", head)
    segments = (struct.unpack_from("<8xQ16xQ", head, table + entry * n) for n in range(count))
    return max((offset + size for offset, size in segments), default=0)


def check_library_file(library: Path) -> None:
    """Refuse a file that is missing, no library, cut short or for another platform."""
    if not library.is_file():
        what = "is a folder" if library.is_dir() else "is missing"
        raise InputError(f"{library}: {what}. Name the library's file; `rtctrl build` makes one.")
    try:
        with library.open("rb") as file:
            head = file.read(1 << 16)
        built_for, here = _platform_of(head), this_platform()
        if built_for is None:
            raise InputError(f"{library}: is not a shared library. Name the .so or .dll file.")
        if not here.startswith(built_for):
            raise InputError(
                f"{library}: wrong platform: it is built for {built_for}, and this computer is "
                f"{here}. Build it again for {here}."
            )
        whole = not here.startswith("linux") or _elf_size(head) <= library.stat().st_size
    except (struct.error, OverflowError):
        whole = False
    except OSError as error:
        raise InputError(f"{library}: cannot be read: {error.strerror}.") from None
    if not whole:
        raise InputError(f"{library}: is cut short or damaged. Build or copy it again.")


def explain_load_error(library: Path, error: OSError) -> str:
    """Reword the loader's own message, which OpenFAST drops."""
    text = str(error).split("': ", 1)[-1].split(".  Additionally")[0]
    if found := re.match(r"(.+?): cannot open shared object file", text):
        return (
            f"{library}: missing dependency: it needs {found[1]}, which is not found. "
            "Install that, or add its folder to LD_LIBRARY_PATH."
        )
    if found := re.search(r"version `(.+?)' not found|undefined symbol: (\S+)", text):
        return (
            f"{library}: missing dependency: it needs {found[1] or found[2]}, which no library "
            "here provides. Build it again on this computer."
        )
    if "0x7e" in text:
        return f"{library}: missing dependency: a DLL that it needs is not beside it or on PATH."
    return f"{library}: cannot be loaded: {text}."


def explain_no_entry(library: Path, procedure: str) -> str:
    """Point to a name that differs only as compilers make it differ."""
    pattern = rb"\0(_?%s_{0,2}|DISCON)\0" % re.escape(procedure.encode())
    names = {name.decode() for name in re.findall(pattern, library.read_bytes(), re.IGNORECASE)}
    others = sorted(names - {procedure})
    remedy = (
        f"It has {others[0]!r}: give that as the procedure name (DLL_ProcName)."
        if others
        else "Is it a controller library?"
    )
    return f"{library}: has no entry point {procedure!r}. {remedy}"
