"""Hosts any DISCON library, as OpenFAST would."""

import shutil
import tempfile
from pathlib import Path
from types import TracebackType
from typing import Any, NamedTuple, Self

import cffi
import numpy as np
from numpy.typing import NDArray

from rtctrl._errors import InputError, RunError
from rtctrl.discon import _swap
from rtctrl.discon._diagnosis import check_library_file, explain_load_error, explain_no_entry
from rtctrl.files._cache import cache_folder
from rtctrl.files._text import StrPath

Swap = NDArray[np.float32]
SIGNATURE = "void(float *, int *, char *, char *, char *)"
_MESSAGE_CAPACITY = 8192
_NAME_CAPACITY = 12601

ffi = cffi.FFI()


class Addresses(NamedTuple):
    """A DISCON function and its five arguments, for a caller in compiled code."""

    function: int
    swap: int
    fail: int
    infile: int
    outname: int
    message: int


def new_swap(step: float, turbines: int | None = None) -> Swap:
    """A swap array with the host's constant records filled in, or one row for each turbine."""
    swap = np.zeros(_swap.SWAP_SIZE if turbines is None else (turbines, _swap.SWAP_SIZE), "f4")
    _swap.prepare_swap(swap, step)
    return swap


class Host:
    """One turbine's controller behind DISCON's signature. Fill `swap`, `call`, read `swap`.

    Compiled code may call through `addresses` instead: it sets the status record itself, and stops
    for `check` once `fail` is negative.
    """

    def __init__(self, swap: Swap, function: Any, infile: Any, outname: Any, label: str) -> None:
        if swap.shape != (_swap.SWAP_SIZE,) or swap.dtype != np.float32:
            raise ValueError("Take the swap array from new_swap.")
        self.swap = swap
        self.label = label
        self._function = function
        self._fail = ffi.new("int *")
        self._message = ffi.new("char[]", _MESSAGE_CAPACITY + 1)
        pointer = ffi.from_buffer("float[]", swap)
        self._arguments = [pointer, self._fail, infile, outname, self._message]
        self._started = self._closed = False
        swap[_swap.MESSAGE_CAPACITY] = _MESSAGE_CAPACITY

    @property
    def addresses(self) -> Addresses:
        """Valid until `close`, which from now on assumes that the controller has been started."""
        self._started = True
        pointers = (self._function, *self._arguments)
        return Addresses(*(int(ffi.cast("uintptr_t", pointer)) for pointer in pointers))

    def call(self, status: int | None = None) -> str:
        """Call once, by default with status 0 and then 1; return any notice that comes back."""
        if self._closed:
            raise ValueError("This host is closed; make a new one.")
        self.swap[_swap.STATUS] = int(self._started) if status is None else status
        self._started = True
        self._fail[0] = 0
        self._function(*self._arguments)
        return self.check() if self._fail[0] else ""

    def check(self) -> str:
        """Raise what the last call failed with: a failed start counts as a mistake in the input."""
        level = self._fail[0]
        text = ffi.string(self._message).decode(errors="replace").strip() if level else ""
        if level >= 0:
            return text
        starting = self.swap[_swap.STATUS] in (_swap.FIRST_CALL, _swap.RESTORE_CALL)
        error = InputError if starting else RunError
        raise error(f"{self.label}: {text or f'failed with aviFAIL {level} and no message'}")

    def close(self) -> None:
        """Make the last call, whose outcome no longer matters."""
        if self._started and not self._closed:
            self.swap[_swap.STATUS] = _swap.LAST_CALL
            self._function(*self._arguments)
        self._closed = True

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: object, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()


class LibraryHost(Host):
    """A shared library with its input file.

    `root` is the name from which the library derives those of its own output files. Ours takes the
    turbine number from an ending such as `.T3`.
    """

    def __init__(
        self,
        swap: Swap,
        library: StrPath,
        infile: StrPath,
        root: StrPath,
        procedure: str = "DISCON",
    ) -> None:
        self._loader = cffi.FFI()
        self._handles: list[Any] = []
        function = ffi.cast(SIGNATURE.replace("(", "(*)(", 1), self._load(Path(library), procedure))
        outname = f"{root}.SrvD".encode(errors="surrogateescape")
        buffer = ffi.new("char[]", max(_NAME_CAPACITY, len(outname) + 1))
        ffi.memmove(buffer, outname, len(outname))
        super().__init__(swap, function, None, buffer, str(library))
        swap[_swap.OUTNAME_LENGTH] = len(outname) + 1
        swap[_swap.OUTNAME_CAPACITY] = len(buffer)
        self._name_infile(infile)

    def _name_infile(self, path: StrPath) -> None:
        self._arguments[2] = ffi.new("char[]", str(path).encode(errors="surrogateescape"))
        self.swap[_swap.INFILE_LENGTH] = len(self._arguments[2])

    def _open(self, path: Path, original: Path) -> Any:
        try:
            self._handles.append(self._loader.dlopen(str(path.resolve())))
        except OSError as error:
            raise InputError(explain_load_error(original, error)) from None
        return self._handles[-1]

    def _load(self, library: Path, procedure: str) -> int:
        check_library_file(library)
        if not (procedure.isascii() and procedure.isidentifier()):
            raise InputError(f"{library}: {procedure!r} cannot be the name of an entry point.")
        self._loader.cdef(f"void {procedure}(void); const char *rtctrl_description(void);")
        handle = self._open(library, library)
        if not hasattr(handle, procedure):
            raise InputError(explain_no_entry(library, procedure))
        self.description = ""
        if hasattr(handle, "rtctrl_description"):
            self.description = self._loader.string(handle.rtctrl_description()).decode()
        else:
            handle = self._open_copy(library)
        return int(self._loader.cast("uintptr_t", getattr(handle, procedure)))

    def _open_copy(self, library: Path) -> Any:
        """Others keep their state in globals, as ROSCO does, so each turbine needs its own image.

        The original stays open, so that the copy finds the dependencies that lie beside it.
        """
        folder = tempfile.mkdtemp(dir=cache_folder("copies"))
        try:
            return self._open(Path(shutil.copy(library, folder)), library)
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def checkpoint(self, status: int, path: StrPath) -> None:
        """Make a `SAVE_CALL` or a `RESTORE_CALL`, which name their file in place of the input."""
        infile = self._arguments[2]
        self._name_infile(path)
        try:
            self.call(status)
        finally:
            self._arguments[2] = infile
            self.swap[_swap.INFILE_LENGTH] = len(infile)

    def close(self) -> None:
        super().close()
        while self._handles:
            self._loader.dlclose(self._handles.pop())
