"""Writing a file from a loop that must never wait for a disk.

A write can block for long, so the loop writes to a pipe, and this module, run as a program, queues
the bytes in memory on their way to the file.
"""

import os
import queue
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

_PIPE_BYTES = 1 << 20  # the most that Linux grants an ordinary user


@contextmanager
def spooled(path: Path) -> Iterator[IO[bytes]]:
    """A stream whose bytes are all in `path` when the block ends, or `OSError` says why not."""
    process = subprocess.Popen(
        [sys.executable, "-I", "-S", __file__, str(path)],
        stdin=subprocess.PIPE,
        stderr=subprocess.PIPE,
        start_new_session=True,  # Ctrl-C must not cut the file
    )
    assert process.stdin is not None
    if sys.platform == "linux":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(process.stdin, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    try:
        yield process.stdin
    finally:
        with suppress(BrokenPipeError):
            process.stdin.flush()
        cause = process.communicate()[1].decode(errors="replace").strip()
        if process.returncode:
            raise OSError(cause or f"the writer of {path.name} was ended")


def _copy_input_to(path: Path) -> None:
    chunks: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def read() -> None:
        while chunk := os.read(0, _PIPE_BYTES):
            chunks.put(chunk)
        chunks.put(b"")

    threading.Thread(target=read, daemon=True).start()
    try:
        with path.open("wb") as file:
            file.writelines(iter(chunks.get, b""))
    except OSError as error:
        sys.exit(error.strerror)


if __name__ == "__main__":
    _copy_input_to(Path(sys.argv[1]))
