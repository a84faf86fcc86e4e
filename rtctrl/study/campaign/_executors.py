"""Handing runs to local processes or to a Dask cluster, and yielding the answers as they come."""

import os
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from pathlib import Path
from typing import Any

from rtctrl._errors import InputError, RunError
from rtctrl._progress import Progress
from rtctrl.study.campaign._plan import Job, job_message
from rtctrl.study.campaign._pool import Pool, run_on_cluster

Answers = Generator[tuple[Job, dict[str, Any]], None, None]

_CONNECT_TIMEOUT = 10.0  # s
_WORKER_TIMEOUT = 3600.0  # s without any worker; a batch queue can take long to grant one


def usable_cores() -> int:
    """Those that this process may use, which a batch system keeps below the machine's."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_locally(jobs: Sequence[Job], runs: Path, workers: int | None) -> Answers:
    workers = min(workers or usable_cores(), len(jobs))
    pool, threads = Pool(max(usable_cores() // workers, 1)), ThreadPoolExecutor(workers)
    try:
        pending = {threads.submit(lambda j: pool.run(job_message(j, runs)), j): j for j in jobs}
        for future in as_completed(pending):
            yield pending.pop(future), future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        pool.close()
        threads.shutdown()


def run_on_dask(jobs: Sequence[Job], runs: Path, scheduler: str, progress: Progress) -> Answers:
    """The scheduler gives the runs of a worker that dies to the others."""
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'rtctrl[dask]'.") from None
    try:
        client = distributed.Client(scheduler, timeout=_CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"--scheduler {scheduler}: no Dask scheduler answers ({error}). Start one with "
            "`dask scheduler`, and give the address that it prints."
        ) from None
    with client:
        progress("Waiting for a Dask worker", 0.0)
        try:
            client.wait_for_workers(1, timeout=_WORKER_TIMEOUT)
        except (TimeoutError, OSError):
            raise RunError(f"{scheduler} has no workers. Start some with `dask worker`.") from None
        futures = client.map(run_on_cluster, [job_message(job, runs) for job in jobs], pure=False)
        pending = {future.key: job for future, job in zip(futures, jobs, strict=True)}
        finished = distributed.as_completed(futures, loop=client.loop)
        del futures  # so that the cluster can forget each answer once it is stored
        for future in finished:
            if future.cancelled():
                raise RunError(f"The scheduler {scheduler} was lost. Run again to resume.")
            try:
                answer = future.result()
            except Exception as error:
                answer = {"error": f"The Dask worker failed: {type(error).__name__}: {error}"}
            yield pending.pop(future.key), answer
