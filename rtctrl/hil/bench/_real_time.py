"""What an ordinary operating system can do for a loop that must keep time."""

import ctypes
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from rtctrl._errors import InputError

DEFAULT_PRIORITY = 40  # below the kernel's interrupt threads at 50, which carry the network

_MCL_CURRENT = 1


def check_real_time(priority: int, cpu: int | None) -> None:
    if not 0 <= priority <= 99:
        raise InputError(f"--priority: is {priority}. Give 1 to 99, or 0 for none.")
    if cpu is not None and sys.platform == "linux" and cpu not in os.sched_getaffinity(0):
        raise InputError(f"--cpu: is {cpu}. Choose from {sorted(os.sched_getaffinity(0))}.")


@contextmanager
def real_time(priority: int, cpu: int | None = None, spare: int = 0) -> Iterator[list[str]]:
    """Stop garbage collection, and ask for priority, a processor and locked memory.

    Yields a sentence on each. Without `cpu`, the loop takes the last processor but `spare`.
    """
    with ExitStack() as undo:
        if gc.isenabled():
            gc.collect()
            gc.disable()
            undo.callback(gc.enable)
        if sys.platform != "linux":
            yield ["No real-time priority, CPU pinning or locked memory: they need Linux."]
        elif priority == 0 and cpu is None:
            yield ["Real-time priority, CPU pinning and locked memory are off."]
        else:
            raised, note = raise_priority(priority, undo)
            if cpu is None and raised:
                cpu = sorted(os.sched_getaffinity(0))[-1 - spare :][0]
            yield [note, _pin(cpu, undo), _lock_memory(undo)]


def raise_priority(priority: int, undo: ExitStack) -> tuple[bool, str]:
    """Whether the calling thread got it, and a sentence that says so. For Linux."""
    if priority == 0:
        return False, "Real-time priority is off."
    policy, parameters = os.sched_getscheduler(0), os.sched_getparam(0)
    try:
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(priority))
    except OSError as error:
        return False, f"No real-time priority ({error.strerror}): raise `ulimit -r`."
    undo.callback(os.sched_setscheduler, 0, policy, parameters)
    return True, f"Real-time priority {priority} (SCHED_FIFO)."


def _pin(cpu: int | None, undo: ExitStack) -> str:
    if cpu is None:
        return "Not pinned, which without priority would only add waiting: --cpu insists."
    allowed = os.sched_getaffinity(0)
    try:
        os.sched_setaffinity(0, {cpu})
    except OSError as error:
        return f"Not pinned to CPU {cpu} ({error.strerror})."
    undo.callback(os.sched_setaffinity, 0, allowed)
    return f"Pinned to CPU {cpu}."


def _lock_memory(undo: ExitStack) -> str:
    libc = ctypes.CDLL(None, use_errno=True)
    if libc.mlockall(_MCL_CURRENT):
        return f"Memory is not locked ({os.strerror(ctypes.get_errno())}): raise `ulimit -l`."
    undo.callback(libc.munlockall)
    return "Memory is locked."
