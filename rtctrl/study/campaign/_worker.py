"""A process that runs cases: one line of JSON in, and one line of JSON out, for each."""

import _thread
import json
import os
import pkgutil
import queue
import signal
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

from rtctrl._errors import InputError, RunError
from rtctrl._progress import no_progress
from rtctrl.files._atomic import atomic_folder
from rtctrl.files._settings import validate
from rtctrl.study.case._schema import Case
from rtctrl.study.results._summary import summary_heading
from rtctrl.study.run._run import run_case


def answer(message: str) -> dict[str, Any]:
    """`{"summary": ...}` or `{"error": ...}`."""
    job = json.loads(message)
    try:
        case = validate(Case, job["case"], "campaign")
        if task := job.get("task"):
            found = pkgutil.resolve_name(task[0])(case, **task[1])
            return {"summary": summary_heading("task", case.name) | found}
        # A run that ends early must leave no folder, as a later campaign would count it as done.
        with (
            tempfile.TemporaryDirectory(prefix="rtctrl-") as scratch,
            atomic_folder(job["folder"] or Path(scratch, "run"), overwrite=True) as folder,
        ):
            summary, _ = run_case(case, folder, no_progress)
            if job.get("review"):
                summary["review"] = pkgutil.resolve_name(job["review"])(case, folder)
    except (InputError, RunError) as error:
        return {"error": str(error)}
    except Exception as error:
        return {"error": f"{type(error).__name__}: {error}"}
    return {"summary": summary}


def _listen(messages: "queue.SimpleQueue[str | None]") -> None:
    """The input closes when the campaign ends, even if it is killed; the run then ends too."""
    for line in sys.stdin:
        messages.put(line)
    _thread.interrupt_main(signal.SIGTERM)
    messages.put(None)


def main() -> None:
    # Libraries print to standard output, which must not mix with the answers.
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the campaign's to handle
    messages: queue.SimpleQueue[str | None] = queue.SimpleQueue()
    with suppress(KeyboardInterrupt, BrokenPipeError):
        threading.Thread(target=_listen, args=(messages,), daemon=True).start()
        while message := messages.get():
            print(json.dumps(answer(message)), file=answers, flush=True)
    os._exit(0)  # the listener may still hold standard input, which a normal exit waits for


if __name__ == "__main__":
    main()
