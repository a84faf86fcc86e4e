"""Worker processes that outlast their runs. A library that crashes one costs only its own run."""

import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any

_GRACE = 20.0  # s that a worker gets to end OpenFAST and clear up
_THREAD_VARIABLES = ("NUMBA_NUM_THREADS", "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS")

Process = subprocess.Popen[str]


class Pool:
    """Starts one worker for each thread that calls `run` at the same time."""

    def __init__(self, threads_each: int = 1) -> None:
        self._threads = dict.fromkeys(_THREAD_VARIABLES, str(threads_each))
        self._lock = threading.Lock()
        self._idle: list[Process] = []
        self._started: list[Process] = []
        self._closed = False

    def run(self, message: str) -> dict[str, Any]:
        """A worker's answer to `message`."""
        with self._lock:
            if self._closed:
                return {"error": "The campaign was stopped."}
            self._idle = [worker for worker in self._idle if worker.poll() is None]
            worker = self._idle.pop() if self._idle else self._start()
        assert worker.stdin is not None
        assert worker.stdout is not None
        with suppress(OSError, ValueError):
            print(message, file=worker.stdin, flush=True)
            answer = json.loads(worker.stdout.readline())
            with self._lock:
                self._idle.append(worker)
            return answer
        status = worker.wait()
        how = f"was ended by signal {-status}" if status < 0 else f"ended with status {status}"
        return {"error": f"The run's process {how}; a library may have crashed, or memory run out."}

    def close(self) -> None:
        """End every worker, and with it any run in progress."""
        with self._lock:
            self._closed = True
        for worker in self._started:
            if worker.stdin:
                with suppress(OSError):
                    worker.stdin.close()
        for worker in self._started:
            try:
                worker.wait(_GRACE)
            except subprocess.TimeoutExpired:
                worker.kill()
                worker.wait()
            if worker.stdout:
                worker.stdout.close()

    def _start(self) -> Process:
        # The caller's import path, so that a strategy named as module:Class is found here too.
        path = os.pathsep.join(filter(None, sys.path))
        worker = subprocess.Popen(
            [sys.executable, "-P", "-m", "rtctrl.study.campaign._worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=self._threads | dict(os.environ) | {"PYTHONPATH": path},
        )
        self._started.append(worker)
        return worker


_POOL_OF_THIS_PROCESS = Pool()


def run_on_cluster(message: str) -> dict[str, Any]:
    """The task that a Dask worker runs. Its processes end when that worker does."""
    return _POOL_OF_THIS_PROCESS.run(message)
