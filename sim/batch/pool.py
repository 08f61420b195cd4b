"""Independent jobs on all local cores, or on a Dask cluster, with the same results."""

import multiprocessing
import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Hashable, Mapping
from concurrent import futures
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar

from ..core import catalogue
from ..core.errors import InputError, missing_extra_message, quote
from ..core.user_code import PluginSource

K = TypeVar("K", bound=Hashable)
Job = Callable[[], Any]  # must be picklable

MAX_PROCESSES = 256
_POLL = 0.05  # seconds between looks at `cancelled`
_CONNECT, _NO_WORKERS = 10, 1800  # seconds; a batch queue may take long to start workers
_SERIAL = dict.fromkeys(("BALGA_THREADS", "OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
# Left to itself, loky turns on a handler that kills a worker which has no standard error, as under
# pythonw. Any value stops loky, and only an empty one does not make Python turn it on instead.
_NO_FAULT_HANDLER = {"PYTHONFAULTHANDLER": ""}
_MOST_AT_ONCE = 60 if os.name == "nt" else MAX_PROCESSES  # Windows can wait on no more


@dataclass(frozen=True)
class Failure:
    """What a job gives in place of a result when it raises or its process dies."""

    reason: str


@dataclass(frozen=True)
class Pool:
    """Runs independent jobs on local processes, or on a Dask cluster if a scheduler is given."""

    scheduler: str | None = None  # the address of a Dask scheduler
    processes: int | None = None  # local ones; as many as there are cores if not given

    def __post_init__(self) -> None:
        if self.processes is not None and not 1 <= self.processes <= MAX_PROCESSES:
            raise InputError(f"--jobs must be from 1 to {MAX_PROCESSES}, not {self.processes}.")

    def outcomes(
        self, jobs: Mapping[K, Job], cancelled: Callable[[], bool] = lambda: False
    ) -> Generator[tuple[K, Any], None, None]:
        """Yield each job's key and its result, or a `Failure`, as it finishes.

        The remaining jobs are ended when `cancelled` returns true, or the generator is closed.
        """
        if plugins := catalogue.named_files():
            jobs = {key: partial(_with_plugins, plugins, job) for key, job in jobs.items()}
        if jobs and self.scheduler is not None:
            yield from _run_on_cluster(jobs, self.scheduler, cancelled)
        elif jobs:
            from loky import cpu_count

            processes = min(self.processes or cpu_count(), len(jobs), _MOST_AT_ONCE)
            yield from _run_locally(jobs, processes, cancelled)


def _with_plugins(plugins: tuple[PluginSource, ...], job: Job) -> Any:
    """Run a job with these plug-ins in use.

    Their code is sent with the job, since a worker may lack the files and they may be edited
    meanwhile.
    """
    with catalogue.using_plugins(plugins):
        return job()


def _attempt(job: Job) -> Any:
    """Run a job in a worker, and return its result, or a `Failure` if it raises."""
    os.environ.setdefault("BALGA_THREADS", "1")  # the cores are busy with other jobs
    try:
        return job()
    except InputError as error:
        return Failure(str(error))
    except Exception as error:
        return Failure(f"{type(error).__name__}: {error}")


def _tie_to_parent(parent: int) -> None:
    """Make a worker leave interrupts to its parent process, and end if that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        if os.name == "nt" and (process := multiprocessing.parent_process()):
            process.join()  # on Windows, getppid does not change when the parent dies
        else:
            while os.getppid() == parent:
                time.sleep(1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _run_locally(
    jobs: Mapping[K, Job], processes: int, cancelled: Callable[[], bool]
) -> Generator[tuple[K, Any], None, None]:
    """Run the jobs on local processes.

    If one dies, the pool ends and the jobs that were running are tried again singly.
    """
    waiting = deque(jobs)
    while waiting and not cancelled():
        suspects: list[K] = []
        with closing(_run_until_crash(jobs, waiting, processes, cancelled, suspects)) as finished:
            yield from finished
        for key in suspects:
            died: list[K] = []
            with closing(_run_until_crash(jobs, deque([key]), 1, cancelled, died)) as finished:
                yield from finished
            if died:
                _require_workers()
                yield key, Failure("Its process died, perhaps for lack of memory.")


def _require_workers() -> None:
    """Raise an InputError if a worker dies even on an empty job, so that no real job is blamed."""
    died: list[int] = []
    list(_run_until_crash({0: int}, deque([0]), 1, lambda: False, died))
    if died:
        raise InputError(
            "Balga cannot start the processes that share the work. Security software may be "
            "stopping them."
        )


def _run_until_crash(
    jobs: Mapping[K, Job],
    waiting: deque[K],
    processes: int,
    cancelled: Callable[[], bool],
    lost: list[K],
) -> Generator[tuple[K, Any], None, None]:
    """Yield the outcomes of `waiting` jobs. If a process dies, add those running to `lost`."""
    from loky import ProcessPoolExecutor

    environment = _SERIAL | _NO_FAULT_HANDLER
    executor = ProcessPoolExecutor(
        processes, initializer=_tie_to_parent, initargs=(os.getpid(),), env=environment
    )
    running: dict[futures.Future[Any], K] = {}
    try:
        while (waiting or running) and not cancelled():
            while waiting and len(running) < 2 * processes:
                running[executor.submit(_attempt, jobs[waiting[0]])] = waiting[0]
                waiting.popleft()
            for done in futures.wait(running, _POLL, futures.FIRST_COMPLETED).done:
                outcome = done.result()
                yield running.pop(done), outcome
    except futures.BrokenExecutor:
        lost.extend(running.values())
    finally:
        executor.shutdown(kill_workers=bool(running))


def _run_on_cluster(
    jobs: Mapping[K, Job], address: str, cancelled: Callable[[], bool]
) -> Generator[tuple[K, Any], None, None]:
    """Run the jobs on Dask, whose scheduler itself gives those of a lost worker to another."""
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError(missing_extra_message("cluster", "A scheduler")) from None
    try:
        client: Any = Client(address, timeout=_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"No Dask scheduler answers at {quote(address)}: {error}") from None
    with client:
        # In a partial, Dask leaves a job's tuples and strings as they are.
        keys = {client.submit(partial(_attempt, job), pure=False): key for key, job in jobs.items()}
        finished: Any = as_completed(keys, loop=client.loop)
        last_had_workers = last_checked = time.monotonic()
        while keys and not cancelled():
            if finished.has_ready():
                future = next(finished)
                try:
                    outcome = future.result()
                except KilledWorker:
                    outcome = Failure("It ended every worker that tried it.")
                except futures.CancelledError:
                    raise InputError(f"The scheduler at {address} was lost.") from None
                except Exception as error:
                    raise InputError(
                        f"A worker could not run Balga ({type(error).__name__}: {error}). "
                        "Install the same version on every machine."
                    ) from None
                yield keys.pop(future), outcome
                continue
            time.sleep(_POLL / 5)
            if (now := time.monotonic()) - last_checked > 5:
                last_checked = now
                last_had_workers = (
                    now if client.status != "running" or client.nthreads() else last_had_workers
                )
                if now - last_had_workers > _NO_WORKERS:
                    raise InputError(
                        f"The scheduler at {address} has had no worker for half an hour."
                    )
