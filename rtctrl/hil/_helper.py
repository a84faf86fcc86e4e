"""Work that must not share the plant's interpreter: Modbus, the live view, a controller.

A helper is a module run as a program. It takes one JSON line, answers with one when it is ready,
and ends when its standard input closes, so none outlives the plant, however that ends.
"""

import _thread
import json
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import Any, Self

from rtctrl._errors import InputError, RunError

Message = dict[str, Any]
Ready = Callable[[Message], None]

_PATIENCE = 10.0  # s


class Helper:
    """The plant's handle on a helper."""

    def __init__(self, module: str, job: Message) -> None:
        self._module = module
        # In its own session, Ctrl-C reaches only the plant, which then ends things in order.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", module],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        print(json.dumps(job), file=self._process.stdin, flush=True)

    def ready(self) -> Message:
        """Wait for the helper's answer, and raise what it could not start for."""
        assert self._process.stdout is not None
        line = self._process.stdout.readline()
        if not line:
            raise RunError(f"{self._module} ended while starting, with the messages above.")
        answer = json.loads(line)
        if "error" in answer:
            raise (InputError if answer["mistake"] else RunError)(answer["error"])
        return answer

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        try:
            self._process.communicate(timeout=_PATIENCE)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.communicate()


def run_helper(work: Callable[[Message, Ready], None]) -> None:
    """The helper's side. `work` runs until it is interrupted, and must wake now and then."""
    job = json.loads(sys.stdin.readline())
    # Whatever a library prints must neither pass for the answer nor fill an unread pipe.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)

    def ready(answer: Message) -> None:
        with answers:
            print(json.dumps(answer), file=answers)

    try:
        _interrupt_when_input_closes()
        work(job, ready)
    except KeyboardInterrupt:
        pass
    except (InputError, RunError) as error:
        if answers.closed:
            sys.exit(f"error: {error}")
        ready({"error": str(error), "mistake": isinstance(error, InputError)})


def _interrupt_when_input_closes() -> None:
    def watch() -> None:
        os.read(0, 1)
        _thread.interrupt_main()

    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    threading.Thread(target=watch, daemon=True).start()
